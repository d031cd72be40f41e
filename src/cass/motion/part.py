"""Segment one window of a long clip, and keep only what joining the windows needs."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import scipy.sparse as sp

from cass.motion.coding import saving
from cass.motion.model import MIN_TRACKS
from cass.motion.search import Request
from cass.motion.sightings import Sightings
from cass.motion.window import MIN_FRAMES, TooFewTracksError, Window, segment_window
from cass.prepare.rows import dense
from cass.runtime.arrays import Array, Matrix

# A track that a window sees in fewer frames than this is left to the window that overlaps it.
ENOUGH_FRAMES = 8

# Two pieces are as likely alike as not if keeping them apart saves this many nats for each track
# of about the smaller. For equal pieces that is about the saving at which motions are called weak.
EVEN_SAVING = 5

# A window is cut into this many pieces at most, however many motions the whole clip has.
MAX_PIECES = 12

# The coefficients and links that are kept for each track.
N_KEPT = 24


@dataclass(frozen=True)
class Part:
    """The pieces that one window cuts its tracks into.

    `tracks` are the clip's numbers of the tracks that have a piece, and the next six fields have
    a row for each. `likeness` is near 1 for two pieces that move alike, and near 0 otherwise.
    The sparse matrices are over all the tracks of the clip.
    """

    tracks: Array
    pieces: Array
    scores: Array
    confidence: Array
    n_seen: Array
    gaps: Array
    completed: Array
    likeness: Array
    view_weights: dict[str, float]
    trust: float
    weak: bool
    rank: int
    eigenvalues: Array
    representation: Matrix
    affinity: Matrix


def segment_part(sightings: Sightings, frames: range, request: Request) -> Part | None:
    """None if these frames hold too few tracks to compare."""
    tracks, points = sightings.window(frames)
    n_seen = np.count_nonzero(~np.isnan(points[:, :, 0]), axis=1)
    usable = n_seen >= np.clip(sightings.lengths[tracks] // frames.step, MIN_FRAMES, ENOUGH_FRAMES)
    tracks, points, n_seen = tracks[usable], points[usable], n_seen[usable]
    if request.high is not None:  # A window need not hold all the motions of the clip.
        most = min(request.high, int(np.clip(len(tracks) // MIN_TRACKS, 2, MAX_PIECES)))
        request = replace(request, low=most if request.is_given else 1, high=most)
    try:
        window = segment_window(points, replace(request, coarse=not request.is_given))
    except TooFewTracksError:
        return None

    choice, solved = window.choice, tracks[window.firsts()[window.pilot]]
    gaps = np.zeros(len(window.tracks))
    gaps[window.pilot] = choice.linear.solution.relative_gap
    return Part(
        tracks=tracks,
        pieces=window.labels[window.node],
        scores=window.scores[window.node],
        confidence=window.confidence[window.node],
        n_seen=n_seen,
        gaps=gaps[window.node],
        completed=window.completed[window.node],
        likeness=_likeness(window),
        view_weights=choice.view_weights,
        trust=window.trust,
        weak=window.weak,
        rank=choice.linear.rank,
        eigenvalues=choice.graph.spectrum.values,
        representation=largest_entries(choice.linear.solution.coef, solved, len(sightings)),
        affinity=largest_entries(dense(choice.graph.affinity), solved, len(sightings)),
    )


def _likeness(window: Window) -> Array:
    labels, sizes = window.labels, np.bincount(window.labels)
    likeness = np.eye(len(sizes))
    for a, b in combinations(range(len(sizes)), 2):
        both = (labels == a) | (labels == b)
        saved = saving(window.tracks[both], labels[both])
        each = max(0, saved) * both.sum() * (1 / sizes[a] + 1 / sizes[b])
        likeness[a, b] = likeness[b, a] = 1 / (1 + (each / EVEN_SAVING) ** 2)
    return likeness


def largest_entries(matrix: Matrix, tracks: Array, n_tracks: int) -> Matrix:
    """Each row's largest entries, moved to the rows and columns `tracks` of a sparse matrix."""
    if sp.issparse(matrix):  # It holds few entries already.
        entries = sp.coo_array(matrix)
        values, rows, columns = entries.data, entries.row, entries.col
    else:
        best = np.argsort(-np.abs(matrix), axis=1)[:, :N_KEPT]
        values, columns = np.take_along_axis(matrix, best, axis=1).ravel(), best.ravel()
        rows = np.repeat(np.arange(len(best)), best.shape[1])
    return sp.coo_array((values, (tracks[rows], tracks[columns])), (n_tracks, n_tracks))
