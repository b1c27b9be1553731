"""`harflow summary`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

import harflow
from harflow.cli import reading
from harflow.cli.predict import MODEL_HELP, NoUnknownOption, PatternOption, TrustOption
from harflow.core.errors import HarflowError

RESULTS = ("hours.csv", "days.csv", "subjects.csv", "files.csv", "report.html")


@reading.with_flags
def summary(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help=MODEL_HELP)],
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...",
            help="A folder with a file or folder for each participant, or those themselves.",
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder for the tables and the report.")
    ],
    pattern: PatternOption = None,
    valid_hours: Annotated[float, typer.Option(help="A valid day has so many hours of wear.")] = 10,
    nonwear_minutes: Annotated[
        float, typer.Option(help="A device that lies still for so long is not worn.")
    ] = 90,
    nonwear_mg: Annotated[
        float, typer.Option(help="It lies still while each axis's standard deviation is lower.")
    ] = 15,
    calibrate: Annotated[
        bool, typer.Option(help="Calibrate gain and offset to gravity before computing ENMO.")
    ] = True,
    smooth: Annotated[
        bool, typer.Option(help="Let neighbouring windows correct each other.")
    ] = True,
    no_unknown: NoUnknownOption = False,
    trust: TrustOption = False,
    *,
    flags: reading.Flags,
) -> None:
    """Tabulate a cohort's wear time, activities, steps and ENMO by hour, day and person."""
    from harflow.core.validation import validate
    from harflow.reading import progress
    from harflow.reading.collection.wildcard import pattern_for
    from harflow.summaries.cohort import write_cohort
    from harflow.summaries.participants import participants_in
    from harflow.summaries.person import Person, summarise
    from harflow.summaries.settings import Settings

    given = {key: value for key, value in locals().items() if key in Settings.model_fields}
    settings = validate(Settings, given, lambda keys: f"--{keys[0]}".replace("_", "-"))
    files = _files(paths, output)
    pattern, doubts = pattern_for(pattern, files)
    options = flags.options(pattern=pattern)
    # One folder or archive holds the participants. Of several, each is one.
    roots = [(path if len(paths) == 1 else path.parent).as_posix() for path in paths]
    loaded = harflow.load_model(model, trust=trust, reject=not no_unknown)
    cohort = participants_in(files, options, roots)

    def people() -> Iterator[Person]:
        with progress.progress("participants", len(cohort)) as advance:
            for who in cohort:
                yield summarise(who, loaded, options, settings)
                advance(1)

    with progress.shown():
        headline, problems = write_cohort(
            people(), output, "Days", loaded.manifest["name"], settings
        )
    for problem in [*doubts, *problems]:
        typer.echo(f"warning: {problem}", err=True)
    typer.echo(f"{headline}\nOpen {output / 'report.html'}. The tables are beside it.")


def _files(paths: list[Path], output: Path) -> dict[str, Path]:
    """By name, without the results of an earlier run."""
    from harflow.core.digests import visible_files

    files: list[Path] = []
    for path in paths:
        if not path.exists():
            raise HarflowError(f"{path} does not exist. Check the path.")
        files += visible_files(path).values() if path.is_dir() else [path]
    if output.is_file() or output.resolve() in {path.resolve() for path in paths}:
        raise HarflowError(f"--output {output}: name a folder of its own for the results.")
    earlier = {(output / name).resolve() for name in RESULTS}
    return {file.as_posix(): file for file in files if file.resolve() not in earlier}
