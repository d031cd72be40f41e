import numpy as np
import pytest
import scipy.sparse as sp

from cass import clustering_accuracy
from cass.cuts.communities import merged_communities
from cass.cuts.kmeans import quick_kmeans
from cass.cuts.spectral import cut_graph
from cass.graphs.communities import communities
from cass.graphs.graph import Graph
from cass.vote.consensus import consensus


def planted(n_groups, size, n_stray_links):
    """Each sample has eight links inside its group, and some to anywhere."""
    rng, truth = np.random.default_rng(0), np.repeat(np.arange(n_groups), size)
    inside = size * truth[:, None] + rng.integers(size, size=(len(truth), 8))
    ends = np.c_[inside, rng.integers(len(truth), size=(len(truth), n_stray_links))]
    starts = np.repeat(np.arange(len(truth)), ends.shape[1])
    links = sp.csr_array((np.ones(ends.size), (starts, ends.ravel())), (len(truth),) * 2)
    return links + links.T, truth


@pytest.mark.parametrize("n_stray_links", [0, 2], ids=["in pieces", "connected"])
@pytest.mark.parametrize("n_clusters", [12, 130])
def test_planted_groups_are_cut(n_clusters, n_stray_links):
    links, truth = planted(n_clusters, 30, n_stray_links)
    graph = Graph.of(links, n_clusters)
    assert (graph.pieces is not None) == (n_clusters > 100)
    # One start of k-means can miss a group among so many. The vote puts that right.
    cuts = [cut_graph(graph, n_clusters, seed, soft=soft) for seed in (0, 1) for soft in (0, 1)]
    assert clustering_accuracy(truth, consensus(cuts, np.ones(4), n_clusters)) == 1


def test_communities_need_no_count():
    links, truth = planted(9, 40, 2)
    assert clustering_accuracy(truth, communities(links, 1)) == 1


def test_communities_are_merged_down_to_the_count():
    links, truth = planted(8, 60, 6)
    across = sp.eye_array(480, k=240) + sp.eye_array(480, k=-240)  # It pairs the groups.
    graph = Graph.of(sp.csr_array(links + 2 * across), 4)
    assert communities(graph.links, 1).max() == 7
    assert clustering_accuracy(truth % 4, merged_communities(graph, 4)) > 0.99


@pytest.mark.parametrize("seed", range(5))
def test_k_means_mends_a_start_that_misses_a_cluster(seed):
    rng, truth = np.random.default_rng(0), np.arange(1200) % 40
    points = np.eye(40)[truth] + 0.1 * rng.normal(size=(1200, 40))
    assert clustering_accuracy(truth, quick_kmeans(points.astype(np.float32), None, 40, seed)) == 1
