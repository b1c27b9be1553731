"""Runs the TFLite file on standard input in TensorFlow Lite Micro, and prints what it finds."""

import json
import os
import resource
import sys
from bisect import bisect_left
from typing import Any

import numpy as np
from ai_edge_litert.interpreter import Interpreter
from tflite_micro import runtime

SIZES = range(1024, 64 << 20, 16)  # of the arena, which is aligned to 16 bytes
WINDOWS = 16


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


def difference_from_litert(content: bytes, arena_bytes: int) -> float:
    micro, lite = load(content, arena_bytes), Interpreter(model_content=content)
    lite.allocate_tensors()
    (window,) = lite.get_input_details()
    differences = []
    for values in np.random.default_rng(0).normal(0, 5, (WINDOWS, *window["shape"])):
        micro.set_input(values.astype(np.float32), 0)
        lite.set_tensor(window["index"], values.astype(np.float32))
        micro.invoke()
        lite.invoke()
        expected = [lite.get_tensor(output["index"]) for output in lite.get_output_details()]
        found = [micro.get_output(number) for number in range(len(expected))]
        differences.append(np.abs(np.hstack(found) - np.hstack(expected)).max())
    return float(np.mean(differences))


def known_window(content: bytes, arena_bytes: int) -> dict[str, list[float]]:
    """Of some noise, that on which the model is least sure: a sure answer would hide a fault."""
    micro, noise = load(content, arena_bytes), np.random.default_rng(0)
    shape, tried = micro.get_input_details(0)["shape"], []
    for strength in np.geomspace(0.05, 5, 4 * WINDOWS):
        window = noise.normal(noise.normal(0, 5, shape[-1]), strength, shape).round(2)
        micro.set_input(window.astype(np.float32), 0)
        micro.invoke()
        tried.append((window.ravel().tolist(), micro.get_output(0).ravel().tolist()))
    values, probabilities = min(tried, key=lambda pair: max(pair[1]))
    return {"known_window": values, "known_probabilities": probabilities}


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    model = sys.stdin.buffer.read()
    size = smallest_arena(model)
    found = {"arena_bytes": size, "difference": difference_from_litert(model, size)}
    print(json.dumps(found | known_window(model, size)))
