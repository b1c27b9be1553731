"""`harflow predict`."""

import logging
import re
from pathlib import Path
from typing import Annotated, Literal

import typer

import harflow
from harflow.cli.reading import (
    ColumnsOption,
    DecimalOption,
    EncodingOption,
    RateOption,
    SignsOption,
    TimeUnitOption,
    UnitsOption,
    reading_options,
)
from harflow.core.errors import HarflowError

PLOT_FORMATS = (".png", ".svg", ".pdf")
MODEL_HELP = "A model's folder, or the name of a built-in model: pocket or everyday."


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
    precision: Annotated[
        Literal["float32", "float16", "int8"] | None,
        typer.Option(help="Which export to run. Default: the most exact."),
    ] = None,
    no_unknown: Annotated[
        bool,
        typer.Option(
            "--no-unknown", help="Give the likeliest activity even for unfamiliar motion."
        ),
    ] = False,
    trust: Annotated[
        bool, typer.Option("--trust", help="Let the bundle import a third party's classifier.")
    ] = False,
    rate: RateOption = None,
    units: UnitsOption = None,
    columns: ColumnsOption = None,
    time_unit: TimeUnitOption = None,
    signs: SignsOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Recognise the activities in recordings, or in a live stream."""
    from harflow.inference import outputs, reading
    from harflow.reading import progress
    from harflow.signals.channels import Layout

    shortest = _seconds(shortest_bout)
    live = Path("-") in files
    output = None if output == Path("-") else output
    if live and (len(files) > 1 or output or windows or plot):
        raise HarflowError(
            "a stream (-) is answered on standard output as it comes, so it goes with no other "
            "file, --output, --windows or --plot. Redirect the output, or save the stream first."
        )
    if plot and plot.suffix.lower() not in PLOT_FORMATS:
        raise HarflowError(f"--plot {plot}: end the name in {', '.join(PLOT_FORMATS)}.")
    _check_targets([path for path in (output, windows, minutes, plot) if path], [bundle, *files])
    for table in filter(None, (output, windows, minutes)):
        _check_is_no_recording(table)
    output, windows, minutes, plot = (
        path.resolve() if path and path.is_file() else path  # so that a link stays one
        for path in (output, windows, minutes, plot)
    )
    _show_warnings()
    options = reading_options(
        rate, units, columns, time_unit, signs, encoding=encoding, decimal=decimal
    )
    with outputs.without_runtime_banner():
        model = harflow.load_model(bundle, precision, trust=trust, reject=not no_unknown)
    smoothing = "causal" if causal or (smooth and live) else "offline" if smooth else "none"
    if live:
        outputs.follow_stream(model, options, smoothing, minutes, shortest)
        return
    settings = options.model_dump(exclude_defaults=True)
    for file in files:
        reading.check_sensors(file, options, Layout(model.channels, model.rate))
    with progress.shown():
        tables = [
            model.predict_file(file, smoothing=smoothing, **settings)
            for file in dict.fromkeys(files)
        ]
    outputs.write_answers(model, tables, output, windows, minutes, plot, shortest)


def _seconds(text: str) -> float:
    if not (match := re.fullmatch(r"([0-9]*\.?[0-9]+) ?s?", text)):
        raise HarflowError(f"--shortest-bout {text}: give seconds, such as 10 or 2.5s.")
    return float(match[1])


def _check_targets(targets: list[Path], sources: list[Path]) -> None:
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


def _show_warnings() -> None:
    logger = logging.getLogger("harflow")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("warning: %(message)s"))
    handler.setLevel(logging.WARNING)
    logger.handlers = [handler]
