"""The level, shape, rhythm and coupling of a few related series, in seconds and hertz."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from harflow.features.arrays import Array, namespace
from harflow.features.base import Block

QUANTILES = (0, 10, 25, 50, 75, 90, 100)
BAND_EDGES_HZ = (0, 0.6, 1.2, 2, 3, 4.5, 7, 10, 15, 26)
RHYTHM_LAGS_S = (0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0, 1.2)
LEAD_LAGS_S = (0.06, 0.2)


def describe(group: str, names: Sequence[str], series: Array, rate: float) -> Iterator[Block]:
    """Of (windows, series, length). Energies are logarithms, so that faint sway counts."""
    xp, length = namespace(series), series.shape[-1]
    mean = xp.mean(series)
    centred = series - mean
    spread = xp.sqrt(xp.mean_product(centred, centred)) + 1e-3
    standard = centred / spread
    quantiles = xp.order_statistics(series, [round(q / 100 * (length - 1)) for q in QUANTILES])
    both = xp.concat([quantiles, (quantiles - mean) / spread], 2)
    in_pairs = np.arange(2 * len(QUANTILES)).reshape(2, -1).T.ravel()
    change = series[..., 1:] - series[..., :-1]
    speed = xp.sqrt(xp.mean_product(change, change)) + 1e-4
    change = change / speed
    bands = _bands(length, rate)
    measures = [
        (["mean"], mean),
        (["log_sd"], xp.log(spread)),
        *_shape("", standard),
        ([f"q{q}{s}" for q in QUANTILES for s in ("", "_standard")], xp.take(both, in_pairs, 2)),
        (["change_log_sd"], xp.log(speed)),
        *_shape("change_", change),
        (["change_mean_size"], xp.mean(xp.abs(change))),
        (["change_rising"], xp.share_positive(change)),
        (list(bands), xp.log(xp.band_powers(centred, list(bands.values())) + 1e-4)),
        *(
            ([f"autocorrelation_{s}s"], xp.mean_product(standard[..., lag:], standard[..., :-lag]))
            for s, lag in _lags(RHYTHM_LAGS_S, rate, length)
        ),
    ]
    titles = [f"{name}.{title}" for some, _ in measures for title in some for name in names]
    values = xp.transposed(xp.concat([values for _, values in measures], 2))
    yield Block(group, titles, xp.reshape(values, (-1, len(titles))))
    yield from _coupling(group, names, standard, rate)


def _shape(prefix: str, standard: Array) -> Iterator[tuple[list[str], Array]]:
    xp, squares = namespace(standard), standard * standard
    yield [f"{prefix}skewness"], xp.mean_product(squares, standard)
    yield [f"{prefix}log_kurtosis"], xp.log(xp.mean_product(squares, squares) + 0.5)


def _bands(length: int, rate: float) -> dict[str, tuple[int, int]]:
    """Where each band starts and ends in a window's spectrum, if it holds any frequency."""
    edges = np.searchsorted(np.fft.rfftfreq(length, 1 / rate), BAND_EDGES_HZ)
    return {
        f"log_power_from_{hertz}hz": (first, end)
        for hertz, (first, end) in zip(BAND_EDGES_HZ, pairwise(edges), strict=False)
        if end > first
    }


def _coupling(group: str, names: Sequence[str], standard: Array, rate: float) -> Iterator[Block]:
    """How each pair moves together, and which of the two leads."""
    xp, count, length = namespace(standard), len(names), standard.shape[-1]
    matrices = {"correlation": xp.gram(standard, standard)}
    for seconds, lag in _lags(LEAD_LAGS_S, rate, length):
        products = xp.gram(standard[..., lag:], standard[..., :-lag])
        matrices[f"lead_{seconds}s"] = products - xp.transposed(products)
    first, second = np.triu_indices(count, 1)
    for title, matrix in matrices.items():
        pairs = xp.take(xp.reshape(matrix, (-1, count * count)), first * count + second, 1)
        yield Block(group, [f"{a}~{b}.{title}" for a, b in combinations(names, 2)], pairs / length)


def _lags(seconds: tuple[float, ...], rate: float, length: int) -> list[tuple[float, int]]:
    samples = [(value, max(1, round(value * rate))) for value in seconds]
    return [(value, lag) for value, lag in samples if lag <= length // 2]
