"""The groups of activities that a first stage tells apart (Cho and Yoon 2018, section 3.1)."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import confusion_matrix
from sklearn.tree import DecisionTreeClassifier

from harflow.core.errors import HarflowError, invalid_choice
from harflow.models.base import Examples
from harflow.models.tabular import Tabular

STRAY_SHARE = 0.02  # rarer confusions do not tie two activities together
EXAMPLE = "`groups: {moving: [walk, run], still: [sit, stand]}`"

Groups = dict[str, list[str]]


def given_groups(groups: object, classes: np.ndarray) -> Groups:
    """The groups of a study, cut down to these classes, each of which must be in exactly one."""
    listed = _as_text(groups)
    counts = Counter(label for labels in listed.values() for label in labels)
    for label in classes.tolist():
        if counts[label] != 1:
            raise HarflowError(
                f"`groups` lists '{label}' {counts[label]} times. Put each label in one group."
            )
    kept = {name: sorted(set(listed[name]) & set(classes.tolist())) for name in sorted(listed)}
    return {name: labels for name, labels in kept.items() if labels}


def check_labels(groups: object, classes: np.ndarray) -> None:
    for labels in _as_text(groups).values():
        for label in labels:
            if label not in classes:
                raise invalid_choice("label", label, classes.tolist(), "`groups`")


def discover_groups(X: Examples, y: np.ndarray, validation: float, seed: int) -> Groups:
    """The blocks of a decision tree's confusion matrix on held-out subjects."""
    classes = np.unique(y)
    fitting, held = X.hold_out(validation, seed)
    tree = Tabular(DecisionTreeClassifier(), seed=seed).fit(X[fitting], y[fitting])
    block = confusion_blocks(confusion_matrix(y[held], tree.predict(X[held]), labels=classes))
    groups = {f"group_{n + 1}": classes[block == n].tolist() for n in range(block.max() + 1)}
    return dict(sorted(groups.items()))


def confusion_blocks(confusion: np.ndarray) -> np.ndarray:
    """The number of each class's block. Where all hang together, the weakest ties are cut."""
    totals = confusion.sum(axis=1)
    ties = (confusion + confusion.T) / np.maximum(totals[:, None] + totals, 1)
    for threshold in [STRAY_SHARE, *np.unique(ties[ties > STRAY_SHARE])]:
        count, block = connected_components(ties > threshold, directed=False)
        if count > 1:
            break
    return np.asarray(block)


def _as_text(groups: object) -> Groups:
    if not isinstance(groups, Mapping) or not all(
        isinstance(labels, list | tuple) and labels for labels in groups.values()
    ):
        raise HarflowError(f"`groups` must give each group a list of labels, as in {EXAMPLE}.")
    return {str(name): [str(label) for label in labels] for name, labels in groups.items()}
