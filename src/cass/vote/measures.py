"""Measure a view's cuts."""

from collections.abc import Sequence

import numpy as np

from cass.coefficients.candidates import N_CANDIDATES
from cass.cuts.spectral import SPECTRAL
from cass.cuts.way import Cut, Task
from cass.graphs.graph import Graph
from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero
from cass.views.few_values import RankedTable
from cass.vote.agreement import agreements
from cass.vote.candidate import Measures

WIDE_GAP = 4.5  # A view with so wide an eigengap keeps its full weight, whatever its prior.
TINY_SHARE = 0.1  # of the mean size. From 0.3 up, real clusters of uneven sizes suffer.

# A cut should explain this share as much of a typical column's variance as of a few-valued one's.
BROAD = 0.3
EXPLAINED_FLOOR = 0.02
N_WITNESSES = 15  # the other columns that count. The rest of a wide table may be noise.


def measure(task: Task, cuts: Sequence[Cut], table: RankedTable | None) -> list[Measures]:
    """`table` is given if the samples are one, with few-valued columns."""
    view, steady = task.view, stability(cuts)
    gaps = [graph.eigengap(task.n_clusters) for graph in task.graphs]
    loops = loops_of(task.graphs[0], view.copies.group)

    def of(cut: Cut) -> Measures:
        labels, (leak, modularity) = (
            view.copies.by_row(cut.labels),
            crossing(task.graphs[0], cut, loops),
        )
        return Measures(
            stability=steady,
            eigengap=gaps[cut.graph],
            fullness=fullness(labels, task.n_clusters),
            leak=leak,
            modularity=modularity,
            coverage=len(view.points) / len(labels),
            breadth=1.0 if table is None else breadth(table, labels),
            gain=cut.gain,
            prior=cut.prior * (max(view.prior, 1) if min(gaps) > WIDE_GAP else view.prior),
        )

    return [of(cut) for cut in cuts]


def stability(cuts: Sequence[Cut]) -> float:
    """The mean agreement between the spectral cuts of two graphs, or the two of the only one."""
    spectral = np.array([cut.labels for cut in cuts if cut.way in SPECTRAL])
    return float(agreements(*np.split(spectral, 2)).mean())


def fullness(labels: Array, n_clusters: int) -> float:
    sizes = np.maximum(np.bincount(labels[labels >= 0], minlength=n_clusters), 1)
    shortfalls = np.minimum(1, sizes / (TINY_SHARE * len(labels) / n_clusters))
    return max(float(np.prod(shortfalls)), 1e-100)


def loops_of(graph: Graph, nodes: Array) -> Array:
    """Very many copies of one sample would have been all of each other's neighbours."""
    sizes = np.bincount(nodes)
    return np.asarray(np.where(sizes > N_CANDIDATES, sizes, 0) * graph.links.sum() / len(sizes))


def crossing(graph: Graph, cut: Cut, loops: Array) -> tuple[float, float]:
    """The cut's leak and its modularity."""
    inside, volumes = graph.volumes(cut.labels, loops)
    if np.count_nonzero(volumes) < 2:
        return 1.0, 0.0
    chance = np.sum((volumes / volumes.sum()) ** 2)
    modularity = (inside.sum() / volumes.sum() - chance) / (1 - chance)
    return float(np.mean(1 - inside / nonzero(volumes))), max(0.0, float(modularity))


def breadth(table: RankedTable, labels: Array) -> float:
    """1, or less for a cut that follows a few-valued column and says little of the others.

    Such a column cuts a graph into pieces, which are stable and have a wide gap.
    """
    explained = table.explained(labels + 1) + EXPLAINED_FLOOR
    witnesses = np.sort(explained)[: max(1, len(explained) - 1)][-N_WITNESSES:]
    others = np.exp(np.log(witnesses).mean())
    return float(others / max(others, BROAD * explained[table.few_valued].max(initial=0)))
