"""The operators that work element by element, or along axes. int8 passes through floats."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from ai_edge_litert.schema_py_generated import ActivationFunctionType as Activation

from harflow.export.c.graph import ALL, FIRST, Operation, Operators
from harflow.export.c.program import LARGEST, SMALLEST, SUM, Program, Reduction
from harflow.export.c.spelling import cast, infix, number
from harflow.export.c.values import Index, Position, UnsupportedError, Value, offset

UNBOUNDED = -math.inf, math.inf
RANGES = {
    Activation.NONE: UNBOUNDED,
    Activation.RELU: (0.0, math.inf),
    Activation.RELU6: (0.0, 6.0),
    Activation.RELU_N1_TO_1: (-1.0, 1.0),
}


def _between(operator: str) -> Callable[[str, str], str]:
    return lambda left, right: infix(left, operator, right)


def _comparing(operator: str) -> Callable[[str, str], str]:
    """Truth is a float too, so that the arena holds no third type."""
    return lambda left, right: cast("float", infix(left, operator, right))


def clamped(low: float, high: float, element: str) -> str:
    element = element if low == -math.inf else f"larger({element}, {number(low)})"
    return element if high == math.inf else f"smaller({element}, {number(high)})"


FORMULAS: dict[str, Callable[..., str]] = {
    "ADD": _between("+"),
    "SUB": _between("-"),
    "MUL": _between("*"),
    "DIV": _between("/"),
    "NEG": partial(infix, "0.0f", "-"),
    "ABS": "fabsf({})".format,
    "SQUARE": "square({})".format,
    "SQUARED_DIFFERENCE": lambda left, right: f"square({infix(left, '-', right)})",
    "SQRT": "sqrtf({})".format,
    "RSQRT": "inverse_root({})".format,
    "POW": "powf({}, {})".format,
    "EXP": "expf({})".format,
    "LOG": "logf({})".format,
    "SIN": "sinf({})".format,
    "COS": "cosf({})".format,
    "ATAN2": "atan2f({}, {})".format,
    "TANH": "tanhf({})".format,
    "LOGISTIC": "logistic({})".format,
    "ELU": "elu({})".format,
    "FLOOR": "floorf({})".format,
    "SIGN": "sign({})".format,
    "MAXIMUM": LARGEST.join,
    "MINIMUM": SMALLEST.join,
    "RELU": partial(clamped, 0.0, math.inf),
    "RELU6": partial(clamped, 0.0, 6.0),
    "RELU_N1_TO_1": partial(clamped, -1.0, 1.0),
    "GREATER": _comparing(">"),
    "GREATER_EQUAL": _comparing(">="),
    "LESS": _comparing("<"),
    "LESS_EQUAL": _comparing("<="),
    "EQUAL": _comparing("=="),
    "SELECT": "choose({}, {}, {})".format,
    "SELECT_V2": "choose({}, {}, {})".format,
}


def activation_range(operation: Operation) -> tuple[float, float]:
    activation = getattr(operation.options, "fusedActivationFunction", Activation.NONE)
    if activation not in RANGES:
        raise UnsupportedError("with this activation")
    return RANGES[activation]


def elementwise(program: Program, operation: Operation, *inputs: Value) -> Value:
    shape, limits = operation.output.shape, activation_range(operation)
    if operation.output.type in ("int32", "int64"):
        raise UnsupportedError("for integers")
    if operation.name == "SELECT" and inputs[0].shape != shape:
        raise UnsupportedError("of whole rows")
    inputs = tuple(program.computed(v) if v.size < math.prod(shape) else v for v in inputs)
    operands = [value.as_float().broadcast(shape) for value in inputs]
    formula = FORMULAS[operation.name]
    return Value(
        shape,
        lambda at: clamped(*limits, formula(*(value.at(at) for value in operands))),
        pending=(*(name for value in inputs for name in value.pending), operation.name),
    )


def leaky_relu(program: Program, operation: Operation, x: Value) -> Value:
    x, slope = x.as_float(), number(operation.options.alpha)
    pending = (*x.pending, operation.name)
    return Value(x.shape, lambda at: f"leaky({x.at(at)}, {slope})", pending=pending)


def convert(program: Program, operation: Operation, x: Value) -> Value:
    """To floats. Whatever has an int8 output is quantised afterwards."""
    if operation.name == "CAST" and operation.output.type != "float32":
        raise UnsupportedError(f"to {operation.output.type}")
    return x.as_float()


def reduction(how: Reduction, program: Program, operation: Operation, x: Value) -> Value:
    axes = sorted({int(axis) % len(x.shape) for axis in setting(operation, 1).ravel()})
    over, real = tuple(x.shape[axis] for axis in axes), x.as_float()

    def term(at: Position, inner: Position) -> str:
        kept = iter(i for n, i in enumerate(at) if not (operation.options.keepDims and n in axes))
        return real.at(
            [inner[axes.index(n)] if n in axes else next(kept) for n in range(len(x.shape))]
        )

    def finish(at: Position, total: str) -> str:
        count = number(float(math.prod(over)))
        return infix(total, "/", count) if operation.name == "MEAN" else total

    operators = (*x.pending, operation.name)
    return program.fold(operators, operation.output.shape, over, term, how, finish)


def arg_max(program: Program, operation: Operation, x: Value) -> Value:
    _require_last_axis(operation, x)
    x = program.stored(x.as_float())
    return Value(
        operation.output.shape,
        lambda at: f"(float)index_of_largest({row(x, at)}, {x.shape[-1]})",
        pending=(operation.name,),
    )


def softmax(program: Program, operation: Operation, x: Value) -> Value:
    if operation.options.beta != 1:
        raise UnsupportedError("with a temperature")
    return _in_place(program, operation, x, "softmax")


def top_k(program: Program, operation: Operation, x: Value) -> Value:
    """Its values only."""
    ordered = _in_place(program, operation, x, "sort_descending")
    return ordered.view(operation.output.shape, lambda at: at)


def cumulative_sum(program: Program, operation: Operation, x: Value) -> Value:
    _require_last_axis(operation, x)
    if operation.options.exclusive or operation.options.reverse:
        raise UnsupportedError("that is exclusive or reversed")
    return _in_place(program, operation, x, "accumulate")


def _require_last_axis(operation: Operation, x: Value) -> None:
    if (setting(operation, 1).item() + 1) % len(x.shape):
        raise UnsupportedError("along other than the last axis")


def _in_place(program: Program, operation: Operation, x: Value, kernel: str) -> Value:
    """A copy, on each of whose rows the kernel is called."""
    result = program.begin((*x.pending, operation.name), x.shape)
    program.copy(x.as_float(), result)
    with program.loops(x.shape[:-1]) as at:
        program.write(f"{kernel}({row(result, at)}, {x.shape[-1]});")
    return result


def start_of(stored: Value, at: Position) -> Index:
    """`at` may leave out the last axes."""
    return offset([*at, *[Index()] * (len(stored.shape) - len(at))], stored.shape)


def row(stored: Value, at: Position) -> str:
    """A pointer to where `at` starts."""
    return f"{stored.array} + {start_of(stored, at)}".removesuffix(" + 0")


def setting(operation: Operation, index: int) -> np.ndarray:
    """An input that shapes the code itself, such as an axis."""
    data = operation.inputs[index].data
    if data is None:
        raise UnsupportedError("whose weights or settings are computed")
    return data


OPERATORS: Operators = {
    **dict.fromkeys(FORMULAS, (elementwise, ALL)),
    **dict.fromkeys(("QUANTIZE", "DEQUANTIZE", "CAST"), (convert, FIRST)),
    "LEAKY_RELU": (leaky_relu, FIRST),
    "SUM": (partial(reduction, SUM), FIRST),
    "MEAN": (partial(reduction, SUM), FIRST),
    "REDUCE_MAX": (partial(reduction, LARGEST), FIRST),
    "REDUCE_MIN": (partial(reduction, SMALLEST), FIRST),
    "ARG_MAX": (arg_max, FIRST),
    "CUMSUM": (cumulative_sum, FIRST),
    "TOPK_V2": (top_k, FIRST),
    "SOFTMAX": (softmax, FIRST),
}
