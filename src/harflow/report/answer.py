"""What the page opens with: each dataset's answer, and whatever should make a reader pause."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from harflow.evaluation import statistics
from harflow.evaluation.columns import METHOD
from harflow.evaluation.metrics import Scored
from harflow.evaluation.ranking import BETTER, UNDECIDED, Ranking
from harflow.evaluation.results import StudyResults
from harflow.evaluation.scores import accuracy
from harflow.evaluation.tables import per_class
from harflow.report import formatting
from harflow.report.error_section import suspect_warnings
from harflow.report.formatting import MEASURES, TESTED_ON, counted, percent
from harflow.report.view import DatasetView
from harflow.report.winning_model import winning_model

NAMED_RIVALS = 2
NAMED_CLASSES = 5
WEAK = 0.75
EXPORT_LOSS = 0.01


@dataclass(frozen=True)
class Answer:
    dataset: str
    heading: str
    method: str = ""
    setting: str = ""
    figures: list[tuple[str, str, str]] = field(default_factory=list)  # value, name, detail
    remarks: list[str] = field(default_factory=list)
    overstatement: tuple[str, str, str] | None = None
    model: str = ""  # its size, and where to get it
    model_entry: str = ""  # the YAML that keeps it, if the study does not


def answer(view: DatasetView) -> Answer:
    ranking = view.rankings[0]
    remedy = "To learn how a method does on a new person, run loso or subject_kfold without tuning "
    remedy += "on test data. That takes at least two subjects."
    if not ranking.ranked:
        reason = "Every score here is leaky or tuned on test data, so no method is named best."
        return Answer(view.name, "No score on unseen subjects", remarks=[reason, remedy])
    row = ranking.best.summary
    remarks = [
        skew(ranking),
        weak_classes(ranking),
        rivals(ranking),
        optimism(ranking),
        *_other_rankings(view),
    ]
    heading = f"{'Best' if len(ranking.cells) > 1 else 'Tested'} on {TESTED_ON[row['tested_on']]}"
    if row["tested_on"] == "trial":
        heading = f"No score on unseen subjects. {heading}"
        remarks.append(remedy)
    setting = (
        f"Windows of {row['window']} samples ({formatting.number(row['window'] / row['rate'])} s), "
        f"step {row['step']} · {row['protocol']} · {counted(row['subjects'], 'test subject')} · "
        f"{counted(row['classes'], 'class', 'classes')} · {counted(row['seeds'], 'seed')}"
    )
    return Answer(
        view.name,
        heading,
        formatting.method(row),
        setting,
        _figures(ranking),
        [remark for remark in remarks if remark],
        _overstatement(view),
        *winning_model(view),
    )


def _figures(ranking: Ranking) -> list[tuple[str, str, str]]:
    row, measure = ranking.best.summary, MEASURES[ranking.measure]
    (other,) = (each for each in MEASURES.values() if each is not measure)
    interval = formatting.span(row, measure.key, measure.format)
    detail = f"95% interval {interval}" if interval else "too few subjects for an interval"
    baseline = f"majority class: {percent(row['majority_accuracy'])} accuracy"
    figures = [
        (measure.format(row[measure.key]), measure.name, detail),
        (other.format(row[other.key]), other.name, baseline),
    ]
    if row["subjects"] > 1:
        worst = percent(row["worst_subject_accuracy"])
        figures.append((worst, "worst subject", f"accuracy of subject {row['worst_subject']}"))
    return figures


def skew(ranking: Ranking) -> str:
    if ranking.measure != "macro_f1":
        return ""
    reason = f"The largest class has {ranking.skew:.0f} times the windows of the smallest"
    if ranking.undersampled:
        reason = f"Training saw few windows of {', '.join(ranking.undersampled)}"
    return f"{reason}, so macro-F1 leads: it counts every class alike."


def weak_classes(ranking: Ranking) -> str:
    """Where classes are skewed: those that the best cell often misses or often claims wrongly."""
    if ranking.measure != "macro_f1":
        return ""
    rows = sorted((r for r in per_class(ranking.best) if r["windows"]), key=lambda r: r["f1"])
    weak = [row for row in rows if min(row["recall"], row["precision"]) < WEAK]
    if not weak:
        return f"No class is weak: each has a recall and a precision of {WEAK} or more."
    named = [
        f"{row['label']} (recall {row['recall']:.2f}, precision {row['precision']:.2f}, "
        f"{counted(row['windows'], 'window')})"
        for row in weak[:NAMED_CLASSES]
    ]
    if rest := len(weak) - len(named):
        named.append(f"and {rest} more under Classes")
    return f"Weak {'class' if len(weak) == 1 else 'classes'}: {'; '.join(named)}."


def _overstatement(view: DatasetView) -> tuple[str, str, str] | None:
    """For the best method that was also run on shuffled windows."""
    rows = {tuple(row[name] for name in METHOD): row for row in view.rows("leakage")}
    for scored in view.cells:
        row = rows.get(tuple(scored.key[name] for name in METHOD))
        if scored.caution or row is None or pd.isna(row["shuffled_accuracy"]):
            continue
        detail = f"leaky score: {percent(row['shuffled_accuracy'])}"
        if scored is not view.cells[0] or not row["same_subjects"]:
            detail = (
                f"{formatting.method(row)}, {formatting.window(row)}: "
                f"{percent(row['shuffled_accuracy'])}"
                f" (leaky) against {percent(scored.outcome.accuracy)} by {scored.cell.protocol}"
                + ("" if row["same_subjects"] else ", which tests other people")
            )
        gap = 100 * (row["shuffled_accuracy"] - scored.outcome.accuracy)
        name = f"shuffled windows {'overstate' if gap >= 0 else 'score lower'} by"
        return f"{abs(gap):.1f}", name, detail
    return None


def rivals(ranking: Ranking) -> str:
    """In plain words, whether the best cell is really better than the rest."""
    others, subjects = len(ranking.comparisons), len(ranking.subjects)
    if not others:
        return ""
    if subjects < statistics.SUBJECTS_FOR_TEST:
        return (
            f"With {counted(subjects, 'test subject')}, no test between methods is possible "
            f"(it takes {statistics.SUBJECTS_FOR_TEST}), so their order may be chance."
        )
    if not ranking.testable:
        return (
            f"With {subjects} test subjects and {others} comparisons, no test is possible: even a "
            "loss on every subject would not be significant after correction. Compare fewer "
            "cells, or add subjects."
        )
    close = [s for s, row in ranking.comparisons.items() if row["verdict"] in (UNDECIDED, BETTER)]
    if not close:
        rest = "the other cell" if others == 1 else f"all {others} other cells"
        return f"The best cell beats {rest}, in tests paired by subject."
    names = formatting.short_names(
        [scored.key for scored in [ranking.best, *close]], formatting.method
    )
    listed = " or ".join(names[1:])
    if len(close) > NAMED_RIVALS:
        listed = f"{len(close)} other cells, of which the closest is {names[1]}"
    if any(ranking.comparisons[scored]["verdict"] == BETTER for scored in close):
        return f"Subject by subject, the best cell does not beat {listed}."
    beaten = f" It beats the other {others - len(close)}." if others > len(close) else ""
    return f"The best cell cannot be told apart from {listed}.{beaten}"


def optimism(ranking: Ranking) -> str:
    if len(ranking.cells) < 2:
        return ""
    text = f"The best of {len(ranking.cells)} cells is optimistic: it was picked by its test score."
    chosen = ranking.score_of_choosing()
    if pd.isna(chosen):
        return text
    key, name, shown = MEASURES[ranking.measure]
    if shown(chosen) == shown(ranking.best.summary[key]):
        return f"{text} Picking it without each subject in turn gives the same {name}."
    return f"{text} Picking it without each subject in turn gives {shown(chosen)}."


def _other_rankings(view: DatasetView) -> list[str]:
    """Leaders of equally strict tests, which a reader would otherwise miss."""
    first = view.rankings[0].best
    return [
        _apart(ranking.best, first)
        for ranking in view.rankings[1:]
        if ranking.ranked
        and ranking.best.cell.tested_on == first.cell.tested_on
        and formatting.method(ranking.best.key) != formatting.method(first.key)
    ][:NAMED_RIVALS]


def _apart(other: Scored, best: Scored) -> str:
    subjects = other.outcome.subjects
    text = (
        f"Ranked apart, as it was tested differently: {formatting.described(other.key)}, with "
        f"{percent(other.outcome.accuracy)} on {counted(len(subjects), 'subject')}."
    )
    if not set(subjects) < set(best.outcome.subjects):
        return text
    # A few subjects may just be easy ones, which this shows.
    counts = best.outcome.counts[np.isin(best.outcome.subjects, subjects)].sum(axis=0)
    return f"{text} The best cell has {percent(accuracy(counts).mean())} on the same people."


def warnings(results: StudyResults, views: list[DatasetView]) -> list[str]:
    # Labels come first, since a console shows only the first few warnings.
    found = [f"{view.name}: {text}" for view in views for text in suspect_warnings(view)]
    found += results.warnings
    for name, dataset in results.datasets.items():
        found += [f"{name}: {text}" for text in dataset.description["warnings"]]
    for view in views:
        found += [f"{view.name}: {text}" for text in _doubts(view)]
    return list(dict.fromkeys(found))


def _doubts(view: DatasetView) -> list[str]:
    found = [
        f"some folds of {scored.cell.protocol} test classes that they never trained on, so those "
        f"windows are always wrong: {', '.join(sorted(missing))}."
        for scored in view.cells
        if (missing := {label for fold in scored.folds for label in fold["missing_classes"]})
    ]
    found += [
        f"{formatting.described(row)} loses {-100 * row['change']:.1f} points "
        f"as {row['precision']}."
        for row in view.rows("exported")
        if row["change"] < -EXPORT_LOSS
    ]
    best = view.cells[0].summary
    if best["accuracy"] <= best["majority_accuracy"]:
        found.append(f"{formatting.described(best)} does no better than the majority class.")
    return found
