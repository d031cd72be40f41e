"""Pairs of frames. Tracks are compared on the pairs that they share, so no gap is filled."""

from dataclasses import dataclass

import numpy as np

from cass.motion.tracks import Tracks
from cass.runtime.arrays import Array

# Time grows with the number of pairs. From 12 to 20 the choices on the tuning clips hardly change.
MAX_PAIRS = 16

# The frames of a pair are this share of the median track's length apart: far enough for motions
# to differ by more than the noise, and near enough for short tracks to be seen in both.
GAP_SHARE = 0.2


@dataclass(frozen=True)
class Pairs:
    """`before` and `after` are pairs × tracks × 2, and count only where `seen` is true."""

    before: Array
    after: Array
    seen: Array

    @classmethod
    def of(cls, tracks: Tracks) -> "Pairs":
        points = tracks.positions.reshape(len(tracks), -1, 2).swapaxes(0, 1)
        seen = ~tracks.unseen[:, ::2].T
        gap = min(max(1, round(GAP_SHARE * float(np.median(seen.sum(axis=0))))), len(points) - 1)
        starts = np.unique(np.linspace(0, len(points) - 1 - gap, MAX_PAIRS).round().astype(int))
        return cls(points[starts], points[starts + gap], seen[starts] & seen[starts + gap])
