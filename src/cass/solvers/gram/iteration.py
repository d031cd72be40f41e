"""Reweighted least squares in float32, one problem a lane.

The method is that of `reweighted`. A lane that finishes takes the next problem at once, and no
lane affects another, so a result does not depend on which problems share the batch.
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
    lane_count,
    sqrt,
    zero,
)
from cass.solvers.gram import steps
from cass.solvers.gram.problems import Problems

# From a random search for the fewest iterations on digits and on synthetic subspaces.
FIRST_SMOOTHING = 0.03  # ε at the start, as a share of the mean |coefficient|
SMOOTHING_FALL = 0.6
SMOOTHING_SHARE = 0.3  # ε falls while it causes more than this share of the tolerance
MOMENTUM = 0.7  # approached as streak / (streak + 2)
OVERSHOOT = 0.5  # each step is taken this much further
START_POWER = 8  # magnitudes start in proportion to a power of the cosines, plus a floor
START_FLOOR = 0.05
START_TOTAL = 0.3

# Rows of `_Group.vectors`, and entries of `_Group.numbers`.
_MAGNITUDES, _ANCHOR, _PREVIOUS, _COEF, _WEIGHTS, _RATIOS, _SCALES = range(7)
_ALPHA, _SMOOTHING, _STREAK, _PASSED = range(4)


class Iterates(NamedTuple):
    """Where each problem stopped: its `magnitudes`, and its `rows` as in `steps`."""

    magnitudes: Array
    rows: Array
    n_iter: Array


class _Group(NamedTuple):
    """The state of the lanes. `held` is each lane's problem, or −1."""

    gram: Array
    rows: Array
    vectors: Array
    numbers: Array
    scatter: Array
    work: Array
    held: Array


def iterate(problems: Problems, rank: int, tol: float, max_iter: int) -> Iterates:
    """Run each problem until its gap seems to be within `tol`, or for `max_iter` iterations."""
    count, size, _ = problems.factors.shape
    cosines = np.abs(problems.grams[:, size]) + np.finfo(float).tiny
    start = (cosines / cosines.max(axis=1, keepdims=True)) ** START_POWER + START_FLOOR
    start *= START_TOTAL / start.sum(axis=1, keepdims=True)
    iterates = Iterates(start, np.empty((count, rank, size), np.float32), np.zeros(count, int))
    shapes = [(size + 1, size), (rank, size), (7, size), (4,), (rank, rank), (size + 4, size)]
    buffers = [lane_buffer(shape, np.float32) for shape in shapes]
    group = _Group._make([*buffers, np.full(lane_count(np.float32), -1)])
    _run(problems, iterates, group, float(tol), int(max_iter))
    return iterates


@compiled_in_place
def _run(problems: Problems, iterates: Iterates, group: _Group, tol: float, max_iter: int) -> None:
    held, n_iter, count = borrow(group.held), borrow(iterates.n_iter), len(iterates.n_iter)
    gram, rows, work = as_lanes(group.gram), as_lanes(group.rows), as_lanes(group.work)
    vectors, numbers = as_lanes(group.vectors), as_lanes(group.numbers)
    lane_rows, lane_vectors = borrow(group.rows), borrow(group.vectors)
    lane_numbers, magnitudes = borrow(group.numbers), borrow(iterates.magnitudes)
    started = finished = 0
    while finished < count:
        for lane in range(len(held)):
            if held[lane] < 0 and started < count:
                held[lane] = started
                steps.load_gram(borrow(problems.grams)[started], borrow(group.gram), lane)
                factor = borrow(problems.factors)[started]
                _load(factor, magnitudes[started], lane_rows, lane_vectors, lane)
                lane_numbers[_ALPHA, lane] = problems.alpha[started]
                lane_numbers[_SMOOTHING, lane], lane_numbers[_STREAK, lane] = FIRST_SMOOTHING, -1
                started += 1
        objective = _step(gram, rows, vectors, numbers, as_lanes(group.scatter), work, tol)
        for lane in range(len(held)):
            problem = held[lane]
            if problem >= 0:
                n_iter[problem] += 1
                if lane_numbers[_PASSED, lane] > 0 or n_iter[problem] >= max_iter:
                    kept = borrow(iterates.rows)[problem]
                    _store(kept, magnitudes[problem], lane_rows, lane_vectors, lane)
                    held[lane] = -1
                    finished += 1
        _extrapolate(rows, vectors, numbers, tol * objective)


@inlined
def _load(factor: Array, start: Array, rows: Array, vectors: Array, lane: int) -> None:
    for i in range(len(start)):
        vectors[_MAGNITUDES, i, lane] = vectors[_ANCHOR, i, lane] = start[i]
        vectors[_PREVIOUS, i, lane] = start[i]
        for p in range(len(rows)):
            rows[p, i, lane] = factor[p, i] * start[i]


@inlined
def _store(kept: Array, magnitudes: Array, rows: Array, vectors: Array, lane: int) -> None:
    for i in range(len(magnitudes)):
        magnitudes[i] = vectors[_MAGNITUDES, i, lane]
        for p in range(len(rows)):
            kept[p, i] = rows[p, i, lane]


@inlined
def _step(
    gram: LaneArray,
    rows: LaneArray,
    vectors: LaneArray,
    numbers: LaneArray,
    scatter: LaneArray,
    work: LaneArray,
    tol: float,
) -> Lane:
    """Refit the weights, solve for the coefficients, and test the gap. Returns the objective."""
    magnitudes, coef, weights = vectors[_MAGNITUDES], vectors[_COEF], vectors[_WEIGHTS]
    ratios, scales, alpha = vectors[_RATIOS], vectors[_SCALES], numbers[_ALPHA]
    steps.orthogonalise(rows, work)
    steps.reweight(rows, magnitudes, scales, weights)
    steps.ridge(gram, alpha, weights, coef, work)

    # With r = y − Xw, these are yᵀr and rᵀr. The ridge step has made Xᵀr = alpha weights ∘ w.
    linear = quadratic = 1 - steps.dot(coef, gram[len(coef)])
    for i in range(len(coef)):
        quadratic -= alpha * weights[i] * coef[i] * coef[i]
        ratios[i] = coef[i] / magnitudes[i]
    steps.scatter(rows, ratios, scatter, work)
    objective = 0.5 * quadratic
    for p in range(len(rows)):
        objective += alpha * sqrt(scatter[p, p])
    factor = steps.least_factor(linear, quadratic, objective, tol)
    numbers[_PASSED] = steps.is_feasible(factor, scales, scatter, work)
    return objective


@inlined
def _extrapolate(rows: LaneArray, vectors: LaneArray, numbers: LaneArray, gap: Lane) -> None:
    """Choose the next magnitudes, with momentum that is reset when a step goes against it."""
    magnitudes, anchor, previous = vectors[_MAGNITUDES], vectors[_ANCHOR], vectors[_PREVIOUS]
    coef, weights, ratios = vectors[_COEF], vectors[_WEIGHTS], vectors[_RATIOS]
    curvature = opposed = mass = zero(coef)
    for i in range(len(coef)):
        curvature += numbers[_ALPHA] * weights[i]
        opposed += weights[i] * (anchor[i] - coef[i]) * (coef[i] - previous[i])
        mass += if_positive(coef[i], coef[i], 0 - coef[i])
    streak = numbers[_STREAK] = if_positive(opposed, 0, numbers[_STREAK] + 1)
    momentum, overshoot = MOMENTUM * streak / (streak + 2), if_positive(streak, OVERSHOOT, 0)
    smoothing = numbers[_SMOOTHING] * mass / len(coef)
    excess = 0.5 * smoothing * smoothing * curvature - SMOOTHING_SHARE * gap
    numbers[_SMOOTHING] *= if_positive(excess, SMOOTHING_FALL, 1)
    for i in range(len(coef)):
        anchor[i] = coef[i] + momentum * (coef[i] - previous[i]) + overshoot * (coef[i] - anchor[i])
        previous[i] = coef[i]
        magnitude = sqrt(anchor[i] * anchor[i] + smoothing * smoothing)
        ratios[i], magnitudes[i] = magnitude / magnitudes[i], magnitude
    steps.scale_columns(rows, ratios)
