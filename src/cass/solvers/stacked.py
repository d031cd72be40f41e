"""Solve a batch of problems that each bring a dictionary of any shape, rank and scale."""

from dataclasses import dataclass

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, row_norms, significant, svd
from cass.solvers.dictionaries import Stacked
from cass.solvers.kernels import suits_lanes
from cass.solvers.losses import FEASIBLE, Absolute, Exact, Loss, Squared
from cass.solvers.penalties import Decomposed, Swept
from cass.solvers.reweighted import Outcome, minimise
from cass.solvers.solution import Solution, Solutions

# Float32 and eigenvectors of squares are tried for tolerances from here up.
LOOSE_TOL = 1e-4

# Eigenvectors of squares get this many iterations before the SVD takes over.
QUICK_ITERATIONS = 60


@dataclass(frozen=True)
class Settings:
    """What is asked of the solver.

    Without `exact_objective`, a solver may save time by reporting an upper bound of the objective.
    The gap is then measured from that bound, so it is still proven.
    """

    loss: str
    tol: float
    max_iter: int
    exact_objective: bool = False


@dataclass(frozen=True)
class Units:
    """The change of variables that gives atoms and targets unit length. It changes no optimum."""

    atoms: Array
    targets: Array
    loss: str

    def scale_alpha(self, alpha: Array) -> Array:
        if self.loss == "exact":
            return np.ones_like(alpha)
        return alpha / self.targets if self.loss == "squared" else alpha

    def scale_coef(self, coef: Array) -> Array:
        scaled: Array = coef * (self.atoms / self.targets[:, None])
        return scaled

    def restore(self, outcome: Outcome, tol: float) -> Solutions:
        factor = self.targets**2 if self.loss == "squared" else self.targets
        return Solution(
            coef=outcome.coef * (self.targets[:, None] / self.atoms),
            objective=outcome.objective * factor,
            dual_gap=np.maximum(outcome.objective - outcome.bound, 0) * factor,
            n_iter=outcome.n_iter,
            converged=outcome.within(tol),
        )


def solve_stacked(
    atoms: Array, targets: Array, alpha: Array, settings: Settings, start: Array | None = None
) -> Solutions:
    """Solve for `atoms` (problems × d × m), `targets` (problems × d) and one alpha each."""
    units = Units(nonzero(row_norms(atoms.mT)), nonzero(row_norms(targets)), settings.loss)
    loss, compact = _pose(
        atoms / units.atoms[:, None, :],
        targets / units.targets[:, None],
        units.scale_alpha(alpha),
        settings.loss,
    )
    compact = np.ascontiguousarray(compact)
    outcome = Outcome.at_zero(loss)
    start = None if start is None else units.scale_coef(start)
    tol, max_iter = settings.tol, settings.max_iter
    if suits_lanes(compact):
        minimise(loss, Swept(compact), outcome, tol, -(-max_iter // 2), start)
    elif tol >= LOOSE_TOL:
        quick = Decomposed(compact, precise=False)
        minimise(loss, quick, outcome, tol, min(max_iter, QUICK_ITERATIONS), start)
    minimise(
        loss, Decomposed(compact), outcome, tol, max_iter, None if outcome.coef.any() else start
    )
    return units.restore(outcome, tol)


def _pose(atoms: Array, targets: Array, alpha: Array, loss: str) -> tuple[Loss, Array]:
    """The data term, and the atoms in no more coordinates than the penalty needs."""
    _, n_features, n_atoms = atoms.shape
    if loss == "exact":
        return _pose_exact(atoms, targets, alpha)
    reduced, compact, compact_targets = atoms, atoms, targets
    if n_features > n_atoms + 1:
        joined = np.concatenate([atoms, targets[:, :, None]], axis=2)
        triangle = np.asarray(np.linalg.qr(joined, mode="r"))
        compact, compact_targets = triangle[:, :, :-1].copy(), triangle[:, :, -1]
        reduced = compact[:, :-1]  # The last row holds only what the target has outside the span.
    if loss == "absolute":  # not invariant under rotation
        return Absolute(Stacked(atoms), targets, alpha), reduced
    return Squared(Stacked(compact), compact_targets, alpha), reduced


def _pose_exact(atoms: Array, targets: Array, alpha: Array) -> tuple[Loss, Array]:
    left, values, right = svd(atoms)
    kept = significant(values, max(atoms.shape[1:]))
    coordinates = Stacked(left).correlate(targets) * kept
    distance = row_norms(targets - Stacked(left).combine(coordinates)).max()
    if distance > FEASIBLE:
        raise ValueError(
            f'loss="exact" has no solution: a target lies outside the span of its dictionary, by '
            f'{distance:.2g} of its length. Use loss="squared" for noisy data.'
        )
    # The SVD leaves rounding in place of zero atoms, and using those would cost nothing.
    rows = right * kept[:, :, None] * atoms.any(axis=1, keepdims=True)
    constraint = Exact(Stacked(rows), coordinates / nonzero(values), alpha, vacant=1.0 - kept)
    return constraint, values[:, :, None] * rows
