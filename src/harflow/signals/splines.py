"""Cubic curves through unevenly stamped samples.

They are those of SciPy's `CubicSpline` and `PchipInterpolator`, which take a second to import and
twice as long to run. Values are (channels, samples) throughout.
"""

import numpy as np

SOLVED_AT_ONCE = 64


class Cubic:
    """A spline, or else the monotone curve that never overshoots its samples."""

    def __init__(self, time: np.ndarray, values: np.ndarray, is_spline: bool) -> None:
        values, steps = np.ascontiguousarray(values, float), np.diff(time)
        chords = np.diff(values) / steps
        if len(steps) == 1 or (is_spline and len(steps) == 2):  # a line or a parabola
            slopes = np.gradient(values, time, axis=1, edge_order=2 if len(steps) > 1 else 1)
        else:
            slopes = (_spline_slopes if is_spline else _monotone_slopes)(steps, chords)
        lag = chords - slopes[:, :-1]
        bend = slopes[:, 1:] - chords - lag
        self._factors = bend / steps**2, (lag - bend) / steps, slopes, values
        self._time = time
        self._pieces = np.minimum(np.arange(len(time), dtype=float), len(steps) - 1)

    def __call__(self, times: np.ndarray) -> np.ndarray:
        """Beyond its ends, the end samples go on."""
        times = np.clip(times, self._time[0], self._time[-1])
        piece = np.interp(times, self._time, self._pieces).astype(np.intp)  # faster than a search
        since = times - self._time[piece]
        curve = self._factors[0].take(piece, axis=1, mode="clip")
        for factor in self._factors[1:]:
            curve *= since
            curve += factor.take(piece, axis=1, mode="clip")
        return np.asarray(curve)


def _spline_slopes(steps: np.ndarray, chords: np.ndarray) -> np.ndarray:
    """The second derivative is continuous, and so is the third beside each end."""

    def end(steps: np.ndarray, chords: np.ndarray) -> tuple[float, float, np.ndarray]:
        near, far = steps[:2]
        weighted = (3 * near + 2 * far) * far * chords[:, :1] + near**2 * chords[:, 1:2]
        return far, near + far, weighted / (near + far)

    first, after, start = end(steps, chords)
    last, before, stop = end(steps[::-1], chords[:, ::-1])
    inner = 3 * steps[1:] * chords[:, :-1] + 3 * steps[:-1] * chords[:, 1:]
    return _tridiagonal(
        np.r_[0, steps[1:], before],
        np.r_[first, 2 * (steps[:-1] + steps[1:]), last],
        np.r_[after, steps[:-1], 0],
        np.hstack([start, inner, stop]),
    )


def _tridiagonal(
    left: np.ndarray, own: np.ndarray, right: np.ndarray, sums: np.ndarray
) -> np.ndarray:
    """Solved by cyclic reduction: without every other unknown, a like system is left."""
    if (count := len(own)) <= SOLVED_AT_ONCE:
        matrix = np.diag(own) + np.diag(left[1:], -1) + np.diag(right[:-1], 1)
        return np.linalg.solve(matrix, sums.T).T
    if count % 2 == 0:
        left, own, right = np.r_[left, 0], np.r_[own, 1], np.r_[right, 0]
        sums = np.hstack([sums, sums[:, :1]])
    before, after, even = left[1::2] / own[:-1:2], right[1::2] / own[2::2], sums[:, ::2].copy()
    odd = _tridiagonal(
        -before * left[:-1:2],
        own[1::2] - before * right[:-1:2] - after * left[2::2],
        -after * right[2::2],
        sums[:, 1::2] - before * even[:, :-1] - after * even[:, 1:],
    )
    even[:, 1:] -= left[2::2] * odd
    even[:, :-1] -= right[:-1:2] * odd
    solved = np.empty_like(sums)
    solved[:, ::2], solved[:, 1::2] = even / own[::2], odd
    return solved[:, :count]


def _monotone_slopes(steps: np.ndarray, chords: np.ndarray) -> np.ndarray:
    """A weighted harmonic mean of the chords on both sides, and 0 at a peak."""

    def end(steps: np.ndarray, chords: np.ndarray) -> np.ndarray:
        near, far = chords[:, :1], chords[:, 1:2]
        slope = near + (near - far) * steps[0] / (steps[0] + steps[1])
        return np.clip(slope, np.minimum(0, 3 * near), np.maximum(0, 3 * near))

    before, after = chords[:, :-1], chords[:, 1:]
    share = (steps[:-1] + 2 * steps[1:]) / (3 * (steps[:-1] + steps[1:]))
    product, mean = np.maximum(before * after, 0), share * after + (1 - share) * before
    inner = product / (mean + (mean == 0))
    return np.hstack([end(steps, chords), inner, end(steps[::-1], chords[:, ::-1])])
