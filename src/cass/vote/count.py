"""What graphs say of the number of clusters.

Their communities give a rough count on any data. A jump in the eigenvalues gives an exact one, but
on real data the largest jump is usually at 2 or 3. So a jump decides if it is clear, and otherwise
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
from cass.vote.weights import STABILITY_FLOOR

# Eigenvalues are compared after adding this, or less in few dimensions, where all are small. From
# 0.01 to 0.03 the counts on faces and synthetic subspaces hardly change.
COUNT_FLOOR = 0.02
CLEAR_JUMP = 1.5  # in the logarithm of the eigenvalues

N_RANKED = 10


@dataclass(frozen=True)
class Pull:
    """How the rough count draws the chosen one. benchmarks/counts.py fits these.

    Where the communities are less stable than `enough`, they are partly chance, and the logarithm
    of the rough count falls by `slope` times the shortfall. A count costs `strength` times the
    square of its distance from there, in logarithms. That is for a rough count of 10: it grows
    with the root, since among many clusters the jumps say less.
    """

    strength: float = 0.08
    enough: float = 0.73
    slope: float = 10.0


PULL = Pull()


@dataclass(frozen=True)
class Opinion:
    """A view's communities by sample, how stable they are, and the jump after 1, 2, … values."""

    labels: Array
    stability: float
    jumps: Array
    is_clear: bool

    @classmethod
    def of(
        cls, many_links: Matrix, few_links: Matrix, nodes: Array, least: int, min_size: float
    ) -> tuple["Opinion", Graph]:
        """It reaches well past `least` clusters. Sample i is the graphs' node `nodes[i]`."""
        # A graph with few links falls apart more easily, so it gets a lower resolution.
        labels = communities(sp.csr_array(many_links), 1)
        stability = agreement(labels, communities(sp.csr_array(few_links), 0.5))
        linked = many_links.sum(axis=1) > 0
        labels = np.where(linked, np.cumsum(np.bincount(labels, linked) > 0)[labels] - 1, -1)
        graph = Graph.of(many_links, max(int(labels.max()) + 1, least), min_size)
        values = graph.spectrum.values
        jumps, firm_jumps = (
            np.diff(np.log(values + floor))
            for floor in (
                min(COUNT_FLOOR, values[: 2 * labels.max() + 4][-1] / 32 + 1e-4),
                COUNT_FLOOR,
            )
        )
        is_clear = bool(firm_jumps[1:].max(initial=0) > CLEAR_JUMP)
        return cls(labels[nodes], stability, jumps, is_clear), graph


def score_counts(
    opinions: Sequence[Opinion], low: int, high: int, pull: Pull = PULL
) -> dict[int, float]:
    """The best counts from `low`, which is at least 2, to `high`. Scores are positive."""
    weights = np.array([(1 - each.stability + STABILITY_FLOOR) ** -2 for each in opinions])
    high = min(high, max(low, *(len(each.jumps) for each in opinions)))
    jumps = np.array([np.pad(each.jumps, (0, high))[low - 1 : high] for each in opinions])
    clear = np.where(jumps > CLEAR_JUMP, jumps, 0).max(axis=0)

    # Views that keep few directions merge small clusters, so the finest one gives the rough count.
    stability = (opinions[0].stability + np.mean([each.stability for each in opinions])) / 2
    rough = max(each.labels.max() + 1 for each in opinions)
    rough *= np.exp(-pull.slope * max(0, pull.enough - stability))
    counts = np.arange(low, high + 1)
    costs = pull.strength * np.sqrt(rough / 10) * np.log(counts / rough) ** 2
    scores = np.exp(np.average(jumps, axis=0, weights=weights) + clear - costs)
    return {int(counts[i]): float(scores[i]) for i in np.argsort(-scores, kind="stable")[:N_RANKED]}
