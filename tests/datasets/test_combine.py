import numpy as np
import pytest

from harflow.core.errors import HarflowError
from harflow.datasets.combine import Member, combine
from harflow.datasets.prepare import Selection, describe, prepare
from harflow.signals.channels import axes_of
from harflow.signals.index import WindowIndex
from harflow.signals.stretches import ReadReport, Stretch
from harflow.splits.coarse import at_one_level
from harflow.splits.copies import verify_members_differ
from harflow.splits.leakage import LeakageError, verify
from harflow.splits.protocols import assign_folds
from harflow.splits.spec import ProtocolSpec

FINE = ["walking", "upstairs", "downstairs"]


def member(name, labels, sensors=("acc",), rate=20, people=None, seed=None, subjects="12"):
    rng = np.random.default_rng(list(name.encode()) if seed is None else seed)
    channels = tuple(channel for sensor in sensors for channel in axes_of(sensor))
    stretches = [
        Stretch(subject, label, rng.normal(size=(20 * rate, len(channels))), channels, rate, label)
        for subject in subjects
        for label in labels
    ]
    report = ReadReport(terms=f"Terms of {name}.")
    recordings = prepare(stretches, Selection(), report)
    return Member(name, people or f"data/raw/{name}", recordings, describe(recordings, report))


def windows(*members):
    return WindowIndex.within_segments(combine(members, Selection())[0], 40, 40)


def test_they_meet_at_the_lowest_rate_and_the_shared_sensors_and_labels():
    a = member("a", ["walking", "jogging", "cooking"], ("acc", "gyro"), rate=50)
    b = member("b", ["walking", "running"], ("hip.acc", "wrist.acc", "wrist.mag"))
    recordings, report = combine([a, b], Selection())
    assert (recordings.layout.rate, recordings.layout.channels) == (20, axes_of("acc"))
    segments = recordings.segments
    assert set(segments["subject"]) == {"a/1", "a/2", "b/1", "b/2"}
    seconds = segments.groupby(["dataset", "label"])["length"].sum() / 20
    assert seconds.to_dict() == {
        **{("a", label): 40 for label in ("", "running", "walking")},
        **{("b", label): 80 for label in ("running", "walking")},
    }
    row = segments.query("subject == 'b/1' and trial == 'b/walking/wrist'")["row"].item()
    np.testing.assert_array_equal(recordings.signals[row], b.recordings.signals[0, 3:6])
    assert report.terms == "a: Terms of a.\nb: Terms of b."


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (member("b", ["rowing"]), "no two of them share a label"),
        (member("b", FINE, ("gyro",)), "they share no sensor"),
    ],
)
def test_what_cannot_be_combined_is_named(other, message):
    with pytest.raises(HarflowError, match=message):
        combine([member("a", FINE), other], Selection())


def test_each_dataset_is_tested_in_turn():
    index = windows(member("z", FINE, subjects="123"), member("b", ["walking"]), member("a", FINE))
    names = index.recordings.segments["dataset"].to_numpy()[index.segment]
    folds = assign_folds(index, ProtocolSpec("leave_one_dataset_out"))
    assert set(zip(names, folds, strict=True)) == {("z", 0), ("b", 1), ("a", 2)}


@pytest.mark.parametrize(
    ("others", "tested", "labels"),
    [
        ("bc", "a", {*FINE, ""}),  # c can teach up from down, so b's stairs are left out
        ("bc", "b", {"walking", "stairs"}),
        ("b", "a", {"walking", "stairs"}),  # nothing can teach it
    ],
)
def test_stairs_are_parted_only_where_both_sides_can(others, tested, labels):
    held = {"a": FINE, "b": ["walking", "stairs"], "c": FINE}
    index = windows(*(member(name, held[name]) for name in "a" + others))
    assert set(at_one_level(index, np.char.startswith(index.subjects, tested)).labels) == labels


def test_shared_people_and_copies_are_caught():
    phone, watch = (member(name, FINE, people="lab") for name in ("phone", "watch"))
    index = windows(phone, watch)
    tested = assign_folds(index, ProtocolSpec("leave_one_dataset_out")) == 0
    with pytest.raises(LeakageError, match="'lab/1' is in two of the combined datasets"):
        verify(index[~tested], index[tested], "dataset")

    recordings, report = combine([phone, watch], Selection())
    both = Member("both", "", recordings, describe(recordings, report))
    index = windows(both, member("c", FINE))
    assert set(index.subjects) == {"lab/1", "lab/2", "c/1", "c/2"}
    verify_members_differ(index)
    with pytest.raises(LeakageError, match=r"'a' \(subject 'a/1'.* and 'b' \(subject 'b/1'"):
        verify_members_differ(windows(member("a", FINE, seed=1), member("b", FINE, seed=1)))
