"""What a way to cut receives and returns. It is all that the rest of the pipeline knows of one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from cass.graphs.graph import Graph
from cass.runtime.arrays import Array
from cass.views.view import FittedView

LARGE = 2_000  # points
MANY_CLUSTERS = 30
REAL_GAP = 3


@dataclass(frozen=True)
class Cut:
    """A label for each of a view's points, or -1. It is measured on the view's graph of this index.

    `gain` is by how many nats a feature a model of this cut explains the points better than one of
    the cuts before it does, if the way has such a model. `prior` multiplies its weight.
    """

    way: str
    labels: Array
    graph: int = 0
    gain: float = 0.0
    prior: float = 1.0


@dataclass(frozen=True)
class Task:
    """`graphs` are of the `view`'s points, the one with most links first."""

    view: FittedView
    graphs: Sequence[Graph]
    n_clusters: int
    seed: int

    @property
    def is_crowded(self) -> bool:
        """Whether there are so many clusters that the k-th eigenvalue is one among many alike."""
        return self.n_clusters >= MANY_CLUSTERS and self._lacks_gap

    @property
    def _lacks_gap(self) -> bool:
        return len(self.graphs) > 1 and self.graphs[0].eigengap(self.n_clusters) < REAL_GAP

    @property
    def has_slow_modes(self) -> bool:
        """Whether eigenvectors may halve one large cluster and join two others.

        They do so in a large graph, unless it has a real gap. Among many clusters the remedy is
        worse: communities cost ten points on 77 kinds of questions.
        """
        is_large = self.graphs[0].links.shape[0] >= LARGE
        return is_large and self.n_clusters < MANY_CLUSTERS and self._lacks_gap


class Way(Protocol):
    def __call__(self, task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
        """Propose any number of cuts. Those made `earlier` in this view may serve as starts."""
