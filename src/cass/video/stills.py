"""A few frames of a film, kept to show the result on."""

from dataclasses import dataclass

from cass.runtime.arrays import Array


@dataclass(frozen=True)
class Still:
    """An RGB `picture`, the `tracks` seen in it, and their `points` in the picture's pixels."""

    frame: int
    picture: Array
    tracks: Array
    points: Array
