"""LRR: express all points at once by a matrix of low rank (Liu et al., PAMI 2013).

With X = U S Vᵀ the optimum has the form Z = C Uᵀ, so the solver works on the n × rank matrix C:

    minimise  alpha ‖C‖_* + Σᵢ ‖(uᵢ − cᵢ) S‖.

ADMM alternates between the two terms. Both steps are exact, so the spread of S does not slow it.
"""

import numpy as np

from cass.coefficients.method import Coefficients, Prepared
from cass.runtime.arrays import Array
from cass.runtime.linalg import eigenvalues, eigh, nonzero, row_norms, significant, svd, unit_rows
from cass.runtime.progress import report

# alpha="auto", as a share of the error at Z = 0 for each dimension. Below 1, Z cannot be 0. The
# first is best on faces and digits, and the second keeps the small clusters of clean data.
LEVELS = (0.7, 0.05)

# ADMM's step times alpha. From 0.3 to 1 faces, tracks and subspaces take 10 to 40 iterations.
STEP = 0.5

# Over-relaxation (Boyd et al., 2011, section 3.4.3).
RELAXATION = 1.6

# A gap costs about as much as an iteration.
GAP_EVERY = 5

_MAX_NEWTON_STEPS = 30


def lrr_coefficients(
    prepared: Prepared, level: float, *, alpha: float | None, tol: float, max_iter: int
) -> Coefficients:
    """Minimise alpha ‖Z‖_* + Σᵢ ‖xᵢ − zᵢX‖. `level` sets alpha if that is None."""
    report("solving")
    lengths = row_norms(prepared.points)
    alpha = alpha or level * float(lengths.sum()) / min(prepared.points.shape)
    length = float(lengths.max())
    points = prepared.points / length
    left, values, right = svd(points)
    # Z = 0 is optimal if the unit rows Y are a dual point: ‖YXᵀ‖₂ = ‖YVS‖₂ ≤ alpha.
    if alpha / length >= spectral_norm(unit_rows(points) @ right.T * values):
        return Coefficients(np.zeros((len(points), len(points))), alpha)
    kept = significant(values, max(points.shape))
    coef, gap, n_iter = _minimise(left[:, kept], values[kept], alpha / length, tol, max_iter)
    return Coefficients(coef @ left[:, kept].T, alpha, gap, n_iter)


def _minimise(
    left: Array, values: Array, alpha: float, tol: float, max_iter: int
) -> tuple[Array, float, int]:
    """The dual is: maximise ⟨Y, US⟩ where Y's rows have length ≤ 1 and ‖YS‖₂ ≤ alpha."""
    step = STEP / alpha
    state = left * (values**2 / (values**2 + alpha))
    bound = 0.0
    for n_iter in range(1, max_iter + 1):
        duals = _nearest_duals((left - state) / step, values)
        fitting = state + step * duals * values
        coef, nuclear_norm = shrink_singular_values(2 * fitting - state, step * alpha)
        state += RELAXATION * (coef - fitting)
        if n_iter % GAP_EVERY == 0 or n_iter == max_iter:
            objective = alpha * nuclear_norm + row_norms((left - coef) * values).sum()
            pulls = duals * values
            bound = max(bound, np.vdot(pulls, left) / max(1, spectral_norm(pulls) / alpha))
            if objective - bound <= tol * objective:
                break
    return coef, max(0.0, 1 - bound / objective), n_iter


def _nearest_duals(targets: Array, values: Array) -> Array:
    """For each row b, the y of length ≤ 1 that minimises ‖yS − b‖.

    It is bS / (S² + t) for the least t ≥ 0 that makes it short enough. Newton's method on 1 / ‖y‖
    rises to that t without overshooting (Moré and Sorensen, 1983).
    """
    pulls = targets * values
    shifts = np.maximum(np.abs(pulls) - values**2, 0).max(axis=1)
    for _ in range(_MAX_NEWTON_STEPS):
        divisors = values**2 + shifts[:, None]
        duals = pulls / divisors
        lengths = np.sqrt(np.vecdot(duals, duals))
        if lengths.max() < 1 + 1e-9:
            break
        slopes = nonzero(np.vecdot(duals, duals / divisors))
        shifts += np.maximum(lengths - 1, 0) * lengths**2 / slopes
    feasible: Array = duals / np.maximum(lengths, 1)[:, None]
    return feasible


def shrink_singular_values(tall: Array, threshold: float) -> tuple[Array, float]:
    """Lower each singular value by `threshold`, or to 0. Also gives the sum of the new ones."""
    squares, vectors = eigh(tall.T @ tall)
    kept = squares > threshold**2
    values, vectors = np.sqrt(squares[kept]), vectors[:, kept]
    shrinking = (vectors * (1 - threshold / values)) @ vectors.T
    return tall @ shrinking, float(np.sum(values - threshold))


def spectral_norm(tall: Array) -> float:
    return float(np.sqrt(eigenvalues(tall.T @ tall)[-1]))
