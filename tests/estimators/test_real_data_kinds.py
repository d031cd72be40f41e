"""Kinds of data that people bring, which one geometry or a naive graph gets wrong."""

import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.datasets import load_wine, make_blobs

import cass
from cass import CASS, clustering_accuracy, make_subspaces

U, TRUTH = make_subspaces(4, noise=0.05, random_state=0)


def accuracy(X, truth, **options):
    model = CASS(len(set(truth) - {-1}), random_state=0, **options)
    return clustering_accuracy(truth, model.fit_predict(X))


@pytest.mark.parametrize("seed", range(4))
def test_a_small_cluster_is_kept(seed):
    rng, truth = np.random.default_rng(seed), np.repeat([0, 1, 2], [200, 150, 8])
    assert accuracy(rng.normal(size=(3, 192))[truth] + rng.normal(size=(358, 192)), truth) == 1


@pytest.mark.parametrize(("repeats", "jitter"), [(15, 0.02), (6, 0.02), (40, 0.05)])
def test_bursts_of_near_copies_keep_the_partition(repeats, jitter):
    X, truth = make_subspaces(4, n_samples=20, noise=0.05, random_state=0)
    rows = np.repeat(np.arange(80), repeats)
    noise = jitter * np.random.default_rng(0).normal(size=(len(rows), 30)) / 30**0.5
    assert accuracy(X[rows] + noise, truth[rows]) == 1


@pytest.mark.parametrize("seed", range(3))
def test_two_lines_that_cross(seed):
    truth, along = np.arange(200) % 2, np.random.default_rng(seed).uniform(-1, 1, 200)
    X = along[:, None] * np.array([[1, 0.3], [0.2, 1]])[truth] + [3, 2]
    assert accuracy(X, truth, affine=True) >= 0.98


@pytest.mark.parametrize("seed", range(3))
def test_three_planes_in_space(seed):
    planes = make_subspaces(3, n_samples=100, n_features=3, dimension=2, random_state=seed)
    assert accuracy(*planes) >= 0.95


def test_columns_in_different_units():
    X, truth = load_wine(return_X_y=True)
    model = CASS(3, random_state=0).fit(X)
    assert clustering_accuracy(truth, model.labels_) >= 0.9
    assert next(iter(model.view_weights_)) in ("standardised", "logarithmic")
    assert sum(model.view_weights_.values()) == pytest.approx(1)


def test_a_mask_counts_as_missing():
    hidden = np.random.default_rng(0).random(U.shape) < 0.2
    masked = np.ma.masked_array(np.where(hidden, -9999, U), hidden)
    model = CASS(4, random_state=0).fit(masked)
    np.testing.assert_array_equal(
        model.completed_, CASS(4, random_state=0).fit(masked.filled(np.nan)).completed_
    )
    assert clustering_accuracy(TRUTH, model.labels_) == 1
    np.testing.assert_array_equal(model.predict(masked), model.labels_)


@pytest.mark.parametrize("mark", [-9999, 65535, -3.4e38])
def test_a_no_data_value_takes_no_cluster(mark):
    border = np.full((60, 30), mark)
    with pytest.warns(UserWarning, match="60 sample.*no-data"):
        model = CASS(4, random_state=0).fit(np.r_[U, border])
    assert clustering_accuracy(np.r_[TRUTH, np.full(60, -1)], model.labels_) == 1
    assert (CASS(4).fit(U).predict(border) == -1).all()


@pytest.mark.parametrize("dimension", [2, 4, 8])
def test_one_subspace_is_counted_as_one(dimension):
    X, _ = make_subspaces(1, n_samples=200, dimension=dimension, noise=0.05, random_state=0)
    model = CASS("auto").fit(X)
    assert (model.n_clusters_, set(model.labels_)) == (1, {0})


def test_120_subspaces_are_counted_and_cut():
    X, truth = make_subspaces(120, n_samples=25, n_features=100, noise=0.05, random_state=0)
    model = CASS("auto", random_state=0).fit(X)
    assert (model.n_clusters_, clustering_accuracy(truth, model.labels_)) == (120, 1)


def test_many_tight_blobs_are_clusters_and_not_bursts():
    X, truth = make_blobs(300, n_features=40, centers=20, cluster_std=0.3, random_state=0)
    assert clustering_accuracy(truth, CASS("auto", random_state=0).fit_predict(X)) == 1


def test_a_partition_that_others_rival_is_called_doubtful():
    X, _ = make_subspaces(12, n_samples=40, n_features=40, noise=0.2, random_state=0)
    with pytest.warns(UserWarning, match="clusters are doubtful"):
        assert CASS(3, random_state=0).fit(X).agreement_ < 0.6


def test_counts_are_weighted_however_they_are_stored():
    rng, truth = np.random.default_rng(0), np.arange(300) % 3
    topics = 0.25 * (rng.random((3, 2000)) < 0.05)
    X = rng.poisson(topics[truth] + 0.02)
    X[:, :5] += rng.poisson(200 * rng.random((300, 5)) ** 3)  # words that say nothing
    sparse, dense = (CASS(3, random_state=0).fit(form(X)) for form in (sp.csr_array, np.array))
    assert clustering_accuracy(truth, sparse.labels_) == 1
    np.testing.assert_array_equal(dense.labels_, sparse.labels_)
    np.testing.assert_array_equal(dense.predict(sp.csr_array(X)), sparse.labels_)


def test_a_few_posts_that_quote_each_other_take_no_cluster(data_dir):
    posts = cass.load_samples(data_dir / "suite" / "basehock.mat", truth="y")
    assert accuracy(posts.data, posts.truth) >= 0.9


def test_sentence_embeddings_of_news(data_dir):
    news = cass.load_samples(data_dir / "suite" / "agnews.mat", truth="y")
    assert accuracy(news.data, news.truth) >= 0.8
