"""A network's layers: matrix products, convolutions and pooling."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from ai_edge_litert.schema_py_generated import Padding
from numpy.lib.stride_tricks import sliding_window_view

from harflow.export.c.arithmetic import UNBOUNDED, activation_range, clamped, row, setting, start_of
from harflow.export.c.graph import ALL, FIRST, Operation, Operators
from harflow.export.c.movement import padded, padded_copy, reshaped
from harflow.export.c.program import (
    INTEGER_SUM,
    LARGEST,
    LARGEST_INT8,
    SUM,
    Layer,
    Program,
    Reduction,
    quantisation_of,
)
from harflow.export.c.spelling import infix, number
from harflow.export.c.values import Index, Position, UnsupportedError, Value

LANES, PATCHES, WORD = 8, 4, 4  # as in kernels.h
LARGEST_SCALED_SUM = 2**30  # `requantise` turns it into an int32 before it clamps


@dataclass(frozen=True)
class Sliding:
    """How a filter moves over (batch, height, width, channels). Each field is (height, width)."""

    size: tuple[int, ...]
    stride: tuple[int, int]
    dilation: tuple[int, int]
    margins: list[tuple[int, int]]  # for all four axes

    @classmethod
    def of(cls, operation: Operation, size: tuple[int, ...]) -> "Sliding":
        options = operation.options
        stride = options.strideH, options.strideW
        dilation = getattr(options, "dilationHFactor", 1), getattr(options, "dilationWFactor", 1)
        margins = [(0, 0)] * 4
        for n in range(2) if options.padding == Padding.SAME else ():
            reach = (operation.output.shape[n + 1] - 1) * stride[n] + (size[n] - 1) * dilation[n]
            lacking = max(0, reach + 1 - operation.inputs[0].shape[n + 1])
            margins[n + 1] = lacking // 2, lacking - lacking // 2
        return cls(size, stride, dilation, margins)

    @classmethod
    def of_pool(cls, operation: Operation) -> "Sliding":
        return cls.of(operation, (operation.options.filterHeight, operation.options.filterWidth))

    def source(self, at: Position, tap: Position, channel: Index) -> Position:
        """In the padded input, for a position of the output and one of the filter."""
        y, x = (at[n + 1] * self.stride[n] + tap[n] * self.dilation[n] for n in range(2))
        return [at[0], y, x, channel]


def fully_connected(program: Program, operation: Operation, x: Value) -> Value:
    outputs, inputs = operation.inputs[1].shape
    x = reshaped(program, program.stored(x), (x.size // inputs, inputs))
    result = _dense(program, operation, (x.shape[0], outputs), x)
    return reshaped(program, result, operation.output.shape)


def suits_no_kernel(operation: Operation) -> bool:
    """Of a FULLY_CONNECTED: its weights are computed, or it would leave most lanes idle."""
    weights = operation.inputs[1]
    return weights.data is None or (weights.type == "float32" and weights.shape[0] < LANES // 2)


def plain_product(
    program: Program, operation: Operation, x: Value, weights: Value, bias: Value | None = None
) -> Value:
    """A FULLY_CONNECTED as loops of its own."""
    if x.quantisation or weights.quantisation:
        raise UnsupportedError("for int8 whose weights are computed")
    (outputs, inputs), limits = weights.shape, activation_range(operation)
    x = reshaped(program, x if outputs == 1 else program.computed(x), (x.size // inputs, inputs))
    weights = program.computed(weights)

    def term(at: Position, inner: Position) -> str:
        return infix(x.at([at[0], *inner]), "*", weights.at([at[1], *inner]))

    def finish(at: Position, total: str) -> str:
        return clamped(*limits, infix(total, "+", bias.at(at[1:])) if bias else total)

    operators, shape = (*x.pending, operation.name), (x.shape[0], outputs)
    result = program.fold(operators, shape, (inputs,), term, finish=finish)
    return reshaped(program, result, operation.output.shape)


def convolution(program: Program, operation: Operation, x: Value) -> Value:
    """A dense layer on each patch. Along time alone, patches lie in the input as they are."""
    _, height, width, channels = operation.inputs[1].shape
    if channels != x.shape[3]:
        raise UnsupportedError("in groups")
    shape, sliding = operation.output.shape, Sliding.of(operation, (height, width))
    x = program.stored(padded_copy(program, x, sliding.margins))
    if height == 1 and sliding.dilation[1] == 1:
        corner = Index(), Index()
        return _dense(program, operation, shape, x, lambda at: sliding.source(at, corner, Index()))
    patches = program.stored(
        x.view((*shape[:3], height, width, channels), lambda at: sliding.source(at, at[3:5], at[5]))
    )
    return _dense(program, operation, shape, patches)


def depthwise_convolution(program: Program, operation: Operation, x: Value) -> Value:
    _, height, width, outputs = operation.inputs[1].shape
    sliding, copies = Sliding.of(operation, (height, width)), outputs // x.shape[3]
    x = program.computed(padded_copy(program, x, sliding.margins))
    name, filters = program.new_name("filter"), setting(operation, 1)[0]
    table = program.constant(f"{name}_weights", filters.reshape(height, width, -1, copies))
    per_channel = {
        part: program.constant(f"{name}_{part}", data.reshape(-1, copies))
        for part, data in _per_output(operation, filters.reshape(-1, outputs).T).items()
    }
    quantisation = quantisation_of(operation.output)

    def term(at: Position, tap: Position) -> str:
        return infix(x.at(sliding.source(at, tap, at[3])), "*", table.at([*tap, *at[3:]]))

    def finish(at: Position, total: str) -> str:
        total = infix(total, "+", per_channel["bias"].at(at[3:]))
        if quantisation is None:
            return clamped(*activation_range(operation), total)
        limits = ", ".join(_limits(operation).values())
        return f"requantise({total}, {per_channel['scale'].at(at[3:])}, {limits})"

    shape = (*operation.output.shape[:3], x.shape[3], copies)
    how = INTEGER_SUM if quantisation else SUM
    result = program.fold(("DEPTHWISE",), shape, sliding.size, term, how, finish, quantisation)
    return reshaped(program, program.stored(result), operation.output.shape)


def max_pool(program: Program, operation: Operation, x: Value) -> Value:
    how = LARGEST_INT8 if x.quantisation else LARGEST
    return _pooled(program, operation, x, how, lambda at, largest: largest)


def average_pool(program: Program, operation: Operation, x: Value) -> Value:
    sliding = Sliding.of_pool(operation)
    real = np.pad(np.ones(x.shape[1:3], int), sliding.margins[1:3])  # padding does not count
    covered = sliding_window_view(real, sliding.size).sum(axis=(2, 3))
    counts = program.constant(
        program.new_name("counts"), covered[:: sliding.stride[0], :: sliding.stride[1]]
    )

    def mean(at: Position, total: str) -> str:
        if x.quantisation:  # half of these means may be ties, so they round as LiteRT's do
            return f"rounded_quotient({total}, {counts.at(at[1:3])})"
        return infix(total, "/", counts.at(at[1:3]))

    return _pooled(program, operation, x, INTEGER_SUM if x.quantisation else SUM, mean)


def _pooled(
    program: Program,
    operation: Operation,
    x: Value,
    how: Reduction,
    finish: Callable[[Position, str], str],
) -> Value:
    """Of the elements as they are stored, since pooling keeps their scale."""
    sliding, limits = Sliding.of_pool(operation), activation_range(operation)
    x = padded(program.computed(x), sliding.margins, how.start)

    def term(at: Position, tap: Position) -> str:
        return x.at(sliding.source(at, tap, at[3]))

    shape = operation.output.shape
    result = program.fold((operation.name,), shape, sliding.size, term, how, finish, x.quantisation)
    if limits == UNBOUNDED:
        return result
    return Value(shape, lambda at: clamped(*limits, result.as_float().at(at)), pending=("RELU",))


def batch_matmul(program: Program, operation: Operation, left: Value, right: Value) -> Value:
    shape = operation.output.shape

    def matrices(x: Value, transposed: bool) -> Value:
        x = program.computed(x).as_float().broadcast((*shape[:-2], *x.shape[-2:]))
        flipped = x.view((*shape[:-2], *x.shape[:-3:-1]), lambda at: [*at[:-2], at[-1], at[-2]])
        return flipped if transposed else x

    left, right = matrices(left, operation.options.adjX), matrices(right, operation.options.adjY)

    def term(at: Position, inner: Position) -> str:
        return infix(left.at([*at[:-1], *inner]), "*", right.at([*at[:-2], *inner, at[-1]]))

    return program.fold((operation.name,), shape, left.shape[-1:], term)


def _dense(
    program: Program,
    operation: Operation,
    shape: tuple[int, ...],
    x: Value,
    patch: Callable[[Position], Position] = lambda at: at,
) -> Value:
    """Call a kernel for the rows of `shape`. `patch` tells where each one's inputs start in `x`."""
    quantisation = quantisation_of(operation.output)
    kind, (*outer, rows, outputs) = "int8" if quantisation else "float", shape
    weights = setting(operation, 1).reshape(outputs, -1)
    inputs, by_patches = weights.shape[1], quantisation and rows >= PATCHES
    if by_patches:
        ordered = np.pad(weights, ((0, 0), (0, -inputs % WORD)))
        program.widest_patch = max(program.widest_patch, inputs)
    else:
        lanes = np.pad(weights, ((0, -outputs % LANES), (0, 0))).reshape(-1, LANES, inputs)
        ordered = lanes.transpose(0, 2, 1)

    result = program.begin((operation.name,), shape, quantisation)
    layer, fields = f"{result.array}_layer", {"inputs": str(inputs), "outputs": str(outputs)}
    for part, data in {"weights": ordered, **_per_output(operation, weights)}.items():
        fields[part] = str(program.constant(f"{result.array}_{part}", data).array)
    program.layers[layer] = Layer(f"{kind}_layer", fields | _limits(operation))
    with program.loops(outer if by_patches else shape[:-1]) as at:
        if by_patches:
            second = start_of(x, patch([*(Index() for _ in outer), Index(constant=1)]))
            given = f"{row(x, patch([*at, Index()]))}, {rows}, {second}"
            program.write(f"convolve_int8(&{layer}, {given}, {row(result, at)});")
        else:
            program.write(f"dense_{kind}(&{layer}, {row(x, patch(at))}, {row(result, at)});")
    return result


def _per_output(operation: Operation, weights: np.ndarray) -> dict[str, np.ndarray]:
    """The bias and, for int8, the scale of each row of (outputs, inputs)."""
    source, filters = operation.inputs[:2]
    if not source.type == filters.type == operation.output.type or filters.zeros.any():
        raise UnsupportedError(f"from {source.type} to {operation.output.type} by such weights")
    bias = setting(operation, 2) if len(operation.inputs) > 2 else np.zeros(len(weights))
    if source.type == "float32":
        return {"bias": bias.astype(np.float32)}
    # The input's zero point moves into the bias, so that the inner loop need not subtract it.
    bias = bias - source.zeros[0] * weights.sum(axis=1, dtype=np.int64)
    scale = np.broadcast_to(source.scales * filters.scales / operation.output.scales, bias.shape)
    largest_sum = np.abs(bias) + 128 * np.abs(weights, dtype=np.int64).sum(axis=1)
    if (largest_sum >= 2**31).any() or (largest_sum * scale >= LARGEST_SCALED_SUM).any():
        raise UnsupportedError("whose sums can overflow 32 bits")
    return {"bias": bias.astype(np.int32), "scale": scale}


def _limits(operation: Operation) -> dict[str, str]:
    """What the activation lets through, as the output stores it."""
    limits, quantisation = activation_range(operation), quantisation_of(operation.output)
    if quantisation is None:
        return {"low": number(limits[0]), "high": number(limits[1])}
    steps = np.round(np.array(limits) / quantisation.scale) + quantisation.zero
    low, high = np.clip(steps, -128, 127).astype(int)
    return {"zero": str(quantisation.zero), "low": str(low), "high": str(high)}


OPERATORS: Operators = {
    "FULLY_CONNECTED": (fully_connected, FIRST),
    "CONV_2D": (convolution, FIRST),
    "DEPTHWISE_CONV_2D": (depthwise_convolution, FIRST),
    "MAX_POOL_2D": (max_pool, FIRST),
    "AVERAGE_POOL_2D": (average_pool, FIRST),
    "BATCH_MATMUL": (batch_matmul, ALL),
}
