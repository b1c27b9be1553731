import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic_results import cell_of, made_dataset, study_of

from harflow.datasets.prepare import SEGMENT_COLUMNS
from harflow.evaluation.tables import analyse
from harflow.report.page import write_report
from harflow.report.summary import summary
from harflow.signals.channels import Layout
from harflow.signals.index import WindowIndex
from harflow.signals.recordings import Recordings

UP = {"lie": [1, 0, 0], "sit": [0, 1, 0], "stand": [0, 0, 1], "lean": [0, 0.6, 0.8]}
ORDER = [*UP, *UP]
WINDOWS, LENGTH = 10, 100  # in a segment; samples in a window, at 50 Hz


def study(answers=(), labels=(), turned=(), seeds=1, **fields):
    """Six people do each posture twice, 20 s at a time, in a file whose first 5 s are a gap.

    `answers` replaces the last answers of a (subject, place), and `labels` its label.
    """
    rows, signals, right = [], [], []
    size = WINDOWS * LENGTH
    for subject in "123456":
        for place, truth in enumerate(ORDER):
            label = dict(labels).get((subject, place), truth)
            where = len(rows) * size, place * size, size, f"it's {subject}.csv", 5 + 20 * place
            rows.append((subject, "t", label, int(subject), *where))
            up = np.roll(UP[truth], 1) if subject in turned else UP[truth]
            signals.append(np.tile(9.8 * np.array(up), (size, 1)))
            given = dict(answers).get((subject, place), [])
            right += [truth] * (WINDOWS - len(given)) + given
    layout = Layout(("acc_x", "acc_y", "acc_z"), 50.0)
    recordings = Recordings(np.vstack(signals), layout, pd.DataFrame(rows, columns=SEGMENT_COLUMNS))
    frame = WindowIndex.within_segments(recordings, LENGTH, LENGTH).table().assign(predicted=right)
    frame = pd.concat([frame.assign(seed=seed) for seed in range(seeds)], ignore_index=True)
    cell = cell_of(frame, window=LENGTH, step=LENGTH, **fields)
    folders = {cell.dataset: "data/raw/mine"}
    return study_of([cell], replace(made_dataset(), recordings=recordings, own_folders=folders))


def found(results, table, *columns):
    return analyse(results).tables[table][list(columns)].to_numpy().tolist()


def test_errors_are_placed_in_their_file_with_the_most_first():
    answers = {("2", 1): ["lie", "lie", "sit", "stand", "sit"], ("1", 0): ["sit"]}
    columns = [
        "subject",
        "file",
        "start_s",
        "end_s",
        "label",
        "predicted",
        "windows",
        "errors",
        "share_of_errors",
    ]
    assert found(study(answers, seeds=2), "errors", *columns) == [
        ["2", "it's 2.csv", 35, 43, "sit", "lie", 8, 6, 0.75],
        ["1", "it's 1.csv", 23, 25, "lie", "sit", 2, 2, 0.25],
    ]


def test_a_wrong_label_is_listed_with_the_command_that_opens_it(tmp_path):
    results = study(labels={("3", 1): "stand"})
    [[cause, command]] = found(results, "suspect_labels", "looks_like", "command")
    assert cause == "wrong label"
    assert shlex.split(command) == [
        *("harflow", "label", "data/raw/mine/it's 3.csv"),
        *("--output", "data/raw/mine/corrections.csv", "--at", "25.00-45.00", "--suggest=sit"),
    ]
    [warning] = summary(results, analyse(results))["warnings"]
    assert "it's 3.csv (subject 3, 25 to 45 s) is labelled stand but looks like sit" in warning
    write_report(results, tmp_path / "report.html")
    assert "--at 25.00-45.00" in (tmp_path / "report.html").read_text(encoding="utf-8")


def combined(results):
    """As members `mine` and `public` of one dataset, in which `perch` is a kind of `sit`."""
    [(name, data)], [cell] = results.datasets.items(), results.cells

    def prefixed(table):
        member = table["subject"].astype(str).map(lambda s: "mine/" if s in "123" else "public/")
        return table.assign(**{k: member + table[k].astype(str) for k in ("subject", "trial")})

    segments = prefixed(data.recordings.segments).assign(dataset="", coarse="", file="all.csv")
    parted = (segments["label"] == "sit") & (segments["subject"] == "mine/2")
    segments.loc[parted, ["label", "coarse"]] = "perch", "sit"
    recordings = replace(data.recordings, segments=segments)
    data = replace(data, recordings=recordings, own_folders={"mine": "data/raw/mine"})
    cells = [replace(cell, predictions=prefixed(cell.predictions))]
    return replace(results, cells=cells, datasets={name: data})


def test_a_combined_datasets_command_opens_its_members_file():
    results = combined(study(labels={("3", 1): "stand", ("5", 0): "lean"}))
    [[own], [public]] = found(results, "suspect_labels", "command")
    assert public == "" and shlex.split(own) == [
        *("harflow", "label", "data/raw/mine/all.csv"),
        *("--output", "data/raw/mine/corrections.csv", "--at", "25.00-45.00", "--subject=3"),
    ]


def test_errors_count_where_a_class_was_tested_under_a_coarser_name():
    results = combined(study({("2", 1): ["lie"] * 2, ("1", 0): ["sit"] * 2}))
    assert found(results, "errors", "label", "share_of_errors") == [["lie", 0.5], ["perch", 0.5]]


@pytest.mark.parametrize(
    ("truth", "cause"),
    [(("lie", "sit"), "turned sensor"), (("lie", "lie"), "wrong label"), (("sit", "sit"), "")],
)
def test_one_turned_recording_is_told_from_a_wrong_label_by_its_motion(truth, cause):
    results = study({("3", 1): ["lie"] * WINDOWS})
    [recordings] = [data.recordings for data in results.datasets.values()]
    rng, seconds = np.random.default_rng(0), np.arange(WINDOWS * LENGTH) / 50
    for own in recordings.segments.itertuples():
        is_odd = (own.subject, own.start) == ("3", WINDOWS * LENGTH)
        pose, motion = truth if is_odd else (own.label, own.label)
        size = 9.8 + np.sin(2 * np.pi * (1 + ORDER.index(motion)) * seconds)
        signal = np.outer(size, UP[pose]) + rng.normal(0, 0.1, (len(size), 3))
        recordings.signals[own.row : own.row + own.length] = signal
    assert found(results, "errors", "looks_like") == [[cause]]


def test_the_clearest_suspect_comes_first_and_before_other_warnings():
    answers = {("1", 2): ["lie"] * 8, ("2", 1): ["stand"] * 3}
    results = replace(study(answers), warnings=["Another."])
    assert found(results, "suspect_labels", "subject", "errors") == [["2", 3], ["1", 8]]
    assert "2 labels may be wrong" in summary(results, analyse(results))["warnings"][0]


def test_only_the_best_cell_judges_labels():
    results = study()
    weak = study({("1", 2): ["lean"] * WINDOWS}, classifier="knn").cells
    results = replace(results, cells=[*results.cells, *weak])
    assert found(results, "errors", "classifier", "looks_like") == [["knn", ""]]
    assert found(results, "suspect_labels", "subject") == []


def test_two_swapped_labels_do_not_excuse_each_other():
    swapped = {("3", 1): "lie", ("3", 5): "lie", ("3", 0): "sit", ("3", 4): "sit"}
    assert found(study(labels=swapped), "suspect_labels", "looks_like") == [["wrong label"]] * 4


def test_a_shifted_boundary_needs_the_neighbours_label():
    answers = {("1", 1): ["stand"] * 3, ("2", 1): ["lie"] * 3}
    columns = "subject", "start_s", "end_s", "looks_like"
    assert found(study(answers), "suspect_labels", *columns) == [["1", 39, 45, "shifted boundary"]]


WRONG = ["lean"] * WINDOWS


@pytest.mark.parametrize(
    ("cause", "others", "turned"),
    [
        ("wrong label", {}, ()),
        ("hard subject", {("1", 6): ["lean", "stand"] * 4}, ()),
        ("similar classes", {(subject, 2): ["lean", "stand"] * 5 for subject in "23456"}, ()),
        ("turned sensor", {("1", 0): WRONG, ("1", 1): WRONG[:5]}, ("1",)),
    ],
)
def test_the_same_answers_look_like_what_their_context_says(cause, others, turned):
    results = study({("1", 2): WRONG, **others}, turned=turned)
    assert ["1", 45, cause] in found(results, "errors", "subject", "start_s", "looks_like")
    assert len(found(results, "suspect_labels", "subject")) == (cause == "wrong label")


@pytest.mark.parametrize(
    "fields", [{"protocol": "shuffled_kfold"}, {"protocol": "trial_kfold"}, {"tuned_on_test": True}]
)
def test_no_label_is_doubted_by_a_model_that_saw_the_subject(fields):
    results = study(labels={("3", 1): "stand"}, **fields)
    assert found(results, "errors", "subject", "looks_like") == [["3", ""]]
    assert found(results, "suspect_labels", "subject") == []
