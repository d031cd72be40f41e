"""Find the motions among distinct tracks: their number if need be, and their labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cass.cuts.normalized import number_by_appearance
from cass.graphs.spectrum import SPARE_EIGENVALUES
from cass.motion.choice import Choice, choose
from cass.motion.coding import saving
from cass.motion.epipolar import Rigidity
from cass.motion.graph import Graph
from cass.motion.linear import LINEAR, linear_graphs, plausible_ranks
from cass.motion.model import MIN_TRACKS, place, refine
from cass.motion.preferences import can_compare, preference_graph
from cass.motion.proposals import SPARE_PIECES
from cass.motion.tracks import Pairs, Tracks
from cass.runtime.parallel import map_blocks
from cass.runtime.progress import report

# n_clusters="auto" looks this far.
MAX_MOTIONS = 6

# The weight of the description length against the eigengap. On the tuning half of Hopkins 155 it
# counted best of 0, 0.25, 0.5, 1 and 2.
SAVING_WEIGHT = 0.25


@dataclass(frozen=True)
class Request:
    """What the caller asks for: from `low` to `high` motions. "auto" has no `high`."""

    low: int
    high: int | None
    views: tuple[str, ...]
    seed: int
    coarse: bool = False  # Fewer ranks do for a window, which its neighbours can outvote.

    @property
    def is_given(self) -> bool:
        return self.low == self.high

    def __str__(self) -> str:
        """As the parameter `n_clusters`."""
        bounds = "auto" if self.high is None else (self.low, self.high)
        return repr(self.low if self.is_given else bounds)


def search(tracks: Tracks, request: Request) -> tuple[Choice, dict[int, float]]:
    """The best partition, and the scores of all counts, best first, if one had to be chosen."""
    # One motion has no eigengap to be scored by. It is chosen later, if the best count is weak.
    n_motions, seed = request.low if request.is_given else max(2, request.low), request.seed
    most = min(len(tracks) // MIN_TRACKS, request.high or MAX_MOTIONS)
    counts = range(n_motions, max(n_motions, most) + 1)
    ranks_of = {k: plausible_ranks(k, coarse=request.coarse) for k in counts}
    ranks = [rank for each in ranks_of.values() for rank in each]
    by_rank = linear_graphs(tracks, ranks, counts[-1] + SPARE_EIGENVALUES)

    pairs, n_pieces = Pairs.of(tracks), counts[-1] + max(SPARE_PIECES)
    views = request.views if can_compare(pairs) else (LINEAR,)
    two_frame = map_blocks(
        lambda view: preference_graph(pairs, view, n_pieces, seed),
        [view for view in views if view != LINEAR],
        "comparing frames",
    )

    report("choosing the motions")
    linear = {k: [by_rank[rank] for rank in ranks_of[k]] for k in counts}
    scores: dict[int, float] = {}
    if not request.is_given:
        found = map_blocks(lambda k: _score_count(tracks, linear[k], two_frame, k, seed), counts)
        scores = dict(sorted(zip(counts, found, strict=True), key=lambda item: -item[1]))
        n_motions = next(iter(scores))
    graphs = [*linear[n_motions], *two_frame]
    return choose(tracks, graphs, views, Rigidity(pairs), n_motions, seed), scores


def _score_count(
    tracks: Tracks, linear: Sequence[Graph], two_frame: Sequence[Graph], count: int, seed: int
) -> float:
    """The linear graphs' eigengap, and what the clearest graph of either kind saves by its cut."""
    savings = []
    for graphs in filter(None, (linear, two_frame)):
        clearest = max(graphs, key=lambda graph: graph.eigengap(count))
        labels = number_by_appearance(refine(tracks, place(tracks, clearest.cut(count, seed))))
        savings.append(saving(tracks, labels, with_models=True))
    gap = float(np.mean([graph.eigengap(count) for graph in linear]))
    return gap + SAVING_WEIGHT * float(max(savings))
