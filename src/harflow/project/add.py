"""Adding recordings to a project. Everything is read first, and then all of it changes or none."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.registry import load
from harflow.core.transaction import Transaction, changing
from harflow.core.validation import validate
from harflow.datasets.prepare import Selection, describe, prepare
from harflow.datasets.registry import READERS
from harflow.project import cohort, first_layout, first_study
from harflow.project.copying import INTERVALS, Copies, place_of
from harflow.project.editing import updated
from harflow.project.versioning import dvc_add
from harflow.reading.collection.reader import BadFilesError
from harflow.reading.options import Names, Options, Reading
from harflow.reading.warning_groups import listed, on_a_screen
from harflow.signals.channels import sensor_of
from harflow.signals.stretches import ReadReport
from harflow.study import schema
from harflow.study.documents import Document, overlay, place
from harflow.study.loading import FOLDER_NAME, load_study
from harflow.study.names import SELECTION_KEYS, yaml_files
from harflow.workflow.raw import RAW

CONFIG = Path("config")
PER_PATH = set(Reading.model_fields)
MOST_LISTED = 30


@dataclass(frozen=True)
class Request:
    """The arguments of `harflow add`. `options` holds only what this call sets."""

    name: str
    paths: Sequence[Path]
    options: Options
    names: Names
    intervals: Sequence[Path] = ()
    null_label: str | None = None
    replace: bool = False
    keep_going: bool = False


class Outcome(NamedTuple):
    """What reading the dataset showed."""

    text: str  # its YAML file, but for this call's changes
    summary: list[str]
    warnings: list[str]
    study: str | None
    remark: str


def add(request: Request) -> Iterator[str]:
    """Yields what to tell the user. Files that `keep_going` left out are an error at the end."""
    # A killed `add` never leaves config.yaml missing, so this needs no lock.
    if not (CONFIG / "config.yaml").exists():
        raise HarflowError("this folder is no harflow project. Make one with `harflow init DIR`.")
    if not FOLDER_NAME.fullmatch(name := request.name) or name.endswith((".dvc", ".txt")):
        raise HarflowError(f"'{name}' names a folder. Use letters, digits, _ and - only.")
    for path in (*request.paths, *request.intervals):
        if not path.exists():
            raise HarflowError(f"{path} does not exist. Check the path.")
    raw, refused = RAW / name, dict[str, str]()
    with changing(Path()) as transaction:
        said, warnings = _enter(request, transaction, refused)
        transaction.guard(RAW / f"{name}.dvc")
        with transaction.applied():
            dvc_add([raw], lock=transaction.lock)
    yield from said[:-1]
    yield from on_a_screen(warnings, Path("logs", f"add-{name}.log"))
    yield said[-1]
    if refused:
        raise HarflowError(f"the rest was added, but {BadFilesError(refused)}")


def _enter(
    request: Request, transaction: Transaction, refused: dict[str, str]
) -> tuple[list[str], list[str]]:
    """Enter all that is to change. Returns what to tell the user, and the warnings."""
    name, options = request.name, request.options
    raw = RAW / name
    copies = Copies(raw, request.replace)
    if not copies.present and (RAW / f"{name}.dvc").exists():
        raise HarflowError(f"{raw} is tracked, but its files are not here. Run `dvc pull` first.")
    known = yaml_files(CONFIG / "datasets").get(name)
    document = Document.read(known) if known else None
    content: dict[str, Any] = document.content if document else {"reader": "files"}
    text = known.read_text(encoding="utf-8-sig") if known else None

    where = (lambda keys: place([document], keys)) if document else (lambda keys: str(keys[-1]))
    changes_all = copies.present and options.model_fields_set - PER_PATH
    if not (request.paths or request.intervals or changes_all):
        raise HarflowError("name the recordings to add, or a table with --intervals.")
    is_own = content.get("reader") == "files"
    if not is_own and (options.model_fields_set or request.names != Names() or request.intervals):
        raise HarflowError(
            f"'{name}' is a public dataset, which takes no flags. Choose another name."
        )
    stored = (content.get("options") or {}) if is_own else {}
    kept = validate(Options, stored, lambda keys: where(["options", *keys]))
    settings, added = _plan(request, kept, copies)
    copies.check_replacing()

    while True:
        both = ("options", settings), ("null_label", request.null_label)
        changes = {key: value for key, value in both if value}
        dataset = validate(schema.Dataset, overlay(content, changes), where)
        try:
            outcome = _read(name, dataset, copies, added, text, where)
            break
        except BadFilesError as error:
            refused |= error.problems
            added = [file for file in added if file not in refused]
            _go_past(error, request, copies, kept, settings)

    if changes or outcome.text != text:
        dataset_file = known or CONFIG / "datasets" / f"{name}.yaml"
        transaction.write(dataset_file, updated(outcome.text, changes))
    said = [f"Copied {len(copies.new)} files. {raw} holds {outcome.summary[0]}"]
    said += [*outcome.summary[1:], *copies.enter_into(transaction)]
    if not is_own:
        return [*said, f"Studies can now use '{name}'."], outcome.warnings
    remarks = _remarks(added, copies, options, kept, Options.model_validate(dataset.options))
    return [*said, *_choose_study(name, outcome, transaction)], [*remarks, *outcome.warnings]


def _go_past(
    error: BadFilesError, request: Request, copies: Copies, kept: Options, settings: dict[str, Any]
) -> None:
    """Take the bad files out of the plan, if that is wanted and leaves something to add."""
    bad = set(error.problems)
    # A gzipped file is read under its name without `.gz`.
    whole = {name for name in copies.new if {name, name.removesuffix(".gz")} & bad}
    packed = {n for n in bad - whole if any(n.startswith(f"{new}/") for new in copies.new)}
    ignored = settings.get("ignore", kept.ignore)
    others = [name for name in copies.new if name not in whole and not name.startswith(INTERVALS)]
    if not (others and (whole or packed - set(ignored))):
        raise error
    if not request.keep_going:
        raise HarflowError(f"{error}\nNothing was added. --keep-going adds the rest.") from error
    copies.leave_out(whole)
    for path in list(settings.get("paths", ())):
        if not any(f"{name}/".startswith(f"{path}/") for name in copies.files) or path in whole:
            del settings["paths"][path]
    if packed:  # an archive is copied as it is
        settings["ignore"] = [*ignored, *sorted(packed)]


def _plan(request: Request, kept: Options, copies: Copies) -> tuple[dict[str, Any], list[str]]:
    """The options to store, and the names that the recordings have in the dataset."""
    paths, intervals, options, names = (
        request.paths,
        request.intervals,
        request.options,
        request.names,
    )
    settings = options.model_dump(exclude_unset=True)
    given = names.model_dump(exclude_none=True)
    # Flags hold for this call's paths alone, so that no other file is read differently.
    flags = {key: settings.pop(key) for key in Reading.model_fields if key in settings}
    if options.pattern and (options.pattern == kept.pattern or not copies.present):
        settings["pattern"] = flags.pop("pattern")
    by_path: dict[str, dict[str, Any]] = {}
    roots = [_root(path, options.pattern or kept.pattern, names, kept, copies) for path in paths]
    planned = [copies.plan(path, root, intervals) for path, root in zip(paths, roots, strict=True)]
    for root, own in zip(roots, planned, strict=True):
        for scope in _scopes(root, own, copies, kept):
            entry = given | flags
            if options.pattern and kept.at(scope).pattern not in (None, options.pattern):
                entry["pattern"] = options.pattern
            by_path[scope] = entry
    for path in intervals:
        spelling: dict[str, Any] = {
            key: value for key, value in flags.items() if key in ("encoding", "decimal")
        }
        by_path[copies.plan_table(path, options, kept)] = spelling
        settings["intervals"] = list(dict.fromkeys([*kept.intervals, f"{INTERVALS}/*"]))
    if by_path := {path: entry for path, entry in by_path.items() if entry}:
        settings["paths"] = by_path
    return settings, [file for own in planned for file in own]


def _root(path: Path, pattern: str | None, names: Names, kept: Options, copies: Copies) -> str:
    """What was first added without its label stays where it is."""
    bare = place_of(path, pattern, names.model_copy(update={"label": None}))
    is_there = bare in kept.paths and not kept.paths[bare].label and copies.holds(path, bare)
    return bare if is_there else place_of(path, pattern, names)


def _scopes(root: str, own: list[str], copies: Copies, kept: Options) -> list[str]:
    """The fewest keys of `paths` that reach these files and no others."""
    below = {name for name in copies.files if f"{name}/".startswith(f"{root}/")}
    if not below or not below <= set(own):
        return own
    inner = [path for path in kept.paths if path.startswith(f"{root}/")]  # these would overrule it
    return [root, *inner, *(name for name in own if name not in below)]


def _remarks(
    own: list[str], copies: Copies, given: Options, before: Options, after: Options
) -> Iterator[str]:
    """Where this call's flags reach further, or earlier ones less far, than one might think."""

    def reading(options: Options, name: str) -> dict[str, Any]:
        return options.at(name).model_dump(include=set(Reading.model_fields), exclude_defaults=True)

    again = [name for name in own if name in copies.present]
    if changed := [name for name in again if reading(before, name) != reading(after, name)]:
        yield f"these flags also apply to {len(changed)} files added before, such as {changed[0]}."
    for name in (name for name in again if name in copies.new):
        if inherited := sorted(set(reading(after, name)) - given.model_fields_set - {"pattern"}):
            keys = ", ".join(f"`{key}`" for key in inherited)
            yield (
                f"{name} is read with the {keys} of the file that it replaces. If that "
                "no longer holds, add it again with the right flags."
            )
    earlier = {key for entry in before.paths.values() for key in entry.model_fields_set}
    for key in ("signs", "units", "time_unit"):  # a file that needs another one is refused
        if key in earlier and any(key not in reading(after, n) for n in own if n in copies.new):
            yield f"earlier files have `{key}` set, and these were read without it."


def _read(
    name: str,
    dataset: schema.Dataset,
    copies: Copies,
    added: list[str],
    text: str | None,
    where: Callable[..., str],
) -> Outcome:
    if dataset.reader not in READERS:
        raise invalid_choice("reader", dataset.reader, READERS, where(["reader"]))
    reader, options, report = READERS[dataset.reader], dataset.options, ReadReport()
    if reader.options:
        validate(load(reader.options), options, lambda keys: where(["options", *keys]))
    elif options:
        raise HarflowError(f"{where(['options'])}: `{dataset.reader}` takes no options.")
    is_own, unlabelled = dataset.reader == "files", cohort.DATASET.format(name=name)
    is_open = text is None or (
        text.startswith(unlabelled) and not (dataset.rate or dataset.channels)
    )
    with copies.linked() as folder:
        if is_own and is_open and not dataset.null_label:
            # Reading a whole cohort again for each new participant would take hours.
            seconds = cohort.seconds_per_subject(
                folder, added, Options.model_validate(options), report
            )
            if seconds is not None:
                study = first_study.sealed(cohort.STUDY.format(name=name))
                summary = list(cohort.summary(seconds))
                return Outcome(text or unlabelled, summary, report.warnings, study, cohort.REMARK)
        read = partial(load(reader.target), folder)
        stretches = list(read(_using(dataset), report := ReadReport()))
        survey = first_layout.Survey(stretches)
        if is_open:
            rate, channels = survey.layout()
            top = first_layout.DATASET.format(name=name, rate=rate, channels=", ".join(channels))
            text = top + (text or "").removeprefix(unlabelled)
            dataset = dataset.model_copy(update={"rate": rate, "channels": channels})
            if survey.has_spare_sensors(channels):  # they may have cut gaps into the others
                stretches.clear()
                stretches = list(read(_using(dataset), report := ReadReport()))
    recordings = prepare(stretches, Selection(**dataset.model_dump(include=SELECTION_KEYS)), report)
    if is_own:
        report.warnings += survey.warnings(recordings.layout)
    facts = describe(recordings, report)
    proposal = first_study.study_text(name, recordings) if recordings.layout.sensors else (None, "")
    return Outcome(text or "", list(_summary(facts)), facts["warnings"], *proposal)


def _using(dataset: schema.Dataset) -> dict[str, Any]:
    return dataset.options | ({"channels": dataset.channels} if dataset.reader == "files" else {})


def _summary(facts: dict[str, Any]) -> Iterator[str]:
    yield (
        f"{len(facts['subjects'])} subjects and {facts['trials']} trials, read at "
        f"{facts['rate']:g} Hz."
    )
    yield f"  subjects: {listed(facts['subjects'], MOST_LISTED)}"
    if sensors := dict.fromkeys(map(sensor_of, facts["channels"])):
        yield f"  sensors: {', '.join(sensors)}"
    amounts = facts["samples_per_label"].items()
    minutes = [f"{label}: {samples / facts['rate'] / 60:.1f} min" for label, samples in amounts]
    for line in minutes if len(minutes) <= MOST_LISTED // 3 else [listed(minutes, MOST_LISTED)]:
        yield f"  {line}"
    for key in ("dropped", "repaired"):
        yield from (f"  rows {key}: {rows:,} ({reason})" for reason, rows in facts[key].items())
    yield from (f"{key.capitalize()}: {facts[key]}" for key in ("citation", "terms") if facts[key])


def _choose_study(name: str, outcome: Outcome, transaction: Transaction) -> Iterator[str]:
    path = yaml_files(CONFIG / "studies").get(name, CONFIG / "studies" / f"{name}.yaml")
    if not path.exists() or first_study.is_unedited(path.read_text(errors="replace")):
        if outcome.study is None:
            yield f"No study yet. {outcome.remark} Add more in the same way."
            return
        transaction.write(path, outcome.study)
        if outcome.remark:
            yield outcome.remark
    elif not _is_used(name):
        yield f"The study {path} does not use this dataset. Add '{name}' to a grid's `datasets`."
        return
    config = CONFIG / "config.yaml"
    transaction.write(config, updated(config.read_text(encoding="utf-8-sig"), {"study": name}))
    yield f"Next: `dvc repro` runs {path}, and writes results/{name}/report.html."


def _is_used(name: str) -> bool:
    try:
        return name in load_study(name).datasets
    except HarflowError:  # as for want of this very dataset; a run will name any other fault
        return True
