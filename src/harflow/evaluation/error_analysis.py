"""Where a cell's errors lie in the recordings: the rows of errors.csv and suspect_labels.csv."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from harflow.evaluation import scores
from harflow.evaluation.grouping import grouped
from harflow.evaluation.label_issues import CONTRADICTED, SUSPECT, ErrorRun, Evidence
from harflow.evaluation.metrics import Scored
from harflow.evaluation.ranking import Ranking
from harflow.evaluation.results import DatasetResult
from harflow.reading.collection.corrections import CORRECTIONS
from harflow.signals.recordings import Recordings
from harflow.signals.windows import Windows

LEADERS = 3
MOST_STRETCHES = 50  # of one cell in errors.csv
WHOSE = ["subject", "trial", "label"]


def leading_cells(ranking: Ranking) -> list[Scored]:
    """The best cells of the best classifiers: more telling than one classifier's variants."""
    return [best for best, *_ in grouped(ranking.cells, ["classifier"])[:LEADERS]]


def can_judge_labels(scored: Scored) -> bool:
    """A model that has seen the subject may have learnt their wrong label."""
    return scored.cell.tested_on in ("subject", "dataset") and not scored.caution


def error_tables(
    rankings: list[Ranking], datasets: Mapping[str, DatasetResult]
) -> dict[str, list[dict[str, Any]]]:
    """For each dataset's first ranking. Its best cell alone judges labels, the clearest first."""
    errors, suspects = [], []
    for name, dataset in datasets.items():
        ranking = next((r for r in rankings if r.best.cell.dataset == name), None)
        for place, scored in enumerate(leading_cells(ranking) if ranking else ()):
            located = LocatedErrors(scored, dataset.recordings)
            # A weaker cell would doubt labels that the best one bears out.
            judges = place == 0 and can_judge_labels(scored)
            errors += [located.row(each, judges) for each in located.worst_first[:MOST_STRETCHES]]
            found = located.suspects() if judges else ()
            for row in sorted(found, key=lambda row: -row["errors"] / row["windows"]):
                suspects.append(row | {"command": _command(row, dataset)})
    return {"errors": errors, "suspect_labels": suspects}


def _command(row: dict[str, Any], dataset: DatasetResult) -> str:
    """Only people's own files take corrections."""
    segments, names = dataset.recordings.segments, {key: row[key] for key in ("subject", "trial")}
    source, suggestion = row["dataset"], [f"--suggest={row['predicted']}"]
    if "dataset" in segments:  # it is combined, and its members may name the classes otherwise
        source, suggestion = row["trial"].partition("/")[0], []
        segments = segments[segments["trial"].str.startswith(f"{source}/")]
        names = {key: name.partition("/")[2] for key, name in names.items()}
    if not (folder := dataset.own_folders.get(source)):
        return ""
    words = ["harflow", "label", f"{folder}/{row['file']}", "--output", f"{folder}/{CORRECTIONS}"]
    words += ["--at", f"{row['start_s']:.2f}-{row['end_s']:.2f}", *suggestion]
    in_file = segments[segments["file"] == row["file"]]
    words += [f"--{key}={name}" for key, name in names.items() if in_file[key].nunique() > 1]
    return shlex.join(words)


class LocatedErrors:
    """One cell's windows of all seeds, by the segment that each lies in."""

    def __init__(self, scored: Scored, recordings: Recordings) -> None:
        self._scored, self._rate = scored, recordings.layout.rate
        windows = _in_segments(scored.cell.predictions, recordings.segments)
        classes, (true, self._predicted) = scores.encode(windows["label"], windows["predicted"])
        self._classes, self._wrong = classes, true != self._predicted
        self._start = windows["start"].to_numpy()
        self._confidence = windows["confidence"].to_numpy()
        place, tested = pd.factorize(windows["segment"])
        self._edges = np.searchsorted(place, np.arange(len(tested) + 1))
        answers = np.zeros((len(tested), len(classes)))
        np.add.at(answers, (place, self._predicted), 1)
        counts, self._errors = np.diff(self._edges), np.bincount(place, self._wrong).astype(int)
        segments = recordings.segments.loc[tested].assign(
            windows=counts // scored.outcome.seeds, wrong_share=self._errors / counts
        )
        self._segments = segments.to_dict("records")
        shares = pd.DataFrame(answers / counts[:, None], columns=classes)
        rows = (segments["row"] - segments["start"]).to_numpy()[place] + self._start
        signals = Windows(recordings.signals, rows, scored.cell.window, recordings.layout)
        self._evidence = Evidence(recordings, segments, shares, signals, windows)
        order = np.lexsort((-segments["wrong_share"], -self._errors))
        self.worst_first: list[int] = order[self._errors[order] > 0].tolist()

    def row(self, segment: int, with_cause: bool = True) -> dict[str, Any]:
        """From the segment's first error to its last."""
        first, end = self._edges[segment : segment + 2]
        wrong = first + np.flatnonzero(self._wrong[first:end])
        span = (first, end) if self._is_contradicted(segment) else (wrong[0], wrong[-1] + 1)
        run = self._run(segment, *self._densest(segment))
        return self._row(segment, *span, self._evidence.looks_like(run) if with_cause else "")

    def suspects(self) -> Iterator[dict[str, Any]]:
        for segment in self.worst_first:
            span = self._densest(segment)
            run = self._run(segment, *span)
            if run.contradicts and (cause := self._evidence.looks_like(run)) in SUSPECT:
                yield self._row(segment, *span, cause)

    def _is_contradicted(self, segment: int) -> bool:
        return bool(self._segments[segment]["wrong_share"] >= CONTRADICTED)

    def _densest(self, segment: int) -> tuple[int, int]:
        """The run of windows in which errors most outnumber right answers."""
        first, end = self._edges[segment : segment + 2]
        if self._is_contradicted(segment):
            return first, end
        lead = np.r_[0, np.cumsum(np.where(self._wrong[first:end], 1, -1.001))]  # ties end a run
        last = (lead - np.minimum.accumulate(lead)).argmax()
        return first + lead[:last].argmin(), first + last

    def _run(self, segment: int, first: int, end: int) -> ErrorRun:
        starts, wrong = self._start[first:end], self._wrong[first:end]
        return ErrorRun(
            segment,
            rows=np.arange(first, end),
            predicted=self._classes[np.bincount(self._predicted[first:end][wrong]).argmax()],
            windows=(end - first) // self._scored.outcome.seeds,
            wrong_share=wrong.mean(),
            confidence=self._confidence[first:end].mean(),
            seconds=(starts[-1] - starts[0] + self._scored.cell.window) / self._rate,
            at_start=bool(starts[0] == self._start[self._edges[segment]]),
            at_end=bool(starts[-1] == self._start[self._edges[segment + 1] - 1]),
        )

    def _row(self, segment: int, first: int, end: int, cause: str) -> dict[str, Any]:
        own, run, cell = self._segments[segment], self._run(segment, first, end), self._scored.cell
        # Inside a segment, a window speaks for the samples that are nearest to its middle.
        margin = max(0, cell.window - cell.step) // 2
        start = own["start"] if run.at_start else self._start[first] + margin
        stop = self._start[end - 1] + cell.window - margin
        stop = own["start"] + own["length"] if run.at_end else stop
        errors = int(self._wrong[first:end].sum())
        return {
            **self._scored.key,
            **{name: own[name] for name in (*WHOSE, "file")},
            "start_s": own["file_start_s"] + (start - own["start"]) / self._rate,
            "end_s": own["file_start_s"] + (stop - own["start"]) / self._rate,
            "predicted": run.predicted,
            "windows": end - first,
            "errors": errors,
            "share_of_errors": errors / self._errors.sum(),
            "looks_like": cause,
            "start": start,
            "end": stop,
        }


def _in_segments(predictions: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    """With the column `segment`, and in the order of the recordings."""
    types = {**dict.fromkeys(WHOSE, "str"), "start": "int64"}
    if "coarse" in segments:  # a fold may test `upstairs` as `stairs`
        segments = pd.concat([segments, segments.assign(label=segments["coarse"])])
    windows = predictions[[*types, "predicted", "confidence"]].astype(types).sort_values("start")
    starts = segments[list(types)].astype(types).assign(segment=segments.index).sort_values("start")
    found = pd.merge_asof(windows, starts, on="start", by=WHOSE).dropna(subset="segment")
    return found.astype({"segment": int}).sort_values("segment", kind="stable")
