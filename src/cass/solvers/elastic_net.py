"""Express points by the others under ½ ‖y − Xw‖² + l1 ‖w‖₁ + (l2 / 2) ‖w‖².

Each problem is solved exactly on a working set of atoms, which grows until the duality gap of the
whole problem is small. Coordinate descent would crawl here, since atoms of one subspace are nearly
parallel. The last term is treated as more rows of X: √l2 times the identity.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, row_norms
from cass.solvers.others import Others

# Atoms that join a working set in the first round, and at most in later ones.
_FIRST_INTAKE, _MAX_INTAKE = 8, 64


@dataclass(frozen=True)
class ElasticNets:
    """Solves blocks of problems. `l1` and `l2` have one entry for each point."""

    others: Others
    l1: Array
    l2: Array
    tol: float
    max_iter: int

    def __call__(self, rows: Array) -> tuple[Array, Array, Array]:
        """The coefficients, the relative gaps, and the rounds that each problem took."""
        targets, l1, l2 = self.others.points[rows], self.l1[rows], self.l2[rows]
        residuals = targets.copy()
        pulls = self.others.correlate(rows, residuals)
        coef, rounds = np.zeros_like(pulls), np.ones(len(rows), int)
        gaps = _relative_gaps(targets, residuals, coef, pulls, l1, l2)
        for count in range(self.max_iter):
            unsolved = np.flatnonzero(gaps > self.tol)
            if not len(unsolved):
                break
            intake = min(_FIRST_INTAKE << count, _MAX_INTAKE)
            for i in unsolved:
                chosen, signs = _working_set(coef[i], pulls[i], l1[i], intake)
                atoms = self.others.points[self.others.members(rows[i], chosen)]
                with suppress(RuntimeError):  # If NNLS cycles, the gap stays and says so.
                    coef[i, chosen] = signs * _positive(atoms.T * signs, targets[i], l1[i], l2[i])
                residuals[i] = targets[i] - coef[i, chosen] @ atoms
            pulls[unsolved] = self.others.correlate(rows[unsolved], residuals[unsolved])
            pulls[unsolved] -= l2[unsolved, None] * coef[unsolved]
            gaps = _relative_gaps(targets, residuals, coef, pulls, l1, l2)
            rounds[unsolved] = count + 1
        return coef, gaps, rounds


def _working_set(coef: Array, pulls: Array, l1: float, intake: int) -> tuple[Array, Array]:
    """The atoms in use and those that pull hardest on the residual, with the sign of each."""
    joining = np.flatnonzero((np.abs(pulls) > l1) & (coef == 0))
    joining = joining[np.argsort(-np.abs(pulls[joining]))[:intake]]
    used = np.flatnonzero(coef)
    return np.concatenate([used, joining]), np.sign(np.concatenate([coef[used], pulls[joining]]))


def _positive(atoms: Array, target: Array, l1: float, l2: float) -> Array:
    """Solve one problem over w ≥ 0, exactly.

    The dual is a least-distance problem, which Lawson and Hanson (1974, chapter 23) reduce to
    non-negative least squares: with h = Xᵀy − l1, minimise ‖Xz‖² + (1 − hᵀz)² over z ≥ 0, and
    then w = z / (1 − hᵀz). It is posed for y of unit length, where that divisor is at least ½.
    """
    length = np.linalg.norm(target)
    ridge = [np.sqrt(l2) * np.eye(atoms.shape[1])] if l2 else []
    system = np.vstack([atoms, *ridge, (target @ atoms - l1) / length]) / length
    last = np.zeros(len(system))
    last[-1] = 1
    solution = nnls(system, last, maxiter=30 * atoms.shape[1])[0]
    coef: Array = solution / (1 - system[-1] @ solution)
    return coef


def _relative_gaps(
    targets: Array, residuals: Array, coef: Array, pulls: Array, l1: Array, l2: Array
) -> Array:
    """The residual, shrunk until no atom pulls harder than l1, is a point of the dual."""
    misfit = (row_norms(residuals) ** 2 + l2 * np.vecdot(coef, coef)) / 2
    objective = misfit + l1 * np.abs(coef).sum(axis=1)
    shrink = l1 / np.maximum(np.abs(pulls).max(axis=1), l1)
    bound = shrink * np.vecdot(residuals, targets) - shrink**2 * misfit
    gaps: Array = np.maximum(objective - bound, 0) / nonzero(objective)
    return gaps
