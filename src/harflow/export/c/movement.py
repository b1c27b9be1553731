"""The operators that only rearrange elements. Most cost nothing: they change an index."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harflow.export.c.arithmetic import UNBOUNDED, activation_range, setting
from harflow.export.c.graph import ALL, FIRST, LAST, Operation, Operators
from harflow.export.c.program import Program, quantisation_of
from harflow.export.c.spelling import cast, number
from harflow.export.c.values import Index, Position, Shape, UnsupportedError, Value, offset


def reshaped(program: Program, x: Value, shape: Shape) -> Value:
    """Splitting an axis is a view. Merging axes would need divisions, so it is stored first."""
    parts, end = [], 0
    for size in x.shape:
        start = end
        while math.prod(shape[start:end]) < size and end < len(shape):
            end += 1
        parts.append(slice(start, end))
    if x.array or tuple(math.prod(shape[part]) for part in parts) != x.shape:
        return Value.of_array(str(program.stored(x).array), shape, x.quantisation)
    return x.view(shape, lambda at: [offset(at[part], shape[part]) for part in parts])


def padded(x: Value, margins: Sequence[Sequence[int]], filler: str | None = None) -> Value:
    """With so many elements before and after each axis: `filler`, or else zero."""
    if not any(map(any, margins)):
        return x
    filler = filler or (str(x.quantisation.zero) if x.quantisation else "0.0f")

    def element(at: Position) -> str:
        inside = [index + -before for index, (before, _) in zip(at, margins, strict=True)]
        tests = []
        for index, size in zip(inside, x.shape, strict=True):
            low, high = index.extremes
            if high < 0 or low >= size:
                return filler
            varying = replace(index, constant=0)
            tests += [f"{varying} >= {-index.constant}"] * (low < 0)
            tests += [f"{varying} < {size - index.constant}"] * (high >= size)
        return f"{' && '.join(tests)} ? {x.at(inside)} : {filler}" if tests else x.at(inside)

    shape = tuple(size + sum(margin) for size, margin in zip(x.shape, margins, strict=True))
    return Value(shape, element, x.quantisation, pending=(*x.pending, "PAD"))


def padded_copy(program: Program, x: Value, margins: Sequence[Sequence[int]]) -> Value:
    """`padded` with zeros. An int8 array that stays in one piece is copied with no tests."""
    result, axis = padded(x, margins), int(np.argmax(np.array(x.shape) > 1))
    if not (x.array and x.quantisation) or np.flatnonzero(np.any(margins, 1)).tolist() != [axis]:
        return result
    result = program.begin(("PAD",), result.shape, x.quantisation)
    before, after = (count * math.prod(x.shape[axis + 1 :]) for count in margins[axis])
    program.write(f"memcpy({result.array} + {before}, {x.array}, {x.size});")
    for first, count in (0, before), (before + x.size, after):
        if count:
            program.write(f"memset({result.array} + {first}, {x.quantisation.zero}, {count});")
    return result


def pad(program: Program, operation: Operation, x: Value) -> Value:
    filler = number(setting(operation, 2).flat[0]) if operation.name == "PADV2" else None
    return padded(x, setting(operation, 1).tolist(), filler)


def reshape(program: Program, operation: Operation, x: Value) -> Value:
    return reshaped(program, x, operation.output.shape)


def broadcast_to(program: Program, operation: Operation, x: Value) -> Value:
    return program.computed(x).broadcast(operation.output.shape)


def transpose(program: Program, operation: Operation, x: Value) -> Value:
    order = setting(operation, 1).tolist()
    return x.view(operation.output.shape, lambda at: [at[order.index(n)] for n in sorted(order)])


def slice_(program: Program, operation: Operation, x: Value) -> Value:
    starts, shape = setting(operation, 1).tolist(), operation.output.shape
    return _sliced(x, {n: range(start, start + shape[n]) for n, start in enumerate(starts)})


def reverse(program: Program, operation: Operation, x: Value) -> Value:
    return _sliced(x, {axis: range(x.shape[axis])[::-1] for axis in setting(operation, 1).tolist()})


def split(program: Program, operation: Operation, x: Value) -> list[Value]:
    axis = operation.options.axis if operation.name == "UNPACK" else setting(operation, 0).item()
    x, size = program.computed(x), x.shape[axis] // len(operation.outputs)
    return [
        reshaped(program, _sliced(x, {axis: range(n * size, (n + 1) * size)}), part.shape)
        for n, part in enumerate(operation.outputs)
    ]


def strided_slice(program: Program, operation: Operation, x: Value) -> Value:
    options = operation.options
    if options.ellipsisMask or options.newAxisMask or options.offset:
        raise UnsupportedError("with an ellipsis, a new axis or an offset")
    kept = {}
    settings = zip(*(setting(operation, n).tolist() for n in (1, 2, 3)), strict=True)
    for axis, (start, stop, step) in enumerate(settings):
        start = None if options.beginMask >> axis & 1 else start
        stop = None if options.endMask >> axis & 1 else stop
        whole, single = range(x.shape[axis]), options.shrinkAxisMask >> axis & 1
        kept[axis] = whole[start:][:1] if single else whole[start:stop:step]
    return reshaped(program, _sliced(x, kept), operation.output.shape)


def _sliced(x: Value, kept: dict[int, range]) -> Value:
    ranges = [range(size) for size in x.shape]
    for axis, indices in kept.items():
        ranges[axis] = indices
    return x.view(
        [len(each) for each in ranges],
        lambda at: [index * each.step + each.start for index, each in zip(at, ranges, strict=True)],
    )


def gather(program: Program, operation: Operation, x: Value, indices: Value) -> Value:
    if operation.options.batchDims:
        raise UnsupportedError("with batch dimensions")
    x, indices = program.computed(x), program.computed(indices)
    first = operation.options.axis % len(x.shape)
    last = first + len(indices.shape)

    def source(at: Position) -> Position:
        chosen = Index.over(cast("int", indices.at(at[first:last])), x.shape[first])
        return [*at[:first], chosen, *at[last:]]

    return x.view(operation.output.shape, source)


def concatenation(program: Program, operation: Operation, *parts: Value) -> Value:
    if activation_range(operation) != UNBOUNDED:
        raise UnsupportedError("with an activation")
    shape, quantisation = operation.output.shape, quantisation_of(operation.output)
    axis = operation.options.axis % len(shape)
    if operation.name == "PACK":
        parts = tuple(reshaped(program, p, (*shape[:axis], 1, *shape[axis + 1 :])) for p in parts)
    operators = [name for part in parts for name in part.pending]
    result, start = program.begin((*operators, operation.name), shape, quantisation), 0
    for part in parts:
        with program.loops(part.shape) as at:
            place = [*at[:axis], at[axis] + start, *at[axis + 1 :]]
            program.write(f"{result.at(place)} = {part.quantised(quantisation).at(at)};")
        start += part.shape[axis]
    return result


OPERATORS: Operators = {
    **dict.fromkeys(("CONCATENATION", "PACK"), (concatenation, ALL)),
    "RESHAPE": (reshape, FIRST),
    "BROADCAST_TO": (broadcast_to, FIRST),
    "TRANSPOSE": (transpose, FIRST),
    "SLICE": (slice_, FIRST),
    "STRIDED_SLICE": (strided_slice, FIRST),
    "GATHER": (gather, ALL),
    **dict.fromkeys(("PAD", "PADV2"), (pad, FIRST)),
    "REVERSE_V2": (reverse, FIRST),
    "UNPACK": (split, FIRST),
    "SPLIT": (split, LAST),
}
