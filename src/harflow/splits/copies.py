"""Two datasets may hold the same recording, whatever they call it."""

from typing import NamedTuple

import numpy as np

from harflow.reading.collection.duplicates import Copy, find_copies
from harflow.signals.index import WindowIndex
from harflow.signals.recordings import Recordings
from harflow.splits.leakage import LeakageError


class _Run(NamedTuple):
    dataset: str
    subject: str
    trial: str
    start: int  # in its trial
    samples: np.ndarray


def verify_no_copies(train: WindowIndex, test: WindowIndex, names: tuple[str, str]) -> None:
    """For two datasets of one layout, whose `names` are given in that order."""
    trained, tested = _runs(train.recordings, names[0]), _runs(test.recordings, names[1])
    copies = find_copies([run.samples for run in trained + tested])
    if shared := [copy for copy in copies if copy.first < len(trained) <= copy.second]:
        _refuse(shared, trained + tested, test.windows.layout.rate)


def verify_members_differ(index: WindowIndex) -> None:
    """For a combined dataset: no two of its members may hold the same samples."""
    runs = _runs(index.recordings)
    copies = find_copies([run.samples for run in runs])
    if shared := [copy for copy in copies if runs[copy.first].dataset != runs[copy.second].dataset]:
        _refuse(shared, runs, index.windows.layout.rate)


def _refuse(copies: list[Copy], runs: list[_Run], rate: float) -> None:
    copy = copies[0]
    places = " and ".join(
        f"'{run.dataset}' (subject '{run.subject}', trial '{run.trial}', "
        f"from {(run.start + row) / rate:.1f} s)"
        for run, row in ((runs[copy.first], copy.here), (runs[copy.second], copy.there))
    )
    people = sorted({(runs[c.first].subject, runs[c.second].subject) for c in copies})
    raise LeakageError(
        f"{places} hold the same samples. These subjects are probably the same person in "
        f"both: {'; '.join(f'{one!r} and {other!r}' for one, other in people)}. Leave them "
        "out of one dataset, with its `subjects`."
    )


def _runs(recordings: Recordings, name: str = "") -> list[_Run]:
    """The first sensor of every gap-free stretch, unlabelled time included."""
    columns = next(iter(recordings.layout.sensors.values()), None)
    if columns is None:
        return []
    signals = recordings.signals[:, columns]
    firsts = dict.fromkeys(("dataset", "subject", "trial", "start", "row"), "first")
    segments = recordings.segments.assign(dataset=name) if name else recordings.segments
    stretches = segments.groupby("stretch").agg({**firsts, "length": "sum"})
    return [
        _Run(dataset, subject, trial, start, signals[row : row + length])
        for dataset, subject, trial, start, row, length in stretches.itertuples(index=False)
    ]
