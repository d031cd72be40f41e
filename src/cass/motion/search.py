"""Find the motions among distinct tracks: their number if need be, and their labels."""

from dataclasses import dataclass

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
        found = map_blocks(lambda k: score_count(tracks, linear[k], two_frame, k, seed), counts)
        scores = dict(sorted(zip(counts, found, strict=True), key=lambda item: -item[1]))
        n_motions = next(iter(scores))
    graphs = [*linear[n_motions], *two_frame]
    return choose(tracks, graphs, views, Rigidity(pairs), n_motions, seed), scores
