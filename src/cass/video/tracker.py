"""Follow corners from frame to frame by pyramidal Lucas–Kanade."""

import cv2
import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows

# The constants are common choices for this tracker, and were checked on rendered films only.

# Points followed at a time. They are spaced so that this many cover the whole frame, or else the
# most textured part would take them all.
MAX_POINTS = 500

# Corners weaker than this share of the frame's strongest are mostly noise.
CORNER_QUALITY = 0.01

# New corners are sought every so many frames, since that is slower than following them.
SEARCH_INTERVAL = 3

# The side of the patch that is matched, in pixels. A larger one straddles more edges of objects.
PATCH = 15

# A point is lost if tracking it back misses its start by more than this many pixels.
MAX_ROUND_TRIP = 0.5

# It is also lost once its patch correlates less than this with the one that it began with. An
# object that slides over a point would otherwise drag it along.
LEAST_CORRELATION = 0.8


class Tracker:
    """After `advance`, the tracks `numbers` are at `points` in the frame that it was given."""

    def __init__(self) -> None:
        self.numbers: Array = np.empty(0, int)
        self.points: Array = np.empty((0, 2), np.float32)
        self.n_tracks = self.n_frames = 0
        self._first_looks: Array = np.empty((0, PATCH**2), np.float32)
        self._previous: Array = np.empty((0, 0), np.uint8)

    def advance(self, grey: Array) -> None:
        if n_before := len(self.points):
            self._follow(grey)
        # After a cut the search does not wait, so that a shot's tracks start with it.
        due = self.n_frames % SEARCH_INTERVAL == 0 or 2 * len(self.points) < n_before
        if due and len(self.points) < MAX_POINTS:
            self._add_corners(grey)
        self._previous = grey
        self.n_frames += 1

    def _follow(self, grey: Array) -> None:
        ahead, found = _flow(self._previous, grey, self.points)
        back, found_back = _flow(grey, self._previous, ahead)
        kept = found & found_back & (np.hypot(*(back - self.points).T) <= MAX_ROUND_TRIP)
        # A patch that hangs over the frame's border is matched badly.
        margin = PATCH // 2
        kept &= ((ahead >= margin) & (ahead < np.subtract(grey.shape[::-1], margin))).all(axis=1)
        kept &= np.vecdot(_looks(grey, ahead), self._first_looks) >= LEAST_CORRELATION
        self.numbers, self.points = self.numbers[kept], ahead[kept]
        self._first_looks = self._first_looks[kept]

    def _add_corners(self, grey: Array) -> None:
        spacing = max(3, round(0.8 * (grey.size / MAX_POINTS) ** 0.5))
        free = np.full_like(grey, 255)
        for x, y in np.rint(self.points).astype(int).tolist():
            cv2.circle(free, (x, y), spacing, 0, cv2.FILLED)
        wanted = MAX_POINTS - len(self.points)
        corners = cv2.goodFeaturesToTrack(grey, wanted, CORNER_QUALITY, spacing, mask=free)
        if corners is not None:
            self.numbers = np.r_[self.numbers, self.n_tracks + np.arange(len(corners))]
            self.points = np.r_[self.points, corners.reshape(-1, 2)]
            self._first_looks = np.r_[self._first_looks, _looks(grey, corners.reshape(-1, 2))]
            self.n_tracks += len(corners)


def _flow(before: Array, after: Array, points: Array) -> tuple[Array, Array]:
    """Where the points went, and whether each was found."""
    moved, found, _ = cv2.calcOpticalFlowPyrLK(
        before, after, points, points.copy(), winSize=(PATCH, PATCH), maxLevel=4
    )
    return moved.reshape(-1, 2), found.ravel() > 0


def _looks(grey: Array, points: Array) -> Array:
    """The patch around each point as a row, without its brightness and contrast."""
    offsets = np.indices((PATCH, PATCH), np.float32).reshape(2, 1, -1) - PATCH // 2
    x, y = points.T[:, :, None] + offsets
    patches = cv2.remap(grey, x, y, cv2.INTER_LINEAR).astype(np.float32)
    return unit_rows(patches - patches.mean(axis=1, keepdims=True))
