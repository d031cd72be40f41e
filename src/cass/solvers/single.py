"""One trace-Lasso problem, by either solver."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array

from cass.runtime.arrays import Array
from cass.runtime.checks import check_choice, check_count, check_finite, check_positive
from cass.runtime.linalg import nonzero, row_norms, singular_values
from cass.solvers.adm import ADM, run_adm
from cass.solvers.losses import LOSSES
from cass.solvers.solution import OneSolution, Solution, warn_if_unconverged
from cass.solvers.stacked import Settings, solve_stacked

MAX_ITER = 10_000


def trace_lasso(
    X: ArrayLike,
    y: ArrayLike,
    alpha: float | None = None,
    *,
    loss: str = "squared",
    solver: str | ADM = "auto",
    tol: float = 1e-6,
    max_iter: int = MAX_ITER,
) -> OneSolution:
    """Express y by the columns of X under the trace Lasso.

    ==================  ========================================
    `loss="squared"`    ½ ‖y − Xw‖² + alpha ‖X Diag(w)‖_*
    `loss="absolute"`   ‖y − Xw‖₁ + alpha ‖X Diag(w)‖_*
    `loss="exact"`      ‖X Diag(w)‖_* subject to y = Xw
    ==================  ========================================

    Parameters
    ----------
    X : array of shape (d, n)
        The dictionary, of any shape, rank and column norms.
    y : array of shape (d,)
    alpha
        The weight of the penalty. The exact problem does not use it.
    solver
        "auto", or the paper's Algorithm 1 as "adm" or an `ADM`.
    tol
        The duality gap to reach, as a share of the objective. Missing it gives a warning.
    max_iter
        The most iterations to take.

    References
    ----------
    Lu, Feng, Lin and Yan. Correlation Adaptive Subspace Segmentation by Trace Lasso. ICCV 2013.

    Examples
    --------
    Orthogonal atoms are selected, as by the Lasso. Identical ones share their weight.

    >>> import cass
    >>> cass.trace_lasso([[1, 0], [0, 1]], [3, 0.2], alpha=0.5).coef.round(2)
    array([2.5, 0. ])
    >>> cass.trace_lasso([[1, 1], [0, 0]], [3, 0], loss="exact").coef.round(2)
    array([1.5, 1.5])
    """
    settings = check_settings(loss, solver, tol, max_iter)
    if loss != "exact":
        check_positive(alpha, "alpha")
    atoms = check_array(X, dtype=float, ensure_all_finite=False)
    target = np.asarray(y, dtype=float)
    if target.shape != atoms.shape[:1]:
        raise ValueError(
            f"X is {atoms.shape[0]} × {atoms.shape[1]}, so y must have shape ({len(atoms)},); "
            f"got {target.shape}. The dictionary's atoms are the columns of X."
        )
    check_finite(atoms, "X")
    check_finite(target, "y")
    weight = 1.0 if loss == "exact" or alpha is None else alpha
    solution = solve_one(atoms, target, weight, settings, solver)
    warn_if_unconverged(solution, tol)
    return solution


def check_settings(loss: str, solver: str | ADM, tol: float, max_iter: int) -> Settings:
    check_choice(loss, "loss", LOSSES)
    if not isinstance(solver, ADM):
        check_choice(solver, "solver", ("auto", "adm"))
    check_positive(tol, "tol")
    check_count(max_iter, "max_iter")
    return Settings(loss, tol, max_iter, exact_objective=True)


def solve_one(
    atoms: Array,
    target: Array,
    alpha: float,
    settings: Settings,
    solver: str | ADM = "auto",
    start: Array | None = None,
) -> OneSolution:
    """Solve a problem whose input has been checked."""
    if solver != "auto":
        options = solver if isinstance(solver, ADM) else ADM()
        return _solve_by_adm(atoms, target, alpha, settings, options)
    starts = None if start is None else start[None]
    batch = solve_stacked(atoms[None], target[None], np.array([alpha], float), settings, starts)
    solution: OneSolution = Solution(
        batch.coef[0], *(field.item() for field in list(vars(batch).values())[1:])
    )
    if settings.loss == "exact":
        return solution
    # Smoothing leaves tiny values where the optimum has zeros. Drop them if the objective agrees.
    effects = np.abs(solution.coef) * row_norms(atoms.T)
    for level in (1e-3, 1e-5, 1e-7):
        coef = np.where(effects < level * effects.max(), 0, solution.coef)
        value = objective(atoms, target, coef, alpha, settings.loss)
        if value <= solution.objective:
            return _against(solution, coef, value, settings.tol)
    return solution


def objective(atoms: Array, target: Array, coef: Array, alpha: float, loss: str) -> float:
    """The objective at `coef`. For the exact problem, alpha must be 1."""
    residual = target - atoms @ coef
    misfit = {"squared": residual @ residual / 2, "absolute": np.abs(residual).sum(), "exact": 0}
    return float(misfit[loss] + alpha * singular_values(atoms * coef).sum())


def _solve_by_adm(
    atoms: Array, target: Array, alpha: float, settings: Settings, options: ADM
) -> OneSolution:
    """Algorithm 1's own multipliers bound the optimum loosely, so the default solver bounds it."""
    tight = Settings(settings.loss, settings.tol / 10, MAX_ITER)
    reference = solve_one(atoms, target, alpha, tight)
    coef, n_iter = run_adm(atoms, target, alpha, settings.loss, options, settings.max_iter)
    if settings.loss == "exact":
        # An infeasible point has no gap, so take the nearest feasible one.
        norms = nonzero(row_norms(atoms.T))
        coef = coef + np.linalg.lstsq(atoms / norms, target - atoms @ coef)[0] / norms
    value = objective(atoms, target, coef, alpha, settings.loss)
    return replace(_against(reference, coef, value, settings.tol), n_iter=n_iter)


def _against(proof: OneSolution, coef: Array, value: float, tol: float) -> OneSolution:
    """Other coefficients, certified by the lower bound of `proof`."""
    gap = max(value - (proof.objective - proof.dual_gap), 0.0)
    return Solution(coef, value, gap, proof.n_iter, gap <= tol * value)
