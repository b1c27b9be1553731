"""A TFLite file as plain operations on tensors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from harflow.export.flatbuffer import ABSENT, Operator, kind_of, parse

OPERATOR_NAMES = {code: name for name, code in vars(Operator).items() if name.isupper()}
TYPE_NAMES = {code: name.lower() for name, code in vars(schema.TensorType).items()}

# By name: the function that translates it, and which inputs hold its data. The rest are settings.
Operators = dict[str, tuple[Callable[..., Any], slice]]
ALL, FIRST, LAST = slice(None), slice(1), slice(-1, None)


@dataclass(frozen=True, eq=False)
class Tensor:
    shape: tuple[int, ...]
    type: str  # such as float32
    data: np.ndarray | None  # of a constant
    # Of a quantised tensor, whose value is scale × (stored − zero). Weights have one per channel.
    scales: np.ndarray
    zeros: np.ndarray


@dataclass(frozen=True, eq=False)
class Operation:
    name: str  # such as CONV_2D
    inputs: list[Tensor]
    outputs: list[Tensor]
    options: Any

    @property
    def output(self) -> Tensor:
        return self.outputs[0]


@dataclass(frozen=True)
class Graph:
    window: Tensor
    operations: list[Operation]
    outputs: list[Tensor]  # the probabilities and, if the model rejects, `unknown`

    @property
    def operators(self) -> list[str]:
        return sorted({operation.name for operation in self.operations})


def read_graph(content: bytes) -> Graph:
    model = parse(content)
    graph = model.subgraphs[0]
    tensors = [_tensor(tensor, model.buffers[tensor.buffer].data) for tensor in graph.tensors]

    def listed(indices: np.ndarray) -> list[Tensor]:
        return [tensors[index] for index in indices if index != ABSENT]

    operations = [
        Operation(
            OPERATOR_NAMES[kind_of(model, operator)],
            listed(operator.inputs),
            listed(operator.outputs),
            operator.builtinOptions,
        )
        for operator in graph.operators
    ]
    return Graph(tensors[graph.inputs[0]], operations, listed(graph.outputs))


def _tensor(tensor: Any, content: np.ndarray | None) -> Tensor:
    shape = () if tensor.shape is None else tuple(map(int, tensor.shape))
    kind, data = TYPE_NAMES[tensor.type], None
    if content is not None and kind in np.sctypeDict:
        data = np.frombuffer(content.tobytes(), kind).reshape(shape)
    ranges = tensor.quantization
    if ranges is None or ranges.scale is None:
        return Tensor(shape, kind, data, np.empty(0, np.float32), np.empty(0, int))
    return Tensor(shape, kind, data, np.asarray(ranges.scale), np.asarray(ranges.zeroPoint))
