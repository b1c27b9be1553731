"""The C that is being written: its constants, its arrays, and a step for each stored tensor."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from harflow.export.c.graph import Tensor
from harflow.export.c.spelling import INDENT, folded, infix, number
from harflow.export.c.values import Index, Position, Quantisation, Shape, UnsupportedError, Value

COUNTERS = "ijklmnpqrstuv"
MOST_TERMS_WRITTEN_OUT = 5  # a loop over so few would cost more than its body
# Unrolling costs flash, so it is for short loops that run often. The macros are in kernels.h.
FEWEST_TURNS_UNROLLED, MOST_LINES_UNROLLED, MOST_TURNS_WRITTEN_OUT = 400, 2, 12


class Array(NamedTuple):
    type: str
    shape: Shape

    @property
    def words(self) -> int:
        """Of four bytes."""
        return math.ceil(math.prod(self.shape) / (4 if self.type == "int8_t" else 1))


class Layer(NamedTuple):
    """A `struct` of kernels.h."""

    type: str
    fields: dict[str, str]


class Reduction(NamedTuple):
    """How many terms become one."""

    type: str
    start: str
    join: Callable[[str, str], str]


SUM = Reduction("float", "0.0f", lambda total, term: infix(total, "+", term))
INTEGER_SUM = SUM._replace(type="int32_t", start="0")
LARGEST = Reduction("float", "-INFINITY", "larger({}, {})".format)
LARGEST_INT8 = Reduction("int8_t", "INT8_MIN", "larger_int8({}, {})".format)
SMALLEST = Reduction("float", "INFINITY", "smaller({}, {})".format)


@dataclass
class Step:
    title: str
    array: str  # which it fills
    lines: list[str]

    @property
    def names(self) -> set[str]:
        return {self.array, *re.findall(r"\w+", " ".join(self.lines))}


class Program:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.arrays: dict[str, Array] = {}  # those in the arena
        self.constants: dict[str, np.ndarray] = {}
        self.layers: dict[str, Layer] = {}
        self.widest_patch = 0  # the most inputs that `convolve_int8` is given
        self._counts: Counter[str] = Counter()
        self._blocks: list[int] = []  # how often each open one runs

    def new_name(self, kind: str) -> str:
        self._counts[kind.lower()] += 1
        return f"{kind.lower()}_{self._counts[kind.lower()]}"

    def constant(self, name: str, data: np.ndarray) -> Value:
        self.constants[name] = data
        return Value.of_array(name, data.shape)

    def value_of_constant(self, tensor: Tensor) -> Value:
        assert tensor.data is not None
        data = tensor.data.astype(np.float32) if tensor.type == "bool" else tensor.data
        if np.all(data == data.flat[0]):
            value = Value(data.shape, lambda _: number(data.flat[0]))
        else:
            value = self.constant(self.new_name("constant"), data)
        return replace(value, quantisation=quantisation_of(tensor))

    def stored(self, value: Value) -> Value:
        """In an array, row by row."""
        if value.array:
            return value
        result = self.begin(value.pending or ("COPY",), value.shape, value.quantisation)
        self.copy(value, result)
        return result

    def computed(self, value: Value) -> Value:
        """So that its elements can be read many times over."""
        return self.stored(value) if value.pending else value

    def begin(
        self,
        operators: Sequence[str],
        shape: Shape,
        quantisation: Quantisation | None = None,
        name: str | None = None,
    ) -> Value:
        """Start the step that fills a new array, or the caller's array `name`."""
        if name is None:
            name = self.new_name(operators[-1])
            self.arrays[name] = Array("int8_t" if quantisation else "float", shape)
        sizes = " x ".join(str(size) for size in shape if size > 1) or "1"
        self.steps.append(Step(f"{', '.join(dict.fromkeys(operators))}: {sizes}", name, []))
        return Value.of_array(name, shape, quantisation)

    def copy(self, value: Value, into: Value) -> None:
        with self.loops(value.shape) as at:
            self.write(f"{into.at(at)} = {value.at(at)};")

    def fold(
        self,
        operators: tuple[str, ...],
        shape: Shape,
        over: Shape,
        term: Callable[[Position, Position], str],
        how: Reduction = SUM,
        finish: Callable[[Position, str], str] = lambda at, total: total,
        quantisation: Quantisation | None = None,
    ) -> Value:
        """For each position in `shape`, join a `term` for each position in `over`."""
        if math.prod(over) <= MOST_TERMS_WRITTEN_OUT:
            inners = [[Index(constant=n) for n in inner] for inner in np.ndindex(over)]

            def element(at: Position) -> str:
                return finish(at, reduce(how.join, (term(at, inner) for inner in inners)))

            return Value(shape, element, quantisation, pending=operators)
        result = self.begin(operators, shape, quantisation)
        with self.loops(shape, scoped=True) as at:
            self.write(f"{how.type} total = {how.start};")
            with self.loops(over) as inner:
                self.write(f"total = {how.join('total', term(at, inner))};")
            self.write(f"{result.at(at)} = {finish(at, 'total')};")
        return result

    @contextmanager
    def loops(self, shape: Sequence[int], scoped: bool = False) -> Iterator[list[Index]]:
        """A loop for each axis that has more than one element. `scoped` is for declarations."""
        outside, at, lines = len(self._blocks), [], self.steps[-1].lines
        for size in shape:
            counter = COUNTERS[len(self._blocks)]
            at.append(Index.over(counter, size))
            if size > 1:
                self.write(f"for (int {counter} = 0; {counter} < {size}; {counter}++) {{")
                self._blocks.append(size)
        if scoped and len(self._blocks) == outside:
            self.write("{")
            self._blocks.append(1)
        body = len(lines)
        yield at
        is_hot = len(self._blocks) > outside and math.prod(self._blocks) >= FEWEST_TURNS_UNROLLED
        if is_hot and len(lines) - body <= MOST_LINES_UNROLLED:
            macro = "WRITTEN_OUT" if self._blocks[-1] <= MOST_TURNS_WRITTEN_OUT else "UNROLLED"
            lines[body - 1] = lines[body - 1].replace("for (", f"{macro} for (")
        while len(self._blocks) > outside:
            self._blocks.pop()
            self.write("}")

    def write(self, statement: str) -> None:
        statement = statement.replace("total = total + ", "total += ")
        self.steps[-1].lines += folded(statement, INDENT * (len(self._blocks) + 1))


def quantisation_of(tensor: Tensor) -> Quantisation | None:
    if tensor.type != "int8":
        return None
    if len(tensor.scales) != 1:
        raise UnsupportedError("for int8 with other than one scale")
    return Quantisation(float(tensor.scales[0]), int(tensor.zeros[0]))
