"""The rule that gives new samples their cluster: whichever best recovers the labels found."""

from typing import TypeAlias

import numpy as np

from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows
from cass.subspaces.gaussians import JUDGES, MEMBERS, Gaussians
from cass.subspaces.neighbours import Neighbours

Rule: TypeAlias = Gaussians | Neighbours


def fit_rule(points: Array, labels: Array, *, signed: bool) -> Rule:
    """Both rules are judged on samples that they leave out. The Gaussians are quicker to apply."""
    kept = members_of_each(labels)
    points, labels = points[kept], labels[kept]
    gaussians, recovered = Gaussians.fit(points, labels, signed=signed)
    if recovered == 1 or len(points) < 2:
        return gaussians
    neighbours = Neighbours(unit_rows(points).astype(np.float32), labels, signed)
    judges = spread_evenly(np.arange(len(points)), JUDGES)
    hits = neighbours.predict(points[judges], judges) == labels[judges]
    return neighbours if hits.mean() > recovered else gaussians


def members_of_each(labels: Array) -> Array:
    """At most `MEMBERS` rows of each cluster, one cluster after another."""
    groups = (np.flatnonzero(labels == label) for label in range(labels.max() + 1))
    return np.concatenate([spread_evenly(group, MEMBERS) for group in groups])
