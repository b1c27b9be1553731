"""Count what rejection catches and loses, once for all classifiers of a dataset and protocol."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from harflow.core import cache
from harflow.core.errors import HarflowError
from harflow.evaluation.folds import Folds, Side
from harflow.evaluators.open_set.counting import Counter
from harflow.evaluators.open_set.out_of_distribution import OutOfDistribution, foreign_windows
from harflow.export.litert import LiteModel
from harflow.export.rejection import rejector_alone
from harflow.models.rejection.rejector import Rejector
from harflow.signals.index import WindowIndex
from harflow.signals.windows import Windows
from harflow.workflow.jobs.inputs import load_index, load_recordings
from harflow.workflow.tasks import UnknownTask

log = logging.getLogger(__name__)


def count_rejections(task: UnknownTask, entry: Path) -> None:
    data = Side(load_index(task.recordings, task.window))
    other = Side(load_index(task.training, task.window)) if task.training else None
    trained_on = (other or data).index
    foreign = _foreign(task, trained_on)
    counter = Counter(trained_on.windows, foreign, task.shares, _in_file)
    counts, rejected = zip(*map(counter.count, Folds(data, task.protocol, other)), strict=True)
    with cache.writing(entry) as folder:
        pd.concat(counts).to_parquet(folder / "counts.parquet", index=False)
        pd.concat(rejected).to_parquet(folder / "rejected.parquet", index=False)


def _foreign(task: UnknownTask, index: WindowIndex) -> Iterator[OutOfDistribution]:
    layout, known = index.windows.layout, set(index.labels)
    for name, entry in task.others.items():
        found = list(
            foreign_windows(name, load_recordings(entry), index.windows, index.step, known)
        )
        if not found:
            problem = (
                f"'{name}' gives no window to try `unknown` on. It needs the channels "
                f"{', '.join(layout.channels)} at {layout.rate / 2:g} Hz or more, and an activity "
                "of its own that lasts a window."
            )
            if task.others_are_named:
                raise HarflowError(f"{problem} Remove it from `unknown_datasets`.")
            log.info(problem)
        yield from found


def _in_file(rejector: Rejector) -> Callable[[Windows], np.ndarray]:
    """An export has these very operators at every precision, so it can run without its network."""
    model = LiteModel(rejector_alone(rejector))
    return lambda windows: np.concatenate([model.outputs(b)[:, 0] for b in windows.batches()])
