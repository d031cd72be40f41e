from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from sklearn.datasets import load_wine, make_blobs

import cass
from cass import CASS, ClusteringWarning, clustering_accuracy
from cass.pipeline import fit
from cass.pipeline.missing import Completion

doubts_aside = pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
UNITS, ORIGINS = np.array([3, 0.01, 2e4, 1, 50, 7]), np.array([0, 5, 3e5, -90, 400, 1e3])


def measurements(seed):
    X, truth = make_blobs(300, 6, centers=3, center_box=(-6, 6), random_state=seed)
    return X, np.random.default_rng(seed).random(X.shape) < 0.15, truth


def voices(seed, sizes):
    """Unit vectors. Those of one voice have a cosine of about 0.6."""
    rng, truth = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    X = 1.2 * rng.normal(size=(len(sizes), 256))[truth] + rng.normal(size=(len(truth), 256))
    return X / np.linalg.norm(X, axis=1, keepdims=True), truth


@doubts_aside
@pytest.mark.parametrize("seed", range(2))
def test_gaps_in_mixed_units_are_filled_better_than_by_means(seed):
    X, gaps, truth = measurements(seed)
    partial = np.where(gaps, np.nan, X * UNITS + ORIGINS)
    model = CASS(3, random_state=0).fit(partial)
    assert clustering_accuracy(truth, model.labels_) >= 0.97
    by_means = np.linalg.norm((X - X.mean(axis=0))[gaps])
    for filled in (model.completed_, model.complete(partial)):
        assert np.linalg.norm((filled - ORIGINS) / UNITS - X) < 0.6 * by_means


def test_filling_ignores_units_origins_and_the_order_of_columns():
    X, gaps, truth = measurements(0)
    partial = np.where(gaps, np.nan, X)
    other = Completion.start((partial * UNITS + ORIGINS)[:, ::-1]).given(truth)[:, ::-1]
    np.testing.assert_allclose(
        (other - ORIGINS) / UNITS, Completion.start(partial).given(truth), atol=1e-6
    )


def test_a_few_gaps_cost_no_second_clustering(monkeypatch):
    X, _ = cass.make_subspaces(4, noise=0.01, random_state=0)
    partial = X.copy()
    partial[3, 4] = np.nan
    monkeypatch.setattr(fit, "search", search := Mock(wraps=fit.search))
    np.testing.assert_allclose(CASS(4, random_state=0).fit(partial).completed_, X, atol=0.01)
    assert search.call_count == 1


@pytest.mark.parametrize("rate", [0.05, 2])
def test_counts_with_gaps_stay_counts(rate):
    rng = np.random.default_rng(0)
    counts = rng.poisson(rate * rng.random(300), (60, 300))
    filled = Completion.start(np.where(rng.random(counts.shape) < 0.05, np.nan, counts)).overall
    np.testing.assert_array_equal(filled, np.abs(filled).round())


@doubts_aside
@pytest.mark.parametrize("form", [np.asarray, sp.csr_array, pd.DataFrame])
def test_those_who_tick_nothing_are_a_group(form):
    truth = np.arange(450) % 3
    chances = np.array([[0.04] * 8, [0.9] * 4 + [0.04] * 4, [0.04] * 4 + [0.9] * 4])
    X = form(np.random.default_rng(0).random((450, 8)) < chances[truth])
    model = CASS(3, random_state=0).fit(X)
    for labels in (model.labels_, model.predict(X)):
        assert clustering_accuracy(truth, labels) >= 0.93


@doubts_aside
def test_those_who_spend_nothing_are_a_group():
    X, truth = make_blobs(200, centers=[[9, 9, 9, 9], [20, 20, 20, 20]], random_state=0)
    labels = CASS(3, random_state=0).fit_predict(np.r_[X, np.zeros((80, 4))])
    assert clustering_accuracy(np.r_[truth, [2] * 80], labels) == 1
    assert labels.min() == 0


@doubts_aside
@pytest.mark.parametrize("n_features", [2, 5])
def test_far_outliers_are_found(n_features):
    X, truth = make_blobs(300, n_features, centers=3, random_state=1)
    far = np.random.default_rng(0).normal(0, 70, (10, n_features))
    labels = CASS(3, outliers="auto", random_state=0).fit_predict(np.r_[X, far])
    assert (labels[300:] == -1).all()
    assert clustering_accuracy(truth, labels[:300]) >= 0.98


@doubts_aside
def test_a_sample_far_along_a_subspace_is_an_outlier():
    rng, truth = np.random.default_rng(0), np.arange(200) % 2
    X = np.c_[rng.uniform(-1, 1, 200), 3 * truth, np.ones(200)] + rng.normal(0, 0.02, (200, 3))
    model = CASS(2, affine=True, outliers="auto", random_state=0).fit(X)
    assert list(model.predict([[0.9, 3, 1], [30, 3, 1]])) == [model.labels_[1], -1]


@doubts_aside
def test_strangers_take_no_cluster():
    X, truth = voices(0, [150, 60, 25, 10] + [1] * 120)
    labels = CASS(4, outliers="auto", random_state=0).fit_predict(X)
    assert (labels[245:] == -1).all()
    assert clustering_accuracy(truth[:245], labels[:245]) == 1


def test_a_subspace_of_many_dimensions_is_no_crowd_of_strangers():
    X, truth = cass.make_subspaces(
        3, dimension=[2, 2, 14], n_features=40, noise=0.05, random_state=0
    )
    assert (
        clustering_accuracy(truth, CASS(3, outliers="auto", random_state=0).fit_predict(X)) > 0.97
    )


def test_an_outlier_is_judged_in_the_units_of_each_column():
    X = load_wine().data
    odd = X[:1].copy()
    odd[0, 7] = 3  # twenty deviations of a column whose whole range is under 1
    model = CASS(3, views="standardised", outliers="auto", random_state=0).fit(X)
    assert model.score_samples(odd) < model.score_samples(X).min()
    with pytest.warns(ClusteringWarning, match="column 7 lie outside"):
        assert model.predict(odd) == -1


def test_a_cluster_of_outliers_alone_does_not_vanish_in_silence():
    X = np.random.default_rng(0).normal(size=(47, 3))
    with pytest.warns(ClusteringWarning) as caught:
        labels = CASS(23, outliers=0.45, random_state=0).fit_predict(X)
    assert len(set(labels) - {-1}) == 23 or any("not 23" in str(w.message) for w in caught)


def test_a_new_group_is_announced_with_its_share():
    X, truth = voices(0, [80] * 5)
    model, new = CASS(4, random_state=0).fit(X[:320:2]), X[1::2]
    assert clustering_accuracy(truth[1:320:2], model.predict(new[:160])) == 1
    with pytest.warns(ClusteringWarning, match="^20% of the new samples fit no cluster"):
        model.predict(new)


@pytest.mark.parametrize("factor", [12, 1 / 12])
def test_a_column_in_another_unit_is_named(factor, tmp_path):
    wine = load_wine(as_frame=True).data
    cass.save_model(CASS(3, random_state=0).fit(wine[::2]), tmp_path / "model.cass")
    model, new = cass.load_model(tmp_path / "model.cass"), wine[1::2]
    model.predict(new)
    changed = new.assign(alcohol=new.alcohol * factor)
    for rows in (changed, changed[:1]):
        with pytest.warns(ClusteringWarning, match="the column 'alcohol' lie outside.* 100%"):
            model.predict(rows)
    assert model.score_samples(changed).max() < np.median(model.score_samples(new))
