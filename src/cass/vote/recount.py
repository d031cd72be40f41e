"""A ballot for another number of clusters, to judge a level, a merge or a split by."""

from dataclasses import replace

import numpy as np

from cass.cuts.spectral import SPECTRAL, cut_graph
from cass.cuts.way import Cut
from cass.graphs.graph import Graph
from cass.graphs.spectrum import Spectrum
from cass.runtime.arrays import Array, Matrix
from cass.runtime.parallel import map_blocks
from cass.vote.ballot import Ballot, ViewGraph
from cass.vote.candidate import Candidate
from cass.vote.levels import split
from cass.vote.measures import crossing, loops_of
from cass.vote.neighbourhood import Neighbourhood
from cass.vote.numbering import overlaps, partners, renamed

_FRAGMENT = 5  # samples that link only to each other are no cluster


def recut(ballot: Ballot, count: int) -> Ballot:
    """Each view's graph, cut again. A view keeps its weight."""
    firsts, weights = {each.trial: each for each in ballot.candidates[::-1]}, ballot.trial_weights

    def cut(view: ViewGraph) -> list[Candidate]:
        graph = Graph.of(view.links, count, min(_FRAGMENT, view.links.shape[0] / (2 * count)))
        cuts = {way: cut_graph(graph, count, 0, soft=way == SPECTRAL[1]) for way in SPECTRAL}
        return [
            _changed(replace(firsts[view.trial], way=way), labels.astype("i4")[view.nodes], view)
            for way, labels in cuts.items()
        ]

    candidates = [each for pair in map_blocks(cut, ballot.graphs) for each in pair]
    shares = weights[[each.trial for each in candidates]]
    return Ballot(candidates, shares / shares.sum(), count, ballot.graphs)


def merged(ballot: Ballot, labels: Array, numbers: Array) -> Ballot:
    """Every cut makes the same merge, in which cluster i becomes `numbers[i]`."""
    cuts = [renamed(cut, numbers) for cut in _aligned(ballot, labels)]
    return _with_cuts(ballot, cuts, int(numbers.max()) + 1)


def divided(ballot: Ballot, near: Neighbourhood, labels: Array, label: int, into: int) -> Ballot:
    """Every cut divides that cluster too, as half of the links of its own view would.

    The two halves disagree if the cluster has no parts, and that lowers the trust in the split.
    """
    members, count, own = np.flatnonzero(labels == label), int(labels.max()) + 1, {}
    for graph in ballot.graphs:
        if len(np.unique(graph.nodes[members])) >= into:
            alone = Neighbourhood.of(replace(ballot, graphs=[graph]), near.points, near.signed)
            halves = (replace(alone, links=links) for links in _dealt(alone.links))
            own[graph.trial] = [split(half, labels, label, into)[members] for half in halves]
    cuts = _aligned(ballot, labels)
    for turn, (each, cut) in enumerate(zip(ballot.candidates, cuts, strict=True)):
        found = own.get(each.trial, own[ballot.graphs[0].trial])[turn % 2]
        cut[members] = np.where(cut[members] == label, found, cut[members])
    return _with_cuts(ballot, cuts, count + into - 1)


def _dealt(links: Matrix) -> tuple[Matrix, Matrix]:
    """Two graphs, which each have a random half of the links."""
    draws, first = np.random.default_rng(0).random(links.shape[0]), links.tocoo(copy=True)
    first.data *= (draws[first.row] + draws[first.col]) % 1 < 0.5
    first.eliminate_zeros()
    return first.tocsr(), links - first


def _aligned(ballot: Ballot, labels: Array) -> list[Array]:
    """The cuts, each group with the number of a cluster that it resembles."""
    cuts = []
    for cut in ballot.cuts:
        table = overlaps(cut, labels)
        found = partners(table)
        cuts.append(renamed(cut, np.where(found >= 0, found, table.argmax(axis=1))))
    return cuts


def _with_cuts(ballot: Ballot, cuts: list[Array], count: int) -> Ballot:
    views = {view.trial: view for view in ballot.graphs}
    candidates = [
        _changed(each, cut, views.get(each.trial, ballot.graphs[0]))
        for each, cut in zip(ballot.candidates, cuts, strict=True)
    ]
    return replace(ballot, candidates=candidates, n_clusters=count)


def _changed(candidate: Candidate, labels: Array, view: ViewGraph) -> Candidate:
    """With these labels, and their measures on the view's graph."""
    by_node = labels[np.unique(view.nodes, return_index=True)[1]]
    graph = Graph(view.links, Spectrum(np.zeros(0), np.zeros(0)))  # Only its links count.
    leak, modularity = crossing(graph, Cut(candidate.way, by_node), loops_of(graph, view.nodes))
    measures = replace(candidate.measures, leak=leak, modularity=modularity)
    return replace(candidate, labels=labels, measures=measures)
