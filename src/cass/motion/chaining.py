"""The affine subspace of one motion over a long clip, which no single track may span."""

from collections.abc import Sequence

import numpy as np

from cass.motion.describe import RIGID_DIMENSION
from cass.motion.part import Part
from cass.motion.sightings import Sightings
from cass.runtime.arrays import Array
from cass.runtime.linalg import svd
from cass.subspaces.subspace import Subspace


def chained_subspace(sightings: Sightings, parts: Sequence[Part], members: Array) -> Subspace:
    """Give each member a place on the body, and fit each frame's affine camera to those places.

    Frames that see no member get zeros in the basis and in the offset.
    """
    places = _places(parts, members)
    known = ~np.isnan(places[:, 0])
    places -= places[known].mean(axis=0)
    used = known[sightings.tracks]
    frames, points = sightings.frames[used], sightings.points[used]
    factors = np.c_[places[sightings.tracks[used]], np.ones(len(frames))]

    grams = np.zeros((sightings.n_frames, RIGID_DIMENSION + 1, RIGID_DIMENSION + 1))
    moments = np.zeros((sightings.n_frames, RIGID_DIMENSION + 1, 2))
    np.add.at(grams, frames, factors[:, :, None] * factors[:, None, :])
    np.add.at(moments, frames, factors[:, :, None] * points[:, None, :])
    cameras = np.linalg.pinv(grams, rcond=1e-10, hermitian=True) @ moments

    misses = points - np.einsum("si,sij->sj", factors, cameras[frames])
    total = np.sum((points - cameras[frames, -1]) ** 2)
    axes = cameras.mT.reshape(-1, RIGID_DIMENSION + 1)
    explained = max(0.0, float(1 - np.sum(misses**2) / total)) if total else 1.0
    return Subspace(svd(axes[:, :-1])[0], axes[:, -1], explained)


def _places(parts: Sequence[Part], members: Array) -> Array:
    """Coordinates on the body, or NaN. Each window's are mapped onto those found before it."""
    places = np.full((len(members), RIGID_DIMENSION), np.nan)
    for part in parts:
        inside = members[part.tracks]
        tracks, rows = part.tracks[inside], part.completed[inside]
        new = np.isnan(places[tracks, 0])
        if not new.any():
            continue
        leading = svd(rows - rows.mean(axis=0))[0][:, :RIGID_DIMENSION]
        own = np.zeros((len(rows), RIGID_DIMENSION))
        own[:, : leading.shape[1]] = leading
        if np.count_nonzero(~new) > RIGID_DIMENSION:
            factors = np.c_[own, np.ones(len(own))]
            own = factors @ np.linalg.lstsq(factors[~new], places[tracks[~new]])[0]
        places[tracks[new]] = own[new]
    return places
