"""A rejector as a TFLite file's second output. It is float32 at every precision.

The operators are laid out by hand, which needs no TensorFlow, and keeps to those that TensorFlow
Lite Micro has. They mirror `harflow.models.rejection`.
"""

from collections.abc import Sequence

import numpy as np
from ai_edge_litert import schema_py_generated as schema
from numpy.typing import ArrayLike

from harflow.export.flatbuffer import Graph, Operator, first_output_only, parse
from harflow.models.rejection.limits import FAINT, FAINTEST
from harflow.models.rejection.mahalanobis import MahalanobisDetector
from harflow.models.rejection.moments import UNMOVED, UNTURNED, WEIGHTLESS, Moments
from harflow.models.rejection.rejector import STEEPNESS, Rejector

WINDOW = 0
OPTIONS = {
    Operator.ADD: schema.AddOptionsT,
    Operator.SUB: schema.SubOptionsT,
    Operator.MUL: schema.MulOptionsT,
    Operator.DIV: schema.DivOptionsT,
}


def with_rejector(content: bytes, rejector: Rejector) -> bytes:
    """An exported file with `unknown` as its second output, in place of any that it had."""
    branch = _Branch(rejector.region.moments)
    unknown = branch.score(rejector)  # first, so that the network can reuse the window's memory
    (probabilities,) = branch.append(first_output_only(parse(content)), [WINDOW])
    return branch.serialise(probabilities, unknown)


def rejector_alone(rejector: Rejector) -> bytes:
    """The same operators and constants, as a file whose only output is the score."""
    branch = _Branch(rejector.region.moments)
    return branch.serialise(branch.score(rejector))


class _Branch(Graph):
    def __init__(self, moments: Moments) -> None:
        self.moments, self.channels = moments, len(moments.layout.channels)
        super().__init__((moments.length, self.channels))

    def score(self, rejector: Rejector) -> int:
        mean = self._over_time(WINDOW)
        variance = self._over_time(self._each(Operator.SQUARED_DIFFERENCE, WINDOW, mean))
        changes = [
            self._over_time(self._each(Operator.SQUARED_DIFFERENCE, *self._apart(lag)))
            for lag in self.moments.lags
        ]
        upright = [self._along_gravity(mean)] if self.moments.upright else []
        per_axis = [variance, *changes]
        if self.moments.any_orientation:
            per_axis = [self._dense(energy, self.moments.pooling) for energy in per_axis]
        energies = self._join([*per_axis, *upright])
        floored = self._each(Operator.ADD, energies, self.constant(rejector.region.floors))
        levers = [self._levers(mean, variance, changes[0])] if self.moments.levers else []
        point = self._join([mean, self._each(Operator.LOG, floored), *levers])

        distance = self._distance(rejector.region, rejector.threshold, point)
        excess = self._excess(rejector, self._join([variance, changes[0]]))
        worst = self._reduce(Operator.REDUCE_MAX, self._join([distance, excess]), 1, keep=True)
        logit = self._each(
            Operator.MUL, self._each(Operator.LOG, worst), self.constant([STEEPNESS])
        )
        return self._each(Operator.LOGISTIC, logit)

    def _apart(self, lag: int) -> list[int]:
        """The window without its first `lag` samples, and without its last."""
        return [self._samples(first, self.moments.length - lag) for first in (lag, 0)]

    def _samples(self, first: int, count: int) -> int:
        shape = 1, count, self.channels
        bounds = self.constant([0, first, 0], np.int32), self.constant(shape, np.int32)
        return self.apply(Operator.SLICE, [WINDOW, *bounds], shape)

    def _levers(self, mean: int, variance: int, change: int) -> int:
        gyro, acc = (np.array(columns) for columns in zip(*self.moments.levers, strict=True))
        # Each axis of a cross product is the difference of two products.
        first, second = [1, 2, 2, 0, 0, 1], [2, 1, 0, 2, 1, 0]
        turning = self._gather(self._each(Operator.SUB, *self._apart(1)), gyro[:, second].ravel())
        centred = self._each(Operator.SUB, self._samples(0, self.moments.length - 1), mean)
        products = self._each(Operator.MUL, self._gather(centred, acc[:, first].ravel()), turning)
        levers = self._dense(self._over_time(products), np.kron(np.eye(gyro.size), [1, -1]))
        summed = [np.eye(self.channels)[axes].sum(axis=1).repeat(3, axis=0) for axes in (acc, gyro)]
        moved = self._dense(variance, summed[0], UNMOVED)
        squares = self._each(Operator.MUL, moved, self._dense(change, summed[1], UNTURNED))
        return self._each(Operator.MUL, levers, self._each(Operator.RSQRT, squares))

    def _along_gravity(self, mean: int) -> int:
        gravity_of = np.arange(self.channels)
        sensors = np.zeros((len(self.moments.upright), self.channels))
        for row, (columns, gravity) in enumerate(self.moments.upright):
            gravity_of[columns], sensors[row, columns] = gravity, 1
        up = self._gather(mean, gravity_of)
        products = self._each(Operator.MUL, self._each(Operator.SUB, WINDOW, mean), up)
        squares = self._each(Operator.SQUARE, self._dense(products, sensors))
        lengths = self._dense(self._each(Operator.SQUARE, up), sensors, WEIGHTLESS)
        return self._each(Operator.DIV, self._reduce(Operator.MEAN, squares, 0, keep=True), lengths)

    def _distance(self, region: MahalanobisDetector, threshold: float, point: int) -> int:
        """To the nearest centre, in thresholds."""
        blocks = zip(self.moments.positions, region.whitening, strict=True)
        white = self._join([self._dense(self._gather(point, at), m.T) for at, m in blocks])
        squares = self._each(Operator.SQUARED_DIFFERENCE, white, self.constant(region.centres))
        # Negated twice, since older releases of TensorFlow Lite Micro have no REDUCE_MIN.
        negated = self._dense(squares, -np.ones((1, region.centres.shape[1])))
        scaled = self._each(Operator.MUL, negated, self.constant(1 / region.reach[:, None]))
        nearest = self._reduce(Operator.REDUCE_MAX, scaled, 0, keep=True)
        return self._each(Operator.MUL, nearest, self.constant([-1 / threshold]))

    def _excess(self, rejector: Rejector, variance_and_change: int) -> int:
        """How many times too still, and how many times too rough."""
        limits, weights = rejector.limits, 1 / rejector.region.usual / self.channels
        motion, change = np.append(weights, 0 * weights), np.append(0 * weights, weights)
        rows = [0 * motion, change / 2 / limits.most_roughness]
        above = self._dense(variance_and_change, rows, [limits.least_motion, 0])
        below = self._dense(variance_and_change, [motion, motion], [FAINTEST, FAINT])
        return self._each(Operator.DIV, above, below)

    def _each(self, kind: int, *inputs: int) -> int:
        shape = np.broadcast_shapes(*map(self.shape, inputs))
        return self.apply(kind, inputs, shape, OPTIONS[kind]() if kind in OPTIONS else None)

    def _over_time(self, series: int) -> int:
        return self._reduce(Operator.MEAN, series, 1, keep=False)

    def _reduce(self, kind: int, x: int, axis: int, keep: bool) -> int:
        shape = list(self.shape(x))
        shape[axis : axis + 1] = [1] * keep
        inputs = [x, self.constant([axis], np.int32)]
        return self.apply(kind, inputs, shape, schema.ReducerOptionsT(keepDims=keep))

    def _dense(self, x: int, weights: ArrayLike, bias: ArrayLike = 0) -> int:
        """`weights` are (outputs, inputs). The result has a row for each of x's."""
        outputs, rows = np.shape(weights)[0], int(np.prod(self.shape(x)[:-1]))
        inputs = [x, self.constant(weights), self.constant(np.broadcast_to(bias, outputs))]
        options = schema.FullyConnectedOptionsT()
        return self.apply(Operator.FULLY_CONNECTED, inputs, (rows, outputs), options)

    def _gather(self, x: int, columns: np.ndarray) -> int:
        *rows, width = self.shape(x)
        if np.array_equal(columns, np.arange(width)):
            return x
        inputs, options = [x, self.constant(columns, np.int32)], schema.GatherOptionsT(len(rows))
        return self.apply(Operator.GATHER, inputs, (*rows, len(columns)), options)

    def _join(self, rows: Sequence[int]) -> int:
        if len(rows) == 1:
            return rows[0]
        shape = 1, sum(self.shape(row)[1] for row in rows)
        options = schema.ConcatenationOptionsT(axis=1)
        return self.apply(Operator.CONCATENATION, rows, shape, options)
