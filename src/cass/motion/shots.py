"""Find a film's cuts from its tracks, and put together what was found in each shot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import scipy.sparse as sp
from scipy.ndimage import maximum_filter1d

from cass.cuts.normalized import number_by_appearance
from cass.motion.long_clip import stack_rows
from cass.motion.model import MIN_TRACKS
from cass.motion.part import largest_entries
from cass.motion.result import Motions
from cass.motion.sightings import Sightings
from cass.motion.window import MIN_FRAMES
from cass.runtime.arrays import Array
from cass.subspaces.subspace import Subspace

# At a cut all tracks end but this share, which may lie on a logo or on subtitles. It is a share of
# the tracks that are seen within NEARBY frames, on the side that has fewer.
SURVIVING_SHARE = 0.15
NEARBY = 5


@dataclass(frozen=True)
class Shot:
    """The clip's `frames` and `tracks` that a shot holds, and their `sightings` numbered anew."""

    frames: range
    tracks: Array
    sightings: Sightings


def find_cuts(sightings: Sightings) -> list[int]:
    """The first frame of each shot but the first. A track goes on through frames that miss it."""
    n_frames, lasting = sightings.n_frames, sightings.keep(sightings.lengths >= MIN_FRAMES)
    last = np.zeros(len(lasting), int)
    np.maximum.at(last, lasting.tracks, lasting.frames)
    starting = np.bincount(lasting.frames[lasting.firsts()], minlength=n_frames)
    started, ended = np.cumsum(starting), np.cumsum(np.bincount(last + 1, minlength=n_frames))
    alive = started - ended[:n_frames]
    crossing = alive - starting  # into each frame, from the one before
    before = np.roll(maximum_filter1d(alive, NEARBY, origin=NEARBY // 2), 1)
    after = maximum_filter1d(alive, NEARBY, origin=-(NEARBY // 2))
    broken = np.flatnonzero(crossing <= SURVIVING_SHARE * np.minimum(before, after))

    # A fade breaks several frames in a row. The new shot begins where most tracks start.
    runs = np.split(broken, np.flatnonzero(np.diff(broken) > 1) + 1) if len(broken) else []
    cuts, passed = [], 0
    for frame in (int(run[np.argmax(starting[run])]) for run in runs):
        earlier = started[frame] - starting[frame]
        if min(earlier - passed, len(lasting) - earlier) >= 2 * MIN_TRACKS:
            cuts.append(frame)
            passed = earlier
    return cuts


def split_shots(sightings: Sightings, cuts: Sequence[int]) -> list[Shot]:
    """A track that survives a cut belongs to the shot that sees most of it."""
    shot_of = np.searchsorted(cuts, sightings.frames, side="right")
    home = sp.csr_array((np.ones(len(shot_of)), (sightings.tracks, shot_of))).argmax(axis=1)
    shots = []
    for number, (start, stop) in enumerate(pairwise([0, *cuts, sightings.n_frames])):
        inside = np.arange(*np.searchsorted(shot_of, [number, number + 1]))
        inside = inside[home[sightings.tracks[inside]] == number]
        tracks, renumbered = np.unique(sightings.tracks[inside], return_inverse=True)
        frames, points = sightings.frames[inside] - start, sightings.points[inside]
        own = Sightings(renumbered, frames, points, len(tracks), stop - start)
        shots.append(Shot(range(start, stop), tracks, own))
    return shots


def in_clip(found: Motions, shot: Shot, n_tracks: int) -> Motions:
    """The same, with sparse matrices over all the tracks of the clip."""
    representation, affinity = (
        largest_entries(matrix, shot.tracks, n_tracks)
        for matrix in (found.representation, found.affinity)
    )
    return replace(found, representation=representation, affinity=affinity)


def gather(found: Sequence[tuple[Shot, Motions]], clip: Sightings) -> Motions:
    """No motion spans two shots. Each result has been through `in_clip`."""
    shots, results = zip(*found, strict=True)
    rows, sizes = np.concatenate([shot.tracks for shot in shots]), [len(s.tracks) for s in shots]

    def by_track(parts: Sequence[Array], unplaced: float) -> Array:
        values = np.full(len(clip), unplaced, parts[0].dtype)
        values[rows] = np.concatenate(parts)
        return values

    starts = np.cumsum([0, *(len(each.subspaces) for each in results)])
    home = by_track([np.full(size, number) for number, size in enumerate(sizes)], -1)
    own = by_track([each.labels for each in results], -1)
    labels = number_by_appearance(np.where(own < 0, -1, own + starts[home]))
    embedding, subspaces = np.zeros((len(clip), starts[-1])), {}
    for shot, each in found:
        names = [labels[shot.tracks[each.labels == old][0]] for old in range(len(each.subspaces))]
        embedding[shot.tracks[:, None], names] = each.embedding
        for name, subspace in zip(names, each.subspaces, strict=True):
            subspaces[name] = _padded(subspace, shot.frames, clip.n_frames)
    links = stack_rows([each.affinity for each in results], home)
    counted = [max(each.count_scores.values()) for each in results if each.count_scores]
    return Motions(
        labels=labels,
        scores=by_track([each.scores for each in results], np.nan),
        confidence=by_track([each.confidence for each in results], 0),
        trust=float(np.average([each.trust for each in results], weights=sizes)),
        subspaces=[subspaces[motion] for motion in range(len(subspaces))],
        count_scores={len(subspaces): float(np.mean(counted))} if counted else {},
        view_weights={
            view: float(np.average([each.view_weights[view] for each in results], weights=sizes))
            for view in results[0].view_weights
        },
        weak=all(each.weak for each in results),
        rank=results[np.argmax(sizes)].rank,
        representation=stack_rows([each.representation for each in results], home),
        gaps=by_track([each.gaps for each in results], 0),
        affinity=(links + links.T) / 2,
        eigenvalues=np.sort(np.concatenate([each.eigenvalues for each in results])),
        embedding=embedding,
    )


def _padded(subspace: Subspace, frames: range, n_frames: int) -> Subspace:
    """With zeros for the frames of the other shots."""
    basis, offset = np.zeros((2 * n_frames, subspace.dimension)), np.zeros(2 * n_frames)
    own = slice(2 * frames.start, 2 * frames.stop)
    basis[own], offset[own] = subspace.basis, subspace.offset
    return replace(subspace, basis=basis, offset=offset)
