"""A few frames of a film, kept to show the result on."""

from dataclasses import dataclass

import numpy as np

from cass.motion.sightings import Sightings
from cass.runtime.arrays import Array

N_STILLS = 4


@dataclass(frozen=True)
class Still:
    """An RGB `picture`, the `tracks` seen in it, and their `points` in the picture's pixels."""

    frame: int
    picture: Array
    tracks: Array
    points: Array


class Album:
    """Keeps evenly spaced frames of a film whose length is not known in advance."""

    def __init__(self) -> None:
        self._pictures: list[Array] = []
        self._stride, self._offered = 1, 0

    def offer(self, picture: Array) -> None:
        if self._offered % self._stride == 0:
            self._pictures.append(picture)
        if len(self._pictures) > 4 * N_STILLS:
            self._pictures, self._stride = self._pictures[::2], 2 * self._stride
        self._offered += 1

    def stills(self, sightings: Sightings) -> list[Still]:
        stills = []
        for place in np.unique(np.linspace(0, len(self._pictures) - 1, N_STILLS).round()):
            frame, picture = int(place) * self._stride, self._pictures[int(place)]
            seen = sightings.in_frame(frame)
            stills.append(Still(frame, picture, sightings.tracks[seen], sightings.points[seen]))
        return stills
