import numpy as np
import pytest
from synthetic_signals import recordings_of, stretch

from harflow.signals.index import WindowIndex
from harflow.splits.copies import verify_no_copies
from harflow.splits.leakage import LeakageError

SIGNALS = np.random.default_rng(0).normal(size=(3, 400, 3))


def dataset(**signals):
    stretches = [stretch(subject, signals=values) for subject, values in signals.items()]
    return WindowIndex.within_segments(recordings_of(stretches), 20, 20)


def test_a_recording_in_both_datasets_is_refused():
    train, test = dataset(a=SIGNALS[0], b=SIGNALS[1]), dataset(x=SIGNALS[2], y=SIGNALS[1, 100:])
    with pytest.raises(LeakageError, match=r"from 5.0 s.*from 0.0 s.*same person.*'b' and 'y'"):
        verify_no_copies(train, test, ("old", "new"))


def test_a_copy_within_one_side_leaks_nothing():
    train, test = dataset(a=SIGNALS[0], b=SIGNALS[0]), dataset(a=SIGNALS[2])
    assert verify_no_copies(train, test, ("old", "new")) is None
