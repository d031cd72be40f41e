"""Compiled products of one shared dictionary with a group of problems, one problem a lane.

These take most of the time on a whole dictionary. BLAS could do them on a stored matrix of outer
products x xᵀ, but that matrix has m d²/2 entries and is read from memory at every call.
`atoms` is d × m, padded with zeros to a multiple of `TILE` both ways.
"""

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.compiling import compiled, inlined
from cass.runtime.lanes import HAS_AVX512, Lane, as_lanes
from cass.solvers.kernels import group_buffer, load_group

TILE = 4
TILE_HEIGHT = 4 if HAS_AVX512 else 2  # AVX-512 has twice the registers.


@compiled
def scatter(atoms: Array, weights: Array, size: int) -> Array:
    """X Diag(w) Xᵀ, cut to size × size, for each w in `weights` (problems × 1 × m)."""
    count, _, n_atoms = weights.shape
    matrices = np.empty((count, size, size), atoms.dtype)
    weight_buffer = group_buffer(weights)
    width = weight_buffer.shape[2]
    sum_buffer = np.zeros((len(atoms), len(atoms), width), atoms.dtype)
    h, sums = as_lanes(weight_buffer)[0], as_lanes(sum_buffer)
    for first in range(0, count, width):
        load_group(weights, first, weight_buffer, False)
        for p in range(0, size, TILE_HEIGHT):
            for q in range(0, p + TILE_HEIGHT, TILE):
                # A tile of sums stays in registers while the atoms stream past.
                zero = h[0] * 0
                a = b = c = d = (zero, zero, zero, zero)
                for i in range(n_atoms):
                    x = (atoms[q, i], atoms[q + 1, i], atoms[q + 2, i], atoms[q + 3, i])
                    a = _add_scaled(a, h[i] * atoms[p, i], x)
                    b = _add_scaled(b, h[i] * atoms[p + 1, i], x)
                    if TILE_HEIGHT == 4:
                        c = _add_scaled(c, h[i] * atoms[p + 2, i], x)
                        d = _add_scaled(d, h[i] * atoms[p + 3, i], x)
                for k in range(TILE):
                    sums[p, q + k], sums[p + 1, q + k] = a[k], b[k]
                    if TILE_HEIGHT == 4:
                        sums[p + 2, q + k], sums[p + 3, q + k] = c[k], d[k]
        for p in range(size):
            for lane in range(min(width, count - first)):
                for q in range(size):
                    matrices[first + lane, p, q] = sum_buffer[max(p, q), min(p, q), lane]
    return matrices


@compiled
def quadratic_forms(atoms: Array, factors: Array) -> Array:
    """diag(Xᵀ P X), for each symmetric P in `factors`."""
    count, size, _ = factors.shape
    n_atoms = atoms.shape[1]
    forms = np.empty((count, n_atoms))
    buffer = group_buffer(factors)
    width = buffer.shape[2]
    form_buffer = np.empty((n_atoms, width), atoms.dtype)
    matrix, totals = as_lanes(buffer), as_lanes(form_buffer)
    for first in range(0, count, width):
        load_group(factors, first, buffer, True)
        for p in range(size):
            matrix[p, p] *= 0.5  # the lower triangle then gives half of the form
        form_buffer[:] = 0
        for i in range(0, n_atoms, TILE):
            for p in range(0, size, 2):
                # Two rows at a time keep the pipeline full. An odd last row is paired with itself.
                below = min(p + 1, size - 1)
                zero = totals[i] * 0
                a = b = (zero, zero, zero, zero)
                for q in range(p + 1):
                    x = (atoms[q, i], atoms[q, i + 1], atoms[q, i + 2], atoms[q, i + 3])
                    a = _add_scaled(a, matrix[p, q], x)
                    b = _add_scaled(b, matrix[below, q], x)
                for k in range(TILE):
                    totals[i + k] += a[k] * atoms[p, i + k]
                    if below > p:
                        last = atoms[below, i + k]
                        totals[i + k] += (b[k] + matrix[below, below] * last) * last
        for lane in range(min(width, count - first)):
            for i in range(n_atoms):
                forms[first + lane, i] = 2 * form_buffer[i, lane]
    return forms


@inlined
def _add_scaled(
    sums: tuple[Lane, ...], factor: Lane, x: tuple[float, ...]
) -> tuple[Lane, Lane, Lane, Lane]:
    return (
        sums[0] + factor * x[0],
        sums[1] + factor * x[1],
        sums[2] + factor * x[2],
        sums[3] + factor * x[3],
    )
