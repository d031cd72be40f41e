"""Tracks as a reader finds them → a data set."""

import numpy as np

from cass.read.dataset import Dataset
from cass.read.labels import Labels, match_labels
from cass.read.wording import counted
from cass.runtime.arrays import Array

# DeepLabCut's own default for the likelihood below which it hides a point.
LEAST_LIKELIHOOD = 0.6


def tracks_of(
    points: Array, origin: str, names: list[str] | None, labels: Labels | None, notes: list[str]
) -> Dataset:
    """From points × frames × 2. A position that lacks a coordinate is unseen."""
    n_points, n_frames, _ = points.shape
    unseen = np.isnan(points).any(axis=2)
    points[unseen] = np.nan
    parts = [f"{counted(n_points, 'point')} × {counted(n_frames, 'frame')} from {origin}"]
    if unseen.any():
        parts.append(f"{unseen.sum():,} of {unseen.size:,} positions unseen")
    truth, truth_notes = match_labels(labels, n_points, names, partial=False)
    description = "; ".join(parts + truth_notes + notes)
    return Dataset(
        points, names, truth=truth, description=description, layout={"n_frames": n_frames}
    )
