import pytest

from harflow.core.errors import HarflowError
from harflow.study.loading import load_study

GRID = "grids: {g: {datasets: watch, windows: 128, features: summary, %s}}"


def load(tmp_path, keys):
    for name, text in {"datasets/watch": "reader: watch", "studies/s": GRID % keys}.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / f"{name}.yaml").write_text(text)
    return load_study("s", tmp_path)


def test_only_cells_that_test_new_people_adapt(tmp_path):
    study = load(tmp_path, "classifiers: logreg, protocols: [loso, loto], adapt: [30 s, 10.0s]")
    assert [cell.asked for cell in study.cells] == [{"adapt": ["30s", "10s"]}, {}]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("classifiers: logreg, protocols: loso, adapt: 30", "such as 30s"),
        ("classifiers: logreg, protocols: loto, adapt: 30s", "such as `loso`"),
        ("classifiers: svm, protocols: loso, adapt: 30s", "`svm` has no part"),
    ],
)
def test_what_cannot_be_adapted_is_refused_before_any_fit(tmp_path, keys, message):
    with pytest.raises(HarflowError, match=message):
        load(tmp_path, keys)
