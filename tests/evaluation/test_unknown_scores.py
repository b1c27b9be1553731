from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic_results import cell_of, study_of
from synthetic_signals import ACC, learnable_index, recordings_of, stretch

from harflow.evaluation.folds import Folds, Side
from harflow.evaluation.results import Evaluation
from harflow.evaluation.tables import analyse
from harflow.evaluators.open_set.options import Options
from harflow.evaluators.open_set.out_of_distribution import ood_windows
from harflow.evaluators.open_set.run import Evaluator
from harflow.models.rejection.rejector import Rejector
from harflow.report.page import write_report
from harflow.splits.spec import ProtocolSpec

INDEX = learnable_index()
FOLDS = Folds(Side(INDEX), ProtocolSpec("loso"))
SHARE = 0.15
WORN = tuple(f"{position}.{channel}" for position in ("arm", "leg") for channel in ACC)


def other(rate=40, channels=WORN):
    signals = np.tile(np.arange(len(channels)), (3 * rate, 1))
    labels = "Walk", "<b>swim", ""
    return recordings_of(stretch("9", name, name, signals, rate, channels) for name in labels)


def foreign(recordings):
    return list(ood_windows("more", recordings, INDEX.windows, 10, ["run", "walk"]))


@pytest.fixture(scope="module")
def results():
    options = Options(unknown=SHARE, kept_export=("int8",))
    evaluator = Evaluator(options, FOLDS, [("more", other())])
    found = [evaluator.run(None, fold) for fold in FOLDS]
    tables = {n: pd.concat(t[n].assign(fold=i) for i, t in enumerate(found)) for n in found[0]}
    tested = pd.concat(fold.test.index.table().assign(fold=fold.number) for fold in FOLDS)
    cell = cell_of(tested.assign(predicted="walk").reset_index(drop=True))
    return study_of([replace(cell, evaluations={"open_set": Evaluation(options, tables)})])


def by_plain_loop(left_out):
    """Each window's label and subject, and whether a rejector that never saw them rejects it."""
    parts = []
    for subject in np.unique(INDEX.subjects):
        train = INDEX[(INDEX.subjects != subject) & (INDEX.labels != left_out)]
        test = INDEX[INDEX.subjects == subject]
        parts.append(test.table().assign(no=Rejector.fit(train, SHARE).score(test.windows) > 0.5))
    return pd.concat(parts)


def test_the_table_equals_a_plain_loop(results):
    table = analyse(results).tables["unknown"].set_index(["precision", "kind", "name"]).sort_index()
    pd.testing.assert_series_equal(table.loc["trained", "caught"], table.loc["int8", "caught"])
    table, whole = table.loc["trained"], by_plain_loop(None)
    known = table.loc["known", ""]
    assert 0 < known["lost"] == pytest.approx(whole["no"].mean())
    assert known["worst_rejected"] == pytest.approx(whole.groupby("subject")["no"].mean().max())
    right = (whole["label"] == "walk") & ~whole["no"]
    assert known["accuracy"] == pytest.approx(right.mean())
    assert known["accuracy_accepted"] == pytest.approx(right.sum() / (~whole["no"]).sum())
    by_class = whole.groupby("label")["no"].mean().to_dict()
    assert table.loc["known_class", "lost"].to_dict() == pytest.approx(by_class)
    caught = []
    for label in ("run", "still", "walk"):
        without, row = by_plain_loop(label), table.loc["left_out_class", label]
        shares = without.groupby(without["label"] == label)["no"].mean()
        assert (row["lost"], row["caught"]) == pytest.approx((shares[False], shares[True]))
        caught.append(shares[True])
    assert table.loc[("left_out_mean", ""), "caught"] == pytest.approx(np.mean(caught))
    assert table.loc[("other_dataset", "more, arm"), ["windows", "caught"]].tolist() == [5, 1]


def test_the_report_has_the_section_and_shows_names_as_text(results, tmp_path):
    write_report(results, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    for words in (
        "Unknown activities",
        "From more, leg",
        "A still device",
        "&lt;b&gt;swim: 100.0%",
    ):
        assert words in page


def test_another_dataset_is_tried_at_each_position_without_the_known_activities():
    arm, leg = foreign(other())
    assert (arm.name, leg.name, set(leg.labels)) == ("more, arm", "more, leg", {"<b>swim"})
    np.testing.assert_allclose(leg.windows.array(), np.broadcast_to([3, 4, 5], (5, 20, 3)), 1e-5)
    assert not foreign(other(rate=8))
    assert not foreign(other(channels=("gyro_x", "gyro_y", "gyro_z")))
