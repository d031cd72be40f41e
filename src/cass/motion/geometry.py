"""How the points of one rigid body are related between two frames.

An affine map holds for a small or distant surface, a homography for any plane, and a fundamental
matrix for any rigid body: it gives the line on which a point must reappear. All three are 3 × 3
matrices. The functions take stacks of point sets, count × n × 2, and give stacks of matrices.
"""

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero
from cass.solvers.kernels import jacobi_sweeps

# Jacobi sweeps that bring a 9 × 9 matrix to diagonal, down to rounding.
N_SWEEPS = 8


def fit_affine(before: Array, after: Array) -> Array:
    sources, scaling = _conditioned(before)
    gram = sources.mT @ sources + 1e-9 * np.eye(3)  # The points may lie on a line.
    maps: Array = np.linalg.solve(gram, sources.mT @ _homogeneous(after)).mT @ scaling
    return maps


def fit_homography(before: Array, after: Array) -> Array:
    """By the direct linear transformation."""
    (sources, scale_before), (targets, scale_after) = _conditioned(before), _conditioned(after)
    zeros = np.zeros_like(sources)
    equations = np.block(
        [
            [sources, zeros, -targets[..., :1] * sources],
            [zeros, sources, -targets[..., 1:2] * sources],
        ]
    )
    maps: Array = np.linalg.solve(scale_after, _null_matrix(equations) @ scale_before)
    return maps


def fit_fundamental(before: Array, after: Array) -> Array:
    """By the normalised eight-point algorithm (Hartley, PAMI 1997)."""
    (sources, scale_before), (targets, scale_after) = _conditioned(before), _conditioned(after)
    products = targets[..., :, None] * sources[..., None, :]
    full = _null_matrix(products.reshape(*sources.shape[:-1], 9))
    weakest = _null_vectors(full)[..., None]
    matrices: Array = scale_after.mT @ (full - full @ weakest @ weakest.mT) @ scale_before
    return matrices


def transfer_errors(maps: Array, before: Array, after: Array) -> Array:
    """The squared distance of each point from where each map sends it."""
    sent = maps @ _homogeneous(before).mT
    misses = sent[..., :2, :] / nonzero(sent[..., 2:, :]) - after.mT
    errors: Array = (misses**2).sum(axis=-2)
    return errors


def epipolar_errors(matrices: Array, before: Array, after: Array) -> Array:
    """Sampson's approximation of each point's squared distance from its epipolar line."""
    sources, targets = _homogeneous(before).mT, _homogeneous(after).mT
    lines, lines_back = matrices @ sources, matrices.mT[..., :2, :] @ targets
    slopes = (lines[..., :2, :] ** 2 + lines_back**2).sum(axis=-2)
    errors: Array = (lines * targets).sum(axis=-2) ** 2 / nonzero(slopes)
    return errors


def _conditioned(points: Array) -> tuple[Array, Array]:
    """Homogeneous points with mean 0 and variance 1, and the matrix that makes them so."""
    shares = np.full((1, points.shape[-2]), 1 / points.shape[-2])
    centre = shares @ points
    spread = np.sqrt((shares @ (points - centre) ** 2).mean(axis=-1, keepdims=True)) + 1e-9
    scaling = np.broadcast_to(np.eye(3), (*points.shape[:-2], 3, 3)).copy()
    scaling[..., :2, 2:] = -centre.mT
    scaling[..., :2, :] /= spread
    return _homogeneous((points - centre) / spread), scaling


def _homogeneous(points: Array) -> Array:
    return np.concatenate([points, np.ones_like(points[..., :1])], axis=-1)


def _null_matrix(equations: Array) -> Array:
    """The 3 × 3 matrix of unit length that comes nearest to solving the equations."""
    return _null_vectors(equations).reshape(-1, 3, 3)


def _null_vectors(equations: Array) -> Array:
    count, _, size = equations.shape
    bases = np.tile(np.eye(size), (count, 1, 1))
    values = jacobi_sweeps(equations.mT @ equations, bases, N_SWEEPS)
    vectors: Array = bases[np.arange(count), values.argmin(axis=1)]
    return vectors
