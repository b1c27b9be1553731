"""A fitted method as one TFLite file, from the raw window to probabilities.

window → features and each network's inputs (float) → the networks → routing, if two-stage (float)

A linear classifier, such as `accurate`, counts as a network of one layer.
"""

import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from harflow.core.errors import HarflowError, invalid_choice
from harflow.core.native_log import without_greetings
from harflow.export.exportable import obstacle
from harflow.export.flatbuffer import Graph, parse
from harflow.models.base import Classifier, Examples
from harflow.models.method import Method
from harflow.models.networks.network import Network, Tensor
from harflow.models.networks.own import OwnNetwork
from harflow.models.papers.sharpening import sharpen
from harflow.models.papers.two_stage import TwoStage
from harflow.signals.windows import Windows

PRECISIONS = ("float32", "float16", "int8")
CALIBRATION_WINDOWS = 512


@dataclass(frozen=True)
class _Stage:
    network: Classifier
    sharpening: np.ndarray | None  # a matrix on the features
    calibration: Examples  # those that are routed to it

    def inputs(self, window: Tensor, features: Tensor) -> dict[str, Tensor]:
        if self.sharpening is not None:
            features = features @ self.sharpening
        if isinstance(self.network, Network):
            return self.network.inputs(window, features)
        from harflow.export.graph_linear import embedded

        return {"vectors": embedded(self.network, window, features)}

    def forward(self) -> tuple[Callable[..., list[Tensor]], list[Sequence[int]]]:
        """The function from the sorted `inputs` to probabilities, and their shapes."""
        if isinstance(self.network, Network):
            return _with_constant_weights(self.network.model_)
        from harflow.export.graph_linear import layer

        return layer(self.network)


def convert(method: Method, precision: str, calibration: Windows) -> bytes:
    """`calibration` is the training side, on a sample of which int8 ranges are measured."""
    if precision not in PRECISIONS:
        raise invalid_choice("precision", precision, PRECISIONS)
    if reason := obstacle(method.preprocessor.spec, method.classifier_spec):
        raise HarflowError(f"the model cannot be exported: {reason}")
    from harflow.export.graph_features import features_of

    order = np.random.default_rng(method.seed).permutation(len(calibration))
    sample = calibration[order[: CALIBRATION_WINDOWS if precision == "int8" else 0]]
    stages = list(_stages(method.classifier, method.examples(sample), None))

    def front_end(window: Tensor) -> list[Tensor]:
        features = features_of(window, calibration.layout, method.preprocessor)
        inputs = (stage.inputs(window, features) for stage in stages)
        return [named[name] for named in inputs for name in sorted(named)]

    shape = calibration.length, len(calibration.layout.channels)
    graph = Graph(shape)
    prepared = iter(graph.append(_piece(front_end, [shape]), [0]))
    outputs = []
    for stage in stages:
        with stage.network.exporting() if isinstance(stage.network, OwnNetwork) else nullcontext():
            piece = _network_piece(stage, precision)
        outputs += graph.append(piece, [next(prepared) for _ in piece.subgraphs[0].inputs])
    if isinstance(method.classifier, TwoStage):
        shapes = [(len(stage.network.classes_),) for stage in stages]
        routing = _piece(lambda *each: [_routed(method.classifier, iter(each))], shapes)
        outputs = graph.append(routing, outputs)
    return graph.serialise(*outputs)


def _stages(classifier: Classifier, X: Examples, matrix: np.ndarray | None) -> Iterator[_Stage]:
    """The networks in a classifier, in the order in which `_routed` takes their outputs."""
    if not isinstance(classifier, TwoStage):
        yield _Stage(classifier, matrix, X)
        return
    first = classifier.first_
    if first:
        yield from _stages(first, X, matrix)
    chosen = first.predict(X) if first and len(X) else np.array([], str)
    for group in classifier.groups_:
        if group in classifier.second_:
            own = matrix
            if group in classifier.sharpening_:
                before = np.eye(X.features.shape[1], dtype=np.float32) if own is None else own
                own = sharpen(before, *classifier.sharpening_[group])
            routed = X[chosen == group] if group in chosen else X
            yield from _stages(classifier.second_[group], routed, own)


def _routed(classifier: Classifier, outputs: Iterator[Tensor]) -> Tensor:
    """`TwoStage.predict_proba` from its networks' outputs. All of them run, with no branching."""
    from harflow.models.networks.runtime import tf

    if not isinstance(classifier, TwoStage):
        return next(outputs)
    coarse = _routed(classifier.first_, outputs) if classifier.first_ else tf.ones((1, 1))
    columns = np.eye(len(classifier.classes_), dtype=np.float32)
    answers = []
    for group, labels in classifier.groups_.items():
        placing = columns[np.searchsorted(classifier.classes_, labels)]
        second = classifier.second_.get(group)
        answers.append(_routed(second, outputs) @ placing if second else placing)
    within = tf.gather(tf.concat(answers, axis=0), tf.argmax(coarse, 1, output_type=tf.int32))
    trust = tf.reduce_max(coarse, axis=1, keepdims=True)
    return trust * within + (1 - trust) / len(columns)


def _network_piece(stage: _Stage, precision: str) -> Any:
    from harflow.models.networks.runtime import tf

    forward, shapes = stage.forward()
    if precision != "int8":
        return _piece(forward, shapes, precision)
    X = stage.calibration
    inputs = stage.inputs(tf.constant(X.windows.array()), tf.constant(X.features))
    return _piece(forward, shapes, precision, [np.asarray(inputs[name]) for name in sorted(inputs)])


def _with_constant_weights(model: Any) -> tuple[Callable[..., list[Tensor]], list[Sequence[int]]]:
    """The converter would keep Keras's variables as variables."""
    from harflow.models.networks.runtime import tf

    names = sorted(model.input)
    groups = model.trainable_variables, model.non_trainable_variables
    arrays = [[variable.numpy() for variable in group] for group in groups]

    def forward(*inputs: Tensor) -> list[Tensor]:
        weights = [[tf.constant(array) for array in group] for group in arrays]
        named = dict(zip(names, inputs, strict=True))
        return [model.stateless_call(*weights, named, training=False)[0]]

    return forward, [model.input[name].shape[1:] for name in names]


def _piece(
    function: Callable[..., list[Tensor]],
    shapes: Sequence[Sequence[int]],
    precision: str = "float32",
    calibration: Sequence[np.ndarray] = (),
) -> Any:
    """Convert a function of single examples, with its inputs and outputs in their order."""
    from harflow.models.networks.runtime import tf

    specs = [tf.TensorSpec((1, *shape), name=f"input_{n}") for n, shape in enumerate(shapes)]
    concrete = tf.function(function, autograph=False).get_concrete_function(*specs)
    logging.getLogger("absl").setLevel(logging.ERROR)  # it advises a slow SavedModel detour
    converter = tf.lite.TFLiteConverter.from_concrete_functions([concrete])
    if precision != "float32":
        converter.optimizations = [tf.lite.Optimize.DEFAULT]
    if precision == "float16":
        converter.target_spec.supported_types = [tf.float16]
    if precision == "int8":
        converter.representative_dataset = lambda: (
            [values[None] for values in example] for example in zip(*calibration, strict=True)
        )
    with warnings.catch_warnings(), without_greetings():
        warnings.filterwarnings("ignore", "Statistics for quantized inputs")  # ours are float
        return parse(converter.convert())
