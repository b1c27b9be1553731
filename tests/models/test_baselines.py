"""`kwapisz` + `forest` at 128/64 against figures from an independent implementation."""

import pytest
from projects import CHECKOUT

from harflow.core.registry import load
from harflow.datasets.download import fetch
from harflow.datasets.prepare import Selection, prepare
from harflow.datasets.registry import READERS
from harflow.evaluation.folds import Folds, Side, evaluate
from harflow.features.base import extract
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec
from harflow.signals.index import WindowIndex
from harflow.signals.stretches import ReadReport
from harflow.study.loading import load_study


@pytest.mark.parametrize(
    ("name", "protocol", "windows", "accuracy"),
    [
        ("watch", "loso", 3605, 0.847),
        ("hapt", "holdout", 10411, 0.899),
        ("motionsense", "subject_kfold", 21539, 0.913),
    ],
)
def test_the_baseline_is_met(name, protocol, windows, accuracy, real_data, tmp_path):
    tour = load_study("tour", CHECKOUT / "config")
    dataset = tour.datasets[name]
    [cell] = [c for c in tour.cells if c.names == (name, "w128s64", "kwapisz", "forest", protocol)]
    if name == "watch":
        fetch(name, dataset.download, tmp_path)
    else:
        (tmp_path / f"{name}.zip").symlink_to(real_data(f"{name}.zip"))
    stretches = load(READERS[name].target)(tmp_path, dataset.options, ReadReport())
    recordings = prepare(stretches, Selection(**dataset.selection), ReadReport())
    index = WindowIndex.within_segments(recordings, 128, 64)
    assert len(index) == windows

    forest = ClassifierSpec("forest", {"n_estimators": 25})  # a quarter of the trees, for speed
    data = Side(index, extract(cell.feature_spec.function(), index.windows))
    right = []
    for fold in Folds(data, cell.protocol_spec):
        predictions, _ = evaluate(Method(cell.feature_spec, forest), fold, "subject")
        right += (predictions["label"] == predictions["predicted"]).tolist()
    assert sum(right) / len(right) == pytest.approx(accuracy, abs=0.02)
