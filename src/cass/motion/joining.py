"""Join the pieces of a long clip's windows into motions, through the tracks that they share.

Groups of pieces are merged, the most alike first. Likeness is averaged over the pieces that meet,
so a body stays whole however long the clip is, and one badly cut window is outvoted.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import scipy.sparse as sp

from cass.motion.part import Part
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero

# A window is compared with this many later ones, so that a body can stand still for a while.
REACH = 8

# The likeness of groups that never meet, such as a body that leaves and one that comes later.
# They merge before bodies that were seen to differ, and after the halves of one body.
NEVER_MET = 0.15

# A group is a motion only if it gets the votes of this share of a typical window's tracks, and
# of this many tracks unless the windows have very few.
LEAST_SHARE = 0.02
LEAST_TRACKS = 3.5

# For each group and each group that it meets: their likeness times its weight, and the weight.
Meetings = dict[int, dict[int, Array]]


def join(
    parts: Sequence[Part], n_tracks: int, low: int, high: int | None
) -> tuple[Array, dict[int, float]]:
    """Each track's votes for each motion, and the scores of the counts if one had to be chosen."""
    starts = np.cumsum([0, *(len(part.likeness) for part in parts)])
    votes = _votes(parts, starts, n_tracks)
    masses = votes.sum(axis=0)
    typical = float(np.median([len(part.tracks) for part in parts]))
    least = max(LEAST_SHARE * typical, min(LEAST_TRACKS, typical / 8))
    merges = list(_merges(_meetings(parts, starts)))

    # For each number of motions, the most merges that leave so many.
    sizes, count = masses.copy(), int(np.sum(masses >= least))
    steps = {count: 0}
    for step, (_, kept, joined) in enumerate(merges, start=1):
        count += int(sizes[kept] + sizes[joined] >= least) - np.sum(sizes[[kept, joined]] >= least)
        sizes[kept] += sizes[joined]
        steps[int(count)] = step
    scores = _score_counts(steps, [likeness for likeness, *_ in merges])
    scores = {k: score for k, score in scores.items() if low <= k <= (high or k)}
    wanted = next(iter(scores), low if high else 1)
    count = min(steps, key=lambda count: abs(count - wanted))

    group = np.arange(len(masses))
    for _, kept, joined in reversed(merges[: steps[count]]):
        group[joined] = group[kept]
    heaviest = np.argsort(-np.bincount(group, masses), kind="stable")[: max(1, count)]
    return votes @ (group[:, None] == heaviest).astype(float), {} if low == high else scores


def _votes(parts: Sequence[Part], starts: Array, n_tracks: int) -> Matrix:
    """Tracks × pieces, with rows that sum to 1.

    A window counts by the frames in which it sees the track, and by how clearly it was cut.
    """
    tracks = np.concatenate([part.tracks for part in parts])
    pieces = np.concatenate([at + part.pieces for at, part in zip(starts, parts, strict=False)])
    weights = np.concatenate([part.n_seen * (1.1 - part.likeness.min()) for part in parts])
    weights /= np.bincount(tracks, weights)[tracks]
    return sp.csr_array((weights, (tracks, pieces)), (n_tracks, starts[-1]))


def _meetings(parts: Sequence[Part], starts: Array) -> Meetings:
    meetings: Meetings = {piece: {} for piece in range(starts[-1])}
    for index, part in enumerate(parts):
        for later in range(index, min(len(parts), index + REACH + 1)):
            likeness, weights = _compare(part, parts[later])
            for row, column in np.argwhere(weights > 0):
                a, b = int(starts[index] + row), int(starts[later] + column)
                if a != b:
                    evidence = weights[row, column] * np.array([likeness[row, column], 1])
                    meetings[a][b] = meetings[b][a] = evidence
    return meetings


def _compare(first: Part, second: Part) -> tuple[Array, Array]:
    """How alike each piece of one window is to each of another, and on how many tracks that rests.

    Two pieces are alike if each window puts the other's tracks in pieces that are like its own.
    """
    _, here, there = np.intersect1d(first.tracks, second.tracks, return_indices=True)
    shared = np.zeros((len(first.likeness), len(second.likeness)))
    np.add.at(shared, (first.pieces[here], second.pieces[there]), 1)
    in_first, in_second = shared.sum(axis=1, keepdims=True), shared.sum(axis=0, keepdims=True)
    likeness = np.minimum(
        first.likeness @ shared / nonzero(in_second), shared @ second.likeness / nonzero(in_first)
    )
    return likeness, np.minimum(in_first, in_second)


def _merges(meetings: Meetings) -> Iterator[tuple[float, int, int]]:
    """Merge until one group is left. Yields the likeness, the group kept and the one joined."""

    def entry(a: int, b: int) -> tuple[float, int, int]:
        total, weight = meetings[a][b]
        return -float(total / weight), min(a, b), max(a, b)

    queue = sorted(entry(a, b) for a in meetings for b in meetings[a] if a < b)
    while len(meetings) > 1:
        while queue and not (
            queue[0][2] in meetings.get(queue[0][1], ()) and queue[0] == entry(*queue[0][1:])
        ):
            heapq.heappop(queue)  # It dates from before one of its groups was merged.
        unlike, kept, joined = queue[0] if queue else (0.0, -1, -1)
        if -unlike < NEVER_MET:
            strangers = ((a, b) for a, b in combinations(meetings, 2) if b not in meetings[a])
            if pair := next(strangers, None):
                unlike, (kept, joined) = -NEVER_MET, pair
        yield -unlike, kept, joined

        for other, evidence in meetings.pop(joined).items():
            del meetings[other][joined]
            if other != kept:
                evidence = evidence + meetings[kept].get(other, 0)
                meetings[kept][other] = meetings[other][kept] = evidence
                heapq.heappush(queue, entry(kept, other))


def _score_counts(steps: dict[int, int], likenesses: list[float]) -> dict[int, float]:
    """A count scores well if the merge to it joins like groups, and the next one unlike groups."""
    ending = defaultdict(lambda: 1.0, {k: likenesses[step] for k, step in steps.items() if k > 1})
    scores = {k: min(ending[k + 1], 1 - ending[k]) for k in steps if k > 1}
    return {k: scores[k] for k in sorted(scores, key=lambda k: -scores[k]) if scores[k] > 0}
