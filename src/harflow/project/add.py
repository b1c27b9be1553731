"""Adding recordings to a project. Everything is read first: bad input changes nothing."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.files import write_text
from harflow.core.registry import load
from harflow.core.validation import validate
from harflow.datasets.prepare import Selection, describe, prepare
from harflow.datasets.registry import READERS
from harflow.project import first_layout, first_study
from harflow.project.copying import INTERVALS, Copies, place_of
from harflow.project.editing import updated
from harflow.project.versioning import dvc_add
from harflow.reading.options import Names, Options, Reading
from harflow.signals.channels import sensor_of
from harflow.signals.recordings import Recordings
from harflow.signals.stretches import ReadReport
from harflow.study import schema
from harflow.study.documents import Document, overlay, place
from harflow.study.loading import FOLDER_NAME, load_study
from harflow.study.names import SELECTION_KEYS, yaml_files
from harflow.workflow.raw import RAW

CONFIG = Path("config")
PER_PATH = set(Reading.model_fields)


def add(
    name: str,
    paths: Sequence[Path],
    options: Options,
    names: Names,
    intervals: Sequence[Path] = (),
    null_label: str | None = None,
    replace: bool = False,
) -> Iterator[str]:
    """Yields what to tell the user. `options` holds only what this call sets."""
    if not (CONFIG / "config.yaml").exists():
        raise HarflowError("this folder is no harflow project. Make one with `harflow init DIR`.")
    if not FOLDER_NAME.fullmatch(name) or name.endswith((".dvc", ".txt")):
        raise HarflowError(f"'{name}' names a folder. Use letters, digits, _ and - only.")
    raw = RAW / name
    copies = Copies(raw, replace)
    if not copies.present and (RAW / f"{name}.dvc").exists():
        raise HarflowError(f"{raw} is tracked, but its files are not here. Run `dvc pull` first.")
    known = yaml_files(CONFIG / "datasets").get(name)
    document = Document.read(known) if known else None
    content: dict[str, Any] = document.content if document else {"reader": "files"}

    where = (lambda keys: place([document], keys)) if document else (lambda keys: str(keys[-1]))
    if not (paths or intervals or (copies.present and options.model_fields_set - PER_PATH)):
        raise HarflowError("name the recordings to add, or a table with --intervals.")
    for path in (*paths, *intervals):
        if not path.exists():
            raise HarflowError(f"{path} does not exist. Check the path.")

    is_own = content.get("reader") == "files"
    if not is_own and (options.model_fields_set or names != Names() or intervals):
        raise HarflowError(
            f"'{name}' is a public dataset, which takes no flags. Choose another name."
        )
    stored = (content.get("options") or {}) if is_own else {}
    kept = validate(Options, stored, lambda keys: where(["options", *keys]))
    settings, added = _plan(paths, intervals, options, names, kept, copies)
    copies.check_replacing()
    changes = {
        key: value for key, value in (("options", settings), ("null_label", null_label)) if value
    }

    text = known.read_text(encoding="utf-8-sig") if known else None
    dataset = validate(schema.Dataset, overlay(content, changes), where)
    report = ReadReport()
    text, recordings = _read(name, dataset, copies.files, text, report, where)
    study, remark = (
        first_study.study_text(name, recordings) if recordings.layout.sensors else (None, "")
    )

    replaced = copies.make()
    dataset_file = known or CONFIG / "datasets" / f"{name}.yaml"
    if changes or not known:
        write_text(dataset_file, updated(text, changes))
    yield from _summary(raw, len(copies.new), describe(recordings, report))
    yield from replaced
    if is_own:
        yield from _remarks(added, copies, options, kept, Options.model_validate(dataset.options))
        yield from _choose_study(name, study, remark)
    dvc_add([raw])


def _plan(
    paths: Sequence[Path],
    intervals: Sequence[Path],
    options: Options,
    names: Names,
    kept: Options,
    copies: Copies,
) -> tuple[dict[str, Any], list[str]]:
    """The options to store, and the names that the recordings have in the dataset."""
    settings = options.model_dump(exclude_unset=True)
    given = names.model_dump(exclude_none=True)
    # Flags hold for this call's paths alone, so that no other file is read differently.
    flags = {key: settings.pop(key) for key in Reading.model_fields if key in settings}
    if options.pattern and (options.pattern == kept.pattern or not copies.present):
        settings["pattern"] = flags.pop("pattern")
    by_path: dict[str, dict[str, Any]] = {}
    roots = [place_of(path, options.pattern or kept.pattern, names) for path in paths]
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
        yield f"These flags also apply to {len(changed)} files added before, such as {changed[0]}."
    for name in (name for name in again if name in copies.new):
        if inherited := sorted(set(reading(after, name)) - given.model_fields_set - {"pattern"}):
            keys = ", ".join(f"`{key}`" for key in inherited)
            yield (
                f"warning: {name} is read with the {keys} of the file that it replaces. If that "
                "no longer holds, add it again with the right flags."
            )
    earlier = {key for entry in before.paths.values() for key in entry.model_fields_set}
    for key in ("signs", "units", "time_unit"):  # a file that needs another one is refused
        if key in earlier and any(key not in reading(after, n) for n in own if n in copies.new):
            yield f"warning: earlier files have `{key}` set, and these were read without it."


def _read(
    name: str,
    dataset: schema.Dataset,
    files: dict[str, Path],
    text: str | None,
    report: ReadReport,
    where: Any,
) -> tuple[str, Recordings]:
    """The dataset as it would be, through links in a scratch folder; and its YAML text."""
    if dataset.reader not in READERS:
        raise invalid_choice("reader", dataset.reader, READERS, where(["reader"]))
    reader = READERS[dataset.reader]
    if reader.options:
        validate(load(reader.options), dataset.options, lambda keys: where(["options", *keys]))
    elif dataset.options:
        raise HarflowError(f"{where(['options'])}: `{dataset.reader}` takes no options.")
    with tempfile.TemporaryDirectory() as scratch:
        for destination, source in files.items():
            link = Path(scratch, destination)
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(source.resolve())
        stretches = list(load(reader.target)(Path(scratch), dataset.options, report))
    survey = first_layout.Survey(stretches)
    if text is None:
        rate, channels = survey.layout()
        text = first_layout.DATASET.format(name=name, rate=rate, channels=", ".join(channels))
        dataset = dataset.model_copy(update={"rate": rate, "channels": channels})
    recordings = prepare(stretches, Selection(**dataset.model_dump(include=SELECTION_KEYS)), report)
    if dataset.reader == "files":
        report.warnings += survey.warnings(recordings.layout)
    return text, recordings


def _summary(raw: Path, copied: int, facts: dict[str, Any]) -> Iterator[str]:
    yield (
        f"Copied {copied} files. {raw} holds {len(facts['subjects'])} subjects and "
        f"{facts['trials']} trials, read at {facts['rate']:g} Hz."
    )
    yield f"  subjects: {', '.join(facts['subjects'])}"
    if sensors := dict.fromkeys(map(sensor_of, facts["channels"])):
        yield f"  sensors: {', '.join(sensors)}"
    for label, samples in facts["samples_per_label"].items():
        yield f"  {label}: {samples / facts['rate'] / 60:.1f} min"
    for key in ("dropped", "repaired"):
        yield from (f"  rows {key}: {rows:,} ({reason})" for reason, rows in facts[key].items())
    yield from (f"{key.capitalize()}: {facts[key]}" for key in ("citation", "terms") if facts[key])
    yield from (f"warning: {warning}" for warning in facts["warnings"])


def _choose_study(name: str, study: str | None, remark: str) -> Iterator[str]:
    path = yaml_files(CONFIG / "studies").get(name, CONFIG / "studies" / f"{name}.yaml")
    if not path.exists() or first_study.is_unedited(path.read_text(errors="replace")):
        if study is None:
            yield f"No study yet. {remark} Add more in the same way."
            return
        write_text(path, study)
        if remark:
            yield remark
    elif name not in load_study(name).datasets:
        yield f"The study {path} does not use this dataset. Add '{name}' to a grid's `datasets`."
        return
    config = CONFIG / "config.yaml"
    write_text(config, updated(config.read_text(encoding="utf-8-sig"), {"study": name}))
    yield f"Next: `dvc repro` runs {path}, and writes results/{name}/report.html."
