"""The partition that agrees best with weighted cuts."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from cass.runtime.arrays import Array

# A cut with less than this share of the largest weight is left out.
LEAST_WEIGHT = 0.02

N_STARTS = 4  # The search for the consensus starts from each of the heaviest cuts.
MAX_ROUNDS = 20


def consensus(cuts: Sequence[Array], weights: Array, n_clusters: int, power: float = 0.5) -> Array:
    """The labels that agree best with the weighted cuts, and -1 where none places a sample.

    It is k-means on the cuts' indicators, divided by their sizes to this `power`. At 0.5, small
    clusters count as much as large ones.
    """
    voters = [i for i in np.argsort(-weights) if weights[i] >= LEAST_WEIGHT * weights.max()]
    places = np.array([cuts[i] for i in voters]).T
    columns = places + n_clusters * np.arange(len(voters))
    sizes = np.bincount(columns[places >= 0], minlength=n_clusters * len(voters))
    scales = (
        np.repeat(np.sqrt(weights[voters] / weights.max()), n_clusters) / sizes.clip(1) ** power
    )
    rows, columns = np.nonzero(places >= 0)[0], columns[places >= 0]
    indicators = sp.csr_array((scales[columns], (rows, columns)), (len(places), len(scales)))
    placed = np.diff(indicators.indptr) > 0

    def settle(labels: Array) -> tuple[int, float, Array]:
        for _ in range(MAX_ROUNDS):
            cells = (labels[rows] + 1) * len(scales) + columns
            counts = np.bincount(cells, minlength=(n_clusters + 1) * len(scales))
            members = np.bincount(labels + 1, minlength=n_clusters + 1).clip(1)
            centres = (counts.reshape(n_clusters + 1, -1) * scales / members[:, None])[1:]
            fits = indicators @ centres.T - np.vecdot(centres, centres) / 2
            fits[:, ~centres.any(axis=1)] = -np.inf
            labels, before = np.where(placed, fits.argmax(axis=1), -1), labels
            if np.array_equal(labels, before):
                break
        return len(np.unique(labels[placed])), float(fits.max(axis=1)[placed].sum()), labels

    return max((settle(cuts[i]) for i in voters[:N_STARTS]), key=lambda found: found[:2])[2]
