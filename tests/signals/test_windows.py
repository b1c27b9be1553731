import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_signals import recordings_of, stretch

from harflow.signals.index import WindowIndex
from harflow.signals.windows import in_samples, slide


@given(st.lists(st.integers(0, 40), max_size=8), st.integers(1, 12), st.integers(1, 12))
def test_slide_equals_a_plain_loop(lengths, length, step):
    expected = [
        (segment, start)
        for segment, total in enumerate(lengths)
        for start in range(0, total - length + 1, step)
    ]
    assert list(zip(*slide(np.array(lengths), length, step), strict=True)) == expected


@given(
    st.lists(st.lists(st.sampled_from(["a", "a", "a", "b", ""]), min_size=1), min_size=1),
    st.integers(1, 4),
    st.integers(1, 3),
)
def test_a_window_holds_its_own_samples_and_one_label(runs, length, step):
    runs = [*runs, ["a"] * 4]
    labels = np.concatenate(runs)
    edges = np.cumsum([0, *map(len, runs)])
    stretches = [
        stretch(labels=np.array(run), signals=np.tile(np.arange(a, b)[:, None], 3))
        for run, a, b in zip(runs, edges, edges[1:], strict=False)
    ]
    index = WindowIndex.within_segments(recordings_of(stretches), length, step)
    for window, row in zip(index.windows.array(), index.table().itertuples(), strict=True):
        samples = np.arange(row.start, row.start + length)
        assert window[:, 0].tolist() == samples.tolist()
        assert set(labels[samples]) == {row.label} != {""}
        assert len(set(np.searchsorted(edges, samples, side="right"))) == 1


def test_windows_across_labels_take_the_middle_sample():
    recordings = recordings_of([stretch(labels=np.array(list("aaaaabbbbb")))])
    assert WindowIndex.across_labels(recordings, 4, 2).labels.tolist() == ["a", "a", "b", "b"]
    assert WindowIndex.within_segments(recordings, 4, 2).table()["start"].tolist() == [0, 5]


@pytest.mark.parametrize(("size", "samples"), [(128, 128), ("2.56s", 128), ("0.001s", 1)])
def test_seconds_become_samples(size, samples):
    assert in_samples(size, 50.0) == samples
