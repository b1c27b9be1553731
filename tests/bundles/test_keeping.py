import numpy as np
import pytest
from synthetic_bundles import FOREST, INDEX, MLP, REJECTING_FOREST, TEST, TRAIN, bundle, fit

import harflow
from harflow.bundles import save as keeping
from harflow.bundles.card import card
from harflow.bundles.manifest import counts_of, read_manifest
from harflow.core.cache import checksums
from harflow.core.errors import HarflowError
from harflow.core.files import write_json
from harflow.models.method import Method


@pytest.fixture(scope="module")
def mlp():
    return fit("kwapisz", MLP)


@pytest.fixture
def exports_go_wrong(mlp, monkeypatch):
    """Every export has its outputs in the wrong order."""
    state = mlp.state()
    weights = state["fitted"]["weights"]
    weights[-2:] = [np.roll(array, 1, axis=-1) for array in weights[-2:]]
    wrong, convert = Method.from_state(state), keeping.convert
    monkeypatch.setattr(keeping, "convert", lambda _, *rest: convert(wrong, *rest))


def test_a_refitted_bundle_ships_one_model_and_scores_the_other(mlp, tmp_path, monkeypatch):
    refitted = fit("kwapisz", {**MLP, "epochs": 40}, INDEX)
    calibrations, convert = [], keeping.convert

    def watched(method, precision, calibration):
        calibrations.append((method, calibration.rows.tolist()))
        return convert(method, precision, calibration)

    monkeypatch.setattr(keeping, "convert", watched)
    folder = bundle(tmp_path / "a", mlp, ["float32"], refitted, name="<b>")
    assert calibrations == [(mlp, [*TRAIN.windows.rows]), (refitted, [*INDEX.windows.rows])]

    scored, seen = (
        np.mean(method.classes[method.predict_proba(TEST.windows).argmax(1)] == TEST.labels)
        for method in (mlp, refitted)
    )
    manifest = read_manifest(folder)
    export = manifest["exports"]["float32"]
    assert export["accuracy"] == scored != seen
    assert (export["agreement"], export["refit_agreement"], manifest["warnings"]) == (1, 1, [])
    assert manifest["subjects"] == list("12345")
    assert manifest["parameters"] == 41 * 18 + 19 * 9 + 10 * 3
    shipped = harflow.load_model(folder).predict_proba(TEST.windows.array())
    np.testing.assert_allclose(shipped, refitted.predict_proba(TEST.windows), atol=1e-5)
    text = (folder / "README.md").read_text(encoding="utf-8")
    assert "refitted on all subjects" in text
    assert text.startswith(r"# \<b\>")


def test_a_rerun_is_byte_identical(mlp, tmp_path):
    again = fit("kwapisz", MLP)
    first, second = bundle(tmp_path / "a", mlp, ["int8"]), bundle(tmp_path / "b", again, ["int8"])
    assert checksums(first) == checksums(second)


def test_a_float32_export_that_disagrees_fails(mlp, exports_go_wrong, tmp_path):
    with pytest.raises(HarflowError, match=r"agrees with the trained model on only 0\.00%"):
        bundle(tmp_path / "a", mlp, ["float32"])


def test_another_precision_that_loses_accuracy_warns(mlp, exports_go_wrong, tmp_path):
    folder = bundle(tmp_path / "a", mlp, ["float16"])
    (warning,) = read_manifest(folder)["warnings"]
    assert warning.startswith("the float16 export loses")
    assert warning in (folder / "README.md").read_text(encoding="utf-8")


def test_a_classifier_that_forgets_on_saving_fails(tmp_path, monkeypatch):
    method = fit("summary", "logreg")
    state = method.state()
    state["fitted"]["mean"] = None
    monkeypatch.setattr(method, "state", lambda: state)
    with pytest.raises(HarflowError, match="predicts differently"):
        bundle(tmp_path / "a", method)


def test_a_bundle_says_what_is_counted_and_an_older_one_goes_by_the_labels(tmp_path):
    folder = bundle(tmp_path / "model", fit("summary", "logreg"))
    manifest = read_manifest(folder)
    assert manifest["format"] == 1
    assert manifest["counts"] == {"run": "steps", "still": None, "walk": "steps"}
    assert counts_of(manifest | {"counts": {"run": None}})["run"] is None
    assert counts_of(read_manifest(FOREST)) == manifest["counts"]

    write_json(folder / "bundle.json", manifest | {"counts": {"run": "laps"}})
    with pytest.raises(HarflowError, match="`counts` must give each label"):
        read_manifest(folder)


def test_the_card_of_a_general_model_gives_its_sources_and_its_recall_in_each_dataset():
    manifest = read_manifest(REJECTING_FOREST)
    manifest |= {"subjects": list(range(31)), "any_orientation": True}
    recalls = {"a": {"run": 0.5, "walk": 1.0}, "b": {"walk": 0.25}}
    manifest["scores"] |= {"tested_on": "dataset", "by_dataset": recalls}
    manifest["unknown"]["lost_by_class"] = {"run": 0.2, "walk": 0.01}
    manifest["provenance"] |= {"description": "For <pockets>.", "terms": "a: MIT\nb: CC BY"}
    text = card(manifest)
    for part in (
        r"For \<pockets\>.",
        "| dataset | run | walk | mean |",
        "| a | 50.0% | 100.0% | 75.0% |\n| b |  | 25.0% | 25.0% |",
        "of a new dataset's known windows",
        "lost most was run, with 20.0%",
        "## Sources and licences\n\na: MIT\n\nb: CC BY",
        "Trained on 31 subjects.",
    ):
        assert part in text
    assert "Wear the sensor as" not in text
