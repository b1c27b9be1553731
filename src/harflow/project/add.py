"""Adding recordings to a project. Everything is read first, and then all of it changes or none."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harflow.core.errors import HarflowError
from harflow.core.transaction import Transaction, changing
from harflow.core.validation import validate
from harflow.project import first_study
from harflow.project.add_options import PER_PATH, Request, flag_warnings, plan_options
from harflow.project.copying import INTERVALS, Copies, check_exist
from harflow.project.dry_read import Findings, read_dataset
from harflow.project.editing import updated
from harflow.project.versioning import dvc_add
from harflow.reading.collection.reader import BadFilesError
from harflow.reading.options import Names, Options
from harflow.reading.warning_groups import on_a_screen
from harflow.study import schema
from harflow.study.documents import Document, overlay, place
from harflow.study.loading import FOLDER_NAME, load_study
from harflow.study.names import yaml_files
from harflow.workflow.raw import RAW

CONFIG = Path("config")


def add(request: Request) -> Iterator[str]:
    """Yields what to tell the user. Files that `keep_going` left out are an error at the end."""
    # A killed `add` never leaves config.yaml missing, so this needs no lock.
    if not (CONFIG / "config.yaml").exists():
        raise HarflowError("this folder is no harflow project. Make one with `harflow init DIR`.")
    if not FOLDER_NAME.fullmatch(name := request.name) or name.endswith((".dvc", ".txt")):
        raise HarflowError(f"'{name}' names a folder. Use letters, digits, _ and - only.")
    check_exist([*request.paths, *request.intervals])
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
    settings, added, warnings = plan_options(request, kept, copies)
    copies.check_replacing()

    while True:
        both = ("options", settings), ("null_label", request.null_label)
        changes = {key: value for key, value in both if value}
        dataset = validate(schema.Dataset, overlay(content, changes), where)
        try:
            with copies.linked() as folder:
                findings = read_dataset(name, dataset, folder, added, text, where)
            break
        except BadFilesError as error:
            refused |= error.problems
            added = [file for file in added if file not in refused]
            _leave_out_bad_files(error, request, copies, kept, settings)

    if findings.subjects:  # a study must know whose each file is without reading it
        named = {file: {"subject": subject} for file, subject in findings.subjects.items()}
        changes = overlay(changes, {"options": {"paths": named}})
    if changes or findings.text != text:
        dataset_file = known or CONFIG / "datasets" / f"{name}.yaml"
        transaction.write(dataset_file, updated(findings.text, changes))
    said = [f"Copied {len(copies.new)} files. {raw} holds {findings.summary[0]}"]
    said += [*findings.summary[1:], *copies.enter_into(transaction)]
    if not is_own:
        return [*said, f"Studies can now use '{name}'."], findings.warnings
    warnings += flag_warnings(added, copies, options, kept, Options(**dataset.options))
    return [*said, *_choose_study(name, findings, transaction)], [*warnings, *findings.warnings]


def _leave_out_bad_files(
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


def _choose_study(name: str, findings: Findings, transaction: Transaction) -> Iterator[str]:
    path = yaml_files(CONFIG / "studies").get(name, CONFIG / "studies" / f"{name}.yaml")
    if not path.exists() or first_study.is_unedited(path.read_text(errors="replace")):
        if findings.study is None:
            yield f"No study yet. {findings.remark} Add more in the same way."
            return
        transaction.write(path, findings.study)
        if findings.remark:
            yield findings.remark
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
