"""Trees and nearest neighbours hold counts or examples, so they can simply be given more."""

from copy import deepcopy
from typing import Any

import numpy as np
from sklearn.base import clone

# Of a window of the support set, in training windows. The second holds in the leaves of classes
# that have no labels, which would otherwise be taken over.
LEAF_WEIGHT, UNLABELLED_LEAF_WEIGHT = 10.0, 0.25


def with_updated_leaves(
    estimator: Any, vectors: np.ndarray, codes: np.ndarray, weights: np.ndarray
) -> Any:
    """A copy in which each window also counts in the leaves that it reaches."""
    updated = deepcopy(estimator)
    for tree in (each.tree_ for each in getattr(updated, "estimators_", [updated])):
        shares, sizes = tree.value[:, 0], tree.weighted_n_node_samples
        counts = shares * sizes[:, None]
        leaves = tree.apply(vectors.astype(np.float32))
        labelled = np.isin(shares[leaves].argmax(axis=1), codes)
        each = np.where(labelled, LEAF_WEIGHT, UNLABELLED_LEAF_WEIGHT) * weights
        np.add.at(counts, (leaves, codes), each)
        sizes[:] = counts.sum(axis=1)
        shares[:] = counts / sizes[:, None]
    return updated


def with_more_neighbours(estimator: Any, vectors: np.ndarray, codes: np.ndarray) -> Any:
    """Windows with a neighbour of an unlabelled class are left out, as they would displace it."""
    known, known_codes = estimator._fit_X, estimator._y
    safe = np.isin(known_codes[estimator.kneighbors(vectors)[1]], codes).all(axis=1)
    return clone(estimator).fit(np.r_[known, vectors[safe]], np.r_[known_codes, codes[safe]])
