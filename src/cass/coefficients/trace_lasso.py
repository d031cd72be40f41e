"""CASS: express every point by the others under the trace Lasso."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array

from cass.coefficients.candidates import N_CANDIDATES, find_candidates, to_sparse
from cass.coefficients.method import Coefficients, Prepared
from cass.runtime.arrays import Array
from cass.runtime.checks import check_count, check_finite
from cass.runtime.dask import Scheduler
from cass.runtime.linalg import nonzero, unit_rows
from cass.runtime.memory import check_fits
from cass.runtime.parallel import blocks, map_blocks, map_problems, workers
from cass.solvers.adm import ADM
from cass.solvers.gram.solve import GramSolver, suits_gram
from cass.solvers.leave_one_out import LeaveOneOut
from cass.solvers.single import MAX_ITER, check_settings, solve_one
from cass.solvers.solution import Solution, Solutions, concatenate, warn_if_unconverged
from cass.solvers.stacked import Settings, solve_stacked

# alpha="auto", as a share of the weight at which a point's best candidate would drop out. Noisy
# data want the first. Clean subspaces that intersect are told apart only by a nearly exact fit.
LEVELS = (0.8, 0.003)

_STAGE = "solving"

# A block of problems with dictionaries of their own holds about this many numbers.
_BLOCK_ENTRIES = 2**20
_MAX_BLOCK = 512


def self_representation(
    X: ArrayLike,
    alpha: ArrayLike | None = None,
    *,
    loss: str = "squared",
    solver: str | ADM = "auto",
    tol: float = 1e-3,
    max_iter: int = MAX_ITER,
    n_candidates: int | None = None,
    n_jobs: int | None = -1,
    scheduler: Scheduler = None,
) -> Solutions:
    """Solve `trace_lasso` for every row of X, with the other rows as its dictionary.

    Nothing is preprocessed. `coef[i]` expresses row i, and `coef[i, i]` is 0.

    Parameters
    ----------
    X : array of shape (n_samples, n_features)
    alpha
        The weight of the penalty: one number, or one for each row.
    loss, solver, tol, max_iter
        As in `trace_lasso`.
    n_candidates
        None uses all other rows, and `coef` is dense. A number restricts each dictionary to that
        many rows of largest |cosine|. Then `coef` is a sparse array, and the duality gaps are
        those of the restricted problems.
    n_jobs
        The number of threads; -1 means one for each core.
    scheduler
        The address of a Dask scheduler, or a `distributed.Client`, to solve the problems on.

    Examples
    --------
    Each point is expressed by the one on its own line.

    >>> import cass
    >>> X = [[1, 0], [2, 0], [0, 1], [0, 3]]
    >>> abs(cass.self_representation(X, alpha=0.1).coef).argmax(axis=1)
    array([1, 0, 3, 2])
    """
    settings = check_settings(loss, solver, tol, max_iter)
    check_count(n_candidates, "n_candidates", also=[None])
    points = check_array(X, dtype=float, ensure_all_finite=False, ensure_min_samples=2)
    check_finite(points, "X")
    alphas = np.asarray(1.0 if loss == "exact" else alpha, dtype=float)
    if alphas.shape not in ((), (len(points),)) or not np.all((alphas > 0) & (alphas < np.inf)):
        raise ValueError(f"alpha must be one positive number, or {len(points)}; got {alpha!r}.")
    with workers(n_jobs, scheduler):
        indices = None if n_candidates is None else find_candidates(points, n_candidates).indices
        solution = represent(points, alphas, indices, settings, solver)
    warn_if_unconverged(solution, tol)
    return solution


def trace_lasso_coefficients(
    prepared: Prepared,
    level: float,
    *,
    alpha: float | Array | None,
    n_candidates: int | None,
    settings: Settings,
    solver: str | ADM,
) -> Coefficients:
    """The coefficients stage of CASS. `level` sets each point's alpha if that is None."""
    found = None if n_candidates is None else prepared.candidates(n_candidates)
    if settings.loss == "exact":
        alpha = None
    elif alpha is None:
        nearest = (found or prepared.candidates(N_CANDIDATES)).indices
        alpha = level * _dropout_alpha(prepared.points, nearest, settings.loss)
    indices = None if found is None else found.indices
    solution = represent(prepared.points, alpha, indices, settings, solver)
    gaps, n_iter = solution.relative_gap, int(solution.n_iter.max())
    if found is None:
        return Coefficients(solution.coef, alpha, gaps, n_iter)
    return Coefficients(solution.coef, alpha, gaps, n_iter, found.indices.shape[1], found.recall)


def _dropout_alpha(points: Array, indices: Array, loss: str) -> Array:
    """The least alpha at which no single candidate improves on w = 0."""

    def largest_pull(rows: slice) -> Array:
        targets = points[rows]
        if loss == "squared":  # The nearest candidate pulls hardest.
            atoms, duals = points[indices[rows, :1]], targets
        else:
            atoms, duals = points[indices[rows]], np.sign(targets)
        pulls = np.abs(unit_rows(atoms) @ duals[:, :, None]).max(axis=(1, 2))
        return nonzero(pulls)  # A point orthogonal to all others has w = 0 for any alpha.

    return np.concatenate(map_blocks(largest_pull, blocks(len(points), _MAX_BLOCK)))


def represent(
    points: Array,
    alpha: float | Array | None,
    indices: Array | None,
    settings: Settings,
    solver: str | ADM = "auto",
) -> Solutions:
    """Express each point by its candidates `indices`, or by all the others if that is None."""
    n_points = len(points)
    alphas = np.broadcast_to(np.asarray(1.0 if settings.loss == "exact" else alpha), n_points)
    if indices is None:
        check_whole_dictionary_fits(n_points)
    task: LeaveOneOut | GramSolver | _OwnDictionaries
    if indices is None and solver == "auto":
        task = LeaveOneOut(points, alphas, settings)
    elif indices is not None and solver == "auto" and suits_gram(indices.shape[1], settings):
        task = GramSolver(points, alphas, indices, settings)
    else:
        task = _OwnDictionaries(points, alphas, indices, settings, solver)
    rows = [np.arange(block.start, block.stop) for block in blocks(n_points, task.block_size)]
    solution = concatenate(map_problems(task, rows, _STAGE))
    return (
        solution if indices is None else replace(solution, coef=to_sparse(indices, solution.coef))
    )


def check_whole_dictionary_fits(n_points: int, copies: int = 4) -> None:
    """Refuse n × n coefficients, and the `copies` that later stages make, if they cannot fit."""
    check_fits(
        8 * copies * n_points**2,
        f"The whole dictionary on {n_points:,} samples",
        "CASS with n_candidates=24 (--n-candidates 24) needs memory in proportion to the samples.",
    )


@dataclass
class _OwnDictionaries:
    """Solves blocks of problems without sharing work between them."""

    points: Array
    alpha: Array
    indices: Array | None
    settings: Settings
    solver: str | ADM

    @property
    def block_size(self) -> int:
        if self.indices is None or self.solver != "auto":
            return 1
        entries = self.indices.shape[1] * self.points.shape[1]
        return int(np.clip(_BLOCK_ENTRIES // entries, 16, _MAX_BLOCK))

    def __call__(self, rows: Array) -> Solutions:
        if self.indices is None:
            atoms = self.points.T * (np.arange(len(self.points)) != rows[:, None, None])
        else:
            atoms = self.points[self.indices[rows]].mT
        targets, alpha = self.points[rows], self.alpha[rows]
        if self.solver == "auto":
            return solve_stacked(atoms, targets, alpha, self.settings)
        one = solve_one(atoms[0], targets[0], alpha[0], self.settings, self.solver)
        coef = one.coef * atoms[0].any(axis=0)
        return Solution(*(np.array([field]) for field in vars(replace(one, coef=coef)).values()))
