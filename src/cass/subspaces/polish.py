"""Put right the samples that lie where subspaces meet.

There a sample's neighbours belong to both subspaces, so no graph can place it. But its distances
from the subspaces can, once each is fitted in a way that ignores the members that are wrong.
"""

import numpy as np

from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.linalg import eigh, unit_rows

# Subspaces meet only in a space that is small beside them, and need this many members a feature.
MAX_FEATURES = 30
LEAST_MEMBERS = 5

N_ROUNDS = 12
N_STEPS = 5  # of Tyler's iteration in each round
RIDGE = 1e-5

# The new labels are taken only if they explain each sample better by this many nats a feature.
LEAST_GAIN = 0.03


def polish(points: Array, labels: Array) -> Array:
    """Alternate between fitting each cluster's shape (Tyler, 1987) and moving the samples."""
    n_features, n_clusters = points.shape[1], labels.max() + 1

    def too_few(labels: Array) -> bool:
        return bool(np.bincount(labels, minlength=n_clusters).min() < LEAST_MEMBERS * n_features)

    if n_features > MAX_FEATURES or n_clusters < 2 or too_few(labels):
        return labels
    unit, moved, first_cost = unit_rows(points), labels, None
    for _ in range(N_ROUNDS):
        costs = np.column_stack([_costs(unit, moved == label) for label in range(n_clusters)])
        if first_cost is None:
            first_cost = costs[np.arange(len(labels)), labels].mean()
        moved, before = costs.argmin(axis=1), moved
        if too_few(moved):
            return labels
        if np.array_equal(moved, before):
            break
    return moved if first_cost - costs.min(axis=1).mean() > LEAST_GAIN * n_features else labels


def _costs(unit: Array, is_member: Array) -> Array:
    """−log density of every sample under the angular Gaussian that fits the members."""
    members, size = unit[spread_evenly(np.flatnonzero(is_member), 500)], unit.shape[1]
    forms = np.ones(len(members))
    for _ in range(N_STEPS):
        variances, axes = eigh(members.T @ (members / forms[:, None]))
        variances = np.maximum(variances, 0) / variances.sum() + RIDGE
        forms = (members @ axes) ** 2 @ (1 / variances)
    forms = np.maximum((unit @ axes) ** 2 @ (1 / variances), 1e-12)
    costs: Array = (np.log(variances).sum() + size * np.log(forms)) / 2
    return costs
