"""One trial that is already in memory and in SI units, as uniform runs."""

import numpy as np

from harflow.reading.clocks.aligning import TimedSamples, align
from harflow.reading.clocks.clock import read_clock
from harflow.reading.series import Range, Series
from harflow.signals.stretches import ReadReport


def uniform_runs(
    source: str,
    seconds: np.ndarray,
    values: np.ndarray,
    labels: np.ndarray,
    channels: tuple[str, ...],
    report: ReadReport,
) -> tuple[float, list[tuple[np.ndarray, str | np.ndarray]]]:
    """The rate, and the signals and labels of each run between gaps."""
    rows, (names, places) = Range(0, len(seconds)), np.unique(labels, return_inverse=True)
    clock = read_clock(source, Series.of(seconds), rows, None, counted=False, in_packets=True)
    report.dropped.update(clock.dropped)
    report.repaired.update(clock.repaired)
    columns = [Series.of(column.astype(np.float32)) for column in values.T]
    stream = TimedSamples(source, 0, channels, columns, rows, clock, names, Series.of(places))
    runs = [passage.run for passage in align([stream], report)]
    return clock.rate, [(run.signals, run.labels) for run in runs]
