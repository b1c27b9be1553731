import hashlib
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import harflow
from harflow.bundles.built_in import FOLDER, NAMES, bundle_path
from harflow.bundles.manifest import read_manifest
from harflow.export.litert import LiteModel

LABELS = {
    "pocket": ["downstairs", "running", "sitting", "standing", "upstairs", "walking"],
    "everyday": ["other", "running", "still", "walking"],
}

# A shipped model keeps its answers. A retrained one needs a new name, and a line here.
WEIGHTS = {"pocket": "55b4d557c9517178", "everyday": "f789f0d637b48088"}


def lite(name, precision="int8"):
    return LiteModel((FOLDER / name / f"model.{precision}.tflite").read_bytes())


@pytest.mark.parametrize("name", NAMES)
def test_each_is_small_takes_an_accelerometer_and_names_its_sources_and_limits(name):
    manifest = read_manifest(bundle_path(name))
    assert manifest["labels"] == LABELS[name]
    assert manifest["channels"] == ["acc_x", "acc_y", "acc_z"]
    assert ("unknown" in manifest) == (name == "pocket")
    assert (FOLDER / name / "model.int8.tflite").stat().st_size <= 50_000
    card = " ".join((FOLDER / name / "README.md").read_text(encoding="utf-8").split())
    for words in ("CC BY 4.0", "never saw", "does not detect sleep", "not for clinical use"):
        assert words in card
    assert not {"hapt", "ulift", "utd_mhad", "actrectut"} & {
        subject.partition("/")[0].replace("uci", "hapt") for subject in manifest["subjects"]
    }


@pytest.mark.parametrize("name", NAMES)
def test_a_shipped_model_keeps_its_weights(name):
    files = (
        path for path in sorted((FOLDER / name).rglob("*")) if path.suffix in (".tflite", ".npz")
    )
    assert hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:16] == WEIGHTS[name]


def test_a_bundle_in_the_current_folder_goes_before_a_built_in_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pocket").mkdir()
    assert bundle_path("pocket") == FOLDER / "pocket"
    Path("pocket/bundle.json").touch()
    assert bundle_path("pocket") == Path("pocket")


@pytest.mark.parametrize("flip", [(1, 1, 1), (-1, -1, 1), (-1, 1, -1), (1, -1, -1)])
def test_pocket_tells_the_thigh_s_tilt_whichever_way_round_the_phone_is(flip):
    sway = np.random.default_rng(0).normal(0, 0.03, (2, 80, 3))
    windows = (np.array([[[1, 9.7, 1]], [[3, 2, 9.1]]]) + sway) * flip
    found = lite("pocket").predict_proba(np.float32(windows)).argmax(axis=1)
    assert [LABELS["pocket"][each] for each in found] == ["standing", "sitting"]


def test_everyday_knows_a_dataset_that_it_never_saw_at_any_angle(real_data):
    path = real_data("hapt.zip")
    data = harflow.load_dataset("hapt", path=path, rate=12.5, channels=["acc"], subjects=["2", "4"])
    X, y, _ = data.windows("4.8s")
    turned = np.float32(np.asarray(X) @ Rotation.random(len(X), rng=0).as_matrix())
    found = np.array(LABELS["everyday"])[lite("everyday").predict_proba(turned).argmax(axis=1)]
    expected = np.where(np.isin(y, ["sitting", "standing", "lying"]), "still", "walking")
    assert np.mean(found == expected) > 0.95
