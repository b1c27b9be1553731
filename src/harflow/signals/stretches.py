"""What every reader yields.

A reader is `read(raw: Path, options: Mapping, report: ReadReport) -> Iterator[Stretch]`,
where `raw` is the dataset's folder and `options` comes from its YAML file.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

UNLABELLED = ""


@dataclass(frozen=True)
class Stretch:
    """A gap-free, uniformly sampled run of one trial. A trial's stretches come in time order."""

    subject: str
    trial: str  # unique within the subject
    signals: np.ndarray  # (samples, channels), finite, in the units of `channels.py`
    channels: tuple[str, ...]
    rate: float
    labels: str | np.ndarray  # one for the stretch, or one per sample; may be UNLABELLED
    source: str = ""  # the file that it came from, for messages
    # In a dataset that comes cut into windows, a stretch is one window and may bring features.
    provided: np.ndarray | None = None
    start: float = 0.0  # seconds from its recording's start
    # The true steps or repetitions of each bout that has them, by a sample in the bout's middle.
    counts: Mapping[int, int] | None = None


@dataclass
class ReadReport:
    """What a reader has to tell besides the signals. All of it appears in the report."""

    dropped: Counter[str] = field(default_factory=Counter)  # rows, by reason
    repaired: Counter[str] = field(default_factory=Counter)  # rows, by reason
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    citation: str = ""
    terms: str = ""
    derived: list[str] = field(default_factory=list)  # the sensors filtered out of `acc`
    provided_columns: list[tuple[str, str]] = field(default_factory=list)  # (name, group)
