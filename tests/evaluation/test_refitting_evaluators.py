"""`sensors` and `learning_curve`, against models that are fitted by hand."""

import numpy as np
import pandas as pd
import pytest
from synthetic_results import cell_of
from synthetic_signals import learnable_index, stretch

from harflow.core.errors import HarflowError
from harflow.core.registry import load
from harflow.evaluation.folds import Folds, Side, fit
from harflow.evaluation.metrics import Scored
from harflow.evaluation.results import Evaluation
from harflow.evaluation.statistics import paired_test
from harflow.evaluators.learning_curve.report import verdict
from harflow.evaluators.learning_curve.run import drawn
from harflow.evaluators.options import target
from harflow.evaluators.refitting import answers
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec
from harflow.splits.spec import ProtocolSpec

SPECS = FeatureSpec("summary"), ClassifierSpec.parse("naive_bayes")
CHANNELS = tuple(f"{position}.acc_{axis}" for position in ("arm", "leg") for axis in "xyz")


def folds_of(channels=CHANNELS):
    """Only the leg tells the activities apart, and a little differently for everyone."""
    rng, stretches = np.random.default_rng(0), []
    for subject in "12345678":
        for label, strength in ("walk", 1), ("run", 2):
            scale = np.r_[np.ones(3), strength * rng.uniform(0.8, 1.2, 3)]
            signals = (rng.normal(size=(200, 6)) * scale)[:, -len(channels) :]
            stretches.append(stretch(subject, label, label, signals, 20, channels))
    return Folds(Side(learnable_index(stretches)), ProtocolSpec("loso"))


def fitted(side):
    return fit(Method(*SPECS), side, "subject")


def predictions(folds):
    return pd.concat(answers(fitted(f.train), f.test).assign(fold=f.number) for f in folds)


def table_of(name, value):
    folds, options = folds_of(), load(target(name, "options"))(**{name: value})
    make = load(target(name, "run"))
    make(options, folds, (), *SPECS).check()
    found = pd.concat(
        evaluator.run(fitted(fold.train), fold)["answers"].assign(seed=0, fold=fold.number)
        for evaluator in (make(part, folds, (), *SPECS) for part in options.parts())
        for fold in folds
    )
    scored = Scored(cell_of(predictions(folds).reset_index(drop=True)))
    rows = load(target(name, "report")).score(scored, Evaluation(options, {"answers": found}))
    return pd.DataFrame(rows)


def accuracy(frame):
    return (frame["label"] == frame["predicted"]).mean()


def test_a_set_of_sensors_scores_as_a_dataset_that_has_no_others():
    table = table_of("sensors", ["arm", "leg.acc"]).set_index("sensors")
    assert table["channels"].to_dict() == {"(all)": 6, "leg.acc": 3, "arm": 3}
    leg, both = (accuracy(predictions(folds_of(own))) for own in (CHANNELS[3:], CHANNELS))
    assert table.loc["leg.acc", ["accuracy", "change"]].tolist() == pytest.approx([leg, leg - both])
    assert table.loc["arm", ["verdict", "losses", "p"]].tolist() == ["worse", 8, 2 / 2**8]
    assert table_of("sensors", [["leg", "arm"]])["accuracy"].tolist() == [both]


def test_the_curve_is_the_mean_over_draws_and_ends_at_the_cell_itself():
    table, folds = table_of("learning_curve", [7, 1, 3]), folds_of()
    assert table["training_subjects"].tolist() == [1, 3, 7]
    assert table["verdict"].notna().tolist() == [False, True, False]
    by_hand = []
    for fold, draw in np.ndindex(8, 3):
        one, three = (drawn(folds[fold].train, count, [0, fold, draw]) for count in (1, 3))
        people = set(three.index.subjects)
        assert len(people) == 3 and set(one.index.subjects) < people and str(fold + 1) not in people
        by_hand.append(answers(fitted(three), folds[fold].test))
    three, whole = accuracy(pd.concat(by_hand)), accuracy(predictions(folds))
    assert table["accuracy"].tolist()[1:] == pytest.approx([three, whole])
    assert table["gain"][1] == pytest.approx(whole - three)


def test_only_a_point_near_half_tells_whether_more_people_still_help():
    rising, flat = paired_test(np.linspace(0.05, 0.1, 10)), paired_test(np.zeros(10))
    shares = 2 / 29, 14 / 29, 28 / 29
    assert [verdict(rising, share) for share in shares] == ["cannot tell", *["still helping"] * 2]
    assert [verdict(flat, share) for share in shares] == [*["levelled off"] * 2, "cannot tell"]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [("sensors", ["lag"], r"\[lag\].*leg"), ("learning_curve", 8, "trains on only 7")],
)
def test_what_the_data_does_not_allow_is_refused_before_any_fit(name, value, words):
    with pytest.raises(HarflowError, match=words):
        table_of(name, value)
