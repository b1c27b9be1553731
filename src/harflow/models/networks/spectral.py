"""A wide 1-D convolution that trains in the frequency domain, where it needs fewer products."""

import numpy as np

from harflow.models.networks.network import Tensor
from harflow.models.networks.runtime import keras, tf

LEAST_SAVING = 2  # below this factor, the extra passes through memory eat the gain


class SpectralConv1D(keras.layers.Conv1D):
    """`Conv1D` with `same` padding and stride 1. Only training on a CPU takes the other route."""

    def __init__(self, filters: int, width: int, activation: str, name: str) -> None:
        super().__init__(filters, width, padding="same", activation=activation, name=name)

    def call(self, inputs: Tensor, training: bool = False) -> Tensor:
        length, (width, channels, filters) = inputs.shape[1], self.kernel.shape
        products = 1.5 * (length + width / 2) * (channels * filters + length * (channels + filters))
        pays = LEAST_SAVING * products < length * width * channels * filters
        if not (training and pays) or tf.config.list_logical_devices("GPU"):
            return super().call(inputs)
        of_signal, of_kernel, back = _transforms(length, width)
        signal = tf.tensordot(of_signal, inputs, (1, 1))
        kernel = tf.tensordot(of_kernel, self.kernel, 1)
        outputs = tf.transpose(tf.tensordot(back, signal @ kernel, 1), (1, 0, 2))
        return self.activation(tf.nn.bias_add(outputs, self.bias))


def _transforms(length: int, width: int) -> list[Tensor]:
    """Real matrices S, K and B for which B @ (S @ signal * K @ kernel) is the convolution.

    They are Fourier transforms, with each complex product as Gauss's three real ones.
    """
    period = (length + width // 2) | 1  # long enough not to wrap around; odd, so no Nyquist term
    phase = 2j * np.pi * np.arange(period // 2 + 1)[:, None] / period
    signal = np.exp(-phase * np.arange(length))
    kernel = np.exp(phase * (np.arange(width) - (width - 1) // 2))
    back = signal * np.where(phase == 0, 1, 2) / period
    matrices = [
        np.vstack([signal.real + signal.imag, signal.real, signal.imag]),
        np.vstack([kernel.real, kernel.imag - kernel.real, kernel.real + kernel.imag]),
        np.vstack([back.real + back.imag, back.imag, -back.real]).T,
    ]
    return [tf.constant(matrix, tf.float32) for matrix in matrices]
