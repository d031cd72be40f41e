"""Estimate where points were while they were not seen."""

import numpy as np

from cass.motion.tracks import Tracks, to_steps
from cass.runtime.arrays import Array
from cass.runtime.borrowed import borrow
from cass.runtime.compiling import compiled_in_place, inlined
from cass.runtime.lanes import LaneArray, as_lanes, lane_buffer, lane_count, zero

# The noise variance that each round assumes, as a share of the tracks' variance. Starting high
# settles the main directions first, which plain EM takes hundreds of rounds to do.
NOISE_SCHEDULE = np.geomspace(1e-2, 1e-7, 40)


def complete(positions: Array) -> Tracks:
    """Replace NaN by its expectation under one Gaussian for all tracks, fitted by EM."""
    unseen = np.isnan(positions)
    if not unseen.any():
        return Tracks(positions, unseen)
    tracks = Tracks(_interpolate(positions), unseen)
    whitener = to_steps(np.eye(positions.shape[1]))
    drift = np.linalg.inv(whitener @ whitener.T)
    variance = tracks.steps.var(axis=0).sum() or 1.0
    doubt = np.zeros_like(drift)
    positions = tracks.positions
    for share in NOISE_SCHEDULE:
        mean = positions.mean(axis=0)
        centred = positions - mean
        covariance = (centred.T @ centred + doubt) / len(tracks) + share * variance * drift
        doubt[:] = 0
        positions = _condition(positions, tracks, mean, np.linalg.inv(covariance), doubt)
    return Tracks(positions, unseen)


def expect(tracks: Tracks, mean: Array, precision: Array) -> Tracks:
    """Move the unseen entries to their mean, given the seen ones, under a Gaussian."""
    positions = _condition(tracks.positions, tracks, mean, precision, np.empty((0, 0)))
    return Tracks(positions, tracks.unseen)


def _condition(
    positions: Array, tracks: Tracks, mean: Array, precision: Array, doubt: Array
) -> Array:
    """The new positions. Their covariances are added to `doubt`, unless that is empty."""
    moved, rows, size = positions.copy(), tracks.gappy, len(mean)
    slopes = (positions[rows] - mean) @ precision
    work = lane_buffer((size + 1, -(-size // lane_count(float))), float)
    unseen, precision = np.ascontiguousarray(tracks.unseen), np.ascontiguousarray(precision)
    flat, columns = work.reshape(size + 1, -1), np.full(size, -1)
    _move(moved, unseen, rows, slopes, precision, doubt, work, flat, columns)
    return moved


@compiled_in_place
def _move(
    positions: Array, unseen: Array, rows: Array, slopes: Array, precision: Array, doubt: Array,
    work: Array, flat: Array, columns: Array,
) -> None:  # fmt: skip
    """The lanes run along the rows of `work`, of which `flat` is a view. The last is the move."""
    lanes, inverse, gap = as_lanes(work), borrow(flat), borrow(columns)
    size, count = len(gap), 0
    for at in range(len(rows)):
        row, before, count, same = rows[at], count, 0, True
        for column in range(size):
            if borrow(unseen)[row, column]:
                same &= gap[count] == column
                gap[count] = column
                count += 1
        width = -(-count // work.shape[2])
        if not same or count != before:
            for p in range(count):
                lanes[p, width - 1] = zero(lanes)
                for q in range(count):
                    inverse[p, q] = borrow(precision)[gap[p], gap[q]]
            _invert(lanes, inverse, count, width)
        for v in range(width):
            move = zero(lanes)
            for p in range(count):
                move += borrow(slopes)[at, gap[p]] * lanes[p, v]
            lanes[size, v] = move
        for p in range(count):
            borrow(positions)[row, gap[p]] -= inverse[size, p]
            for q in range(count if len(doubt) else 0):
                borrow(doubt)[gap[p], gap[q]] += inverse[p, q]


@inlined
def _invert(lanes: LaneArray, matrix: Array, count: int, width: int) -> None:
    """Gauss–Jordan elimination in place. A positive definite matrix needs no pivoting."""
    for k in range(count):
        pivot = 1 / matrix[k, k]
        for v in range(width):
            lanes[k, v] *= pivot
        for p in range(count):
            if p != k:
                factor = matrix[p, k]
                for v in range(width):
                    lanes[p, v] -= factor * lanes[k, v]
                matrix[p, k] = -factor * pivot
        matrix[k, k] = pivot


def _interpolate(positions: Array) -> Array:
    """Straight lines across gaps, and standing still before the first and after the last frame."""
    frames = np.arange(positions.shape[1] // 2)
    filled = positions.copy()
    for row in np.flatnonzero(np.isnan(positions).any(axis=1)):
        for path in filled[row, 0::2], filled[row, 1::2]:
            seen = ~np.isnan(path)
            path[:] = np.interp(frames, frames[seen], path[seen])
    return filled
