"""The partitions that one graph proposes.

Normalized Cuts favour pieces of equal size, so they halve a large background before they find a
small car. A two-frame graph is therefore also cut into more pieces than there are motions, and
the pieces that one rigid motion explains are merged again.
"""

from itertools import combinations

import numpy as np

from cass.cuts.normalized import number_by_appearance
from cass.motion.epipolar import Rigidity
from cass.motion.graph import Graph
from cass.motion.linear import LINEAR
from cass.motion.model import place, refine
from cass.motion.tracks import Tracks
from cass.runtime.arrays import Array

# How many more pieces than motions are cut. Adding 9 changed nothing on the tuning clips.
SPARE_PIECES = (0, 2, 5)

# Pieces that are well linked merge sooner: this weighs the logarithm of their links, which count
# as at least FEW_LINKS. On the tuning clips 0 made worse proposals, and 0.5 lost the best ones.
LINK_WEIGHT = 0.2
FEW_LINKS = 0.01


def propose(
    graph: Graph, tracks: Tracks, rigidity: Rigidity, n_motions: int, seed: int
) -> list[Array]:
    """Each cut as it is, and after its tracks have moved to the motions that fit them best."""
    proposals = []
    for spare in (0,) if graph.view == LINEAR else SPARE_PIECES:
        pieces = graph.cut(min(n_motions + spare, len(tracks)), seed)
        labels = place(tracks, merge(pieces, graph, rigidity, n_motions))
        proposals += [labels, refine(tracks, labels)]
    return [number_by_appearance(labels) for labels in proposals]


def merge(labels: Array, graph: Graph, rigidity: Rigidity, n_motions: int) -> Array:
    """Join the two pieces that are least distinct, until `n_motions` are left."""
    while labels.max() >= n_motions:
        links = graph.links_between(labels)
        costs = {
            (a, b): rigidity.separation(labels == a, labels == b)
            - LINK_WEIGHT * np.log(links[a, b] + links[b, a] + FEW_LINKS)
            for a, b in combinations(range(len(links)), 2)
        }
        kept, joined = min(costs, key=costs.__getitem__)
        labels = number_by_appearance(np.where(labels == joined, kept, labels))
    return labels
