"""LSR: express every point by the others under a ridge penalty. It has a closed form."""

import numpy as np

from cass.coefficients.candidates import to_sparse
from cass.coefficients.method import Coefficients, Prepared
from cass.runtime.arrays import Array
from cass.runtime.linalg import svd
from cass.runtime.parallel import blocks, map_blocks

# alpha="auto", as a multiple of the mean squared singular value of a dictionary. From 5 to 15 is
# best on faces, digits and noisy subspaces. The second is a nearly exact fit, for clean data.
LEVELS = (5.0, 0.02)

# A block of problems with dictionaries of their own holds about this many numbers.
_BLOCK_ENTRIES = 2**20


def lsr_coefficients(
    prepared: Prepared, level: float, *, alpha: float | None, n_candidates: int | None
) -> Coefficients:
    """Minimise ‖y − Xw‖² + alpha ‖w‖² for each point y. `level` sets alpha if that is None."""
    points = prepared.points
    mean_energy = float(np.vdot(points, points)) / min(points.shape)
    if n_candidates is None:
        alpha = alpha or level * mean_energy
        return Coefficients(_by_all_others(points, alpha), alpha)
    found = prepared.candidates(n_candidates)
    count = found.indices.shape[1]
    alpha = alpha or level * mean_energy * count / len(points)
    matrix = to_sparse(found.indices, _by_candidates(points, found.indices, alpha))
    return Coefficients(matrix, alpha, n_candidates=count, recall=found.recall)


def _by_all_others(points: Array, alpha: float) -> Array:
    """With the hat matrix H = X (XᵀX + alpha I)⁻¹ Xᵀ, leaving point i out gives Hᵢ / (1 − Hᵢᵢ)."""
    left, values, _ = svd(points)
    # 1 − Hᵢᵢ is summed from its parts, because a subtraction would cancel for a small alpha.
    outside = np.maximum(1 - np.vecdot(left, left), 0) if len(points) > len(values) else 0
    remainder = outside + left**2 @ (alpha / (values**2 + alpha))
    # If `left` is square, H and H − I are equal off the diagonal, and the second does not cancel.
    factors = (values**2 if len(points) > len(values) else -alpha) / (values**2 + alpha)
    coef: Array = (left * factors / remainder[:, None]) @ left.T
    np.fill_diagonal(coef, 0)
    return coef


def _by_candidates(points: Array, indices: Array, alpha: float) -> Array:
    count = indices.shape[1]

    def solve(rows: slice) -> Array:
        atoms = points[indices[rows]]
        gram = atoms @ atoms.mT
        # An alpha below the rounding of the Gram matrix would leave it singular.
        ridge = max(alpha, count * np.finfo(float).eps * gram.max()) * np.eye(count)
        return np.linalg.solve(gram + ridge, atoms @ points[rows, :, None])[:, :, 0]

    size = _BLOCK_ENTRIES // (count * max(count, points.shape[1]))
    return np.concatenate(map_blocks(solve, blocks(len(points), size), "solving"))
