"""A ballot for another number of clusters, to judge a level, a merge or a split by."""

from dataclasses import replace

import numpy as np

from cass.cuts.spectral import SPECTRAL, cut_graph
from cass.cuts.way import Cut
from cass.graphs.graph import Graph
from cass.runtime.arrays import Array
from cass.runtime.parallel import map_blocks
from cass.vote.ballot import Ballot, ViewGraph
from cass.vote.candidate import Candidate
from cass.vote.levels import split
from cass.vote.measures import crossing
from cass.vote.neighbourhood import Neighbourhood
from cass.vote.numbering import overlaps, partners, renamed

_FRAGMENT = 5  # samples that link only to each other are no cluster


def recut(ballot: Ballot, count: int) -> Ballot:
    """Each view's graph, cut again. A view keeps its weight."""
    firsts, weights = {each.trial: each for each in ballot.candidates[::-1]}, ballot.trial_weights

    def cut(view: ViewGraph) -> list[Candidate]:
        graph = Graph.of(view.links, count, min(_FRAGMENT, view.links.shape[0] / (2 * count)))
        first, found = firsts[view.trial], []
        for way in SPECTRAL:
            labels = cut_graph(graph, count, 0, soft=way == SPECTRAL[1])
            leak, modularity = crossing(graph, Cut(way, labels), np.zeros(len(labels)))
            measures = replace(first.measures, leak=leak, modularity=modularity)
            labels = labels.astype("i4")[view.nodes]
            found.append(replace(first, labels=labels, way=way, measures=measures))
        return found

    candidates = [each for pair in map_blocks(cut, ballot.graphs) for each in pair]
    shares = weights[[each.trial for each in candidates]]
    return Ballot(candidates, shares / shares.sum(), count, ballot.graphs)


def merged(ballot: Ballot, labels: Array, numbers: Array) -> Ballot:
    """Every cut makes the same merge, in which cluster i becomes `numbers[i]`."""
    cuts = [renamed(cut, numbers) for cut in _aligned(ballot, labels)]
    return _with_cuts(ballot, cuts, int(numbers.max()) + 1)


def divided(ballot: Ballot, near: Neighbourhood, labels: Array, label: int, into: int) -> Ballot:
    """Every cut divides that cluster too, as the graph of its own view would."""
    members, count, own = np.flatnonzero(labels == label), int(labels.max()) + 1, {}
    for graph in ballot.graphs:
        if len(np.unique(graph.nodes[members])) >= into:
            alone = Neighbourhood.of(replace(ballot, graphs=[graph]), near.points, near.signed)
            own[graph.trial] = split(alone, labels, label, into)[members]
    cuts = _aligned(ballot, labels)
    for each, cut in zip(ballot.candidates, cuts, strict=True):
        found = own.get(each.trial, own[ballot.graphs[0].trial])
        cut[members] = np.where(cut[members] == label, found, cut[members])
    return _with_cuts(ballot, cuts, count + into - 1)


def _aligned(ballot: Ballot, labels: Array) -> list[Array]:
    """The cuts, each group with the number of a cluster that it resembles."""
    cuts = []
    for cut in ballot.cuts:
        table = overlaps(cut, labels)
        found = partners(table)
        cuts.append(renamed(cut, np.where(found >= 0, found, table.argmax(axis=1))))
    return cuts


def _with_cuts(ballot: Ballot, cuts: list[Array], count: int) -> Ballot:
    pairs = zip(ballot.candidates, cuts, strict=True)
    candidates = [replace(each, labels=cut) for each, cut in pairs]
    return replace(ballot, candidates=candidates, n_clusters=count)
