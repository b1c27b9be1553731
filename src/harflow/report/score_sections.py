"""The sections on how well each cell does: leaderboard, leakage, classes and subjects."""

from collections import defaultdict
from functools import partial

import pandas as pd

from harflow.evaluation.columns import METHOD
from harflow.evaluation.error_analysis import leading_cells
from harflow.evaluation.metrics import Scored
from harflow.evaluation.ranking import Ranking
from harflow.evaluation.tables import per_class
from harflow.report import answer, blocks, formatting, score_figures
from harflow.report.blocks import Blocks, Column, Figure, Folded, Matrix, Menu, Note, folded, table
from harflow.report.formatting import MEASURES, TESTED_ON, counted, described, percent, points
from harflow.report.view import DatasetView


def leaderboard(view: DatasetView) -> Blocks:
    first, *rest = view.rankings
    if first.ranked:
        shown = min(len(first.cells), score_figures.ROWS)
        caption = f"The best {shown} of {len(first.cells)} cells. " * (shown < len(first.cells))
        caption += f"{MEASURES[first.measure].heading} under {first.best.cell.protocol}."
        if formatting.span(first.best.summary, "accuracy"):
            caption += " Lines are 95% intervals."
        if first.comparisons and first.testable:
            caption += " Filled circles cannot be told apart from the best."
        yield Figure(partial(score_figures.leaderboard, first), caption)
    yield from _ranking(first, _heading(first))
    for ranking in rest:
        top = MEASURES[ranking.measure].format(ranking.best.summary[ranking.measure])
        count = len(ranking.cells)
        title = f"{_heading(ranking)} · {f'{count} cells, up to' if count > 1 else '1 cell,'} {top}"
        remarks = [Note(text) for text in [answer.rivals(ranking)] if text]
        yield from folded(title, [*remarks, *_ranking(ranking)], ranking.best.caution)


def _heading(ranking: Ranking) -> str:
    row = ranking.best.summary
    return (
        f"{row['protocol']}: {TESTED_ON[row['tested_on']]}; {counted(row['subjects'], 'subject')}, "
        f"{counted(row['classes'], 'class', 'classes')}"
    )


def _fold_mean(row: blocks.Row) -> str | None:
    mean, sd = 100 * row["accuracy_fold_mean"], 100 * row["accuracy_fold_sd"]
    return None if pd.isna(sd) else f"{mean:.1f} ± {sd:.1f}"


def _worst_subject(row: blocks.Row) -> str:
    name = formatting.shortened(row["worst_subject"], 16)
    return f"{percent(row['worst_subject_accuracy'])} ({name})"


def _ranking(ranking: Ranking, heading: str = "") -> Blocks:
    rows = [scored.summary | ranking.comparisons.get(scored, {}) for scored in ranking.cells]
    if ranking.comparisons:
        rows[0]["verdict"] = "best"
    scores = [formatting.ACCURACY, formatting.INTERVAL, formatting.MACRO_F1]
    if ranking.measure == "macro_f1":
        interval = formatting.interval("macro_f1", formatting.score)
        scores = [formatting.MACRO_F1, interval, formatting.ACCURACY]
    columns = [formatting.METHOD, *scores, formatting.WINDOW]
    columns += [
        Column("Accuracy by fold, mean ± SD", _fold_mean, str),
        Column("Worst subject, and who", _worst_subject, str),
        Column("Parameters", "parameters", formatting.whole),
        Column("Calibration error", "calibration_error", formatting.score),
        Column("Against the best", "verdict"),
    ]
    baseline = (
        f"Always naming the training side's majority class scores "
        f"{percent(rows[0]['majority_accuracy'])}; the null error rate is "
        f"{percent(rows[0]['null_error_rate'])}."
    )
    tests = [
        formatting.METHOD,
        formatting.WINDOW,
        Column("Mean difference, points", "difference", points),
        formatting.interval("difference", points, "Interval"),
        Column("Its level", "interval_level", lambda level: f"{100 * level:.4g}%"),
        Column("Subjects won", "wins", str),
        Column("Lost", "losses", str),
        Column("Effect size", "effect_size", formatting.score),
        Column("p, Holm", "p_holm", formatting.p_value),
        Column("Verdict", "verdict"),
    ]
    caption = (
        f"Differences in {MEASURES[ranking.measure].name}. Each interval has the level at which "
        "Holm's correction judged it, so it leaves out 0 exactly where the verdict finds a gap."
    )
    yield from table(rows, columns, f"{heading}. {baseline}" if heading else baseline)
    if ranking.comparisons:
        paired = table(rows[1:], tests, caption)
        yield from folded("Each cell against the best, subject by subject", paired)


def leakage(view: DatasetView) -> Blocks:
    order = list(dict.fromkeys(tuple(s.key[name] for name in METHOD) for s in view.cells))
    rows = sorted(view.rows("leakage"), key=lambda r: order.index(tuple(r[n] for n in METHOD)))
    if not rows:
        return
    protocols = {
        row[f"{tier}_protocol"] for row in rows for tier in ("subject", "trial", "shuffled")
    }
    caption = f"Protocols: {', '.join(sorted(filter(pd.notna, protocols)))}."
    if len(rows) > score_figures.ROWS:
        caption = f"The best {score_figures.ROWS} of the table's {len(rows)} rows. {caption}"
    if not all(row["same_subjects"] for row in rows):
        caption += " They do not all test the same people, which moves the scores too."
    columns = [
        formatting.METHOD,
        formatting.WINDOW,
        Column("Unseen subjects", "subject_accuracy", percent),
        Column("Unseen trials", "trial_accuracy", percent),
        Column("Shuffled (leaky)", "shuffled_accuracy", percent),
        Column("Overstatement, points", "overstatement", points),
        Column("Shuffled test samples seen in training", "shared_samples", percent),
    ]
    yield Figure(partial(score_figures.leakage, rows[: score_figures.ROWS]), caption)
    yield from table(rows, columns)


def classes(view: DatasetView) -> Blocks:
    for scored in leading_cells(view.rankings[0])[:2]:
        caption = f"{described(scored.key)}. Percent of each true class."
        yield Figure(partial(score_figures.confusion, scored), caption)
    best = view.cells[0]
    columns = [Column("Class", "label"), Column("Windows", "windows", formatting.whole)]
    columns += [
        Column(name, name.lower(), formatting.score) for name in ("Precision", "Recall", "F1")
    ]
    matrices: dict[str, list[Folded]] = defaultdict(list)
    for ranking in view.rankings:
        heading = formatting.marked(_heading(ranking), ranking.best.key)
        matrices[heading] += [_matrix(scored, ranking) for scored in ranking.cells]
    yield from table(per_class(best), columns, f"{described(best.key)}.")
    yield Menu("Confusion matrix of", matrices)


def _matrix(scored: Scored, ranking: Ranking) -> Folded:
    row, outcome = scored.summary, scored.outcome
    shown = MEASURES[ranking.measure].format(row[ranking.measure])
    matrix = Matrix(outcome.confusion().tolist(), list(per_class(scored)))
    summed = Note(f"Counts are sums over {outcome.seeds} seeds, and scores are means.")
    inside = (matrix, summed) if outcome.seeds > 1 else (matrix,)
    return Folded(f"{formatting.method(row)}, {formatting.window(row)}: {shown}", inside)


def subjects(view: DatasetView) -> Blocks:
    cells = leading_cells(view.rankings[0])
    protocol = cells[0].cell.protocol
    if len(view.rankings[0].subjects) > 1:
        caption = f"Accuracy per subject under {protocol}, from worst to best."
        yield Figure(partial(score_figures.subjects, cells), caption)
    if calibrated := [scored for scored in cells if scored.reliability is not None]:
        caption = (
            f"Calibration under {protocol}. Below the diagonal a method is overconfident. "
            f"Bins with fewer than {score_figures.SMALLEST_BIN} windows are left out."
        )
        yield Figure(partial(score_figures.calibration, calibrated), caption)
