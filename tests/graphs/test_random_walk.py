import numpy as np
import pytest
import scipy.sparse as sp

from cass.graphs.random_walk import STAY, choose_steps, class_probabilities


def path(length):
    return sp.diags_array([np.ones(length - 1)] * 2, offsets=[-1, 1]).tocsr()


@pytest.mark.parametrize("kind", [np.array, sp.csr_array])
def test_probabilities_are_the_posterior_of_where_the_walk_began(kind):
    graph = np.random.default_rng(0).random((7, 7))
    graph += graph.T
    labels = np.array([0, 1, 0, -1, -1, -1, -1])
    step = STAY * np.eye(7) + (1 - STAY) * graph / graph.sum(axis=1, keepdims=True)
    walks = np.linalg.matrix_power(step, 3)[:3, 3:]
    found = class_probabilities(kind(graph), labels, 3)
    assert found[3:, 1] == pytest.approx(walks[1] / walks.sum(axis=0))
    assert found[:3].tolist() == [[1, 0], [0, 1], [1, 0]]


def test_a_walk_reaches_as_far_as_its_length_at_either_parity():
    labels = np.array([0, -1, -1, -1, -1, -1])
    assert class_probabilities(path(6), labels, 3).ravel().tolist() == [1, 1, 1, 1, 0, 0]


def test_the_chosen_walk_reaches_the_end_of_a_long_chain():
    labels = np.r_[0, np.full(299, -1)]
    assert choose_steps(path(300), labels) == 299
    assert class_probabilities(path(300), labels, 299).all()


def test_a_short_walk_is_chosen_where_a_long_one_forgets_a_small_class():
    truth = np.repeat([0, 1], [20, 60])
    same = truth[:, None] == truth
    graph = np.where(same, 1 / np.bincount(truth)[truth], 0.001)
    labels = np.where(np.arange(80) % 2, truth, -1)
    steps = choose_steps(graph, labels)
    assert (class_probabilities(graph, labels, steps).argmax(axis=1) == truth).all()
    assert (class_probabilities(graph, labels, 128).argmax(axis=1) != truth).sum() == 10


def test_a_large_sparse_graph_is_never_made_dense():
    labels = np.full(200_000, -1)
    labels[::4] = np.repeat([0, 1], 25_000)
    found = class_probabilities(path(200_000), labels, 3)
    assert found[[1, -1]].tolist() == [[1, 0], [0, 1]]
