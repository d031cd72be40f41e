"""What graphs say of the number of clusters.

Their communities give a rough count on any data. A gap in the eigenvalues gives an exact one, but
on real data the largest gap is usually at 2 or 3. So a gap decides if it is clear, and otherwise
only chooses among the counts near the communities'.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.graphs.communities import communities
from cass.graphs.graph import Graph
from cass.runtime.arrays import Array, Matrix
from cass.vote.agreement import agreement

# Eigenvalues are compared after adding this. From 0.01 to 0.03 the counts on faces and synthetic
# subspaces hardly change; less favours 2, more favours many.
COUNT_FLOOR = 0.02

# These three were chosen from a grid, on the suite's tuning half and on synthetic subspaces.
CLEAR_JUMP = 1.1  # in the logarithm of the eigenvalues
LEAST_SHARE = (
    0.55  # Communities split clusters, so counts down to this share of theirs are as good.
)
PULL = 0.5  # the cost of each factor e outside that range

N_RANKED = 10


@dataclass(frozen=True)
class Opinion:
    """One view's communities, how stable they are, and the jump after 1, 2, … eigenvalues."""

    labels: Array
    stability: float
    jumps: Array

    @classmethod
    def of(cls, many_links: Matrix, few_links: Matrix) -> "Opinion":
        # A graph with few links falls apart more easily, so it gets a lower resolution.
        labels = communities(sp.csr_array(many_links), 1)
        stability = agreement(labels, communities(sp.csr_array(few_links), 0.5))
        linked = many_links.sum(axis=1) > 0
        labels = np.where(linked, np.cumsum(np.bincount(labels, linked) > 0)[labels] - 1, -1)
        values = Graph.of(many_links, 2 * int(labels.max()) + 2, 2, None).spectrum.values
        return cls(labels, stability, np.diff(np.log(values + COUNT_FLOOR)))

    @property
    def is_clear(self) -> bool:
        return bool(self.jumps[1:].max(initial=0) > CLEAR_JUMP)


def score_counts(opinions: Sequence[Opinion], trusted: Sequence[bool]) -> dict[int, float]:
    """The best counts from 2 up, with positive scores. Only `trusted` views' clear gaps decide."""
    weights = [(1.03 - opinion.stability) ** -2 for opinion in opinions]
    length = max(2, *(len(opinion.jumps) for opinion in opinions))
    jumps = np.array([np.pad(o.jumps, (0, length - len(o.jumps))) for o in opinions])[:, 1:]
    clear = np.where(jumps > CLEAR_JUMP, jumps, 0)[np.array(trusted)].max(axis=0, initial=0)
    rough = np.average(np.log([o.labels.max() + 1 for o in opinions]), weights=weights)
    counts = np.arange(2, length + 1)
    excess = np.log(counts) - rough
    distance = np.maximum(0, np.maximum(excess, np.log(LEAST_SHARE) - excess))
    scores = np.exp(np.average(jumps, axis=0, weights=weights) + clear - PULL * distance)
    return {int(counts[i]): float(scores[i]) for i in np.argsort(-scores, kind="stable")[:N_RANKED]}
