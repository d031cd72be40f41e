"""How briefly a partition describes the tracks, if each motion is an affine subspace."""

import numpy as np
from scipy.linalg import solve_triangular

from cass.motion.tracks import Tracks, median
from cass.runtime.arrays import Array

# The variance that a description may leave out, in units of the noise. On the tuning half of
# Hopkins 155, anything from 3 to 30 does as well.
DISTORTION = 10

# Tracks past this many times the median squared Mahalanobis distance lose weight. 3 did worse.
STRAY_FACTOR = 5


def saving(tracks: Tracks, labels: Array, *, with_models: bool = False) -> float:
    """How many nats a track the labels save, against one motion for all."""
    as_one = description_length(tracks, np.zeros_like(labels), with_models=with_models)
    return as_one - description_length(tracks, labels, with_models=with_models)


def description_length(
    tracks: Tracks, labels: Array, *, with_models: bool = False, robust: bool = False
) -> float:
    """The nats a track that lossy coding takes, cluster by cluster (Ma et al., PAMI 2007).

    `with_models` also charges for each cluster's axes, so that counts can be compared. `robust`
    leaves out strays. It does not suit different counts: a small motion would pass for strays.
    """
    total, distortion = 0.0, DISTORTION * tracks.noise
    for label in np.unique(labels):
        members = tracks.steps[labels == label]
        count, size = members.shape
        each = _nats_each(members / np.sqrt(distortion), 3 if robust else 1)
        total += (count + with_models * size) * each - count * np.log(count / len(tracks))
    return total / len(tracks)


def _nats_each(members: Array, n_rounds: int) -> float:
    """½ log det(I + covariance).

    Each further round gives less weight to the strays, each of which would add a direction for all.
    """
    weights = np.ones(len(members))
    for left in range(n_rounds - 1, -1, -1):
        centred = members - weights @ members / weights.sum()
        scaled = centred * np.sqrt(weights / len(members))[:, None]
        factor = np.linalg.cholesky(np.eye(members.shape[1]) + scaled.T @ scaled)
        if left:
            whitened = solve_triangular(factor, centred.T, lower=True, check_finite=False).T
            squared_distances = np.vecdot(whitened, whitened)
            reach = median(squared_distances) * STRAY_FACTOR or 1.0
            weights = (reach / np.maximum(squared_distances, reach)) ** 2
    return float(np.log(factor.diagonal()).sum())
