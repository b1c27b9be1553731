"""Windows as a sensor worn at another angle would have recorded them."""

import numpy as np
from scipy.spatial.transform import Rotation

from harflow.signals.channels import Layout, position_of


def rotated(
    degrees: np.ndarray | float, x: np.ndarray, layout: Layout, rng: np.random.Generator
) -> np.ndarray:
    """Turn each window about a random axis. The sensors at one position turn together."""
    turned = x.copy()
    rotations: dict[str, np.ndarray] = {}
    for sensor, columns in layout.sensors.items():
        position = position_of(sensor)
        if position not in rotations:
            axes = rng.normal(size=(len(x), 3))
            axes /= np.linalg.norm(axes, axis=1, keepdims=True)
            angles = np.radians(degrees).reshape(-1, 1)
            rotations[position] = Rotation.from_rotvec(axes * angles).as_matrix()
        turned[:, :, columns] = x[:, :, columns] @ rotations[position]
    return turned
