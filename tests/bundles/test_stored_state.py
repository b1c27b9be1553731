import json
import sys

import numpy as np
import pytest
from synthetic_bundles import MLP, TEST, fit

from harflow.bundles.state import load_state, save_state
from harflow.core.cache import checksums
from harflow.core.errors import HarflowError
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.registry import CLASSIFIERS

SCIKIT_LEARN = [name for name, entry in CLASSIFIERS.items() if entry.target.startswith("sklearn")]
OTHERS = [
    "sklearn.ensemble.ExtraTreesClassifier",
    {"from": "sklearn.ensemble.HistGradientBoostingClassifier", "max_iter": 3},
    {"from": "sklearn.ensemble.GradientBoostingClassifier", "n_estimators": 3},
    {"from": "sklearn.neural_network.MLPClassifier", "max_iter": 30},
    {"from": "knn", "algorithm": "ball_tree"},
    {"from": "logreg", "class_weight": {"run": 2.0}},
    {"from": "two_stage", "first": "knn", "second": MLP},
]
OWN_MODULE = """
from sklearn.naive_bayes import GaussianNB
class Own(GaussianNB): pass
"""


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("classifier", [*SCIKIT_LEARN, *OTHERS], ids=str)
def test_a_restored_method_predicts_the_same(classifier, tmp_path):
    method = fit(FeatureSpec("kwapisz", groups=["mean", "std"], pca=4), classifier)
    save_state(method.state(), tmp_path)
    restored = Method.from_state(load_state(tmp_path))
    np.testing.assert_array_equal(restored.classes, method.classes)
    np.testing.assert_array_equal(*(m.predict_proba(TEST.windows) for m in (restored, method)))


@pytest.mark.parametrize("classifier", SCIKIT_LEARN)
def test_equal_fits_give_equal_bytes(classifier, tmp_path):
    methods = {name: fit("summary", classifier) for name in "ab"}
    for name, method in methods.items():
        save_state(method.state(), tmp_path / name)
    assert checksums(tmp_path / "a") == checksums(tmp_path / "b")


def test_users_keys_are_not_taken_for_markers(tmp_path):
    state = {"classifier": {"kind": "tree"}, "groups": {"$array": 0}, "weights": {1: "Gehen über"}}
    save_state(state, tmp_path)
    assert load_state(tmp_path) == state


@pytest.mark.parametrize("named_in", ["settings", "stage", "estimator"])
def test_foreign_code_is_not_even_imported_without_trust(named_in, tmp_path, monkeypatch):
    (tmp_path / "own_estimator.py").write_text(OWN_MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    state = fit("summary", "own_estimator.Own").state()
    if named_in == "estimator":
        state["classifier"]["kind"] = "naive_bayes"
    else:
        state["fitted"]["estimator"] = None
    if named_in == "stage":
        stages = {"first": "tree", "second": {"moving": "own_estimator.Own"}}
        state["classifier"] = {"kind": "two_stage", "settings": stages}
    save_state(state, tmp_path / "state")
    del sys.modules["own_estimator"]

    with pytest.raises(HarflowError, match=r"own_estimator\.Own.*--trust"):
        load_state(tmp_path / "state")
    assert "own_estimator" not in sys.modules
    assert load_state(tmp_path / "state", trust=True)["classifier"] == state["classifier"]
    sys.modules.pop("own_estimator", None)


@pytest.mark.parametrize("kind", ["sklearn.base.defaultdict", "sklearn.base.clone", "sklearn2.A"])
def test_a_name_under_scikit_learn_must_be_one_of_its_classes(kind, tmp_path):
    save_state({"classifier": {"kind": kind}}, tmp_path)
    with pytest.raises(HarflowError, match="--trust"):
        load_state(tmp_path)


def test_a_marker_cannot_mask_a_foreign_name(tmp_path):
    save_state({}, tmp_path)
    features = {"kind": "kwapisz", "$items": [["kind", "mine.f"]]}
    state = {"classifier": {"kind": "tree"}, "features": features}
    (tmp_path / "state.json").write_text(json.dumps({"format": 1, "state": state}))
    with pytest.raises(HarflowError, match="damaged"):
        load_state(tmp_path)


def test_pickled_arrays_are_refused(tmp_path):
    save_state({"classifier": {"kind": "tree"}, "values": np.zeros(1)}, tmp_path)
    np.savez(tmp_path / "arrays.npz", np.array([{}], dtype=object))
    with pytest.raises(HarflowError, match="damaged"):
        load_state(tmp_path)


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "state.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(HarflowError, match="Upgrade"):
        load_state(tmp_path)
