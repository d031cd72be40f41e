"""The true classes, as the page names and colours them."""

from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import sparse

from cass.explain.sampling import Indices
from cass.explain.scores import labelled
from cass.plot._classes import named_classes
from cass.plot._colours import cluster_colour
from cass.runtime.arrays import Array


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

    both = known & (labels >= 0)
    shape = len(names), labels.max() + 2
    shared = sparse.csr_array((np.ones(both.sum()), (of_sample[both], labels[both])), shape).tocoo()
    cluster_of: dict[int, int] = {}
    taken = set()
    for pair in np.argsort(-shared.data, kind="stable"):
        if shared.row[pair] not in cluster_of and shared.col[pair] not in taken:
            cluster_of[shared.row[pair]] = shared.col[pair]
            taken.add(shared.col[pair])
    spare = count(labels.max() + 1)
    matches = [cluster_of[i] if i in cluster_of else next(spare) for i in range(len(names))]
    return Classes(names, list(map(cluster_colour, matches)), of_sample)
