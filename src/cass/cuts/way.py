"""What a way to cut receives and returns. It is all that the rest of the pipeline knows of one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from cass.graphs.graph import Graph
from cass.runtime.arrays import Array
from cass.views.view import FittedView


@dataclass(frozen=True)
class Cut:
    """A label for each of a view's points, or -1. It is measured on the view's graph of this index.

    `gain` is by how many nats a feature a model of this cut explains the points better than one of
    the cuts before it does, if the way has such a model.
    """

    way: str
    labels: Array
    graph: int = 0
    gain: float = 0.0


@dataclass(frozen=True)
class Task:
    """`graphs` are of the `view`'s points, the one with most links first."""

    view: FittedView
    graphs: Sequence[Graph]
    n_clusters: int
    seed: int


class Way(Protocol):
    def __call__(self, task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
        """Propose any number of cuts. Those made `earlier` in this view may serve as starts."""
