"""The five networks of Cho and Yoon (2018). They convolve along the feature vector.

"Divide and Conquer-Based 1D CNN Human Activity Recognition Using Test Data Sharpening",
Sensors 18(4), 1055, section 4.2.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from harflow.models.base import Examples
from harflow.models.networks.layers import check_share, softmax_head
from harflow.models.networks.network import Tensor
from harflow.models.networks.vector_network import VectorNetwork


class Step(NamedTuple):
    filters: int | None  # None for max-pooling
    width: int
    stride: int = 1


Branches = tuple[tuple[Step, ...], ...]


@dataclass(eq=False, repr=False)
class ChoNetwork(VectorNetwork):
    batch_size: int = 32
    dropout: float = 0.5

    branches: ClassVar[Branches]

    def check(self, sample: Examples, classes: np.ndarray) -> None:
        super().check(sample, classes)
        check_share("dropout", self.dropout)

    def build(self, signal: Tensor | None, features: Tensor | None, classes: int) -> Tensor:
        from keras import layers

        assert features is not None
        vector = layers.Reshape((features.shape[1], 1), name="as_signal")(features)
        if (missing := max(map(_reach, self.branches)) - features.shape[1]) > 0:
            vector = layers.ZeroPadding1D((0, missing), name="pad")(vector)
        ends = []
        for letter, branch in zip("abc", self.branches, strict=False):
            x = vector
            for number, (filters, width, stride) in enumerate(branch, 1):
                place = f"{number}{letter}" if len(self.branches) > 1 else str(number)
                if filters is None:
                    x = layers.MaxPooling1D(width, stride, name=f"pool{place}")(x)
                else:
                    name = f"conv{place}"
                    x = layers.Conv1D(filters, width, stride, activation="relu", name=name)(x)
            ends.append(layers.Flatten(name=f"flatten_{letter}")(x))
        joined = layers.Concatenate(name="concatenate")(ends) if len(ends) > 1 else ends[0]
        return softmax_head(joined, classes, self.dropout)

    def loss(self, targets: Tensor, probabilities: Tensor) -> Tensor:
        import keras

        return keras.losses.mean_squared_error(targets, probabilities)


@dataclass(eq=False, repr=False)
class ChoDynamic(ChoNetwork):
    epochs: int = 50
    learning_rate: float = 4e-4

    branches: ClassVar[Branches] = ((Step(100, 3), Step(None, 3, 3)),)


@dataclass(eq=False, repr=False)
class ChoStatic(ChoNetwork):
    learning_rate: float = 1e-4

    branches: ClassVar[Branches] = ((Step(30, 3), Step(50, 3), Step(100, 3)),)


@dataclass(eq=False, repr=False)
class ChoFirstStage(ChoNetwork):
    epochs: int = 5
    learning_rate: float = 6e-5
    dropout: float = 0.6

    branches: ClassVar[Branches] = (tuple(Step(filters, 2) for filters in (30, 50, 100, 300, 500)),)


@dataclass(eq=False, repr=False)
class ChoUpDown(ChoNetwork):
    epochs: int = 5
    learning_rate: float = 1e-5
    dropout: float = 0.33

    branches: ClassVar[Branches] = ((Step(100, 3), Step(None, 3), Step(500, 3)),)


@dataclass(eq=False, repr=False)
class ChoEndToEnd(ChoNetwork):
    epochs: int = 5
    learning_rate: float = 5e-5

    branches: ClassVar[Branches] = tuple(
        tuple(Step(filters, stride + 1, stride) for filters in (50, 100, 300))
        for stride in (1, 2, 3)
    )

    def loss(self, targets: Tensor, probabilities: Tensor) -> Tensor:
        import keras

        return keras.losses.squared_hinge(targets, probabilities)


def _reach(branch: tuple[Step, ...]) -> int:
    """The shortest input that leaves the branch an output."""
    length = 1
    for step in reversed(branch):
        length = (length - 1) * step.stride + step.width
    return length
