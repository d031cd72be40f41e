"""How briefly a partition describes the tracks, if each motion is an affine subspace."""

import numpy as np

from cass.motion.tracks import Tracks, principal_variances
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, svd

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
        variances = (
            _robust_variances(members, distortion) if robust else principal_variances(members)
        )
        each = np.log1p(variances / distortion).sum() / 2
        total += (count + with_models * size) * each - count * np.log(count / len(tracks))
    return total / len(tracks)


def _robust_variances(members: Array, distortion: float) -> Array:
    """Principal variances without the strays, each of which would add a direction for all."""
    weights = np.ones(len(members))
    for _ in range(3):
        centred = members - weights @ members / weights.sum()
        _, values, axes = svd(centred * np.sqrt(weights)[:, None])
        variances: Array = values**2 / len(members)
        squared_distances = (centred @ axes.T) ** 2 @ (1 / (variances + distortion))
        reach = nonzero(STRAY_FACTOR * np.median(squared_distances))
        weights = (reach / np.maximum(squared_distances, reach)) ** 2
    return variances
