"""Bundles trained on made signals. Run this file to store the fixtures of a new format version."""

from importlib.metadata import version
from pathlib import Path

import numpy as np
from sklearn.metrics import accuracy_score, f1_score
from synthetic_signals import learnable_index

from harflow.bundles.manifest import FORMAT_VERSION
from harflow.bundles.save import Fitted, save_bundle
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.rejection.rejector import Rejector
from harflow.models.spec import ClassifierSpec
from harflow.signals.windows import Windows

STORED = Path(__file__).parent / "stored/bundles"
NETWORK, FOREST = STORED / "v1/network", STORED / "v1/forest"
REJECTING_NETWORK, REJECTING_FOREST = STORED / "v2/network", STORED / "v2/forest"
MLP = {"from": "voicu_mlp", "epochs": 10, "scale": True}
INDEX = learnable_index()
TRAIN, TEST = INDEX[INDEX.subjects != "5"], INDEX[INDEX.subjects == "5"]
HERTZ = {"run": 2.7, "still": 0.1, "walk": 1.5}


def signal(rate=20, seconds=6):
    """Each activity in turn, as the same function of time at any rate."""
    time = np.arange(3 * seconds * rate)[:, None] / rate
    hertz = np.array(list(HERTZ.values()))[(time // seconds).astype(int)]
    noise = np.random.default_rng(0).uniform([[[0]], [[3]]], [[[6]], [[8]]], (2, 3, 20))
    hiss = np.sin(noise[0] + 2 * np.pi * noise[1] * time[..., None]).sum(axis=-1) / 8
    return hertz * np.sin(2 * np.pi * hertz * time) + hiss + [0, 0, 9.8]


def fit(features, classifier, side=TRAIN):
    spec = FeatureSpec(features) if isinstance(features, str) else features
    method = Method(spec, ClassifierSpec.parse(classifier))
    return method.fit(side.windows, side.labels, side.units("subject"))


def unfamiliar(seconds=6, rate=20):
    """A hard shake, with the device on its side."""
    time = np.arange(seconds * rate)[:, None] / rate
    return [9.8, 0, 0] + [8, 1, 3] * np.sin(2 * np.pi * 4 * time + [0, 1, 2])


def with_context(method, side, unknown=0):
    return Fitted.of(method, side, unknown)


def bundle(folder, method, precisions=(), refitted=None, name="made", unknown=0):
    folder.mkdir(parents=True)
    names = {"features": method.preprocessor.spec.kind, "classifier": method.classifier_spec.kind}
    predicted = method.classifier.predict(method.examples(TEST.windows))
    save_bundle(
        folder,
        name=name,
        fitted=with_context(method, TRAIN, unknown),
        shipped=refitted and with_context(refitted, INDEX, unknown),
        held_out=TEST.windows,
        held_out_labels=TEST.labels,
        step=10,
        derived=[],
        precisions=precisions,
        cell={"dataset": "made", "window": 20, **names, "protocol": "holdout", "step": 10},
        scores={
            "accuracy": accuracy_score(TEST.labels, predicted),
            "macro_f1": f1_score(TEST.labels, predicted, average="macro"),
            "protocol": "holdout",
            "tested_on": "subject",
            "folds": 1,
            "seeds": 1,
        },
        provenance={"versions": {name: version(name) for name in ("harflow", "scikit-learn")}},
    )
    return folder


if __name__ == "__main__":
    home = STORED / f"v{FORMAT_VERSION}"
    network, forest = fit("kwapisz", MLP), fit("summary", {"from": "forest", "n_estimators": 5})
    bundle(home / "network", network, ["float32", "float16", "int8"], name="network", unknown=0.05)
    bundle(home / "forest", forest, name="forest", unknown=0.05)
    # From familiar to strange in small steps, so that the scores take every value.
    mixed = np.linspace(0, 0.2, 20)[:, None, None] * (unfamiliar(1) - TEST.windows[:1].array())
    resting, noisy = np.full((1, 20, 3), [0, 0, 9.8]), 5 * TEST.windows[-1:].array() - [0, 0, 39.2]
    arrays = TEST.windows[::4].array(), TEST.windows[:1].array() + mixed, resting, noisy
    windows = Windows.from_array(np.concatenate(arrays), TEST.windows.layout)
    np.savez_compressed(
        home / "expected.npz",
        windows=windows.array(),
        unknown=Rejector.fit(TRAIN, 0.05).score(windows),
        network=network.predict_proba(windows),
        forest=forest.predict_proba(windows),
    )
