"""The evidence for a number of motions. It takes far less time than choosing their tracks."""

from collections.abc import Sequence

import numpy as np

from cass.cuts.normalized import number_by_appearance
from cass.motion.coding import saving
from cass.motion.graph import Graph
from cass.motion.model import place, refine
from cass.motion.tracks import Tracks

# The weight of the description length against the eigengap. On the tuning half of Hopkins 155 it
# counted best of 0, 0.25, 0.5, 1 and 2.
SAVING_WEIGHT = 0.25


def score_count(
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
