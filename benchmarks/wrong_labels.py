"""How many wrong labels the report finds, where 5% of a dataset's recordings are given one.

python -m benchmarks.wrong_labels watch --draws 7
python -m benchmarks.wrong_labels motionsense --draws 3 --step 128

Only even-numbered subjects count, since the rule was chosen on the others.
"""

import argparse
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

import harflow
from harflow.evaluation.error_analysis import LocatedErrors
from harflow.evaluation.metrics import Scored
from harflow.features.base import extract
from harflow.features.gravity_frame import gravity_frame
from harflow.models.base import Examples
from harflow.models.recommended.accurate import Accurate
from harflow.signals.index import WindowIndex
from harflow.signals.recordings import Recordings

WINDOW, FOLDS, SHARE, FIRST_SEED = 128, 3, 0.05, 100


def mislabelled(segments: pd.DataFrame, seed: int) -> pd.DataFrame:
    rng, labels = np.random.default_rng(seed), segments["label"].copy()
    classes = sorted(set(labels))
    for place in rng.choice(labels.index, round(SHARE * len(labels)), replace=False):
        labels[place] = rng.choice([label for label in classes if label != labels[place]])
    return segments.assign(label=labels)


def doubted(recordings: Recordings, features: np.ndarray, step: int) -> set[int]:
    index = WindowIndex.within_segments(recordings, WINDOW, step)
    examples = Examples(index.windows, features, index.units("subject"))
    folds, parts = index.units("subject") % FOLDS, []
    for tested in (folds == fold for fold in range(FOLDS)):
        model = Accurate().fit(examples[~tested], index.labels[~tested])
        beliefs = model.predict_proba(examples[tested])
        answers = {"predicted": model.classes_[beliefs.argmax(1)], "confidence": beliefs.max(1)}
        parts.append(index[tested].table().assign(seed=0, **answers))
    facts = {"identity": {}, "tested_on": "subject", "tuned_on_test": False}
    cell: Any = SimpleNamespace(predictions=pd.concat(parts), window=WINDOW, step=step, **facts)
    return {row["file"] for row in LocatedErrors(Scored(cell), recordings).suspects()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset")
    parser.add_argument("--path", help="A local copy of the dataset.")
    parser.add_argument("--draws", type=int, default=3)
    parser.add_argument("--step", type=int, default=WINDOW // 2)
    given = parser.parse_args()
    recordings = harflow.load_dataset(given.dataset, path=given.path)._recordings
    clean = recordings.segments.assign(file=recordings.segments.index)
    counted = set(clean.index[clean["subject"].astype(int) % 2 == 0])
    windows = WindowIndex.within_segments(recordings, WINDOW, given.step).windows
    features = extract(gravity_frame, windows).values
    for seed in None, *range(FIRST_SEED, FIRST_SEED + given.draws):
        segments = clean if seed is None else mislabelled(clean, seed)
        wrong = counted & set(clean.index[segments["label"] != clean["label"]])
        found = counted & doubted(replace(recordings, segments=segments), features, given.step)
        print(f"seed {seed}: {len(found & wrong)} of {len(wrong)}, {len(found - wrong)} false")


if __name__ == "__main__":
    main()
