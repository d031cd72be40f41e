"""Leading eigenvectors of a sparse graph, by Chebyshev-filtered subspace iteration in float32.

A polynomial of the matrix damps the unwanted part of the spectrum in a whole block of vectors at
once (Zhou, Saad, Tiago and Chelikowsky, 2006). Unlike ARPACK's, the work is all in products with
blocks, and it can start from the vectors of a similar graph.
"""

import numpy as np
import scipy.linalg

from cass.runtime.arrays import Array, Matrix
from cass.runtime.compiling import compiled_in_place
from cass.runtime.linalg import eigh

# The filter may favour one vector over another by at most this factor between orthogonalisations,
# or float32 would lose the weaker one.
MAX_GAIN = 300.0
MAX_DEGREE = 60
MAX_ROUNDS = 40

# A residual counts as small beside this share of the distance from 1 to the last wanted eigenvalue.
TOLERANCE = 0.03

_LANES = 16  # The block's width is a multiple of this many floats.


def leading_eigenpairs(
    matrix: Matrix, known: Matrix, count: int, needed: int, start: Array | None = None
) -> tuple[Array, Array]:
    """The `count` largest eigenvalues, falling, of a symmetric matrix whose norm is 1 at most.

    The orthonormal eigenvectors `known` are left out. Those past the first `needed` may be rough.
    """
    size = matrix.shape[0]
    width = -(-(count + max(4, count // 8)) // _LANES) * _LANES
    matrix, known = matrix.astype(np.float32), known.astype(np.float32)
    block = np.random.default_rng(0).random((size, width), np.float32) - np.float32(0.5)
    edge, across = 0.5, known.T
    if start is not None:
        block[:, : start.shape[1]] *= np.float32(1e-3 / size**0.5)
        block[:, : start.shape[1]] += start[:, :width]
    block[np.diff(matrix.indptr) == 0] = 0
    block -= known @ (across @ block)
    for _ in range(MAX_ROUNDS):
        block = _filter(matrix, block, edge)
        block -= known @ (across @ block)
        block = _orthonormal(block)
        image = np.zeros_like(block)
        _step(matrix, block, image, 1.0, 0.0)
        values, turn = (part[..., ::-1].copy() for part in eigh((block.T @ image).astype(float)))
        turn = turn.astype(np.float32)
        block = block @ turn
        misfit = image @ turn[:, :needed] - block[:, :needed] * values[:needed].astype(np.float32)
        residual = np.sqrt(np.einsum("ij,ij->j", misfit, misfit).max())
        if residual <= TOLERANCE * (1 - values[needed - 1]) + 1e-5:
            break
        edge = float(np.clip(values[-1], -0.9, 1 - 1e-5))
    return values[:count], block[:, :count]


def _filter(matrix: Matrix, block: Array, edge: float) -> Array:
    """Apply the Chebyshev polynomial that stays within ±1 from −1 to `edge`."""
    scale, shift = 2 / (edge + 1), (edge - 1) / 2
    degree = int(np.clip(np.arccosh(MAX_GAIN) / np.arccosh(scale * (1 - shift)), 2, MAX_DEGREE))
    previous, current = block, np.zeros_like(block)
    _step(matrix, previous, current, scale, shift)
    for _ in range(degree - 1):
        _step(matrix, current, previous, 2 * scale, shift)
        previous, current = current, previous
    return current


def _orthonormal(block: Array) -> Array:
    """By the Cholesky factor of the Gram matrix, or by QR if the columns are nearly dependent."""
    gram = (block.T @ block).astype(float)
    factor, failed = scipy.linalg.lapack.dpotrf(gram)
    if failed or np.min(np.diag(factor) ** 2 / np.diag(gram)) < 1e-4:
        return np.ascontiguousarray(np.linalg.qr(block)[0])
    result: Array = block @ scipy.linalg.lapack.dtrtri(factor)[0].astype(np.float32)
    return result


def _step(matrix: Matrix, block: Array, out: Array, scale: float, shift: float) -> None:
    """out ← scale (matrix − shift) block − out."""
    total, numbers = np.empty(block.shape[1], np.float32), (np.float32(scale), np.float32(shift))
    _multiply(matrix.indptr, matrix.indices, matrix.data, block, out, total, *numbers)


@compiled_in_place
def _multiply(
    starts: Array, columns: Array, weights: Array, block: Array, out: Array, total: Array,
    factor: np.float32, offset: np.float32,
) -> None:  # fmt: skip
    width = block.shape[1]
    for row in range(len(out)):
        own, result = block[row], out[row]
        for j in range(width):
            total[j] = -offset * own[j]
        at, end = starts[row], starts[row + 1]
        while at + 4 <= end:  # Four links at a time, so that `total` is stored less often.
            a, b, c, d = weights[at], weights[at + 1], weights[at + 2], weights[at + 3]
            p, q = block[columns[at]], block[columns[at + 1]]
            r, s = block[columns[at + 2]], block[columns[at + 3]]
            for j in range(width):
                total[j] += (a * p[j] + b * q[j]) + (c * r[j] + d * s[j])
            at += 4
        for link in range(at, end):
            a, p = weights[link], block[columns[link]]
            for j in range(width):
                total[j] += a * p[j]
        for j in range(width):
            result[j] = factor * total[j] - result[j]
