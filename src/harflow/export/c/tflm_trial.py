"""Runs the TFLite file on standard input in TensorFlow Lite Micro, and prints what it finds."""

import json
import os
import resource
import sys
from bisect import bisect_left
from typing import Any

import numpy as np
from tflite_micro import runtime

from harflow.export.litert import LiteModel

SIZES = range(1024, 64 << 20, 16)  # of the arena, which is aligned to 16 bytes
WINDOWS = 64


def load(content: bytes, arena_bytes: int) -> Any:
    return runtime.Interpreter.from_bytes(content, arena_size=arena_bytes)


def smallest_arena(content: bytes) -> int:
    """By trial, since preparing the operators can need more than running them."""

    def fits(size: int) -> bool:
        # In a copy of this process, since too small an arena sometimes makes TFLM abort.
        if (child := os.fork()) == 0:
            try:
                load(content, size)
                os._exit(0)
            finally:
                os._exit(1)
        return os.waitpid(child, 0)[1] == 0

    load(content, SIZES[-1]).invoke()  # what fails here is not for lack of room
    return SIZES[bisect_left(SIZES, True, key=fits)]


def compared_with_litert(content: bytes, arena_bytes: int) -> dict[str, Any]:
    """On noise. The window on which the model is least sure is kept: it would hide no fault."""
    micro, lite, noise = load(content, arena_bytes), LiteModel(content), np.random.default_rng(0)
    levels = noise.normal(0, 5, (WINDOWS, 1, lite.shape[1]))
    strengths = np.geomspace(0.05, 5, WINDOWS)[:, None, None]
    windows = noise.normal(levels, strengths, (WINDOWS, *lite.shape[:2])).round(2)
    found = []
    for window in windows.astype(np.float32):
        micro.set_input(window[None], 0)
        micro.invoke()
        found.append(np.hstack([micro.get_output(n)[0] for n in range(1 + lite.rejects)]))
    probabilities = np.array(found)[:, : lite.shape[2]]
    known = probabilities.max(axis=1).argmin()
    return {
        "difference": float(np.abs(found - lite.outputs(windows)).max(axis=1).mean()),
        "known_window": windows[known].tolist(),
        "known_probabilities": probabilities[known].tolist(),
    }


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    model = sys.stdin.buffer.read()
    size = smallest_arena(model)
    print(json.dumps({"arena_bytes": size, **compared_with_litert(model, size)}))
