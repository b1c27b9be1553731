"""Windows of a device that nobody moves: lying still, or giving noise. They are simulated."""

import numpy as np

from harflow.evaluators.open_set.record import NOISE, STILL
from harflow.signals.channels import STANDARD_GRAVITY, kind_of, position_of
from harflow.signals.windows import Windows

COUNT = 1000
NOISE_SD = {STILL: (0.001, 0.05), NOISE: (0.05, 20.0)}  # m/s², drawn evenly in logarithms
GYRO_NOISE = (0.03, 1.0)  # rad/s for each of those m/s²
USUAL_SD = 3.0  # m/s²; other sensors get noise in proportion to their own usual spread


def simulated(real: Windows) -> dict[str, Windows]:
    """Half have the pose of one of the `real` windows, which is the hardest, and half any pose."""
    rng, layout = np.random.default_rng(0), real.layout
    sample = real[rng.integers(len(real), size=COUNT)].array()
    kinds = np.array([kind_of(channel) for channel in layout.channels])
    level = np.where(np.isin(kinds, ("gyro", "lin")), 0, sample.mean(axis=1))
    poses: dict[str, np.ndarray] = {}
    for sensor, axes in (layout.of_kind("acc") | layout.of_kind("grav")).items():
        if np.median(np.linalg.norm(level[:, axes], axis=1)) > STANDARD_GRAVITY / 2:
            up = np.vstack([level[: COUNT // 2, axes], rng.normal(size=(COUNT // 2, 3))])
            up = poses.setdefault(position_of(sensor), up)
            level[:, axes] = STANDARD_GRAVITY * up / np.linalg.norm(up, axis=1, keepdims=True)

    def between(low: float, high: float) -> np.ndarray:
        return np.exp(rng.uniform(np.log(low), np.log(high), (COUNT, 1)))

    scale = np.where(np.isin(kinds, ("acc", "lin")), 1, sample.std(axis=1).mean(axis=0) / USUAL_SD)
    scale = np.where(kinds == "gyro", between(*GYRO_NOISE), scale)
    return {
        name: Windows.from_array(
            level[:, None] + (scale * between(*sd))[:, None] * rng.normal(size=sample.shape), layout
        )
        for name, sd in NOISE_SD.items()
    }
