"""Take one last step in float64, and bound each optimum from both sides.

Float32 only suggests a basis and the magnitudes. The bounds are computed afresh from the float64
Gram matrix, and are valid whatever was suggested.
"""

from typing import NamedTuple

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.borrowed import borrow
from cass.runtime.compiling import compiled_in_place, inlined
from cass.runtime.lanes import (
    Lane,
    LaneArray,
    as_lanes,
    if_positive,
    lane_buffer,
    sqrt,
    total,
    zero,
)
from cass.solvers.gram import steps
from cass.solvers.gram.iteration import Iterates
from cass.solvers.gram.problems import Problems
from cass.solvers.reweighted import Outcome

# The gap is located to a quarter of the tolerance.
_BISECTIONS = 3

# The lengths of the rows sum to at least Ω(w). Sweeps bring the sum down to it, until one gains
# less than `_POLISHED` in all the lanes together.
_POLISHING_SWEEPS = 10
_POLISHED = 1e-9

# Rows of `_Group.vectors`, and entries of `_Group.numbers`.
_MAGNITUDES, _COEF, _WEIGHTS, _RATIOS, _SCALES = range(5)
_ALPHA, _UPPER, _LOWER = range(3)


class _Group(NamedTuple):
    gram: Array
    rows: Array
    guide: Array
    vectors: Array
    numbers: Array
    work: Array


def certify(problems: Problems, iterates: Iterates, tol: float, polish: bool) -> Outcome:
    """The lower bound is 0 unless the gap is within `tol`.

    The objective is an upper bound of the value at the coefficients, or with `polish` that value.
    """
    count, rank, size = iterates.rows.shape
    shapes = [(size + 1, size), (rank, size), (rank, size), (5, size), (3,), (size + 4, size)]
    group = _Group._make(lane_buffer(shape, float) for shape in shapes)
    coef, bounds = np.empty((count, size)), np.empty((2, count))
    _run(problems, iterates, group, float(tol), _POLISHING_SWEEPS if polish else None, coef, bounds)
    return Outcome(coef, bounds[0], bounds[1], iterates.n_iter)


@compiled_in_place
def _run(
    problems: Problems,
    iterates: Iterates,
    group: _Group,
    tol: float,
    sweeps: int | None,
    coef: Array,
    bounds: Array,
) -> None:
    count, rank, size = iterates.rows.shape
    rows, guide, work = as_lanes(group.rows), as_lanes(group.guide), as_lanes(group.work)
    vectors, numbers = borrow(group.vectors), borrow(group.numbers)
    width = numbers.shape[1]
    for first in range(0, count, width):
        for lane in range(width):
            problem = min(first + lane, count - 1)
            steps.load_gram(borrow(problems.grams)[problem], borrow(group.gram), lane)
            for p in range(rank):
                for i in range(size):
                    borrow(group.rows)[p, i, lane] = borrow(problems.factors)[problem, p, i]
                    borrow(group.guide)[p, i, lane] = borrow(iterates.rows)[problem, p, i]
            for i in range(size):
                vectors[_MAGNITUDES, i, lane] = borrow(iterates.magnitudes)[problem, i]
            numbers[_ALPHA, lane] = problems.alpha[problem]
        _align(guide, rows)
        lane_vectors, lane_numbers = as_lanes(group.vectors), as_lanes(group.numbers)
        misfit = _bound(as_lanes(group.gram), rows, lane_vectors, lane_numbers, guide, work, tol)
        if sweeps is not None:  # Numba compiles nothing of this for None.
            _polish(rows, lane_numbers, work, misfit, sweeps)
        for lane in range(min(width, count - first)):
            for i in range(size):
                borrow(coef)[first + lane, i] = vectors[_COEF, i, lane]
            bounds[0, first + lane] = numbers[_UPPER, lane]
            bounds[1, first + lane] = numbers[_LOWER, lane]


@inlined
def _bound(
    gram: LaneArray,
    rows: LaneArray,
    vectors: LaneArray,
    numbers: LaneArray,
    scatter: LaneArray,
    work: LaneArray,
    tol: float,
) -> Lane:
    """Set the coefficients and both bounds. Returns the data term."""
    magnitudes, coef, weights = vectors[_MAGNITUDES], vectors[_COEF], vectors[_WEIGHTS]
    ratios, scales, alpha, size = vectors[_RATIOS], vectors[_SCALES], numbers[_ALPHA], len(coef)
    steps.scale_columns(rows, magnitudes)
    steps.reweight(rows, magnitudes, scales, weights)
    steps.ridge(gram, alpha, weights, coef, work)

    # With r = y − Xw, these are yᵀr and rᵀr, and `correlation` is x_iᵀr.
    linear = quadratic = 1 - steps.dot(coef, gram[size])
    for i in range(size):
        correlation = gram[size, i]
        for j in range(size):
            correlation -= gram[max(i, j), min(i, j)] * coef[j]
        quadratic -= correlation * coef[i]
        ratios[i] = correlation / (alpha * weights[i] * magnitudes[i])
    steps.scatter(rows, ratios, scatter, work)

    for i in range(size):
        ratios[i] = coef[i] / magnitudes[i]
    steps.scale_columns(rows, ratios)
    objective = 0.5 * quadratic + alpha * _sum_of_lengths(rows)
    proven = zero(coef)
    gap, change = proven + tol, tol
    for _ in range(_BISECTIONS):
        factor = steps.least_factor(linear, quadratic, objective, gap)
        passed = steps.is_feasible(factor, scales, scatter, work)
        proven = if_positive(passed, factor, proven)
        change /= 2
        gap = if_positive(passed, gap - change, gap)
    numbers[_LOWER] = proven * (linear - 0.5 * proven * quadratic)
    numbers[_UPPER] = objective
    return 0.5 * quadratic


@inlined
def _polish(
    rows: LaneArray, numbers: LaneArray, work: LaneArray, misfit: Lane, sweeps: int
) -> None:
    objective = numbers[_UPPER]
    for _ in range(sweeps):
        steps.orthogonalise(rows, work)
        before, objective = objective, misfit + numbers[_ALPHA] * _sum_of_lengths(rows)
        if total(if_positive(objective, before / objective - 1, 0)) < _POLISHED:
            break
    numbers[_UPPER] = objective


@inlined
def _sum_of_lengths(rows: LaneArray) -> Lane:
    lengths = zero(rows)
    for p in range(len(rows)):
        lengths += sqrt(steps.dot(rows[p], rows[p]))
    return lengths


@inlined
def _align(guide: LaneArray, triangle: LaneArray) -> None:
    """Rotate `triangle` to match `guide`, a rotated and rounded copy of it. Overwrites `guide`.

    Householder reflections factor guide = QR, and `triangle` becomes Q triangle. However poor the
    guide, the result is a rotation of the triangle to full precision.
    """
    rank, size = guide.shape
    for k in range(rank):
        square = zero(guide)
        for p in range(k, rank):
            square += guide[p, k] * guide[p, k]
        sign = if_positive(guide[k, k], 1, -1)
        length = sign * sqrt(square)
        guide[k, k] += length
        normaliser = if_positive(square, 1 / sqrt(length * guide[k, k]), 0)
        for p in range(k, rank):
            guide[p, k] *= normaliser
        for i in range(k, size):
            triangle[k, i] *= 0 - sign
        _reflect(guide, k, guide, k + 1, rank)
    for k in range(rank - 1, -1, -1):
        _reflect(guide, k, triangle, k, size)


@inlined
def _reflect(normals: LaneArray, k: int, matrix: LaneArray, first: int, last: int) -> None:
    """Apply I − v vᵀ, with v = normals[k:, k], to some columns of matrix[k:], two at a time."""
    for i in range(first, last, 2):
        j = min(i + 1, last - 1)
        a = b = zero(matrix)
        for p in range(k, len(matrix)):
            a += normals[p, k] * matrix[p, i]
            b += normals[p, k] * matrix[p, j]
        for p in range(k, len(matrix)):
            v = normals[p, k]
            matrix[p, i], matrix[p, j] = matrix[p, i] - a * v, matrix[p, j] - b * v
