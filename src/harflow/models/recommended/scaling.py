"""Clipped z-scores, which `accurate` shares with the probe for mirror images."""

import numpy as np

LARGEST_Z = 5  # one wild feature must not decide a window


def mean_and_scale(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    spread = vectors.std(axis=0, dtype=np.float64)
    scale = np.where(spread > 1e-6, spread, 1)
    return vectors.mean(axis=0, dtype=np.float64).astype(np.float32), scale.astype(np.float32)


def z_scores(vectors: np.ndarray, mean: np.ndarray, scale: np.ndarray) -> np.ndarray:
    scores = vectors - mean
    scores /= scale
    return np.asarray(np.clip(scores, -LARGEST_Z, LARGEST_Z, out=scores))
