"""The channels that a dataset is read with, and the recordings that have them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from harflow.core.errors import HarflowError
from harflow.core.ordering import natural_sort
from harflow.datasets.incomplete import Extent, can_leave_out
from harflow.signals.channels import Layout, position_of, select, sensor_of
from harflow.signals.derivation import obtainable
from harflow.signals.recordings import NAMES
from harflow.signals.stretches import ReadReport, Stretch


def with_channels(
    stretches: Iterable[Stretch], wanted: list[str] | None, report: ReadReport
) -> Iterator[tuple[Stretch, tuple[str, ...]]]:
    """Each stretch that has the channels, with them. Others are left out if few, or refused."""
    chosen: tuple[str, ...] | None = None
    kept: list[Extent] = []
    lacking: list[tuple[Extent, set[str], int]] = []  # with what it has, and its rows
    refusal: HarflowError | None = None
    unused: dict[str, None] = {}
    for stretch in stretches:
        offered = obtainable(Layout(stretch.channels, stretch.rate))
        if chosen is None:
            try:
                chosen = _named(stretch, offered, wanted)
            except HarflowError as error:
                refusal = refusal or error
        if chosen is None or not set(chosen) <= set(offered):
            lacking.append((Extent.of(stretch), set(offered), len(stretch.signals)))
            continue
        kept.append(Extent.of(stretch))
        if wanted is None:
            unused |= {sensor_of(name): None for name in stretch.channels if name not in chosen}
        yield stretch, chosen
    if chosen is None and refusal:
        raise refusal
    if chosen and lacking:
        _leave_out(lacking, kept, chosen, report)
    if unused:
        report.warnings.append(
            f"Left out of all recordings, as {kept[0].source} lacks it: {', '.join(unused)}. Set "
            "`channels` to choose the sensors."
        )


def _named(stretch: Stretch, offered: list[str], wanted: list[str] | None) -> tuple[str, ...]:
    picked = dict.fromkeys(stretch.channels if wanted is None else ())
    for name in wanted or ():
        # A position stands for what was recorded there, not for what could be derived.
        is_position = name in map(position_of, stretch.channels)
        try:
            picked |= dict.fromkeys(select(stretch.channels if is_position else offered, [name]))
        except HarflowError as error:
            raise HarflowError(f"channels: in {stretch.source}, {error}") from error
    if clash := set(picked) & set(NAMES):
        raise HarflowError(f"{stretch.source}: a channel cannot be named '{min(clash)}'.")
    return tuple(picked)


def _leave_out(
    lacking: list[tuple[Extent, set[str], int]],
    kept: list[Extent],
    chosen: tuple[str, ...],
    report: ReadReport,
) -> None:
    files: dict[str, dict[str, None]] = defaultdict(dict)  # by the sensors that they lack
    for extent, offered, rows in lacking:
        sensors = ", ".join(dict.fromkeys(sensor_of(c) for c in chosen if c not in offered))
        files[sensors][extent.source] = None
        report.dropped[f"its recording lacks {sensors}"] += rows
    incomplete = [extent for extent, _, _ in lacking]
    if not can_leave_out(incomplete, kept):
        raise HarflowError(
            f"{incomplete[0].source} lacks {next(iter(files))}, which {kept[0].source} has. "
            "Set `channels` to the sensors that all recordings share."
        )
    report.warnings += [
        f"Left out for lack of {sensors}, which nearly all recordings have: {', '.join(names)}. "
        "To keep every recording, set `channels` to the sensors that all share."
        for sensors, names in files.items()
    ]
    if lost := natural_sort({e.subject for e in incomplete} - {e.subject for e in kept}):
        report.warnings.append(f"That leaves no recording of the subjects {', '.join(lost)}.")
