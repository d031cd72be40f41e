"""Find the motions among distinct tracks: their number if need be, and their labels."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cass.graphs.spectrum import SPARE_EIGENVALUES
from cass.motion.choice import Choice, choose
from cass.motion.counting import score_count
from cass.motion.linear import LINEAR, linear_graphs, plausible_ranks
from cass.motion.model import MIN_TRACKS
from cass.motion.pairs import Pairs
from cass.motion.preferences import can_compare, preference_graph
from cass.motion.proposals import SPARE_PIECES
from cass.motion.rigidity import Rigidity
from cass.motion.tracks import Tracks
from cass.runtime.parallel import map_blocks
from cass.runtime.progress import report

# n_clusters="auto" looks this far.
MAX_MOTIONS = 6


@dataclass(frozen=True)
class Request:
    """What the caller asks for."""

    n_motions: int | Literal["auto"]
    views: tuple[str, ...]
    seed: int


def search(tracks: Tracks, request: Request) -> tuple[Choice, dict[int, float]]:
    """The best partition, and the scores of all counts, best first, if one had to be chosen."""
    n_motions, seed = request.n_motions, request.seed
    most = int(np.clip(len(tracks) // MIN_TRACKS, 2, MAX_MOTIONS))
    counts = range(2, most + 1) if n_motions == "auto" else [n_motions]
    ranks = [rank for count in counts for rank in plausible_ranks(count)]
    by_rank = linear_graphs(tracks, ranks, counts[-1] + SPARE_EIGENVALUES)

    pairs, n_pieces = Pairs.of(tracks), counts[-1] + max(SPARE_PIECES)
    views = request.views if can_compare(pairs) else (LINEAR,)
    two_frame = map_blocks(
        lambda view: preference_graph(pairs, view, n_pieces, seed),
        [view for view in views if view != LINEAR],
        "comparing frames",
    )

    report("choosing the motions")
    linear = {k: [by_rank[rank] for rank in plausible_ranks(k)] for k in counts}
    scores: dict[int, float] = {}
    if n_motions == "auto":
        found = map_blocks(lambda k: score_count(tracks, linear[k], two_frame, k, seed), counts)
        scores = dict(sorted(zip(counts, found, strict=True), key=lambda item: -item[1]))
        n_motions = next(iter(scores))
    graphs = [*linear[n_motions], *two_frame]
    return choose(tracks, graphs, views, Rigidity(pairs), n_motions, seed), scores
