"""Running an exported file with LiteRT, which needs no TensorFlow."""

import threading
from contextlib import nullcontext

import numpy as np
from ai_edge_litert.interpreter import Interpreter

from harflow.core.errors import HarflowError
from harflow.core.native_log import without_greetings

SIGNATURE, INPUT = "serving_default", "window"
OUTPUTS = ("probabilities", "unknown")  # the second only if the model rejects windows

# LiteRT greets once in a process, and later loads are timed. So this is never released.
_first_load = threading.Lock()


class LiteModel:
    """One interpreter, so use it from one thread at a time."""

    def __init__(self, content: bytes, threads: int = 1) -> None:
        try:
            with without_greetings() if _first_load.acquire(blocking=False) else nullcontext():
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
