"""Real windows for a bundle, which holds none itself, from a user's recordings."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harflow.inference.model import Model
from harflow.inference.predict import window_table
from harflow.inference.reading import read_trials
from harflow.signals.channels import Layout
from harflow.signals.windows import Windows


def recorded_windows(bundle: Path, files: Sequence[Path], settings: dict[str, Any]) -> Windows:
    """Those that `harflow predict` would answer, with the reader's `settings`."""
    model, kept = Model(bundle), list[np.ndarray]()

    def keep(batches: Iterator[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        kept.append(np.concatenate(list(batches)))
        return np.zeros(len(kept[-1]), int), np.zeros(len(kept[-1]))

    for path in files:
        window_table(model, read_trials(path, settings), str(path), keep)
    return Windows.from_array(np.concatenate(kept), Layout(model.channels, model.rate))
