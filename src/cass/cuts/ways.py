"""All the ways to cut, in the order in which they run."""

from cass.cuts.centroids import centroid_cuts
from cass.cuts.communities import community_cuts
from cass.cuts.shapes import shape_cuts
from cass.cuts.spectral import spectral_cuts
from cass.cuts.way import Cut, Task, Way

WAYS: tuple[Way, ...] = (spectral_cuts, community_cuts, centroid_cuts, shape_cuts)


def propose(task: Task) -> list[Cut]:
    cuts: list[Cut] = []
    for way in WAYS:
        cuts += [*way(task, cuts)]
    return cuts
