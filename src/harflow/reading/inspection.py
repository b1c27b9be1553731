"""How a file was understood, as JSON and as a picture."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from harflow.core.files import atomic
from harflow.reading.clocks.aligning import Passage
from harflow.reading.discovery import SourceTable
from harflow.reading.recordings import Recording
from harflow.reading.series import Series, joined
from harflow.reading.warning_groups import merged
from harflow.signals.channels import UNITS, axes_of, kind_of
from harflow.signals.derivation import obtainable
from harflow.signals.stretches import ReadReport

MOST_POINTS_DRAWN = 20_000


def summarise(recordings: list[Recording], report: ReadReport) -> dict[str, Any]:
    """Counts and statistics are those of the rows as recorded, before any resampling."""
    values: dict[str, list[Series]] = {}
    for recording in recordings:
        for channel, column in _recorded(recording):
            values.setdefault(channel, []).append(column)
    leads = [recording.streams[0] for recording in recordings]
    counts = [len(lead.rows) for lead in leads]
    tables = list({id(table): table for each in recordings for table in each.tables}.values())
    labels = {
        label for r in recordings for s in r.streams if s.labels is not None for label in s.labels
    }
    # That Unix stamps are shown in UTC is plain from the times themselves.
    doubts = [c.doubt for r in recordings if (c := r.clock) and c.doubt and c.kind != "unix"]
    return {
        "samples": sum(counts),
        "rate_hz": _short(np.average([lead.clock.rate for lead in leads], weights=counts)),
        "duration_s": _short(sum(map(_duration, recordings))),
        "gaps": [gap for recording in recordings for gap in _gaps(recording)],
        "warnings": merged(report.warnings + doubts, {table.rows.file for table in tables}),
        "channels": {
            channel: _moments(joined(parts)) | {"unit": UNITS.get(kind_of(channel))}
            for channel, parts in values.items()
        },
        "source": tables[0].rows.source.name,
        "columns": _columns(tables),
        "recordings": len(recordings),
        "subjects": sorted({recording.subject for recording in recordings} - {""}),
        "labels": sorted(labels - {""}),
        "dropped": {reason: rows for reason, rows in report.dropped.items() if rows},
        "repaired": {reason: rows for reason, rows in report.repaired.items() if rows},
        **_dates(recordings),
    }


def _dates(recordings: list[Recording]) -> dict[str, str | None]:
    """Of the first sample and the last."""
    times = [
        (time, r.clock.kind)
        for r in recordings
        if r.clock
        for time in r.clock.at([r.passages[0].start, _end(r.passages[-1], r.rate)])
    ]
    if not times:
        return dict.fromkeys(("clock", "start_time", "end_time"))
    times.sort(key=lambda each: each[0].timestamp())
    first, last = (times[end][0].isoformat(timespec="milliseconds") for end in (0, -1))
    return {"clock": times[0][1], "start_time": first, "end_time": last}


def _end(passage: Passage, rate: float) -> float:
    return passage.start + (len(passage.signals) - 1) / rate


def _short(value: Any) -> float:
    return float(f"{value:.6g}")


def _moments(column: Series) -> dict[str, Any]:
    first, total, squares = float(column.at(0)), 0.0, 0.0
    for block in column.blocks():
        offsets = block.astype(float) - first
        total, squares = total + offsets.sum(), squares + np.einsum("i,i", offsets, offsets)
    mean = total / len(column)
    variance = max(0, squares / len(column) - mean**2)
    return {"mean": _short(first + mean), "std": _short(variance**0.5)}


def _recorded(recording: Recording) -> Iterator[tuple[str, Series]]:
    """With `acc` too, where the file has its two parts."""
    for stream in recording.streams:
        yield from zip(stream.channels, (c.pick(stream.rows) for c in stream.values), strict=True)
    channels = recording.channels
    for channel in obtainable(recording.layout):
        if kind_of(channel) == "acc" and channel not in channels and recording.passages:
            parts = [channels.index(f"{channel[:-5]}{k}{channel[-2:]}") for k in ("grav", "lin")]
            signals = joined([passage.signals for passage in recording.passages])
            yield channel, signals.map(lambda block, parts=parts: block[:, parts].sum(axis=1))


def _duration(recording: Recording) -> float:
    """From the first sample to the last, with gaps but without the jumps of a reset."""
    spans: dict[int, list[float]] = {}
    for piece in recording.streams[0].clock.pieces:
        spans.setdefault(piece.epoch, []).extend([piece.first, piece.last])
    return sum(span[-1] - span[0] for span in spans.values())


def _gaps(recording: Recording) -> list[dict[str, Any]]:
    """The duration is None where the clock was reset, or there is no clock."""
    gaps: list[dict[str, Any]] = []
    for before, after in pairwise(recording.passages):
        end = _end(before, recording.rate)
        known = not recording.tables[0].rows.timing.is_counted and after.epoch == before.epoch
        gaps.append(
            {"at_s": _short(end), "duration_s": _short(after.start - end) if known else None}
        )
        if recording.clock:
            gaps[-1]["at_time"] = recording.clock.at([end])[0].isoformat(timespec="milliseconds")
    return gaps


def _columns(tables: list[SourceTable]) -> list[dict[str, str | None]]:
    """A column of a long table stands once for each of its uses."""
    uses: dict[tuple[str, int, str], dict[tuple[str, str | None], None]] = {}
    for table in tables:
        motion = {
            column.index: (channel, sensor.unit.name)
            for sensor in table.sensors
            for column, channel in zip(sensor.axes, axes_of(sensor.name), strict=True)
        }
        for column in table.rows.columns:
            use = motion.get(column.index, ("ignore" if column.is_motion else column.use, None))
            uses.setdefault((table.rows.file, column.index, column.title), {})[use] = None
    files = {file: n for n, file in enumerate(dict.fromkeys(file for file, _, _ in uses))}
    return [
        {"title": key[2], "read_as": use, "unit": unit}
        for key in sorted(uses, key=lambda key: (files[key[0]], key[1]))
        for use, unit in uses[key]
    ]


def _thinned(signals: Series, every: int) -> np.ndarray:
    return np.concatenate(
        [signals[rows][-rows.start % every :: every].copy() for rows in signals.spans()]
    )


def plot(recordings: list[Recording], path: Path) -> None:
    """A panel per sensor, with the recordings end to end and their gaps left open."""
    import seaborn as sns
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.figure import Figure

    sensors = list(dict.fromkeys(name for r in recordings for name in r.layout.sensors))
    samples = sum(len(passage.signals) for r in recordings for passage in r.passages)
    every = max(1, samples // MOST_POINTS_DRAWN)
    points = [[_thinned(passage.signals, every) for passage in r.passages] for r in recordings]
    clock = recordings[0].clock if len(recordings) == 1 else None
    colours = sns.color_palette("colorblind", 3)
    with sns.axes_style("whitegrid"):
        figure = Figure(figsize=(10, 0.6 + 2 * len(sensors)), layout="constrained")
        panels = figure.subplots(len(sensors), sharex=True, squeeze=False)[:, 0]
    for panel, sensor in zip(panels, sensors, strict=True):
        panel.set_prop_cycle(color=colours)
        panel.set_ylabel(f"{sensor} ({UNITS[kind_of(sensor)]})", parse_math=False)
        before = 0.0
        for recording, drawn in zip(recordings, points, strict=True):
            for passage, values in zip(recording.passages, drawn, strict=True):
                if axes := recording.layout.sensors.get(sensor):
                    time = before + passage.start + np.arange(len(values)) * every / recording.rate
                    panel.plot(clock.at(time) if clock else time, values[:, axes], lw=0.7)
            before += _duration(recording)
    figure.legend(panels[0].lines[:3], "xyz", loc="outside upper right", ncols=3, frameon=False)
    panels[-1].set_xlabel(f"time ({clock.zone or 'local'})" if clock else "time (s)")
    if clock:
        panels[-1].xaxis.set_major_locator(ticks := AutoDateLocator(clock.zone))
        panels[-1].xaxis.set_major_formatter(ConciseDateFormatter(ticks, clock.zone))
    with atomic(path) as scratch:
        figure.savefig(scratch, dpi=130)
