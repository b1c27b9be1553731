"""learning_curve.csv and its section."""

import numpy as np

from harflow.evaluation import scores, statistics
from harflow.evaluation.experiments import Rows
from harflow.evaluation.metrics import Outcome, Scored, spread
from harflow.evaluation.results import Evaluation, Reporting
from harflow.evaluators.learning_curve.options import DRAWS
from harflow.report import formatting
from harflow.report.blocks import Blocks, Column, Note, Row, table
from harflow.report.experiment_sections import accuracy_lines
from harflow.report.formatting import ACCURACY, CELL, INTERVAL, MACRO_F1, number, points, span
from harflow.report.view import DatasetView

LEAD = (
    f"The method is trained again on so many of each fold's training subjects, drawn {DRAWS} "
    "times, and tested on the same people as before. The last point is the cell itself, trained on "
    "all of them. The gain from using all is tested by flipping the signs of subjects' gains."
)
NEGLIGIBLE = 0.01  # a gain in accuracy that is not worth twice the people
# Any curve rises from a few people, and is flat over its last few. These are shares of all.
FEWEST, MOST = 1 / 3, 2 / 3
HELPING, LEVEL, UNCLEAR = "still helping", "levelled off", "cannot tell"
SAYING = {
    HELPING: "More people are still helping.",
    LEVEL: "The curve has levelled off: more people of the same kind add little.",
    UNCLEAR: "The test subjects cannot tell whether more people are still helping.",
}
# fmt: off
COLUMNS = [
    "training_subjects", "draws", "accuracy", "macro_f1", "accuracy_low", "accuracy_high",
    "accuracy_draw_sd", "subjects", "gain", "gain_low", "gain_high", "p", "verdict",
]
# fmt: on
SHOWN = [
    *CELL,
    Column("Training subjects", "training_subjects", number),
    ACCURACY,
    INTERVAL,
    MACRO_F1,
    Column("Gain from using all, points", "gain", points),
    formatting.interval("gain", points),
    Column("p", "p", formatting.p_value),
]


def score(scored: Scored, found: Evaluation) -> Rows:
    """The verdict stands in one row: that with the nearest to half of the training subjects."""
    answers, whole = found.tables["answers"], scored.outcome
    available = answers.groupby("fold")["available"].first().mean()
    counts = sorted(count for count in found.options.learning_curve if count < available)
    half = min(counts, key=lambda count: abs(np.log(2 * count / available)), default=None)
    for count in counts:
        own = answers[answers["training_subjects"] == count]
        outcome = Outcome(own.assign(seed=own["seed"] * DRAWS + own["draw"]))
        test = statistics.paired_test(whole.subject_accuracy - outcome.subject_accuracy)
        yield _row(count, outcome) | {
            "draws": outcome.seeds,
            "accuracy_draw_sd": spread(scores.accuracy(outcome.pooled)),
            "gain": test.difference,
            "gain_low": test.low,
            "gain_high": test.high,
            "p": test.p,
            "verdict": verdict(test, count / available) if count == half else None,
        }
    yield _row(round(available, 1), whole) | {"draws": whole.seeds}


def verdict(gain: statistics.PairedTest, share: float) -> str:
    """From the gain of all training subjects over this share of them."""
    if gain.low > 0 and share >= FEWEST:
        return HELPING
    return LEVEL if gain.high < NEGLIGIBLE and share <= MOST else UNCLEAR


def _row(count: float, outcome: Outcome) -> dict[str, object]:
    return {"training_subjects": count, **outcome.headline(), "subjects": len(outcome.subjects)}


def section(view: DatasetView) -> Blocks:
    cells = view.by_cell("learning_curve")
    yield accuracy_lines(
        cells,
        formatting.short_names([own[0] for own in cells]),
        lambda row: row["training_subjects"],
        "Training subjects",
        "Accuracy on unseen people against the number trained on, with its 95% interval.",
        bands=True,
    )
    yield from (_note(row, own[-1]) for own in cells for row in own if row["verdict"] in SAYING)
    yield from table([row for own in cells for row in own], SHOWN)


def _note(row: Row, last: Row) -> Note:
    interval = span(row, "gain", points) or "too few test subjects for an interval"
    some, everyone = row["training_subjects"], last["training_subjects"]
    saying = SAYING[row["verdict"]]
    if row["verdict"] == UNCLEAR and not FEWEST <= some / everyone <= MOST:
        saying = (
            f"To tell whether more people still help, add {everyone / 2:.0f} to learning_curve."
        )
    return Note(
        f"{formatting.described(row)}: from {some:g} to {everyone:g} people, accuracy changes by "
        f"{points(row['gain'])} points ({interval}). {saying}"
    )


REPORTING = Reporting(
    "learning_curve",
    COLUMNS,
    score,
    ("Learning curve", section, LEAD),
    lambda row: (["learning_curve", f"{row['training_subjects']:g}"], ["accuracy"]),
)
