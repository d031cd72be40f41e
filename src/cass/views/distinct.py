"""Views that give nearly the same points are one view. They would only outvote the others."""

from collections.abc import Sequence

import numpy as np

from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows
from cass.runtime.parallel import map_blocks
from cass.views.view import FittedView

N_PROBES = 64
N_NEIGHBOURS = 24
SAME_NEIGHBOURS = 0.88  # From 0.8 down, the whitenings that faces need are lost.


def distinct_views(views: Sequence[FittedView]) -> list[int]:
    """The places of the views in which samples have other neighbours than in any earlier one."""
    neighbours, kept = map_blocks(_neighbours, views), list[int]()
    for place, view in enumerate(views):
        alike = (other for other in kept if views[other].space.signed == view.space.signed)
        own = neighbours[place]
        if all(np.mean(np.isin(own, neighbours[other])) < SAME_NEIGHBOURS for other in alike):
            kept.append(place)
    return kept


def _neighbours(view: FittedView) -> Array:
    """A number for each pair of a probe and one of its nearest samples."""
    points = unit_rows(view.points if view.solver_points is None else view.solver_points)
    n_samples = len(view.copies.group)
    cosines = points[spread_evenly(view.copies.group, N_PROBES)] @ points.T
    count = min(N_NEIGHBOURS, n_samples // 10 + 2, len(points))
    nearest = np.argpartition(cosines if view.space.signed else np.abs(cosines), -count)[:, -count:]
    pairs: Array = view.copies.distinct[nearest] + n_samples * np.arange(len(nearest))[:, None]
    return pairs
