"""Public datasets and one's own files, as recordings to cut into windows."""

import os
import warnings
from collections.abc import Iterable
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pooch

from harflow.core.digests import is_hidden, visible_files
from harflow.core.errors import HarflowError
from harflow.core.own_code import search_project
from harflow.core.validation import Keys, validate
from harflow.datasets.combine import Member, combine
from harflow.datasets.download import fetch
from harflow.datasets.prepare import Selection, describe, prepare
from harflow.datasets.registry import READERS
from harflow.library.arguments import Arguments, find_project, plain
from harflow.library.arrays import WindowArray
from harflow.project.first_layout import Survey
from harflow.project.labelled import read_in_place
from harflow.project.layout import template
from harflow.reading.collection.naming import NoSubjectError
from harflow.reading.collection.spellings import labels_in
from harflow.reading.options import Names, Options
from harflow.signals.index import WindowIndex
from harflow.signals.recordings import NAMES, Recordings
from harflow.signals.stretches import ReadReport, Stretch
from harflow.splits.coarse import at_one_level
from harflow.study import schema
from harflow.study.cells import DatasetSpec
from harflow.study.loading import load_study
from harflow.study.names import SELECTION_KEYS
from harflow.workflow.jobs.recordings import read
from harflow.workflow.plan import OWN_READER
from harflow.workflow.raw import RAW
from harflow.workflow.tasks import ImportTask

AnyPath = str | os.PathLike[str]


class RecordingSet:
    """Uniform recordings in SI units, as `load_dataset` and `read_recordings` give them.

    Attributes
    ----------
    description : dict
        The rate, channels and subjects, the samples of each label, the rows that were dropped or
        repaired, and a public dataset's citation and terms.
    """

    def __init__(self, name: str, recordings: Recordings, report: ReadReport) -> None:
        self._name, self._recordings = name, recordings
        self.description = describe(recordings, report)
        for warning in report.warnings:
            warnings.warn(warning, stacklevel=3)

    def windows(
        self, length: int | str, step: int | str | None = None
    ) -> tuple[WindowArray, np.ndarray, pd.DataFrame]:
        """Cut the labelled windows. None crosses a gap or a change of label.

        Parameters
        ----------
        length : int or str
            In samples, such as `128`, or in seconds, such as `"2.56s"`.
        step : int or str, optional
            From one window's start to the next. The default is half the length.

        Returns
        -------
        X : WindowArray
            The windows, as (windows, samples, channels).
        y : ndarray of str
            Their labels. In combined datasets, these are only as fine as all members have them.
        meta : DataFrame
            Their `subject`, `trial` and `start`, which counts samples within the trial. Combined
            datasets add `dataset`.

        Examples
        --------
        >>> X, y, meta = harflow.load_dataset("watch").windows("2.56s")
        >>> X.shape
        (3605, 128, 6)
        """
        size = validate(schema.Window, plain({"length": length, "step": step}), _argument)
        index = WindowIndex.cut(self._recordings, size.length, size.step)
        index = at_one_level(index, np.ones(len(index), bool))
        meta = index.table()[["subject", "trial", "start"]]
        if "dataset" in (segments := self._recordings.segments):
            meta = meta.assign(dataset=segments["dataset"].to_numpy()[index.segment])
        return WindowArray(index, self._name, self.description), index.labels.copy(), meta

    def to_frame(self) -> pd.DataFrame:
        """Give a row per sample.

        Returns
        -------
        DataFrame
            `subject`, `trial`, `label` (empty where there is none), `stretch`, `time` and the
            channels. `time` is the seconds recorded so far in the trial, so it leaves out gaps.
            `stretch` changes at each gap.

        Examples
        --------
        >>> harflow.load_dataset("watch").to_frame().shape
        (244102, 11)
        """
        signals, layout = self._recordings.signals, self._recordings.layout
        segments = self._recordings.segments.astype(dict.fromkeys(NAMES, "category"))
        rows = segments.iloc[self._recordings.segment_at(np.arange(len(signals)))]
        rows = rows.reset_index(drop=True)
        time = (rows["start"] + rows.index - rows["row"]) / layout.rate
        names = rows[[*NAMES, "stretch"]].assign(time=time)
        return pd.concat([names, pd.DataFrame(signals, columns=layout.channels)], axis=1)

    def __repr__(self) -> str:
        facts = self.description
        channels = ", ".join(facts["channels"]) or "no signal"
        return (
            f"<{self._name}: {len(facts['subjects'])} subjects, {len(facts['samples_per_label'])} "
            f"labels, {facts['samples']:,} samples of {channels} at "
            f"{facts['rate']:g} Hz>"
        )


def load_dataset(
    name: str, *, path: AnyPath | None = None, study: str | None = None, **keys: Any
) -> RecordingSet:
    """Read a dataset as a study does, and download it first if need be.

    Inside a project, this takes its `config/datasets/` and `data/raw/`. Elsewhere it knows the
    public datasets, and keeps them in the user's cache folder, such as `~/.cache/harflow`.

    Parameters
    ----------
    name : str
        The dataset, such as `"watch"` or `"hapt"`.
    path : path, optional
        A local copy to read instead: the publisher's archive, or the unpacked folder. To combine
        datasets, it is a folder with a subfolder for each, like `data/raw`.
    study : str, optional
        A study whose own `datasets` the name may refer to.
    **keys
        Keys of a dataset's file, to replace its own: `rate`, `channels`, `labels`, `null_label`,
        `subjects` and the reader's `options`. With `combine=[...]`, the name is a new one for
        those datasets together.

    Returns
    -------
    RecordingSet
        The recordings, with `.windows(length, step)` and `.to_frame()`.

    Examples
    --------
    >>> harflow.load_dataset("watch", channels=["acc"], subjects=[1, 2], rate=25)
    <watch: 2 subjects, 7 labels, 28,571 samples of acc_x, acc_y, acc_z at 25 Hz>
    """
    project = find_project()
    config = (project or template()) / "config"
    defined = load_study(study, config).content.get("datasets", {}) if study else {}
    entries = {key: entry or {} for key, entry in defined.items()}
    entries[name] = entries.get(name, {}) | keys
    dataset = Arguments(config, datasets=entries).dataset(name, [])
    return RecordingSet(
        name, *_read_dataset(dataset, project, Path(path).expanduser() if path else None)
    )


def read_recordings(paths: AnyPath | Iterable[AnyPath], **options: Any) -> RecordingSet:
    """Read one's own files as `harflow add` does, with no project and no copies.

    Parameters
    ----------
    paths : path or list of paths
        Files, folders or archives, in any format that `harflow inspect` reads.
    **options
        `subject`, `trial` and `label` name all of the recordings, and `pattern` takes the names
        from the paths. `intervals` gives tables of labels. The `files` reader's other options,
        such as `units` and `rate`, state what a file does not. `channels`, `labels`, `null_label`
        and `subjects` choose as in a dataset's file, and `resample` sets the resulting rate.

    Returns
    -------
    RecordingSet
        The recordings, with `.windows(length, step)` and `.to_frame()`. If nothing names their
        subjects, all count as the one subject `unnamed`. If nothing labels them, they have the
        label `unlabelled`.

    Examples
    --------
    >>> recordings = harflow.read_recordings("recordings", pattern="{subject}/{label}_*")
    >>> X, y, meta = recordings.windows("2s")
    """
    options = plain(options)
    names = validate(Names, _taken(options, Names.model_fields), _argument)
    keys = _taken(options, SELECTION_KEYS - {"rate"}) | {"rate": options.pop("resample", None)}
    dataset = validate(schema.Dataset, {"reader": "files", **keys}, _argument)
    chosen = dataset.model_dump(include=SELECTION_KEYS, exclude_none=True)
    reading = validate(Options, options, _argument)
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    if not (given := [Path(path).expanduser() for path in listed]):
        raise HarflowError("`paths` names no file. Check the folder that was searched.")
    if [path.resolve() for path in given] == [Path.cwd()]:  # which `add` takes for the project
        given = [path for path in sorted(Path().iterdir()) if not is_hidden(path.name)]
    stretches, report = _read_files(given, reading, names, dataset.channels)
    survey = Survey(stretches)
    rate, channels = survey.layout()
    if not dataset.channels and survey.has_spare_sensors(channels):  # which may have cut gaps
        stretches, report = _read_files(given, reading, names, channels)
    usual: dict[str, Any] = {"rate": rate, "channels": channels}
    if not any(any(labels_in(stretch.labels)) for stretch in stretches):
        usual["null_label"] = "unlabelled"
    selection = Selection(**usual | chosen)
    if selection.null_label:  # then nothing is left out for want of a label
        report.warnings = [text for text in report.warnings if "`null_label`" not in text]
    recordings = prepare(stretches, selection, report)
    report.warnings += survey.warnings(recordings.layout)
    return RecordingSet("files", recordings, report)


def _read_dataset(
    dataset: DatasetSpec, project: Path | None, path: Path | None
) -> tuple[Recordings, ReadReport]:
    if dataset.members:
        members, said = [], []
        for each in dataset.members:
            own = path and path / each.folder
            recordings, report = _read_dataset(each, project, own)
            members.append(Member(each.name, each.people, recordings, describe(recordings, report)))
            said += [f"{each.name}: {warning}" for warning in report.warnings]
        recordings, report = combine(
            members, Selection(**dataset.selection), dataset.options["coarse_labels"]
        )
        report.warnings += said
        return recordings, report
    if project and dataset.reader not in READERS:
        with chdir(project):
            search_project()
    raw = path or _raw_folder(dataset, project)
    return read(ImportTask(dataset, READERS.get(dataset.reader, OWN_READER).target, raw, None), raw)


def _raw_folder(dataset: DatasetSpec, project: Path | None) -> Path:
    folder = (project / RAW if project else pooch.os_cache("harflow") / "raw") / dataset.folder
    if visible_files(folder):
        return folder
    if not dataset.download:
        raise HarflowError(f"{folder} holds no recordings. Run `dvc pull`, or pass `path=`.")
    try:
        fetch(dataset.folder, dataset.download, folder)
    except HarflowError as error:
        raise HarflowError(f"{error} In Python, you can also pass `path=`.") from error
    return folder


def _read_files(
    paths: list[Path], options: Options, names: Names, channels: list[str] | None
) -> tuple[list[Stretch], ReadReport]:
    options = options.model_copy(update={"channels": channels})
    tables = [Path(table).expanduser() for table in options.intervals]
    try:
        return read_in_place(paths, options, names, tables)
    except NoSubjectError:
        names = names.model_copy(update={"subject": "unnamed"})
    stretches, report = read_in_place(paths, options, names, tables)
    report.warnings.append("all recordings count as one subject. A `pattern` can name them.")
    return stretches, report


def _taken(options: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    return {key: options.pop(key) for key in keys if key in options}


def _argument(keys: Keys) -> str:
    return str(keys[0])
