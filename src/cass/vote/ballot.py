"""All the cuts of a fit with their weights. It is kept, for alternatives and for hints."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cass.runtime.arrays import Array, Matrix
from cass.vote.candidate import Candidate
from cass.vote.consensus import consensus
from cass.vote.weights import weigh


@dataclass(frozen=True)
class ViewGraph:
    """A trial's graph of most links. Fitted sample i is its node `nodes[i]`, which copies share."""

    trial: int
    links: Matrix
    nodes: Array


@dataclass(frozen=True)
class Ballot:
    """`weights` sum to 1. `graphs` are of the trials that saw every sample, the heaviest first."""

    candidates: Sequence[Candidate]
    weights: Array
    n_clusters: int
    graphs: Sequence[ViewGraph] = ()

    @classmethod
    def of(
        cls, candidates: Sequence[Candidate], n_clusters: int, graphs: Sequence[ViewGraph] = ()
    ) -> "Ballot":
        weights = weigh(candidates)
        totals = np.bincount([each.trial for each in candidates], weights)
        return cls(candidates, weights, n_clusters, sorted(graphs, key=lambda g: -totals[g.trial]))

    @property
    def cuts(self) -> Array:
        """Candidates × fitted samples."""
        return np.array([each.labels for each in self.candidates])

    @property
    def trial_weights(self) -> Array:
        return np.bincount([each.trial for each in self.candidates], self.weights)

    @property
    def view_weights(self) -> dict[str, float]:
        totals: dict[str, float] = defaultdict(float)
        for each, weight in zip(self.candidates, self.weights, strict=True):
            totals[each.view] += weight
        total = sum(totals.values())
        ranked = sorted(totals, key=totals.__getitem__, reverse=True)
        return {name: float(totals[name] / total) for name in ranked}

    def consensus(self) -> Array:
        """The agreed labels, and -1 where no cut places a sample."""
        cuts = [each.labels for each in self.candidates]
        return consensus(cuts, self.weights, self.n_clusters)
