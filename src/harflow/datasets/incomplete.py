"""Strays: the few recordings that lack what nearly all have, and so must not decide for all."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from harflow.reading.collection.spellings import labels_in
from harflow.signals.stretches import UNLABELLED, Stretch

MOST_INCOMPLETE = 0.25  # of the recordings, and of their time


class Extent(NamedTuple):
    """What would be lost with a stretch."""

    source: str
    subject: str
    trial: str
    seconds: float
    labels: set[str]

    @classmethod
    def of(cls, stretch: Stretch) -> Self:
        seconds, labels = len(stretch.signals) / stretch.rate, labels_in(stretch.labels)
        return cls(stretch.source, stretch.subject, stretch.trial, seconds, labels - {UNLABELLED})


def count_recordings(extents: Sequence[Extent]) -> int:
    return len({(each.source, each.subject, each.trial) for each in extents})


def can_leave_out(some: Sequence[Extent], others: Sequence[Extent]) -> bool:
    """Whether they are few, and the others still hold every activity and a second subject."""
    every = [*some, *others]
    return (
        count_recordings(some) <= MOST_INCOMPLETE * count_recordings(every)
        and sum(e.seconds for e in some) <= MOST_INCOMPLETE * sum(e.seconds for e in every)
        and set().union(*(e.labels for e in some)) <= set().union(*(e.labels for e in others))
        and len({e.subject for e in others}) >= min(2, len({e.subject for e in every}))
    )
