"""Fit each cluster's shape, to put right the samples that lie where subspaces meet.

There a sample's neighbours belong to both subspaces, so no graph can place it. But its distances
from the subspaces can, once each is fitted in a way that ignores the members that are wrong.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from cass.cuts.way import Cut, Task
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.linalg import eigh, unit_rows

# Subspaces meet only in a space that is small beside them, and need this many members a feature.
MAX_FEATURES = 10
MAX_FEATURES_OF_POSITIONS = 3  # lines in a plane, and the constant
LEAST_MEMBERS = 6

MEMBERS = 200  # of each cluster, on average, that take part
N_ROUNDS = 10
N_STEPS = 5  # of Tyler's iteration in each round
RIDGE = 1e-5

# Clusters that are all exactly flat gain at least this, however few samples they put right.
EXACT_GAIN = 0.25


def shape_cuts(task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
    space, points = task.view.space, task.view.points
    most = MAX_FEATURES_OF_POSITIONS * space.affine if space.signed else MAX_FEATURES
    starts = [cut.labels for cut in earlier[:4]]
    if points.shape[1] <= most and (found := fit_shapes(points, starts, task.n_clusters)):
        yield Cut("shapes", found[0], gain=found[1])


def fit_shapes(
    points: Array, starts: Sequence[Array], n_clusters: int
) -> tuple[Array, float] | None:
    """Alternate between fitting each cluster's shape (Tyler, 1987) and moving the samples.

    Gives the best labels that any start leads to, and by how many nats a feature they explain a
    sample better than the starts do. None if there are too few samples.
    """
    n_features = points.shape[1]
    if n_clusters < 2:
        return None
    rows = spread_evenly(np.arange(len(points)), MEMBERS * n_clusters)
    unit = unit_rows(points)
    sample = unit[rows]

    def shapes(labels: Array) -> list[tuple[Array, Array]]:
        groups = [sample[labels == label] for label in range(n_clusters)]
        return [] if min(map(len, groups)) < LEAST_MEMBERS * n_features else [*map(_shape, groups)]

    def settle(labels: Array) -> tuple[float, float, list[tuple[Array, Array]]]:
        """The mean cost at the end and at the start, and the shapes."""
        history = []
        for _ in range(N_ROUNDS):
            if not (found := shapes(labels)):
                return np.inf, np.inf, found
            costs = _costs(sample, found)
            history.append(float(costs[np.arange(len(rows)), labels][labels >= 0].mean()))
            labels, before = costs.argmin(axis=1), labels
            if np.array_equal(labels, before):
                break
        return history[-1], history[0], found

    ends = [settle(start[rows]) for start in starts]
    cost, _, best = min(ends, key=lambda end: end[0])
    if not best:
        return None
    gain = max(0, float(np.mean([end[1] for end in ends if end[2]])) - cost)
    is_exact = max(variances[0] for variances, _ in best) < 2 * RIDGE < _shape(sample)[0][0] / 100
    return _costs(unit, best).argmin(axis=1), max(gain / n_features, EXACT_GAIN * is_exact)


def _shape(members: Array) -> tuple[Array, Array]:
    """The variances and axes of the angular Gaussian that fits the members."""
    forms = np.ones(len(members))
    for _ in range(N_STEPS):
        variances, axes = eigh(members.T @ (members / forms[:, None]))
        variances = np.maximum(variances, 0) / variances.sum() + RIDGE
        forms = np.maximum((members @ axes) ** 2 @ (1 / variances), 1e-12)
    return variances, axes


def _costs(unit: Array, shapes: Sequence[tuple[Array, Array]]) -> Array:
    """Samples × clusters: −log density, up to a constant."""
    forms = np.column_stack([(unit @ axes) ** 2 @ (1 / variances) for variances, axes in shapes])
    volumes = np.array([np.log(variances).sum() for variances, _ in shapes])
    costs: Array = (volumes + unit.shape[1] * np.log(np.maximum(forms, 1e-12))) / 2
    return costs
