"""Segment a clip in overlapping windows, at a cost in step with the points that were seen."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from cass.cuts.normalized import number_by_appearance
from cass.motion.chaining import chained_subspace
from cass.motion.joining import join
from cass.motion.leftovers import place_leftovers
from cass.motion.part import Part, segment_part
from cass.motion.result import Motions
from cass.motion.search import Request
from cass.motion.sightings import Sightings
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import unit_rows
from cass.runtime.parallel import map_blocks
from cass.runtime.progress import report

# A window takes this many frames, as a typical sequence of Hopkins 155 has, and shares some with
# the next.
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


def is_long(sightings: Sightings) -> bool:
    """Whether the clip is well over one window long."""
    return sightings.n_frames > min(MAX_WHOLE, (WINDOW + OVERLAP) * _stride(sightings))


def segment_long_clip(sightings: Sightings, request: Request) -> Motions:
    found = map_blocks(
        lambda frames: segment_part(sightings, frames, request), _windows(sightings), "segmenting"
    )
    parts = [part for part in found if part is not None]
    if not parts or len(sightings) < (0 if request.n_motions == "auto" else request.n_motions):
        raise ValueError(
            f"n_clusters={request.n_motions!r} needs more distinct tracks that are seen together "
            f"for several frames than there are among the {len(sightings):,} given."
        )

    report("joining the windows")
    votes, count_scores = join(parts, len(sightings), request.n_motions)
    home = _homes(parts, len(sightings))
    scores, gaps = np.full(len(sightings), np.nan), np.zeros(len(sightings))
    for index, part in enumerate(parts):
        at_home = home[part.tracks] == index
        scores[part.tracks[at_home]] = part.scores[at_home]
        gaps[part.tracks[at_home]] = part.gaps[at_home]
    voted = np.where(votes.any(axis=1), votes.argmax(axis=1), -1)
    voted, scores = place_leftovers(sightings, voted, scores)
    labels = number_by_appearance(voted)
    order = [voted[np.argmax(labels == label)] for label in range(labels.max() + 1)]

    clearest = min(parts, key=lambda part: (-len(part.likeness), part.likeness.mean()))
    links = _stack([part.affinity for part in parts], home)
    return Motions(
        labels=labels,
        scores=np.where(labels >= 0, scores, np.nan),
        subspaces=[chained_subspace(sightings, parts, voted == motion) for motion in order],
        count_scores=count_scores,
        view_weights={
            view: float(np.mean([part.view_weights[view] for part in parts]))
            for view in clearest.view_weights
        },
        weak=all(part.weak for part in parts),
        rank=clearest.rank,
        representation=_stack([part.representation for part in parts], home),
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
    last = max(0, len(frames) - WINDOW)
    starts = np.linspace(0, last, 1 + -(-last // (WINDOW - OVERLAP))).round().astype(int)
    return [frames[start : start + WINDOW] for start in starts]


def _homes(parts: Sequence[Part], n_tracks: int) -> Array:
    """For each track, the window that sees it in the most frames, or -1."""
    home, most = np.full(n_tracks, -1), np.zeros(n_tracks)
    for index, part in enumerate(parts):
        better = part.n_seen > most[part.tracks]
        home[part.tracks[better]], most[part.tracks[better]] = index, part.n_seen[better]
    return home


def _stack(matrices: Sequence[Matrix], home: Array) -> Matrix:
    """A matrix in which each track's row is that of its home window."""
    entries = []
    for index, matrix in enumerate(matrices):
        kept = (home[matrix.row] == index) & (matrix.data != 0)
        entries.append((matrix.data[kept], matrix.row[kept], matrix.col[kept]))
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    stacked = sp.csr_array((values, (rows, columns)), matrices[0].shape)
    return stacked.toarray() if len(home) <= MAX_DENSE else stacked
