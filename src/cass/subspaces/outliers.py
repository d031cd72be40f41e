"""Where the scores of the samples that fit end, and those of outliers begin."""

import numpy as np
from sklearn.metrics.pairwise import euclidean_distances

from cass.prepare.frames import MOST_COLUMNS
from cass.prepare.rows import dense, divide_rows, lengths, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero
from cass.runtime.parallel import blocks, map_blocks
from cass.subspaces.mixture import column_units

# An outlier's misfit, 1 − score, is this many robust deviations above the median on a log scale.
# A misfit under the floor is rounding.
DEVIATIONS = 3
MISFIT_FLOOR = 1e-6

# Samples with this many times the median misfit sit out the second fit, and are judged after it.
# Digits that take a cluster among faces have three to five times the median.
SCREENING_FACTOR = 3

# A sample is part of a cluster if it has this many neighbours. Scattered outliers have none.
LEAST_COMPANY = 5
MOST_COMPARED = 4_000


def isolated(samples: Matrix) -> Array:
    """Which samples lie hardly nearer to their neighbours than to any others. It needs no labels.

    A table is judged by its positions in standardised columns, and other data by their directions.
    """
    if samples.shape[1] > MOST_COLUMNS:
        points = divide_rows(samples, lengths(samples))
    else:
        samples = dense(samples)
        points = np.clip((samples - np.median(samples, axis=0)) / column_units(samples), -1e6, 1e6)

    def distances(rows: Array, others: Array) -> Array:
        """From each row to the last of its company among the others, and to a typical one."""
        ranks, compared = [min(LEAST_COMPANY, len(others) - 1), len(others) // 2], points[others]

        def ranked(block: slice) -> Array:
            return np.partition(euclidean_distances(points[rows[block]], compared), ranks)[:, ranks]

        return np.concatenate(map_blocks(ranked, blocks(len(rows), 256))).T

    rows = np.arange(samples.shape[0])
    near, typical = distances(rows, spread_evenly(rows, MOST_COMPARED))
    limits = typical * (1 + np.median(near / nonzero(typical))) / 2
    if len(rows) > MOST_COMPARED and len(lone := rows[near > limits]) > LEAST_COMPANY:
        near[lone] = distances(lone, spread_evenly(lone, MOST_COMPARED))[0]  # a rare cluster?
    alone: Array = near > limits
    return alone


def screening_threshold(scores: Array, share: float | str) -> float:
    """A stricter threshold for a first fit, in which outliers may have a subspace of their own."""
    doubtful = 1 - max(SCREENING_FACTOR * float(np.median(1 - scores)), MISFIT_FLOOR)
    threshold = outlier_threshold(scores, share)
    return max(threshold, doubtful) if isinstance(share, str) else threshold


def outlier_threshold(scores: Array, share: float | str) -> float:
    """The score below which a sample is an outlier: for that `share` of them, or by "auto"."""
    if not isinstance(share, str):
        return float(np.quantile(scores, share))
    logs = np.log(np.maximum(1 - scores, MISFIT_FLOOR))
    median = np.median(logs)
    # It is also at least halfway, on that scale, from the median to 1, the misfit of pure noise.
    misfit = np.exp(max(median + leeway(logs), median / 2))
    # On very noisy data the deviations would carry it past 1.
    return float(1 - min(misfit, (1 + np.exp(median)) / 2))


def leeway(values: Array) -> float:
    """How far above their median the values may lie."""
    return float(DEVIATIONS * 1.4826 * np.median(np.abs(values - np.median(values))))


def reach_of(radii: Array) -> float:
    """The Mahalanobis radius at which a cluster ends, from those of its members."""
    logs = np.log(np.maximum(radii, 1))
    return float(np.exp(np.median(logs) + np.clip(leeway(logs), np.log(2), 100)))
