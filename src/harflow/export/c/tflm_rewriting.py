"""The same arithmetic, in operators that older releases of TensorFlow Lite Micro get right."""

from copy import copy
from typing import Any

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from harflow.export.flatbuffer import Graph, Operator, kind_of, parse

INT8, INT8_CONVOLUTION = schema.TensorType.INT8, 3  # the latter is a version of CONV_2D


def without_per_channel_dense(content: bytes) -> bytes:
    """Each int8 dense layer with a scale per output becomes a 1 × 1 convolution.

    Before 27 September 2024, TFLM refused such a layer or gave every output the first scale. Its
    convolutions have always had a scale per output.
    """
    model = parse(content)
    (graph,) = model.subgraphs
    operators = [new for old in graph.operators for new in _rewritten(model, old)]
    if len(operators) == len(graph.operators):
        return content
    graph.operators = operators
    whole = Graph(graph.tensors[graph.inputs[0]].shape[1:].tolist())
    return whole.serialise(*whole.append(model, [0]))


def _rewritten(model: Any, dense: Any) -> list[Any]:
    tensors = model.subgraphs[0].tensors
    if kind_of(model, dense) != Operator.FULLY_CONNECTED:
        return [dense]
    (source, weights, *bias), (result,) = dense.inputs, dense.outputs
    if tensors[source].type != INT8 or tensors[weights].quantization.scale.size < 2:
        return [dense]

    def shaped(index: int, *shape: int) -> int:
        tensors.append(copy(tensors[index]))
        tensors[-1].shape = np.array(shape, np.int32)
        return len(tensors) - 1

    def operator(kind: int, version: int, inputs: list[int], output: int, options: Any) -> Any:
        model.operatorCodes.append(schema.OperatorCodeT(version=version, builtinCode=kind))
        code = getattr(schema.BuiltinOptions, type(options).__name__.removesuffix("T"))
        return schema.OperatorT(len(model.operatorCodes) - 1, inputs, [output], code, options)

    def reshape(old: int, new: int) -> Any:
        return operator(Operator.RESHAPE, 1, [old], new, schema.ReshapeOptionsT(tensors[new].shape))

    outputs, inputs = tensors[weights].shape
    rows = int(np.prod(tensors[source].shape)) // inputs
    before, after = shaped(source, 1, 1, rows, inputs), shaped(result, 1, 1, rows, outputs)
    given = [before, shaped(weights, outputs, 1, 1, inputs), *bias]
    activation = dense.builtinOptions.fusedActivationFunction
    options = schema.Conv2DOptionsT(schema.Padding.VALID, 1, 1, activation)
    convolution = operator(Operator.CONV_2D, INT8_CONVOLUTION, given, after, options)
    return [reshape(source, before), convolution, reshape(after, result)]
