"""One pass along the stages, for frames that are few enough to be taken together."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from cass.cuts.normalized import number_by_appearance
from cass.motion.choice import Choice
from cass.motion.coding import saving
from cass.motion.completion import complete
from cass.motion.describe import complete_by_motion, fit_scores
from cass.motion.model import log_odds, place
from cass.motion.search import Request, search
from cass.motion.tracks import Tracks, standardise
from cass.prepare.copies import collapse
from cass.prepare.projection import Lift
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.progress import report
from cass.vote.agreement import agreements
from cass.vote.trust import flattened, overlap
from cass.vote.verdict import DOUBTFUL_BELOW

# Two frames give four numbers, which the four dimensions of any motion's model can fit.
MIN_FRAMES = 3

# Among more tracks than this, the motions are found on this many, and the others are placed.
PILOT_SIZE = 1_000

# Motions that save fewer nats a track than this are weak. The tuning half of Hopkins 155 saves 2.4
# at least, and noise and random walks save 0.4 at most.
WEAK_SAVING = 1.0

# The proposals are refined by the same models, so they agree more than the cuts of other data do.
# Of 2, 4, 6 and 8, this power gave the fewest wrong verdicts on Hopkins 155 and KT3DMoSeg.
AGREEMENT_POWER = 4


@dataclass(frozen=True)
class Window:
    """The motions among some frames.

    `tracks` are the distinct tracks, and `node` is each given track's place among them, or -1.
    `labels`, `scores`, `confidence` and `completed` (pixels, without gaps) have a row for each
    distinct track, and the `choice` one for each of those in the `pilot`.
    """

    tracks: Tracks
    node: Array
    labels: Array
    scores: Array
    confidence: Array
    completed: Array
    pilot: Array
    choice: Choice
    count_scores: dict[int, float]
    trust: float
    weak: bool

    def by_track(self, values: Array, unplaced: float) -> Array:
        """The value of each given track, from those of the distinct ones."""
        return np.where(self.node >= 0, values[self.node], unplaced)

    def firsts(self) -> Array:
        """For each distinct track, the first of the given tracks that it stands for."""
        placed = np.flatnonzero(self.node >= 0)
        return placed[np.unique(self.node[placed], return_index=True)[1]]


class TooFewTracksError(ValueError):
    """There are fewer distinct tracks than motions."""


def segment_window(points: Array, request: Request) -> Window:
    """Segment tracks × frames × 2 pixel coordinates, which are NaN where unseen."""
    report("preparing")
    pixels = points.reshape(len(points), 2 * points.shape[1])
    needed = min(MIN_FRAMES, points.shape[1])
    usable = np.flatnonzero(np.count_nonzero(~np.isnan(points[:, :, 0]), axis=1) >= needed)
    kept, place_in_kept = _sort_out_repeats(pixels[usable])
    wanted = max(2, request.low)
    too_few = TooFewTracksError(
        f"n_clusters={request} needs at least {wanted} distinct tracks that are each "
        f"seen in {needed} frames or more, but there are fewer among the {len(pixels):,} given."
    )
    if len(kept) < wanted:
        raise too_few
    positions, origin, unit = standardise(pixels[usable[kept]])
    tracks = complete(positions)
    rows = np.arange(len(tracks))
    lift = Lift.fit(tracks.steps, rows, affine=True, normalize=True)
    copies = collapse(tracks.steps, rows, lift, wanted, near=True)
    if len(copies.distinct) < wanted:
        raise too_few
    node = np.full(len(pixels), -1)
    node[usable] = copies.group[place_in_kept]
    tracks = tracks[copies.distinct]

    pilot = spread_evenly(np.arange(len(tracks)), max(PILOT_SIZE, wanted))
    choice, count_scores = search(tracks[pilot], request)

    report("describing the motions")
    labels = np.full(len(tracks), -1)
    labels[pilot] = choice.labels
    labels = place(tracks, labels)
    labels[node[usable]] = number_by_appearance(labels[node[usable]])
    saved = np.inf if request.high == 1 else saving(tracks, labels)
    return Window(
        tracks=tracks,
        node=node,
        labels=labels,
        scores=fit_scores(tracks, labels),
        confidence=_confidence(choice, tracks, labels, pilot),
        completed=origin + unit * complete_by_motion(tracks, labels),
        pilot=pilot,
        choice=choice,
        count_scores=count_scores,
        trust=_trust(choice, saved),
        weak=saved < WEAK_SAVING,
    )


def _sort_out_repeats(pixels: Array) -> tuple[Array, Array]:
    """One of each row, in an order that their values decide, and each row's place among them."""
    comparable = np.where(np.isnan(pixels), np.inf, pixels)
    _, kept, place_in_kept = np.unique(comparable, axis=0, return_index=True, return_inverse=True)
    return kept, place_in_kept.ravel()


def _trust(choice: Choice, saving: float) -> float:
    """From the proposals' agreement with the vote. Weak motions are always doubtful."""
    alike = agreements(choice.proposals, choice.labels[None])[:, 0] @ flattened(choice.weights)
    apart = 1 - (1 - DOUBTFUL_BELOW) ** (max(0, saving / WEAK_SAVING) ** 2)
    return float(np.clip(alike, 0, 1) ** AGREEMENT_POWER * apart)


def _confidence(choice: Choice, tracks: Tracks, labels: Array, pilot: Array) -> Array:
    """How well the proposals keep a track with its motion, times that motion's probability.

    A track outside the `pilot` is taken to be kept as well as the others of its motion.
    """
    voted = overlap(choice.proposals, flattened(choice.weights), labels[pilot])
    kept = (np.bincount(labels[pilot], voted) / np.bincount(labels[pilot]))[labels]
    kept[pilot] = voted
    probabilities = softmax(log_odds(tracks, labels), axis=1)
    sure: Array = np.minimum(kept, 1) * probabilities[np.arange(len(labels)), labels]
    return sure
