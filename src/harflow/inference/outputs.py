"""What `harflow predict` writes. Standard output carries CSV alone; the rest goes to the errors."""

import csv
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import groupby
from pathlib import Path

import pandas as pd

from harflow.core.errors import HarflowError
from harflow.core.spreadsheets import as_text, csv_text, write_csv
from harflow.inference.live import classify_lines
from harflow.inference.model import Model
from harflow.inference.timeline import MinimumBoutFilter, Span, minutes, spans
from harflow.reading.options import Options

DECIMALS = 4


@contextmanager
def without_runtime_banner() -> Iterator[None]:
    """LiteRT announces its delegate from C++, and has no setting against it."""
    errors = os.dup(2)
    with tempfile.TemporaryFile() as caught, os.fdopen(errors, "wb") as real:
        os.dup2(caught.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(errors, 2)
            caught.seek(0)
            real.writelines(line for line in caught if not line.startswith(b"INFO: Created"))


def write_answers(
    model: Model,
    tables: list[pd.DataFrame],
    timeline_file: Path | None,
    windows_file: Path | None,
    minutes_file: Path | None,
    plot_file: Path | None,
    shortest_bout: float,
) -> None:
    windows = tables[0] if len(tables) == 1 else pd.concat(tables, ignore_index=True)
    timeline = model.timeline(windows, shortest_bout=shortest_bout)
    if plot_file:
        from harflow.inference.plot import plot_timeline  # Matplotlib is slow to import

        plot_timeline(timeline, model.activities, plot_file)
    if windows_file:
        write_csv(windows.round(DECIMALS), windows_file)
    if timeline_file:
        write_csv(timeline.round(DECIMALS), timeline_file)
    else:
        print(csv_text(timeline.round(DECIMALS)), end="", flush=True)
    rows = timeline[list(Span._fields)].itertuples(index=False)
    _write_minutes(minutes(Span(*row) for row in rows), minutes_file)


def follow_stream(
    model: Model, options: Options, smoothing: str, minutes_file: Path | None, shortest_bout: float
) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    failures: list[HarflowError] = []
    lasting = MinimumBoutFilter(shortest_bout, model.step / model.rate)

    def answers() -> Iterator[tuple[object, Span]]:
        try:
            yield from classify_lines(model, sys.stdin.buffer, options, smoothing)
        except KeyboardInterrupt:  # the usual way to end a live stream
            pass
        except HarflowError as error:  # the minutes so far are still wanted
            failures.append(error)

    def printed() -> Iterator[tuple[object, Span]]:
        runs = groupby(answers(), key=lambda answer: answer[0])
        settled = ((key, span) for key, run in runs for span in lasting.run(s for _, s in run))
        with suppress(KeyboardInterrupt):
            for count, (stretch, span) in enumerate(settled):
                if not count:
                    writer.writerow(Span._fields)
                writer.writerow(
                    as_text(v) if isinstance(v, str) else round(v, DECIMALS) for v in span
                )
                sys.stdout.flush()
                yield stretch, span

    stretches = groupby(printed(), key=lambda answer: answer[0])
    totals = minutes(joined for _, run in stretches for joined in spans(span for _, span in run))
    if totals:
        _write_minutes(totals, minutes_file)
    if failures:
        raise failures[0]
    if not totals:
        raise HarflowError(
            f"the stream ended before its first window: the model needs "
            f"{model.window / model.rate:.3g} s with no gap."
        )


def _write_minutes(totals: dict[str, float], file: Path | None) -> None:
    table = pd.DataFrame(totals.items(), columns=["activity", "minutes"])
    table["share"] = table["minutes"] / table["minutes"].sum()
    if file:
        write_csv(table.round(DECIMALS), file)
    width = max(map(len, totals))
    for activity, amount, share in table.itertuples(index=False):
        print(f"{activity:<{width}}  {amount:7.2f} min  {share:4.0%}", file=sys.stderr)
