"""Reduce each problem to its Gram matrix and a triangular factor, whatever its dimension."""

from typing import NamedTuple

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.borrowed import borrow
from cass.runtime.compiling import compiled_in_place, inlined
from cass.runtime.lanes import LaneArray, as_lanes, lane_buffer, lane_count, total, zero

# An atom whose squared distance from the span of the others is below this adds only rounding.
RANK_CUTOFF = 1e-14


class Problems(NamedTuple):
    """Problems of m atoms each, scaled so that atoms and targets have unit length.

    `grams` is problems × (m + 1) × m: the lower triangle of XᵀX, and then the row yᵀX.
    `factors` is problems × m × m: upper triangles A with AᵀA = XᵀX, and zero rows past the rank.
    """

    grams: Array
    factors: Array
    alpha: Array


def gram_matrices(points: Array, members: Array) -> Array:
    """For each row of `members`, the float64 inner products of the points that it lists."""
    count, size = members.shape
    grams = np.empty((count, size, size))
    rows = lane_buffer((size, -(-points.shape[1] // lane_count(float))), float)
    points, members = np.ascontiguousarray(points), np.ascontiguousarray(members, np.intp)
    _multiply(points, members, rows, rows.reshape(size, -1), grams)
    return grams


def factorise(grams: Array, scales: Array, alpha: Array) -> tuple[Problems, Array, int]:
    """The problems, the order into which their atoms were put, and the largest rank.

    Each of `grams` has its target last. It is multiplied in place by its `scales` on both sides.
    """
    count, size = len(grams), grams.shape[1] - 1
    problems = Problems(np.empty((count, size + 1, size)), np.zeros((count, size, size)), alpha)
    orders = np.tile(np.arange(size), (count, 1))
    rows = lane_buffer((size + 1, -(-size // lane_count(float))), float)
    scales = np.ascontiguousarray(scales)
    rank = _factorise(grams, scales, rows, rows.reshape(size + 1, -1), orders, problems)
    return problems, orders, rank


@compiled_in_place
def _multiply(points: Array, members: Array, buffer: Array, flat: Array, grams: Array) -> None:
    """Here the lanes run along the features. `flat` is a view of `buffer`, one point a row."""
    rows = as_lanes(buffer)
    count, size = members.shape
    for problem in range(count):
        for p in range(size):
            point, row = borrow(points)[members[problem, p]], borrow(flat)[p]
            for feature in range(len(point)):
                row[feature] = point[feature]
        gram = borrow(grams)[problem]
        # Tiles of 2 × 2 halve the loads. An odd last row is paired with itself.
        for p in range(0, size, 2):
            p2 = min(p + 1, size - 1)
            for q in range(0, p + 1, 2):
                q2 = min(q + 1, size - 1)
                a = b = c = d = zero(rows)
                for i in range(rows.shape[1]):
                    a += rows[p, i] * rows[q, i]
                    b += rows[p, i] * rows[q2, i]
                    c += rows[p2, i] * rows[q, i]
                    d += rows[p2, i] * rows[q2, i]
                gram[p, q] = gram[q, p] = total(a)
                gram[p, q2] = gram[q2, p] = total(b)
                gram[p2, q] = gram[q, p2] = total(c)
                gram[p2, q2] = gram[q2, p2] = total(d)


@compiled_in_place
def _factorise(
    grams: Array, scales: Array, buffer: Array, flat: Array, orders: Array, out: Problems
) -> int:
    count, size = orders.shape
    largest_rank = 1
    for problem in range(count):
        gram, order, scale = (
            borrow(grams)[problem],
            borrow(orders)[problem],
            borrow(scales)[problem],
        )
        factor, ordered = borrow(out.factors)[problem], borrow(out.grams)[problem]
        for p in range(size + 1):
            for q in range(size + 1):
                gram[p, q] *= scale[p] * scale[q]
        rank = _pivoted_cholesky(gram, as_lanes(buffer), borrow(flat), order)
        largest_rank = max(largest_rank, rank)
        for p in range(rank):
            for i in range(p, size):
                factor[p, i] = borrow(flat)[p, order[i]]
        for p in range(size):
            ordered[size, p] = gram[size, order[p]]
            for q in range(p + 1):
                ordered[p, q] = gram[order[p], order[q]]
    return largest_rank


@inlined
def _pivoted_cholesky(gram: Array, rows: LaneArray, flat: Array, order: Array) -> int:
    """Fill the first rows with a factor of `gram`, sort `order` by pivot, and return the rank.

    The lanes run along the atoms. The last row holds each atom's squared distance from the span
    of the pivots so far.
    """
    size = len(order)
    distances = flat[size]
    for i in range(size):
        distances[i] = gram[i, i]
    for k in range(size):
        best, farthest = k, 0.0
        for i in range(k, size):
            if distances[order[i]] > farthest:
                best, farthest = i, distances[order[i]]
        if farthest <= RANK_CUTOFF:
            return k
        order[best], order[k] = order[k], order[best]
        pivot, inverse = order[k], 1 / np.sqrt(farthest)
        for i in range(size):
            flat[k, i] = gram[pivot, i]
        for v in range(rows.shape[1]):
            row = rows[k, v]
            for p in range(k):
                row -= flat[p, pivot] * rows[p, v]
            rows[k, v] = row * inverse
            rows[size, v] -= rows[k, v] * rows[k, v]
    return size
