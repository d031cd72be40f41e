"""Express points by all the other points: n problems that share one dictionary."""

from collections.abc import Iterator

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, row_norms, significant, svd
from cass.solvers.dictionaries import Shared, SharedAtoms
from cass.solvers.losses import Absolute, Squared
from cass.solvers.penalties import SharedSwept
from cass.solvers.reweighted import Outcome, minimise
from cass.solvers.solution import Solutions
from cass.solvers.stacked import LOOSE_TOL, Settings, Units, solve_stacked
from cass.solvers.working_sets import solve_by_working_sets

# From operation counts: with more features, a Jacobi sweep loses more to LAPACK than sharing saves.
MAX_FEATURES = 400

# Shared matrices square the condition number, so a problem may stall in rounding. After this many
# iterations it moves on to the next precision. Most need 10 for a gap of 1e-3.
SINGLE_ITERATIONS = 14
DOUBLE_ITERATIONS = 400


class LeaveOneOut:
    """The work that the problems of one set of points have in common."""

    def __init__(self, points: Array, alpha: Array, settings: Settings) -> None:
        self.alpha, self.settings = alpha, settings
        self.lengths = nonzero(row_norms(points))
        unit = points / self.lengths[:, None]
        left, values, _ = svd(unit)
        rank = max(1, np.count_nonzero(significant(values, max(points.shape))))
        # Principal coordinates are as few as can be, and start every S nearly diagonal.
        principal = left[:, :rank] * values[:rank] * unit.any(axis=1, keepdims=True)
        self.unit = unit if settings.loss == "absolute" else principal
        self.atoms = SharedAtoms(np.ascontiguousarray(self.unit.T))
        self.attempts = list(self._plan())

    @property
    def block_size(self) -> int:
        """Enough problems to fill the lanes and hide Python, few enough to stay in cache."""
        n_points, n_features = self.unit.shape
        if not self.attempts:
            return 8
        return 16 * int(np.clip(40_000 // max(n_features**2, 4 * n_points), 1, 10))

    def __call__(self, rows: Array) -> Solutions:
        """Solve the problems of these rows, with a coefficient for every point."""
        usable = np.ones((len(rows), len(self.unit)))
        usable[np.arange(len(rows)), rows] = 0
        units = Units(self.lengths, self.lengths[rows], self.settings.loss)
        alpha, targets = units.scale_alpha(self.alpha[rows]), self.unit[rows]
        tol, max_iter = self.settings.tol, self.settings.max_iter
        if not self.attempts:
            alone = solve_by_working_sets(self.unit, usable, targets, alpha, self.settings)
            bound = alone.objective - alone.dual_gap
            return units.restore(Outcome(alone.coef, alone.objective, bound, alone.n_iter), tol)

        kind = Squared if self.settings.loss == "squared" else Absolute
        outcome = Outcome.at_zero(kind(Shared(self.atoms, usable), targets, alpha))
        for dtype, budget in self.attempts:
            dictionary = Shared(self.atoms, usable, dtype)
            bases: Array = np.tile(np.eye(targets.shape[1], dtype=dtype), (len(rows), 1, 1))
            loss, penalty = kind(dictionary, targets, alpha), SharedSwept(dictionary, bases)
            minimise(loss, penalty, outcome, tol, min(max_iter, budget))
        for problem in np.flatnonzero(~outcome.within(tol) & (outcome.n_iter < max_iter)):
            one = np.array([problem])
            rest = Settings(self.settings.loss, tol, max_iter - outcome.n_iter[problem])
            atoms = self.unit.T * usable[one, None, :]
            alone = solve_stacked(atoms, targets[one], alpha[one], rest, outcome.coef[one])
            outcome.improve(one, alone.coef, alone.objective, alone.objective - alone.dual_gap)
            outcome.n_iter[one] += alone.n_iter
        return units.restore(outcome, tol)

    def _plan(self) -> Iterator[tuple[type, int]]:
        """The precisions in which sharing is worth a try, with their iteration budgets."""
        n_points, n_features = self.unit.shape
        if self.settings.loss == "exact" or 2 * n_features > n_points or n_features > MAX_FEATURES:
            return
        if self.settings.loss == "squared" and self.settings.tol >= LOOSE_TOL:
            yield np.float32, SINGLE_ITERATIONS
        yield np.float64, DOUBLE_ITERATIONS
