import numpy as np
import polars as pl
import pytest
import scipy.sparse as sp
from sklearn.datasets import load_wine

from cass import clustering_accuracy
from cass.estimators.peers import PEERS

TRUTH = np.arange(150) % 3


def plane(rng):
    return np.array([[1, 1], [9, 9], [9, 1]])[TRUTH] + rng.normal(size=(150, 2)), TRUTH


def mixed_units_with_gaps(rng):
    X, truth = load_wine(return_X_y=True)
    return np.where(rng.random(X.shape) < 0.01, np.nan, X), truth


def counts_of_any_length(rng):
    topics = rng.dirichlet(np.full(600, 0.05), 3)
    return sp.csr_array([rng.multinomial(rng.choice([30, 900]), topics[t]) for t in TRUTH]), TRUTH


def categories(rng):
    words = np.array(["oak", "elm", "ash"])[TRUTH]
    return pl.DataFrame({"a": words, "b": words, "c": words, "x": rng.random(150)}), TRUTH


@pytest.mark.filterwarnings("ignore:Graph is not fully connected")
@pytest.mark.parametrize("make", [plane, mixed_units_with_gaps, counts_of_any_length, categories])
@pytest.mark.parametrize("name", PEERS)
def test_each_peer_gets_a_fair_run(name, make):
    X, truth = make(np.random.default_rng(0))
    assert clustering_accuracy(truth, PEERS[name](X, 3, 0)) > 0.88
