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

WINDOW, MOST_SLICES = 0, 2
CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).reshape(9, 3).T  # from an outer product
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
        # Time goes last: along rows of a few channels, LiteRT's kernels spend their time on calls.
        order, shape = self.constant([0, 2, 1], np.int32), (1, self.channels, moments.length)
        self.series = self.apply(Operator.TRANSPOSE, [WINDOW, order], shape)

    def score(self, rejector: Rejector) -> int:
        mean = self._over_time(self.series)
        centred = self._each(Operator.SUB, self.series, self._column(mean))
        variance = self._over_time(self._each(Operator.SQUARE, centred))
        changes = [
            self._over_time(self._each(Operator.SQUARED_DIFFERENCE, *self._apart(self.series, lag)))
            for lag in self.moments.lags
        ]
        upright = [self._along_gravity(centred, mean)] if self.moments.upright else []
        per_axis = [variance, *changes]
        if self.moments.any_orientation:
            per_axis = [self._dense(energy, self.moments.pooling) for energy in per_axis]
        energies = self._join([*per_axis, *upright])
        floored = self._each(Operator.ADD, energies, self.constant(rejector.region.floors))
        levers = [self._levers(centred, variance, changes[0])] if self.moments.levers else []
        point = self._join([mean, self._each(Operator.LOG, floored), *levers])

        distance = self._distance(rejector.region, rejector.threshold, point)
        excess = self._excess(rejector, self._join([variance, changes[0]]))
        worst = self._reduce(Operator.REDUCE_MAX, self._join([distance, excess]), 1, keep=True)
        logit = self._each(
            Operator.MUL, self._each(Operator.LOG, worst), self.constant([STEEPNESS])
        )
        return self._each(Operator.LOGISTIC, logit)

    def _apart(self, series: int, lag: int) -> list[int]:
        """Without its first `lag` samples, and without its last."""
        return [self._slice(series, 2, first, self.moments.length - lag) for first in (lag, 0)]

    def _slice(self, x: int, axis: int, first: int, count: int) -> int:
        shape, starts = list(self.shape(x)), [0] * len(self.shape(x))
        shape[axis], starts[axis] = count, first
        bounds = self.constant(starts, np.int32), self.constant(shape, np.int32)
        return self.apply(Operator.SLICE, [x, *bounds], shape)

    def _levers(self, centred: int, variance: int, change: int) -> int:
        gyro, acc = (np.array(columns) for columns in zip(*self.moments.levers, strict=True))
        count, length = len(gyro), self.moments.length - 1
        turning = self._each(Operator.SUB, *self._apart(self._gather(self.series, gyro.ravel()), 1))
        moving = self._slice(self._gather(centred, acc.ravel()), 2, 0, length)
        column = self._reshaped(moving, count, 3, 1, length)
        products = self._each(Operator.MUL, column, self._reshaped(turning, count, 1, 3, length))
        outer = self._reduce(Operator.MEAN, products, 3, keep=False)
        levers = self._dense(self._reshaped(outer, 1, 9 * count), np.kron(np.eye(count), CROSS))
        summed = [np.eye(self.channels)[axes].sum(axis=1).repeat(3, axis=0) for axes in (acc, gyro)]
        moved = self._dense(variance, summed[0], UNMOVED)
        squares = self._each(Operator.MUL, moved, self._dense(change, summed[1], UNTURNED))
        return self._each(Operator.MUL, levers, self._each(Operator.RSQRT, squares))

    def _along_gravity(self, centred: int, mean: int) -> int:
        axes, gravity = (np.ravel(each) for each in zip(*self.moments.upright, strict=True))
        up = self._gather(mean, gravity)
        products = self._each(Operator.MUL, self._gather(centred, axes), self._column(up))
        by_sensor = self._reshaped(products, 1, len(axes) // 3, 3, self.moments.length)
        squares = self._each(Operator.SQUARE, self._reduce(Operator.SUM, by_sensor, 2, keep=False))
        summed = np.kron(np.eye(len(axes) // 3), np.ones(3))
        lengths = self._dense(self._each(Operator.SQUARE, up), summed, WEIGHTLESS)
        return self._each(Operator.DIV, self._over_time(squares), lengths)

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
        return self._reduce(Operator.MEAN, series, 2, keep=False)

    def _column(self, row: int) -> int:
        return self._reshaped(row, *self.shape(row), 1)

    def _reshaped(self, x: int, *shape: int) -> int:
        return self.apply(Operator.RESHAPE, [x, self.constant(shape, np.int32)], shape)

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
        """Along the second axis. XNNPACK has SLICE, but must hand a GATHER back to LiteRT."""
        _, width, *samples = self.shape(x)
        if np.array_equal(columns, np.arange(width)):
            return x
        runs = np.split(columns, 1 + np.flatnonzero(np.diff(columns) != 1))
        if len(runs) <= MOST_SLICES:
            return self._join([self._slice(x, 1, run[0], len(run)) for run in runs])
        inputs, options = [x, self.constant(columns, np.int32)], schema.GatherOptionsT(1)
        return self.apply(Operator.GATHER, inputs, (1, len(columns), *samples), options)

    def _join(self, rows: Sequence[int]) -> int:
        if len(rows) == 1:
            return rows[0]
        shape = 1, sum(self.shape(row)[1] for row in rows), *self.shape(rows[0])[2:]
        options = schema.ConcatenationOptionsT(axis=1)
        return self.apply(Operator.CONCATENATION, rows, shape, options)
