import csv
import io
import json
from dataclasses import replace

import pandas as pd
import pytest
from synthetic_results import ODD_NAMES, full_study, large_study, made_cell, study_of

from harflow.core.spreadsheets import csv_text
from harflow.evaluation import typeset
from harflow.evaluation.outputs import write_results
from harflow.evaluation.results import CELL, CELL_ID


@pytest.fixture(scope="module")
def study():
    return full_study(ODD_NAMES, ODD_NAMES)


@pytest.fixture(scope="module")
def folder(study, tmp_path_factory):
    path = tmp_path_factory.mktemp("results")
    write_results(study, path)
    return path


@pytest.fixture(scope="module")
def windows(folder):
    found = pd.read_parquet(folder / "predictions.parquet")
    return found.assign(right=found["label"] == found["predicted"])


def read(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv", keep_default_na=False, na_values=[""])


def test_predictions_keep_their_columns_and_their_text(windows):
    fixed = [*CELL, "seed", "fold", "subject", "trial", "start", "label", "predicted"]
    assert list(windows.columns[:14]) == [*fixed, "step", "confidence"]
    assert set(windows["label"]) == set(windows["subject"]) == set(ODD_NAMES)


@pytest.mark.parametrize("name", ["scores", "ablation", "pca"])
def test_accuracy_follows_from_the_predictions(folder, windows, name):
    found = read(folder, name).set_index(CELL_ID)["accuracy"]
    expected = windows.groupby(CELL_ID)["right"].mean()[found.index]
    assert len(found) >= 2
    assert found.tolist() == pytest.approx(expected.tolist(), abs=1e-6)


def test_leakage_sets_one_methods_protocols_side_by_side(folder, windows):
    which = "classifier == 'knn' and window == 64"
    accuracy = windows.query(which).groupby("protocol")["right"].mean()
    (row,) = read(folder, "leakage").query(which).to_dict("records")
    gaps = accuracy - accuracy["loso"]
    assert row["overstatement"] == pytest.approx(gaps["shuffled_kfold"], abs=1e-6)
    assert row["trial_overstatement"] == pytest.approx(gaps["trial_kfold"], abs=1e-6)
    assert (row["shared_samples"], row["same_subjects"]) == (0.9, True)


def test_variants_are_scored_from_their_own_predictions(folder, windows):
    network = windows.dropna(subset="predicted:export:int8")
    int8, rotated = network["predicted:export:int8"], network["predicted:robustness:rotated"]
    row = read(folder, "exported").set_index("precision").loc["int8"]
    assert row["accuracy"] == pytest.approx((int8 == network["label"]).mean(), abs=1e-6)
    assert row["agreement"] == pytest.approx((int8 == network["predicted"]).mean(), abs=1e-6)
    change = read(folder, "robustness").set_index("condition")["change"]["rotated"]
    expected = (rotated == network["label"]).mean() - network["right"].mean()
    assert change == pytest.approx(expected, abs=1e-6)
    trials = pd.read_parquet(folder / "smoothed.parquet")
    causal = read(folder, "smoothing").set_index("smoothing")["accuracy"]["causal"]
    assert causal == pytest.approx((trials["causal"] == trials["label"]).mean(), abs=1e-6)


def test_published_figures_find_ours(folder):
    accuracy = read(folder, "scores").query("classifier == 'dcnn' and protocol == 'loso'")[
        "accuracy"
    ]
    published = read(folder, "published")
    assert published["ours"].tolist() == [accuracy.item(), 41_000, 5000]
    assert published["target"].fillna("").tolist() == ["", "", "host"]
    assert read(folder, "pca")["explained_variance"][0] == 0.9


def test_doubtful_cells_are_marked_in_every_file(folder):
    for path in (folder / "tables").glob("*.csv"):
        table = read(folder, path.stem)
        if "protocol" in table:
            assert ((table["protocol"] == "shuffled_kfold") == (table["caution"] == "leaky")).all()
            assert ((table["classifier"] == "cho") == (table["caution"] == "tuned on test")).all()
    assert read(folder, "scores").dropna(subset="caution")["rank"].isna().all()
    classifiers = json.loads((folder / "metrics.json").read_text())["made"]["w128s64"]["kwapisz"]
    assert list(classifiers["forest"]) == ["loso", "shuffled_kfold(leaky)", "trial_kfold"]
    assert list(classifiers["cho"]) == ["loso(tuned_on_test)"]
    assert classifiers["dcnn"]["loso"]["models"]["small"]["int8"]["bytes"] == 26_000
    for plot in "accuracy", "window":
        text = (folder / "plots" / f"{plot}.csv").read_text()
        assert text.count("shuffled_kfold") == text.count("shuffled_kfold(leaky)") > 0


def test_order_and_times_change_only_the_tables_of_times(study, folder, tmp_path):
    cells = [
        replace(
            cell, feature_seconds_per_window=1, folds=[f | {"fit_seconds": 9} for f in cell.folds]
        )
        for cell in reversed(study.cells)
    ]
    device = study.device[::-1].assign(inferences_per_s=1.0)
    write_results(replace(study, cells=cells, device=device, provenance={}), tmp_path)
    files = [path.relative_to(folder) for path in folder.rglob("*.*")]
    changed = {f.stem for f in files if (folder / f).read_bytes() != (tmp_path / f).read_bytes()}
    assert changed == {"cost", "device", "published"}  # this study cites a published speed


def test_a_smaller_study_leaves_no_stale_table(study, tmp_path):
    write_results(study, tmp_path)
    write_results(study_of([made_cell(0.8, subjects=1)]), tmp_path)
    assert not list(tmp_path.glob("tables/smoothing.*"))
    assert pd.read_parquet(tmp_path / "smoothed.parquet").empty
    for name in "ablation", "pca", "leakage", "published", "device":
        assert read(tmp_path, name).empty
        assert len(list(tmp_path.glob(f"tables/{name}.*"))) == 3


def test_cells_that_differ_in_step_alone_stay_apart(tmp_path):
    write_results(study_of([made_cell(0.8, step=32), made_cell(0.7, step=64)]), tmp_path)
    assert list(json.loads((tmp_path / "metrics.json").read_text())["made"]) == [
        "w128s32",
        "w128s64",
    ]
    assert pd.read_csv(tmp_path / "plots" / "window.csv")["method"].is_unique


def test_labels_stay_text(folder):
    assert set(read(folder, "per_class")["label"]) == {*ODD_NAMES, "'=1+1"} - {"=1+1"}
    table = pd.DataFrame({"a_b": ["<b>|_x_", "[1] 5% & \\x\ny"], "n": [0.5, None]})
    assert typeset.markdown(table).splitlines() == [
        "| a_b | n |",
        "| --- | --: |",
        r"| \<b\>\|\_x\_ | 0.5000 |",
        r"| \[1\] 5% \& \\x y |  |",
    ]
    assert typeset.latex(table).splitlines()[4:6] == [
        r"\textless{}b\textgreater{}\textbar{}\_x\_ & 0.5000 \\",
        r"{[}1{]} 5\% \& \textbackslash{}x y &  \\",
    ]


def test_a_large_studys_tables_are_small_enough_to_commit(tmp_path):
    write_results(large_study(each=1), tmp_path)
    assert len(read(tmp_path, "scores")) > 150
    assert max(path.stat().st_size for path in tmp_path.rglob("*.csv")) < 300_000


def test_a_carriage_return_in_a_label_does_not_end_its_row():
    text = csv_text(pd.DataFrame({"label": ["a\rb"], "n": [1]}))
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["label", "n"], ["a\rb", "1"]]
