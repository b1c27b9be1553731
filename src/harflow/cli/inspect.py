"""`harflow inspect`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from harflow.cli import reading
from harflow.core.errors import HarflowError

MOST_LISTED = 12
CLOCKS = {"local": "its local clock", "zoned": "its zoned times", "unix": "its Unix time stamps"}


@reading.with_flags
def inspect(
    file: Annotated[Path, typer.Argument(help="A file, an archive, or one recording's folder.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the signals to a .png, .svg or .pdf.")
    ] = None,
    *,
    flags: reading.Flags,
) -> None:
    """Say how a recording is understood: its columns, units, rate, gaps and warnings."""
    from harflow.reading import inspection, progress
    from harflow.reading.recordings import read_recordings
    from harflow.signals.stretches import ReadReport

    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise HarflowError(f"--plot {plot}: end the name in .png, .svg or .pdf.")
    report = ReadReport()
    with progress.shown():
        recordings = read_recordings(file, flags.options(), report)
    summary = inspection.summarise(recordings, report)
    if plot:
        inspection.plot(recordings, plot)
    typer.echo(json.dumps(summary, indent=2, ensure_ascii=False) if as_json else _text(summary))


def _text(summary: dict[str, Any]) -> str:
    lines = [
        f"Read as {summary['source']}: {summary['samples']:,} samples at "
        f"{summary['rate_hz']:.4g} Hz over {summary['duration_s']:.1f} s.",
    ]
    if summary["clock"]:
        first, last = (summary[key].replace("T", " ") for key in ("start_time", "end_time"))
        lines.append(f"From {first} to {last}, by {CLOCKS[summary['clock']]}.")
    lines.append("")
    uses = dict.fromkeys((c["title"], c["read_as"], c["unit"]) for c in summary["columns"])
    width = max(len(title) for title, _, _ in uses)
    lines += [
        f"  {title:{width}}  →  {use}{f', from {unit}' if unit else ''}"
        for title, use, unit in uses
    ]
    width = max(map(len, summary["channels"]))
    lines += ["", f"  {'':{width}}  {'mean':>9}  {'SD':>9}"]
    for name, channel in summary["channels"].items():
        lines.append(
            f"  {name:{width}}  {channel['mean']:9.3f}  {channel['std']:9.3f}  "
            + (channel["unit"] or "")
        )
    gaps = [
        f"at {moment} ({f'{length:.2f} s' if length else 'length unknown'})"
        for gap in summary["gaps"]
        for length in [gap["duration_s"]]
        for moment in [gap.get("at_time", "")[:19].replace("T", " ") or f"{gap['at_s']:.2f} s"]
    ]
    lines += ["", f"Gaps: {_some(gaps) or 'none'}"]
    lines += [
        f"{key.capitalize()}: {_some(summary[key])}"
        for key in ("subjects", "labels")
        if summary[key]
    ]
    for key in ("dropped", "repaired"):
        lines += [f"Rows {key}: {rows:,} ({reason})" for reason, rows in summary[key].items()]
    return "\n".join(lines + [f"warning: {warning}" for warning in summary["warnings"]])


def _some(texts: list[str]) -> str:
    more = f" and {len(texts) - MOST_LISTED} more" if len(texts) > MOST_LISTED else ""
    return ", ".join(texts[:MOST_LISTED]) + more
