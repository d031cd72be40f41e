"""Segment a clip in overlapping windows, at a cost in step with the points that were seen."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from cass.cuts.normalized import number_by_appearance
from cass.motion.chaining import chained_subspace
from cass.motion.describe import fit_scores
from cass.motion.joining import join
from cass.motion.model import MIN_TRACKS, place
from cass.motion.part import Part, segment_part
from cass.motion.result import Motions
from cass.motion.search import Request
from cass.motion.sightings import Sightings
from cass.motion.tracks import Tracks, standardise
from cass.motion.window import MIN_FRAMES, TooFewTracksError
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import unit_rows
from cass.runtime.parallel import map_blocks
from cass.runtime.progress import report

# A window takes about this many frames, as a typical sequence of Hopkins 155 has, and shares some
# with the next.
WINDOW = 32
OVERLAP = 12

# Where tracks are long, a window skips frames, so that slow motions have time to differ. Three
# tracks in four are still seen in KEPT_FRAMES, and no body is missed that stays for 100 frames.
KEPT_FRAMES = 12
MAX_STRIDE = 8

# A clip with more frames is never taken whole: filling gaps costs the cube of their length.
MAX_WHOLE = 100

# With more tracks, the matrices over the tracks stay sparse.
MAX_DENSE = 2_000

# A leftover is compared with the others on this many of its frames at most.
MAX_FRAMES = 12


def is_long(sightings: Sightings) -> bool:
    """Whether the clip is well over one window long."""
    return sightings.n_frames > min(MAX_WHOLE, (WINDOW + OVERLAP) * _stride(sightings))


def segment_long_clip(sightings: Sightings, request: Request) -> Motions:
    found = map_blocks(
        lambda frames: segment_part(sightings, frames, request), _windows(sightings), "segmenting"
    )
    parts = [part for part in found if part is not None]
    if not parts or len(sightings) < request.low:
        raise TooFewTracksError(
            f"n_clusters={request} needs more distinct tracks that are seen together "
            f"for several frames than there are among the {len(sightings):,} given."
        )

    report("joining the windows")
    votes, count_scores = join(parts, len(sightings), request.low, request.high)
    home = _homes(parts, len(sightings))
    # Where others hold several motions, a weak window holds one, whose pieces are joined again.
    weak = all(part.weak for part in parts)
    scores, gaps = np.full(len(sightings), np.nan), np.zeros(len(sightings))
    confidence = votes.max(axis=1).clip(0, 1)
    unanimity = confidence[home >= 0].mean()
    for index, part in enumerate(parts):
        at_home = home[part.tracks] == index
        scores[part.tracks[at_home]] = part.scores[at_home]
        gaps[part.tracks[at_home]] = part.gaps[at_home]
        if part.weak == weak:
            confidence[part.tracks[at_home]] *= part.confidence[at_home]
    voted = np.where(votes.any(axis=1), votes.argmax(axis=1), -1)
    left_over = voted < 0
    voted, scores = _place_leftovers(sightings, voted, scores)
    confidence[left_over] = confidence[~left_over].mean() * scores[left_over]
    labels = number_by_appearance(voted)
    order = [voted[np.argmax(labels == label)] for label in range(labels.max() + 1)]

    clearest = min(parts, key=lambda part: (-len(part.likeness), part.likeness.mean()))
    links = stack_rows([part.affinity for part in parts], home)
    return Motions(
        labels=labels,
        scores=np.where(labels >= 0, scores, np.nan),
        confidence=np.where(labels >= 0, confidence, 0),
        trust=float(unanimity * np.mean([part.trust for part in parts if part.weak == weak])),
        subspaces=[chained_subspace(sightings, parts, voted == motion) for motion in order],
        count_scores=count_scores,
        view_weights={
            view: float(np.mean([part.view_weights[view] for part in parts]))
            for view in clearest.view_weights
        },
        weak=weak,
        rank=clearest.rank,
        representation=stack_rows([part.representation for part in parts], home),
        gaps=gaps,
        affinity=(links + links.T) / 2,
        eigenvalues=clearest.eigenvalues,
        embedding=unit_rows(votes[:, order]),
    )


def _stride(sightings: Sightings) -> int:
    lengths = sightings.lengths[sightings.lengths > 0]
    short = np.quantile(lengths, 0.25) if len(lengths) else 0
    return int(np.clip(short // KEPT_FRAMES, 1, MAX_STRIDE))


def _windows(sightings: Sightings) -> list[range]:
    frames = range(0, sightings.n_frames, _stride(sightings))
    last = max(0, len(frames) - OVERLAP)
    starts = np.linspace(0, last, 1 + max(1, round(last / (WINDOW - OVERLAP)))).round().astype(int)
    return [frames[start : end + OVERLAP] for start, end in pairwise(starts)]


def _homes(parts: Sequence[Part], n_tracks: int) -> Array:
    """For each track, the window that sees it in the most frames, or -1."""
    home, most = np.full(n_tracks, -1), np.zeros(n_tracks)
    for index, part in enumerate(parts):
        better = part.n_seen > most[part.tracks]
        home[part.tracks[better]], most[part.tracks[better]] = index, part.n_seen[better]
    return home


def stack_rows(matrices: Sequence[Matrix], home: Array) -> Matrix:
    """A matrix in which each track's row is that of the matrix that is its `home`."""
    entries = []
    for index, matrix in enumerate(matrices):
        kept = (home[matrix.row] == index) & (matrix.data != 0)
        entries.append((matrix.data[kept], matrix.row[kept], matrix.col[kept]))
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    stacked = sp.csr_array((values, (rows, columns)), matrices[0].shape)
    return stacked.toarray() if len(home) <= MAX_DENSE else stacked


def _place_leftovers(sightings: Sightings, labels: Array, scores: Array) -> tuple[Array, Array]:
    """New labels and scores, with each track that no window placed judged on its own frames.

    A track stays -1 if too few labelled ones are seen along with it.
    """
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
