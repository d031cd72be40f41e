"""Track the points of a whole film, holding only a few frames at a time."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from cass.motion.model import MIN_TRACKS
from cass.motion.sightings import Sightings
from cass.runtime.arrays import Array
from cass.video.frames import read_frames
from cass.video.stills import Album, Still
from cass.video.tracker import Tracker

# Larger frames are scaled down until their longer side has this many pixels.
MAX_SIDE = 960

# A point that the tracker loses sooner than this was seldom a real corner, and is left out.
MIN_LIFE = 5

# A point has moved if it gets this many pixels of the scaled frame from its start. Noise and
# compression shift still points by less.
LEAST_MOVE = 2.0


@dataclass(frozen=True)
class Film:
    """`sightings` are in the pixels of the upright film, with (0, 0) at the top left one."""

    sightings: Sightings
    stills: list[Still]
    description: str


def track_film(path: Path) -> Film:
    """Find and follow points through a film, or through a folder of frames."""
    tracker, album = Tracker(), Album()
    numbers: list[Array] = []
    points: list[Array] = []
    for frame in read_frames(path):
        if not numbers:
            size = np.array(frame.shape[1::-1])
            scaled = np.maximum(np.rint(size * min(1, MAX_SIDE / size.max())), 1).astype(int)
        picture = cv2.resize(frame, scaled.tolist(), interpolation=cv2.INTER_AREA)
        tracker.advance(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY))
        album.offer(picture)
        numbers.append(tracker.numbers)
        points.append(tracker.points)

    name, n_frames = path.resolve().name, len(numbers)
    if n_frames == 1:
        raise ValueError(f"{name} has a single frame, and motion takes at least two.")
    frames = np.repeat(np.arange(n_frames), [len(each) for each in numbers])
    found = Sightings(
        np.concatenate(numbers), frames, np.concatenate(points), tracker.n_tracks, n_frames
    )
    found = found.keep(found.lengths >= min(MIN_LIFE, n_frames))
    _check_motion(found, name)

    description = f"{len(found):,} points tracked through {n_frames:,} frames of {name}"
    description += f"; {size[0]}x{size[1]} pixels"
    if size.max() > MAX_SIDE:
        description += f", tracked at {scaled[0]}x{scaled[1]}"
    return Film(_enlarged(found, size / scaled), album.stills(found), description)


def _check_motion(found: Sightings, name: str) -> None:
    if len(found) < MIN_TRACKS:
        raise ValueError(
            f"Only {len(found)} points of {name} can be followed: its frames have too little "
            "texture, or too little in common."
        )
    moves = found.points - found.points[found.firsts()][found.tracks]
    if len(np.unique(found.tracks[np.hypot(*moves.T) >= LEAST_MOVE])) < MIN_TRACKS:
        raise ValueError(f"Nothing moves in {name}, so there are no motions to tell apart.")


def _enlarged(found: Sightings, factors: Array) -> Sightings:
    """Scaling keeps the frame's corner in place, which is half a pixel from (0, 0)."""
    points = ((found.points.astype(float) + 0.5) * factors - 0.5).round(3)
    return Sightings(found.tracks, found.frames, points, found.n_tracks, found.n_frames)
