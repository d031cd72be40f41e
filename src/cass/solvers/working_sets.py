"""Wide dictionaries: solve on a few atoms, add those that the residual asks for, and repeat."""

from dataclasses import replace

import numpy as np

from cass.runtime.arrays import Array
from cass.solvers.solution import Solutions, concatenate
from cass.solvers.stacked import Settings, solve_stacked

# Sets double from this size while they hold under this share of the atoms. On handwritten digits
# that leaves about 5 steps on the whole dictionary, against 20 from a cold start.
FIRST_SIZE = 64
LARGEST_SHARE = 0.6
WORKING_TOL = 1e-3
SUPPORT_LEVEL = 1e-3  # coefficients above this share of the largest count as in use


def solve_by_working_sets(
    points: Array, usable: Array, targets: Array, alpha: Array, settings: Settings
) -> Solutions:
    """Express each target by the unit-length `points` that its row of `usable` sets to 1.

    The last working set is the whole dictionary, so the certificate covers the whole problem, and
    only the steps on it are counted.
    """
    coef, size = np.zeros_like(usable), FIRST_SIZE
    rough = replace(settings, tol=max(settings.tol, WORKING_TOL))
    # The exact problem has no residual to go by, and no solution on too few atoms.
    while settings.loss != "exact" and size <= min(LARGEST_SHARE * len(points), points.shape[1]):
        residuals = targets - coef @ points
        duals = np.sign(residuals) if settings.loss == "absolute" else residuals
        priority = np.array([_priority(points, *pair) for pair in zip(coef, duals, strict=True)])
        chosen = np.argsort(np.where(usable, -priority, np.inf), axis=1)[:, :size]
        start = np.take_along_axis(coef, chosen, axis=1)
        part = solve_stacked(points[chosen].mT, targets, alpha, rough, start)
        coef[:] = 0
        np.put_along_axis(coef, chosen, part.coef, axis=1)
        size *= 2
    return concatenate(
        solve_stacked(points.T * usable[[i], None], targets[[i]], alpha[[i]], settings, coef[[i]])
        for i in range(len(targets))
    )


def _priority(points: Array, coef: Array, dual: Array) -> Array:
    """What an atom gains over what it costs: the norm charges only for what it adds to the span."""
    support = np.abs(coef) > SUPPORT_LEVEL * np.abs(coef).max()
    inside = points @ np.linalg.qr(points[support].T)[0]
    distance = np.sqrt(np.maximum(1 - np.vecdot(inside, inside), 1e-12))
    return np.where(support, np.inf, np.abs(points @ dual) / distance)
