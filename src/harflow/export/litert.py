"""Running an exported file with LiteRT, which needs no TensorFlow."""

import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from ai_edge_litert.interpreter import Interpreter

from harflow.core.errors import HarflowError

SIGNATURE, INPUT = "serving_default", "window"
OUTPUTS = ("probabilities", "unknown")  # the second only if the model rejects windows

_first_load = threading.Lock()  # taken once, and never released


@contextmanager
def _without_notice() -> Iterator[None]:
    """LiteRT announces its delegate from C++, once in a process, and has no setting against it."""
    if sys.__stderr__ is None or not _first_load.acquire(blocking=False):
        yield
        return
    with tempfile.TemporaryFile() as caught, os.fdopen(os.dup(2), "wb") as errors:
        os.dup2(caught.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(errors.fileno(), 2)
            caught.seek(0)
            errors.writelines(line for line in caught if not line.startswith(b"INFO: Created"))


class LiteModel:
    """One interpreter, so use it from one thread at a time."""

    def __init__(self, content: bytes, threads: int = 1) -> None:
        try:
            with _without_notice():
                self.interpreter = Interpreter(model_content=content, num_threads=threads)
                self.interpreter.allocate_tensors()
        except (ValueError, RuntimeError) as error:
            raise HarflowError(f"LiteRT cannot load the model: {error}") from error
        (window,) = self.interpreter.get_input_details()
        outputs = self.interpreter.get_output_details()
        self._input, self._outputs = window["index"], [output["index"] for output in outputs]
        self._widths = [int(output["shape"][1]) for output in outputs]
        self.shape = (*window["shape"][1:].tolist(), self._widths[0])  # length, channels, labels
        self.rejects = len(outputs) > 1

    def predict_proba(self, windows: np.ndarray) -> np.ndarray:
        """From raw (windows, length, channels) to (windows, labels)."""
        return self.outputs(windows)[:, : self.shape[-1]]

    def outputs(self, windows: np.ndarray) -> np.ndarray:
        """The probabilities and then, if the file has it, a column with `unknown`."""
        windows = np.ascontiguousarray(windows, dtype=np.float32)
        parts = [np.empty((len(windows), width), np.float32) for width in self._widths]
        for index, window in enumerate(windows):
            self.interpreter.set_tensor(self._input, window[None])
            self.interpreter.invoke()
            for part, output in zip(parts, self._outputs, strict=True):
                part[index] = self.interpreter.get_tensor(output)
        return np.hstack(parts)
