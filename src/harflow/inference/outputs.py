"""What `harflow predict` writes. Standard output carries CSV alone; the rest goes to the errors."""

import csv
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from harflow.core.errors import HarflowError
from harflow.core.spreadsheets import as_text, csv_text, write_csv
from harflow.inference.live import classify_lines
from harflow.inference.model import Model
from harflow.inference.stream import Stream
from harflow.inference.timeline import Span, iso_times, minutes, spans
from harflow.reading.options import Options

DECIMALS = 4


def write_answers(
    model: Model,
    timelines: list[pd.DataFrame],
    windows: list[pd.DataFrame],
    timeline_file: Path | None,
    windows_file: Path | None,
    minutes_file: Path | None,
    plot_file: Path | None,
    per: str | None,
) -> None:
    timeline = pd.concat(timelines, ignore_index=True)
    if plot_file:
        from harflow.inference.plot import plot_timeline  # Matplotlib is slow to import

        plot_timeline(timeline, model.activities, plot_file)
    if windows_file:
        write_csv(_for_csv(pd.concat(windows, ignore_index=True)), windows_file)
    if timeline_file:
        write_csv(_for_csv(timeline), timeline_file)
    else:
        print(csv_text(_for_csv(timeline)), end="", flush=True)
    timeline["minutes"] = (timeline["end"] - timeline["start"]) / 60
    if "count" in timeline:
        timeline["sets"] = timeline["count"] > 0
    _write_minutes(model, timeline, [per] if per else [], minutes_file)


def _for_csv(table: pd.DataFrame) -> pd.DataFrame:
    times = {key: iso_times(table[key]) for key in ("start_time", "end_time") if key in table}
    return table.assign(**times).round(DECIMALS)


def follow_stream(
    model: Model, options: Options, minutes_file: Path | None, **settings: Any
) -> None:
    """`settings` are those of `Model.stream`."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    failures, counters = list[HarflowError](), list[Any]()

    def new_stream(**layout: Any) -> Stream:
        stream = model.stream(**layout, **settings)
        counters.extend(filter(None, [stream._counter]))
        return stream

    def printed() -> Iterator[tuple[object, Span]]:
        answers = classify_lines(model, sys.stdin.buffer, options, new_stream)
        try:
            for number, (stretch, span) in enumerate(answers):
                if not number:
                    writer.writerow(span._fields)
                writer.writerow(
                    round(v, DECIMALS) if isinstance(v, float) else as_text(v) for v in span
                )
                sys.stdout.flush()
                yield stretch, Span(*span[:4])
        except KeyboardInterrupt:
            pass
        except HarflowError as error:  # the minutes so far are still wanted
            failures.append(error)

    stretches = groupby(printed(), key=lambda answer: answer[0])
    totals = minutes(joined for _, run in stretches for joined in spans(span for _, span in run))
    table = pd.DataFrame(totals.items(), columns=["activity", "minutes"])
    for counter in counters:
        counter.restart(0)  # an error leaves a bout open
    if counters:
        table["count"] = [sum(each.totals[name] for each in counters) for name in totals]
        table["sets"] = [sum(each.bouts[name] for each in counters) for name in totals]
    if totals:
        _write_minutes(model, table, [], minutes_file)
    if failures:
        raise failures[0]
    if not totals:
        raise HarflowError(
            f"the stream ended before its first window: the model needs "
            f"{model.window / model.rate:.3g} s with no gap."
        )


def _write_minutes(model: Model, bouts: pd.DataFrame, per: list[str], file: Path | None) -> None:
    """The totals of each activity, the longest first."""
    amounts = [key for key in ("minutes", "count", "sets") if key in bouts]
    table = bouts.groupby([*per, "activity"], as_index=False)[amounts].sum()
    table = table.sort_values([*per, "minutes"], ascending=[True] * len(per) + [False])
    whole = table.groupby(per)["minutes"].transform("sum") if per else table["minutes"].sum()
    table.insert(len(per) + 2, "share", table["minutes"] / whole)
    if "count" in table:
        kinds = table["activity"].map(model.counts)
        table["count"] = table["count"].astype("Int64").where(kinds.notna())
        table["sets"] = table["sets"].astype("Int64").where(kinds == "repetitions")
    if file:
        write_csv(table.round(DECIMALS), file)
    names = table[[*per, "activity"]].agg("  ".join, axis=1)
    for name, row in zip(names, table.to_dict("records"), strict=True):
        line = f"{name:<{names.str.len().max()}}  {row['minutes']:7.2f} min  {row['share']:4.0%}"
        if row.get("count") is not None:
            line += f"  {row['count']:6,} {model.counts[row['activity']]}"
        if sets := row.get("sets"):
            line += f" in {sets} set{'s' * (sets > 1)}"
        print(line, file=sys.stderr)
