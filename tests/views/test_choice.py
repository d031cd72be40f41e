"""Whatever view decides, all that follows the labels must work."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.base import clone
from sklearn.datasets import load_wine, make_blobs
from sklearn.decomposition import PCA
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import cass
from cass import CASS, clustering_accuracy
from cass.views import VIEW_NAMES

BLOBS, TRUTH = make_blobs(240, n_features=12, centers=3, random_state=0)
each_view = pytest.mark.parametrize("view", VIEW_NAMES[1:])


@each_view
def test_new_samples_gaps_and_a_saved_model(view, tmp_path):
    model = CASS(3, views=view, random_state=0).fit(BLOBS[:180])
    assert list(model.view_weights_) == [view]
    assert model.dual_gap_.max() <= 1e-3
    cass.save_model(model, tmp_path / "model")
    partial = np.where(np.random.default_rng(0).random((60, 12)) < 0.15, np.nan, BLOBS[180:])
    for each in (model, cass.load_model(tmp_path / "model")):
        for new in (BLOBS[180:], sp.csr_array(BLOBS[180:]), partial):
            assert clustering_accuracy(TRUTH[180:], each.predict(new)) >= 0.98
        np.testing.assert_allclose(each.score_samples(partial), model.score_samples(partial))
        assert each.transform(partial).shape == (60, 3)
        assert each.subspaces_[0].basis.shape[0] == 12


@each_view
def test_a_few_labels_spread(view):
    known = np.where(np.arange(240) < 12, TRUTH, -1)
    classifier = cass.RandomWalkClassifier(CASS(views=view)).fit(BLOBS, known)
    np.testing.assert_array_equal(classifier.transduction_, TRUTH)
    np.testing.assert_array_equal(classifier.predict(BLOBS + 0.01), TRUTH)


def test_opposite_clusters_are_told_apart():
    X, truth = make_blobs(200, centers=np.outer([-1, 1, 2], np.full(10, 3)), random_state=0)
    classifier = cass.RandomWalkClassifier().fit(X, np.where(np.arange(200) < 15, truth, -1))
    assert clustering_accuracy(truth, classifier.method_.predict(X)) == 1
    np.testing.assert_array_equal(classifier.predict(X), truth)


@pytest.mark.parametrize("view", ["linear", "affine", "logarithmic"])
def test_new_rows_in_mixed_units_are_filled_better_than_by_the_mean(view, tmp_path):
    X = load_wine().data
    partial = np.where(np.random.default_rng(3).random(X.shape) < 0.1, np.nan, X)
    cass.save_model(CASS(3, views=view, random_state=0).fit(X), tmp_path / "model")
    errors = (cass.load_model(tmp_path / "model").complete(partial) - X) / X.std(axis=0)
    assert np.sqrt(np.mean(errors[np.isnan(partial)] ** 2)) < 1


def test_transformers_join_the_vote_and_are_left_unfitted(tmp_path):
    rng, truth = np.random.default_rng(0), np.arange(200) % 2
    X = rng.choice([-1, 1], (200, 20)) * (1 + 2 * (np.arange(20) % 2 == truth[:, None]))
    X = X + 0.2 * rng.normal(size=X.shape)
    pca = PCA(3)
    model = CASS(2, views=[pca, "affine", FunctionTransformer(np.abs)], random_state=0).fit(X)
    assert next(iter(model.view_weights_)) == "FunctionTransformer"
    assert not hasattr(pca, "components_")
    assert clustering_accuracy(truth, pickle.loads(pickle.dumps(model)).predict(X)) == 1
    assert len(clone(model).views) == 3
    with pytest.raises(TypeError, match=r"cannot hold the view PCA.*pickle"):
        cass.save_model(model, tmp_path / "model")


def test_transformers_of_one_kind_get_names_of_their_own():
    views = [StandardScaler(), StandardScaler(with_std=False)]
    with pytest.warns(cass.ClusteringWarning):  # On noise the first cannot settle the matter.
        model = CASS(2, views=views, random_state=0).fit(np.random.default_rng(0).random((200, 8)))
    assert set(model.view_weights_) == {"StandardScaler", "StandardScaler 2"}


@pytest.mark.parametrize(
    "options", [{"whitening": 0.1}, {"n_components": 8}, {"affine": False}, {"normalize": False}]
)
def test_the_settings_of_the_linear_view_keep_it_alone(options):
    assert CASS(3, **options).fit(BLOBS).view_weights_ == {"linear": 1}
    with pytest.raises(ValueError, match='shape the view "linear"'):
        CASS(3, views="affine", **options).fit(BLOBS)


@pytest.mark.parametrize("views", ["pixels", [], None, [3], PCA])
def test_bad_views_are_named(views):
    with pytest.raises(ValueError, match="views must be"):
        CASS(3, views=views).fit(BLOBS)


def test_the_gap_covers_every_view_that_votes(monkeypatch):
    solve = CASS._coefficients

    def spoil(self, prepared, level):
        found = solve(self, prepared, level)
        found.gap[0] = 0.5 if prepared.points.shape[1] == 13 else found.gap[0]
        return found

    monkeypatch.setattr(CASS, "_coefficients", spoil)
    monkeypatch.setattr("cass.pipeline.contest.DECISIVE_GAP", np.inf)
    model = CASS(3, views=["leading", "affine"])
    with pytest.warns(ConvergenceWarning):
        model.fit(BLOBS)
    assert len(model.view_weights_) == 2
    assert model.dual_gap_.max() == 0.5


def test_a_stack_without_its_views_is_told_of_them():
    with pytest.raises(ValueError, match=r"shape \(9, 4, 4\).*picture_views.*cube_views"):
        CASS(3).fit(np.ones((9, 4, 4)))
