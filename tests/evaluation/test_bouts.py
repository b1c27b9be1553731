import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from synthetic_bouts import bout_cell
from synthetic_bundles import fit
from synthetic_results import cell_of
from synthetic_signals import learnable_index, learnable_stretches, stretch

from harflow.evaluation.folds import Folds, Side
from harflow.evaluation.metrics import Scored
from harflow.evaluation.results import Evaluation
from harflow.evaluators.bouts import timelines
from harflow.evaluators.bouts.options import Options
from harflow.evaluators.bouts.run import Evaluator
from harflow.evaluators.bouts.scoring import PREDICTED_KINDS, TRUE_KINDS, bout_rows, score_bouts
from harflow.evaluators.bouts.timelines import Decoding
from harflow.inference.timeline import MinimumBoutFilter, Span, spans
from harflow.splits.spec import ProtocolSpec

KINDS = [*TRUE_KINDS, *PREDICTED_KINDS]


def rows_of(*trials, shortest=0, fully_labelled=True, **settings):
    cell = bout_cell(*trials, fully_labelled=fully_labelled, **settings)
    found = score_bouts(cell, Decoding("causal", 0, shortest))
    return {row["label"]: row for row in found.rows()}


def kinds(row):
    return {kind: row[kind] for kind in KINDS if row[kind]}


@pytest.mark.parametrize(
    ("true", "predicted", "expected"),
    [
        (".aaaa.", "...aaa", {"whole": 1}),
        ("aaa...", "...aaa", {"missed": 1, "false_bouts": 1}),
        (".aaaa.", ".bbbb.", {"missed": 1, "false_bouts": 1}),
        ("aaaaaa", "a.aaba", {"split": 1, "splitting": 3, "false_bouts": 1}),
        ("aa.a.a", ".aaaaa", {"merged": 3, "merging": 1}),
        (
            "aaaa.aa",
            "a.aaaa.",
            {"split_and_merged": 1, "merged": 1, "splitting": 1, "splitting_and_merging": 1},
        ),
        (
            "a.aaa.a",
            "aaa.aaa",
            {"merged": 2, "split_and_merged": 1, "splitting_and_merging": 2},
        ),
        ("aa|aa", "aa|aa", {"whole": 2}),
        ("...", "...", {}),
    ],
)
def test_kinds_of_error_by_hand(true, predicted, expected):
    assert kinds(rows_of((true, predicted))[None]) == expected


def by_the_definitions(true, predicted):
    """Ward's events from his segments: errors with a hit on both sides split or merge."""
    found = Counter()
    for label in "ab":
        pairs = zip(true, predicted, strict=True)
        frames = "".join(".+-H"[2 * (t == label) + (p == label)] for t, p in pairs)
        truths, returns = (
            [set(range(*m.span())) for m in re.finditer(f"{label}+", s)] for s in (true, predicted)
        )
        splits, merges = (
            {m.start() for m in re.finditer(f"(?<=H)[{error}]+(?=H)", frames)} for error in "-+"
        )
        for bout in truths:
            touched = set().union(*(other for other in returns if other & bout))
            names = ["split"] * bool(bout & splits) + ["merged"] * bool(touched & merges)
            found["_and_".join(names) or "whole" if touched else "missed"] += 1
            found["matched"] += any(2 * len(bout & r) >= len(bout | r) for r in returns)
        for bout in returns:
            touched = set().union(*(other for other in truths if other & bout))
            names = ["splitting"] * bool(touched & splits) + ["merging"] * bool(bout & merges)
            found["_and_".join(names) if touched else "false_bouts"] += 1
    return found


@settings(max_examples=40)
@given(st.lists(st.tuples(*[st.sampled_from("aaab.")] * 2), min_size=8, max_size=40))
def test_counts_equal_a_plain_reading_of_the_definitions(seconds):
    true, predicted = map("".join, zip(*seconds, strict=True))
    row, expected = rows_of((true, predicted))[None], by_the_definitions(true, predicted)
    assert [row[name] for name in [*KINDS, "matched"]] == [expected[n] for n in [*KINDS, "matched"]]
    assert 60 * row["predicted_minutes"] == pytest.approx(len(predicted.replace(".", "")))


def test_a_match_takes_half_of_the_union():
    row = rows_of(("aaaa..aaaaa..bb...", "aa....aa.....bb..b"))[None]
    assert (row["matched"], row["precision"], row["recall"]) == (2, 2 / 4, 2 / 3)
    assert row["f1"] == pytest.approx(4 / 7)
    assert row["false_per_hour"] == pytest.approx(3600 / 18)


def test_errors_in_minutes_cancel_between_trials_but_minutes_off_do_not():
    rows = rows_of(
        ("a" * 60 + "b" * 60, "a" * 90 + "b" * 30), ("a" * 60 + "." * 60, "a" * 45 + "." * 75)
    )
    names = "true_minutes", "predicted_minutes", "minutes_error", "minutes_off"
    assert [rows["a"][name] for name in names] == [2, 2.25, 0.25, 0.75]
    assert [rows["b"][name] for name in names] == [1, 0.5, -0.5, 0.5]


def test_unlabelled_time_is_scored_only_where_it_means_no_activity():
    trial = "aaa....bbb", "aaa.cc.bbb"
    assert kinds(rows_of(trial)[None]) == {"whole": 2, "false_bouts": 1}
    partly = rows_of(trial, fully_labelled=False)[None]
    assert (kinds(partly), partly["hours"]) == ({"whole": 2}, 6 / 3600)


def test_a_bout_that_runs_through_unscored_time_is_not_made_false_by_it():
    rows = rows_of(("aaa..aaa..bbbb..bb", "aaaaaaaaaaabbccccc"), fully_labelled=False)
    assert kinds(rows["a"]) == {"whole": 2}
    assert kinds(rows["c"]) == {"false_bouts": 1}
    assert 60 * rows["a"]["predicted_minutes"] == pytest.approx(7)


def test_the_null_class_makes_no_bouts():
    rows = rows_of(("nnaannnn", "nnaannan"), null_label="n", fully_labelled=False)
    assert list(rows) == [None, "a"]
    assert kinds(rows[None]) == {"whole": 1, "false_bouts": 1}


def test_delay_counts_the_window_and_the_wait_for_a_shortest_bout():
    # Windows of 4 s begin every 2 s. The first to say "a" ends at 10 s, and the third at 14 s.
    trial, sizes = (".....aaaaaaaaaaa", "...aaaa"), {"length": 4, "step": 2}
    assert rows_of(trial, **sizes)["a"]["delay_median_s"] == 5
    assert rows_of(trial, shortest=6, **sizes)["a"]["delay_median_s"] == 9


def test_counts_are_means_over_seeds_and_offline_answers_have_no_delay():
    cell = bout_cell(("aa..aa", "aa..aa"), fully_labelled=True, shortest_bout="2s")
    _, tables = found = cell.evaluations["bouts"]
    silent = tables["windows"].assign(seed=1, unsmoothed="", causal="", offline="")
    tables["windows"] = pd.concat([tables["windows"], silent])
    tables["segments"] = pd.concat([tables["segments"], tables["segments"].assign(seed=1)])
    table = pd.DataFrame(bout_rows(Scored(cell), found)).query("label == 'a'")
    assert table["shortest_s"].tolist() == [0, 0, 0, 2, 2, 2]
    assert table[["true_bouts", "missed", "recall"]].to_numpy().tolist() == [[2, 1, 0.5]] * 6
    assert table["delay_median_s"].isna().tolist() == [False, False, True] * 2


@settings(max_examples=30)
@given(st.text("ab", min_size=1, max_size=20), st.integers(1, 5), st.integers(1, 3))
def test_the_scored_timeline_is_the_one_that_predict_writes(answers, step, shortest):
    rows = step * np.arange(len(answers))
    windows = pd.DataFrame({"stretch": 0, "row": rows, "causal": list(answers)})
    scored = timelines.joined(timelines.moments(windows, "causal", 4, step, shortest))
    each = (Span(row, row + 4, answer, 1) for row, answer in zip(rows, answers, strict=True))
    written = spans(MinimumBoutFilter(shortest * step, step).run(each))
    assert scored[["start", "end", "label"]].to_numpy().tolist() == [list(s[:3]) for s in written]


def test_rejection_turns_a_test_subjects_unlabelled_trial_into_no_activity():
    shaking = np.random.default_rng(0).normal([9.8, 0, 0], 8, (400, 3))
    index = learnable_index([*learnable_stretches(), stretch("5", "c", "", shaking)])
    [fold] = folds = Folds(Side(index), ProtocolSpec("holdout", test_subjects=["5"]))
    options = Options(unknown=(0.05,), fully_labelled=True)
    tables = Evaluator(options, folds).run(fit("summary", "knn", fold.train.index), fold)
    found = Evaluation(options, {name: table.assign(seed=0) for name, table in tables.items()})
    sizes = {"window": 20, "step": 10, "rate": 20.0}
    cell = cell_of({"label": ["a"], "predicted": ["a"]}, evaluations={"bouts": found}, **sizes)
    table = pd.DataFrame(bout_rows(Scored(cell), found))
    rows = table.query("label.isna() and smoothing == 'offline'").set_index("rejecting")
    assert rows["hours"].tolist() == pytest.approx([(36 + 20) / 3600] * 2)
    assert rows["matched"].to_dict() == {0: 6, 0.05: 6}
    assert rows.loc[0, "predicted_minutes"] == pytest.approx(56 / 60)
    assert rows.loc[0, "false_bouts"] > rows.loc[0.05, "false_bouts"] == 0


def test_a_datasets_own_class_unknown_makes_no_bouts():
    cell = bout_cell(("aauu", "aauu"))
    for table in cell.evaluations["bouts"].tables.values():
        table.replace("u", "unknown", inplace=True)
    found = score_bouts(cell, Decoding("causal", 0, 0))
    assert [(row["label"], row["true_bouts"]) for row in found.rows()] == [(None, 1), ("a", 1)]
