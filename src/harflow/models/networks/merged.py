"""A separable convolution that trains as the one plain convolution that it equals."""

from harflow.models.networks.network import Tensor
from harflow.models.networks.runtime import keras, tf


class MergedSeparableConv2D(keras.layers.SeparableConv2D):
    """Along the width only, with no bias. Only training takes the other route.

    That needs more products, but TensorFlow's gradient of a depthwise filter is slow on a CPU.
    """

    def __init__(self, filters: int, width: int, stride: int, name: str) -> None:
        super().__init__(filters, (1, width), stride, padding="same", use_bias=False, name=name)

    def call(self, inputs: Tensor, training: bool = False) -> Tensor:
        if not training:
            return super().call(inputs)
        kernel = self.depthwise_kernel * self.pointwise_kernel
        return tf.nn.conv2d(inputs, kernel, (1, self.strides[1]), "SAME")
