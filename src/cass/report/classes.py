"""The true classes, as the page names and colours them."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from cass.explain.sampling import Indices
from cass.explain.scores import labelled
from cass.plot._classes import named_classes
from cass.plot._colours import cluster_colour
from cass.runtime.arrays import Array
from cass.vote.numbering import overlaps, partners


@dataclass(frozen=True)
class Classes:
    """`of_sample` indexes `names` and `colours`, and is -1 for a sample without a class."""

    names: list[str]
    colours: list[str]
    of_sample: Indices


def true_classes(truth: Array | None, labels: Array) -> Classes | None:
    """Give each class the colour of its cluster, so that only disagreements change colour."""
    if truth is None or not (known := labelled(truth)).any():
        return None
    of_sample = np.full(len(truth), -1)
    names, of_sample[known] = named_classes(np.array(truth[known].tolist()))

    # A class that has no cluster of its own gets a colour that none of them has.
    shared = overlaps(of_sample, labels)
    spare = count(labels.max() + 1)
    matches = [
        match if match >= 0 and row[match] else next(spare)
        for row, match in zip(shared, partners(shared).tolist(), strict=True)
    ]
    return Classes(names, list(map(cluster_colour, matches)), of_sample)
