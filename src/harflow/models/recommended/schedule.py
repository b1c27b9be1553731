"""What `tiny` and `general` share in how they are trained."""

import math
from typing import Any

import numpy as np


def cosine_adamw(learning_rate: float, weight_decay: float, total_steps: int) -> Any:
    import keras

    warm_up = total_steps // 12
    rate = keras.optimizers.schedules.CosineDecay(
        0.0, total_steps - warm_up, warmup_target=learning_rate, warmup_steps=warm_up
    )
    return keras.optimizers.AdamW(rate, weight_decay=weight_decay)


def repeated(count: int, total: int, rng: np.random.Generator) -> np.ndarray:
    """The order in which `count` windows make `total` examples, a pass at a time."""
    return np.concatenate([rng.permutation(count) for _ in range(math.ceil(total / count))])[:total]
