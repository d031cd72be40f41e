"""Tracks as a list of the positions that were seen, which takes no room for the rest."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cass.runtime.arrays import Array


@dataclass(frozen=True, eq=False)
class Sightings:
    """Track `tracks[i]` was at `points[i]` in frame `frames[i]`. The frames are in rising order."""

    tracks: Array
    frames: Array
    points: Array
    n_tracks: int
    n_frames: int

    @classmethod
    def from_array(cls, points: Array) -> "Sightings":
        """From tracks × frames × 2. A position that lacks one coordinate was not seen."""
        frames, tracks = np.nonzero(~np.isnan(points).any(axis=2).T)
        seen = points[tracks, frames]
        return cls(tracks.copy(), frames.copy(), seen, *points.shape[:2])

    def __len__(self) -> int:
        return self.n_tracks

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.n_tracks, self.n_frames, 2

    @cached_property
    def lengths(self) -> Array:
        """The number of frames in which each track was seen."""
        return np.bincount(self.tracks, minlength=self.n_tracks)

    def in_frame(self, frame: int) -> slice:
        """Which sightings lie in the frame."""
        return slice(*np.searchsorted(self.frames, [frame, frame + 1]))

    def window(self, frames: Iterable[int]) -> tuple[Array, Array]:
        """The tracks seen in these frames, and their points: tracks × frames × 2, with NaN."""
        chosen = [self.in_frame(frame) for frame in frames]
        tracks = np.unique(np.concatenate([self.tracks[seen] for seen in chosen]))
        points = np.full((len(tracks), len(chosen), 2), np.nan)
        for column, seen in enumerate(chosen):
            points[np.searchsorted(tracks, self.tracks[seen]), column] = self.points[seen]
        return tracks, points

    def keep(self, wanted: Array) -> "Sightings":
        """Only the tracks that the mask marks, numbered anew in the same order."""
        kept, number = wanted[self.tracks], np.cumsum(wanted) - 1
        tracks, count = number[self.tracks[kept]], int(wanted.sum())
        return Sightings(tracks, self.frames[kept], self.points[kept], count, self.n_frames)

    def firsts(self) -> Array:
        """The first sighting of each track that has one."""
        return np.unique(self.tracks, return_index=True)[1]
