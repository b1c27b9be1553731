"""`harflow predict`."""

import logging
import re
from pathlib import Path
from typing import Annotated, Literal

import typer

import harflow
from harflow.cli import reading
from harflow.core.errors import HarflowError

PLOT_FORMATS = (".png", ".svg", ".pdf")
MODEL_HELP = "A model's folder, or the name of a built-in model: pocket or everyday."
PatternOption = Annotated[
    str | None,
    typer.Option(
        help="Where a file's path names its subject, as in '{subject}/*' or '{subject}_*'."
    ),
]
NoUnknownOption = Annotated[
    bool,
    typer.Option("--no-unknown", help="Give the likeliest activity even for unfamiliar motion."),
]
TrustOption = Annotated[
    bool, typer.Option("--trust", help="Let the bundle import a third party's classifier.")
]


@reading.with_flags
def predict(
    bundle: Annotated[Path, typer.Argument(metavar="BUNDLE", help=MODEL_HELP)],
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Recordings, or - for a stream on standard input."),
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the timeline to this CSV file.")
    ] = None,
    windows: Annotated[Path | None, typer.Option(help="Write each window's answer (CSV).")] = None,
    minutes: Annotated[Path | None, typer.Option(help="Write minutes per activity (CSV).")] = None,
    per: Annotated[
        Literal["file", "subject"] | None,
        typer.Option(help="Give the minutes for each file or subject, and not for all together."),
    ] = None,
    pattern: PatternOption = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the timeline (PNG, SVG or PDF).")] = None,
    smooth: Annotated[
        bool, typer.Option("--smooth", help="Let neighbouring windows correct each other.")
    ] = False,
    causal: Annotated[
        bool, typer.Option("--causal", help="Smooth by earlier windows only, as a stream does.")
    ] = False,
    shortest_bout: Annotated[
        str, typer.Option(metavar="SECONDS", help="Give briefer bouts to the activity before them.")
    ] = "0",
    count: Annotated[
        bool,
        typer.Option(
            "--count", help="Count each bout's steps or repetitions. This implies --smooth."
        ),
    ] = False,
    keep_going: Annotated[
        bool,
        typer.Option("--keep-going", help="Answer the good files if some are bad, and then fail."),
    ] = False,
    precision: Annotated[
        Literal["float32", "float16", "int8"] | None,
        typer.Option(help="Which export to run. Default: the most exact."),
    ] = None,
    no_unknown: NoUnknownOption = False,
    trust: TrustOption = False,
    *,
    flags: reading.Flags,
) -> None:
    """Recognise the activities in recordings, or in a live stream."""
    from harflow.inference import outputs
    from harflow.inference.counts import with_counts
    from harflow.inference.files import predict_files
    from harflow.inference.reading import channels_in_use
    from harflow.reading import progress
    from harflow.reading.collection.wildcard import pattern_for

    shortest = _seconds(shortest_bout)
    live = Path("-") in files
    output = None if output == Path("-") else output
    if live and (len(files) > 1 or output or windows or plot or per):
        raise HarflowError(
            "a stream (-) is answered on standard output as it comes, so it goes with no other "
            "file, --output, --windows, --per or --plot. Redirect the output, or save the stream."
        )
    if plot and plot.suffix.lower() not in PLOT_FORMATS:
        raise HarflowError(f"--plot {plot}: end the name in {', '.join(PLOT_FORMATS)}.")
    check_targets([path for path in (output, windows, minutes, plot) if path], [bundle, *files])
    for table in filter(None, (output, windows, minutes)):
        _check_is_no_recording(table)
    output, windows, minutes, plot = (
        path.resolve() if path and path.is_file() else path  # so that a link stays one
        for path in (output, windows, minutes, plot)
    )
    show_warnings()
    model = harflow.load_model(bundle, precision, trust=trust, reject=not no_unknown)
    pattern, doubts = pattern_for(pattern, {path.absolute().as_posix(): path for path in files})
    for doubt in doubts:
        typer.echo(f"warning: {doubt}", err=True)
    options = flags.options(
        pattern=pattern, channels=channels_in_use(model.channels, with_acc=count)
    )
    smooth |= count  # or stray windows would cut sets and walks into pieces
    smoothing = "causal" if causal or (smooth and live) else "offline" if smooth else "none"
    if live:
        outputs.follow_stream(
            model, options, minutes, smoothing=smoothing, shortest_bout=shortest, count=count
        )
        return
    failures, tables, timelines = list[str](), [], []
    with progress.shown():
        for trials, table in predict_files(model, files, options, smoothing, failures):
            timeline = model.timeline(table, shortest_bout=shortest)
            timelines.append(with_counts(timeline, trials, model.counts) if count else timeline)
            tables += [table] if windows else []
    if timelines and (keep_going or not failures):
        outputs.write_answers(model, timelines, tables, output, windows, minutes, plot, per)
    elif timelines:
        failures.append("Nothing was written. To answer the other files, give --keep-going.")
    if failures:
        raise HarflowError("\n".join(failures))


def _seconds(text: str) -> float:
    if not (match := re.fullmatch(r"([0-9]*\.?[0-9]+) ?s?", text)):
        raise HarflowError(f"--shortest-bout {text}: give seconds, such as 10 or 2.5s.")
    return float(match[1])


def check_targets(targets: list[Path], sources: list[Path]) -> None:
    for index, target in enumerate(targets):
        if target == Path("-"):
            raise HarflowError("standard output (-) carries the timeline. Name a file to write.")
        if target.is_dir():
            raise HarflowError(f"{target} is a folder. Name a file to write.")
        for other in [*sources, *targets[:index]]:
            if target.resolve().is_relative_to(other.resolve()):
                raise HarflowError(f"writing {target} would change {other}. Choose another name.")


def _check_is_no_recording(target: Path) -> None:
    """`--windows *.csv` would take the first recording for the file to write."""
    from harflow.inference.reading import holds_sensors

    if target.is_file() and holds_sensors(target):
        raise HarflowError(f"{target} is a recording, and would be lost. Name a new file to write.")


def show_warnings() -> None:
    logger = logging.getLogger("harflow")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("warning: %(message)s"))
    handler.setLevel(logging.WARNING)
    logger.handlers = [handler]
