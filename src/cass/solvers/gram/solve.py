"""Express points by their candidates: factor, iterate, certify, and hand on what is left."""

from dataclasses import replace

import numpy as np

from cass.runtime.arrays import Array
from cass.solvers.gram.certificate import certify
from cass.solvers.gram.iteration import iterate
from cass.solvers.gram.problems import RANK_CUTOFF, Problems, factorise, gram_matrices
from cass.solvers.reweighted import Outcome
from cass.solvers.solution import Solutions
from cass.solvers.stacked import LOOSE_TOL, Settings, Units, solve_stacked

# With more atoms a group of lanes no longer stays in cache.
MAX_ATOMS = 64

# Most problems need 10. One that needs this many has stalled in float32's rounding.
SINGLE_ITERATIONS = 100

# The shares of the tolerance that float32 and float64 aim at. The rest is room for rounding.
_SINGLE_AIM = 0.92
_DOUBLE_AIM = 0.96

# Squared lengths outside this range have underflowed or overflowed, or may in a product.
_SAFE_SQUARES = (1e-150, 1e150)

# A block's Gram matrices hold about this many numbers.
_BLOCK_ENTRIES = 2**18


def suits_gram(n_atoms: int, settings: Settings) -> bool:
    """Whether `GramSolver` applies. A Gram matrix holds only half the digits of its atoms."""
    return settings.loss == "squared" and settings.tol >= LOOSE_TOL and n_atoms <= MAX_ATOMS


class GramSolver:
    """Solves blocks of problems in which `points[i]` has the atoms `points[indices[i]]`."""

    def __init__(self, points: Array, alpha: Array, indices: Array, settings: Settings) -> None:
        self.points = np.ascontiguousarray(points)
        self.alpha, self.indices, self.settings = alpha, indices, settings
        self.block_size = min(_BLOCK_ENTRIES // (indices.shape[1] + 1) ** 2, 512)

    def __call__(self, rows: Array) -> Solutions:
        """Solve the problems of these rows, with a coefficient for each candidate."""
        with np.errstate(all="ignore"):  # A breakdown shows as NaN, which proves nothing.
            solution = self._attempt(rows)
        if (missed := ~solution.converged).any():
            again = rows[missed]
            atoms, targets = self.points[self.indices[again]].mT, self.points[again]
            careful = solve_stacked(atoms, targets, self.alpha[again], self.settings)
            for name, field in vars(careful).items():
                getattr(solution, name)[missed] = field
        return solution

    def _attempt(self, rows: Array) -> Solutions:
        tol, max_iter = self.settings.tol, self.settings.max_iter
        grams = gram_matrices(self.points, np.column_stack([self.indices[rows], rows]))
        squares = np.einsum("bii->bi", grams)
        safe = np.all((_SAFE_SQUARES[0] < squares) & (squares < _SAFE_SQUARES[1]), axis=1)
        lengths = np.sqrt(squares)
        units = Units(lengths[:, :-1], lengths[:, -1], "squared")
        alpha = units.scale_alpha(self.alpha[rows])
        problems, orders, rank = factorise(grams, 1 / lengths, alpha)

        iterates = iterate(problems, rank, _SINGLE_AIM * tol, min(max_iter, SINGLE_ITERATIONS))
        outcome = certify(problems, iterates, _DOUBLE_AIM * tol, self.settings.exact_objective)
        _allow_for_rounding(outcome, self.points.shape[1])
        _prefer_zero(outcome, problems)
        np.put_along_axis(outcome.coef, orders, outcome.coef.copy(), axis=1)
        solution = units.restore(outcome, tol)
        return replace(solution, converged=solution.converged & safe)


def _allow_for_rounding(outcome: Outcome, n_features: int) -> None:
    """Widen the gap by what the Gram matrix and its cut-off factor may have lost.

    Inner products err by about `error`, and the factor's atoms by its square root. Moving unit
    atoms by δ changes Ω(w) by at most δ ‖w‖₁, which is at most δ √m Ω(w).
    """
    error = RANK_CUTOFF + np.finfo(float).eps * np.sqrt(n_features)
    outcome.bound *= 1 - 2 * np.sqrt(error * outcome.coef.shape[1])
    outcome.bound -= error * (1 + np.abs(outcome.coef).sum(axis=1)) ** 2


def _prefer_zero(outcome: Outcome, problems: Problems) -> None:
    """The iteration only approaches w = 0, whose objective is ½.

    It links a point to nothing, so it is returned only if no single atom improves on it.
    """
    possible = np.abs(problems.grams[:, -1]).max(axis=1) <= problems.alpha
    better = possible & (outcome.objective >= 0.5)
    outcome.coef[better], outcome.objective[better] = 0, 0.5
