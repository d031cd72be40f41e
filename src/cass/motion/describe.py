"""What can be said of the motions once the tracks are labelled."""

import numpy as np

from cass.motion.model import NOISE_FLOOR, fit_motions
from cass.motion.tracks import Tracks
from cass.runtime.arrays import Array
from cass.runtime.linalg import row_norms
from cass.subspaces.subspace import Subspace, fit_subspace

# The tracks of a rigid body under an affine camera fill this many dimensions at most.
RIGID_DIMENSION = 3

# A track scores ½ at this many times the median track's distance from its motion.
HALF_SCORE_DISTANCE = 3


def complete_by_motion(tracks: Tracks, labels: Array) -> Array:
    """The positions, with the unseen ones where each track's own motion puts them."""
    positions = tracks.positions.copy()
    for label, motion in enumerate(fit_motions(tracks, labels)):
        positions[labels == label] = motion.complete(tracks[labels == label]).positions
    return positions


def fit_scores(tracks: Tracks, labels: Array) -> Array:
    """1 for a track that follows its motion exactly, 0.9 for the median one, and 0 far off."""
    misfits = np.empty(len(tracks))
    for label, motion in enumerate(fit_motions(tracks, labels)):
        misfits[labels == label] = motion.project(tracks[labels == label])[1]
    typical = max(float(np.median(misfits)), NOISE_FLOOR * tracks.noise)
    return 1 / (1 + misfits / (HALF_SCORE_DISTANCE**2 * typical))


def rigid_subspace(pixels: Array, rows: Array) -> Subspace:
    """The affine subspace of the given rows, with no more dimensions than a rigid body has."""
    found = fit_subspace(pixels, rows, affine=True)
    basis, centred = found.basis[:, :RIGID_DIMENSION], pixels[rows] - found.offset
    inside, total = row_norms((centred @ basis).ravel()), row_norms(centred.ravel())
    return Subspace(basis, found.offset, min(1.0, float(inside / total) ** 2) if total else 1.0)
