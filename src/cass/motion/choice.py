"""Judge the partitions that the views propose, and let them vote.

No one measure will do. Cuts favour equal halves, epipolar lines cannot tell apart motions in the
same direction, and affine subspaces favour splitting a background that perspective has bent.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import entropy

from cass.cuts.normalized import number_by_appearance
from cass.motion.coding import description_length
from cass.motion.epipolar import Rigidity
from cass.motion.graph import Graph
from cass.motion.linear import LINEAR, LinearGraph
from cass.motion.preferences import MODELS
from cass.motion.proposals import propose
from cass.motion.tracks import Tracks
from cass.runtime.arrays import Array
from cass.runtime.parallel import map_blocks
from cass.vote.consensus import consensus

VIEWS = (LINEAR, *MODELS)

# The weights of a partition's costs, beside the log cut of the two-frame graphs. Of those tried
# on Hopkins 155 and 11 clips of KT3DMoSeg, these let the right partitions win most clearly.
LINEAR_CUT_WEIGHT = 1.5  # the log cut of the linear graphs
LENGTH_WEIGHT = 0.25  # the description length under affine subspaces
RIGIDITY_WEIGHT = 6  # the log distance from epipolar lines
ENTROPY_WEIGHT = 5  # the entropy of the clusters' sizes, so that a small motion can win

# Some ranks are wrong for any clip, so only this many linear graphs judge: those cut most cheaply.
N_LINEAR_JUDGES = 3

# Cuts cheaper than these are all alike. Linear graphs are sharpened, so their cuts are cheaper.
NEGLIGIBLE_LINEAR_CUT = 1e-3
NEGLIGIBLE_CUT = 1e-2

# A partition that costs this much more than the best has 1/e of its vote. 0.1 to 0.3 do as well.
TEMPERATURE = 0.2


@dataclass(frozen=True)
class Choice:
    """The vote and its result, the graph of the best proposal, and the best linear graph."""

    labels: Array
    proposals: Array
    weights: Array
    view_weights: dict[str, float]
    graph: Graph
    linear: LinearGraph


def choose(
    tracks: Tracks,
    graphs: Sequence[Graph],
    views: Collection[str],
    rigidity: Rigidity,
    n_motions: int,
    seed: int,
) -> Choice:
    """Only the graphs of `views` vote, but `graphs` must include the linear ones."""
    # Of graphs that propose the same, the first is reported: a linear one with the widest gap.
    graphs = sorted(graphs, key=lambda each: (each.view != LINEAR, -each.eigengap(n_motions)))
    voters = [graph for graph in graphs if graph.view in views]
    offers = map_blocks(lambda graph: propose(graph, tracks, rigidity, n_motions, seed), voters)
    sources = [graph for graph, offer in zip(voters, offers, strict=True) for _ in offer]
    proposals = [labels for offer in offers for labels in offer]

    distinct = {labels.tobytes(): labels for labels in proposals}
    judged = map_blocks(lambda each: _cost(each, tracks, voters, rigidity), [*distinct.values()])
    cost_of = dict(zip(distinct, judged, strict=True))
    costs = np.array([cost_of[labels.tobytes()] for labels in proposals])
    # A partition that has lost a cluster is cheap, but is not what was asked for.
    counts = np.array([labels.max() + 1 for labels in proposals])
    costs[counts < counts.max()] = np.inf

    names = np.array([graph.view for graph in sources])
    per_view = Counter(names)
    weights = np.exp((costs.min() - costs) / TEMPERATURE) / [per_view[name] for name in names]
    weights /= weights.sum()
    labels = number_by_appearance(consensus(proposals, weights, n_motions))
    linear = [graph for graph in graphs if isinstance(graph, LinearGraph)]
    best = sources[int(np.argmin(costs))]
    return Choice(
        labels,
        np.array(proposals),
        weights,
        {view: float(weights[names == view].sum()) for view in VIEWS},
        best,
        best if best in linear else min(linear, key=lambda graph: graph.normalised_cut(labels)),
    )


def _cost(labels: Array, tracks: Tracks, graphs: Sequence[Graph], rigidity: Rigidity) -> float:
    def mean_log(cuts: list[float], floor: float) -> float:
        return float(np.log(np.add(cuts, floor)).mean()) if cuts else 0.0

    linear = sorted(graph.normalised_cut(labels) for graph in graphs if graph.view == LINEAR)
    two_frame = [graph.normalised_cut(labels) for graph in graphs if graph.view != LINEAR]
    return (
        mean_log(two_frame, NEGLIGIBLE_CUT)
        + LINEAR_CUT_WEIGHT * mean_log(linear[:N_LINEAR_JUDGES], NEGLIGIBLE_LINEAR_CUT)
        + LENGTH_WEIGHT * description_length(tracks, labels, robust=True)
        + RIGIDITY_WEIGHT * rigidity.total(labels)
        + ENTROPY_WEIGHT * float(entropy(np.bincount(labels)))
    )
