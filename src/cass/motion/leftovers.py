"""Place the tracks of a long clip that no window gave a motion, each on its own frames."""

import numpy as np

from cass.motion.describe import fit_scores
from cass.motion.model import MIN_TRACKS, place
from cass.motion.sightings import Sightings
from cass.motion.tracks import Tracks, standardise
from cass.motion.window import MIN_FRAMES
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array

# A leftover is compared with the others on this many of its frames at most.
MAX_FRAMES = 12


def place_leftovers(sightings: Sightings, labels: Array, scores: Array) -> tuple[Array, Array]:
    """New labels and scores. A track stays -1 if too few labelled ones are seen along with it."""
    placed, scores = labels.copy(), scores.copy()
    by_track = sightings.frames[np.argsort(sightings.tracks, kind="stable")]
    frames_of = np.split(by_track, np.cumsum(sightings.lengths))
    for track in np.flatnonzero((labels < 0) & (sightings.lengths >= MIN_FRAMES)):
        tracks, points = sightings.window(spread_evenly(frames_of[track], MAX_FRAMES))
        whole = ~np.isnan(points).any(axis=(1, 2))
        names, sizes = np.unique(labels[tracks[whole]], return_counts=True)
        motions = names[(names >= 0) & (sizes >= MIN_TRACKS)]
        if not len(motions):
            continue
        companions = np.flatnonzero(whole & np.isin(labels[tracks], motions))
        rows = np.r_[np.searchsorted(tracks, track), companions]
        positions = standardise(points[rows].reshape(len(rows), -1))[0]
        company = Tracks(positions, np.zeros(positions.shape, bool))
        found = place(company, labels[tracks[rows]])
        placed[track] = found[0]
        scores[track] = fit_scores(company, np.searchsorted(motions, found))[0]
    return placed, scores
