import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.datasets import load_digits, make_blobs
from sklearn.metrics import roc_auc_score

import cass
from cass import CASS, clustering_accuracy, make_subspaces
from cass.pipeline import search

U, TRUTH = make_subspaces(4, noise=0.02, random_state=0)
PAPER = {"whitening": None, "n_candidates": None, "affinity": "symmetric"}


def accuracy(X, truth, **options):
    model = CASS(len(set(truth)), random_state=0, **options)
    return clustering_accuracy(truth, model.fit_predict(X))


def test_explicit_parameters_give_algorithm_2():
    model = CASS(4, alpha=0.05, n_components=12, normalize=False, tol=1e-8, **PAPER).fit(U)
    left, values, _ = np.linalg.svd(U, full_matrices=False)
    W = cass.self_representation(left[:, :12] * values[:12], 0.05, tol=1e-8).coef
    np.testing.assert_allclose(model.representation_, W, atol=1e-5)
    np.testing.assert_allclose(model.affinity_matrix_, (abs(W) + abs(W.T)) / 2, atol=1e-5)
    assert (model.alpha_, model.n_components_, model.n_candidates_) == (0.05, 12, None)


def test_clusters_are_numbered_as_they_first_appear():
    assert list(dict.fromkeys(CASS(4).fit_predict(U))) == [0, 1, 2, 3]


def test_without_pca_the_absolute_loss_sees_the_original_features():
    X, options = U[:40, :8], {"alpha": 0.7, "loss": "absolute", "tol": 1e-8}
    model = CASS(1, n_components=None, normalize=False, **options, **PAPER).fit(X)
    expected = cass.self_representation(X, **options).coef
    np.testing.assert_allclose(model.representation_, expected, atol=1e-3)


def test_the_default_coefficients_solve_the_problems_that_its_settings_describe():
    model = CASS(4).fit(U)
    left, values, _ = np.linalg.svd(U / np.linalg.norm(U, axis=1)[:, None], full_matrices=False)
    points = left * values / np.sqrt(values**2 / len(U) + model.whitening_)
    points /= np.linalg.norm(points, axis=1)[:, None]
    best = cass.self_representation(points, model.alpha_, n_candidates=24, tol=1e-7).objective
    for i, w in enumerate(model.representation_.toarray()):
        misfit = np.sum((points[i] - w @ points) ** 2) / 2
        value = misfit + model.alpha_[i] * np.linalg.norm(points.T * w, "nuc")
        assert value * (1 - model.dual_gap_[i]) <= best[i] * (1 + 1e-9)
    assert model.dual_gap_.max() <= 1e-3


@pytest.mark.parametrize(("n_people", "least"), [(5, 0.97), (8, 0.97), (10, 0.97), (38, 0.92)])
def test_faces(yale_b, n_people, least):
    assert accuracy(*yale_b(n_people)) >= least


def test_mnist(data_dir):
    digits = cass.load_samples(data_dir / "mnist" / "train_first50_per_digit.csv", truth="label")
    assert accuracy(digits.data, digits.truth) >= 0.738


def test_digits_and_new_digits():
    X, truth = load_digits(return_X_y=True)
    assert accuracy(X, truth) >= 0.86
    model = CASS(10, random_state=0).fit(X[1::2])
    fitted = clustering_accuracy(truth[1::2], model.labels_)
    assert clustering_accuracy(truth[::2], model.predict(X[::2])) >= fitted - 0.03


def test_clean_subspaces_that_intersect():
    X, truth = make_subspaces(5, n_samples=200, n_features=9, dimension=6, random_state=1)
    assert accuracy(X, truth) >= 0.95


def test_noisy_subspaces():
    X, truth = make_subspaces(
        10, n_samples=30, n_features=100, dimension=10, noise=0.5, random_state=1
    )
    assert accuracy(X, truth) >= 0.99


def test_a_large_input_is_solved_only_in_the_views_that_win_a_pilot(monkeypatch):
    monkeypatch.setattr(search, "PILOT_SIZES", (400, 400))
    X, _ = load_digits(return_X_y=True)
    sizes, solve = [], CASS._coefficients
    monkeypatch.setattr(
        CASS,
        "_coefficients",
        lambda self, p, level: sizes.append(len(p.points)) or solve(self, p, level),
    )
    CASS(10, random_state=0).fit(X)
    assert sizes.count(400) > search.MOST_FINALISTS
    assert 1 <= sizes.count(len(X)) <= search.MOST_FINALISTS


@pytest.mark.parametrize("n_subspaces", [2, 6, 11])
def test_counts_the_subspaces(n_subspaces):
    dimensions = [3 + i % 4 for i in range(n_subspaces)]
    X, _ = make_subspaces(
        n_subspaces, n_features=60, dimension=dimensions, noise=0.15, random_state=0
    )
    model = CASS("auto").fit(X)
    assert model.n_clusters_ == next(iter(model.n_clusters_scores_)) == n_subspaces
    assert sorted(subspace.dimension for subspace in model.subspaces_) == sorted(dimensions)


def test_parallel_planes_are_affine_subspaces():
    rng = np.random.default_rng(0)
    truth = np.arange(240) % 3
    X = np.c_[rng.normal(size=(240, 2)), truth + 1, np.zeros(240)] + 5
    model = CASS(3, affine=True).fit(X)
    assert clustering_accuracy(truth, model.labels_) == 1
    for label, subspace in enumerate(model.subspaces_):
        assert subspace.dimension == 2
        members = X[model.labels_ == label]  # Near copies among them count once.
        np.testing.assert_allclose(subspace.offset, members.mean(axis=0), atol=0.1)
    np.testing.assert_allclose(np.sort(model.transform(X[:1])[0]), [0, 1, 2], atol=1e-9)
    np.testing.assert_allclose(model.transform(sp.csr_array(X)), model.transform(X), atol=1e-6)


def test_two_features_are_tried_both_ways():
    blobs = make_blobs(150, centers=[[-5, -5], [0, 0], [5, 5]], cluster_std=0.5, random_state=0)
    lines = make_subspaces(2, n_features=2, dimension=1, angle=60, noise=0.02, random_state=0)
    for (X, truth), affine in ((blobs, True), (lines, False)):
        X = X * (1 if affine else np.linspace(0.3, 3, len(X))[:, None])
        model = CASS(len(set(truth))).fit(X)
        assert (clustering_accuracy(truth, model.labels_), model.affine_) == (1, affine)


def test_outliers_score_low_and_can_be_set_aside():
    X, truth = make_subspaces(
        5, n_samples=100, n_features=50, dimension=5, noise=0.1, n_outliers=100, random_state=0
    )
    plain = CASS(5).fit(X)
    assert roc_auc_score(truth >= 0, plain.score_samples(X)) >= 0.99
    assert plain.labels_.min() == 0
    for outliers in ("auto", 1 / 6):
        model = CASS(5, outliers=outliers).fit(X)
        assert clustering_accuracy(truth, model.labels_) == 1
        np.testing.assert_array_equal(model.predict(X), model.labels_)
    assert CASS(4, outliers="auto").fit_predict(U).min() == 0


def test_half_the_entries_missing():
    X, truth = make_subspaces(
        5, n_samples=100, n_features=50, dimension=5, noise=0.1, random_state=0
    )
    hidden = np.random.default_rng(0).random(X.shape) < 0.5
    partial = np.where(hidden, np.nan, X)
    model = CASS(5).fit(partial)
    assert model.n_missing_ == hidden.sum()
    for labels in (model.labels_, model.predict(partial)):
        assert clustering_accuracy(truth, labels) >= 0.99
    for completed in (model.completed_, model.complete(partial)):
        np.testing.assert_array_equal(completed[~hidden], X[~hidden])
        assert np.linalg.norm(completed - X) < 0.2 * np.linalg.norm(X)


def test_faces_with_missing_pixels(yale_b):
    X, truth = yale_b(10)
    assert (
        accuracy(np.where(np.random.default_rng(0).random(X.shape) < 0.3, np.nan, X), truth) >= 0.92
    )


@pytest.mark.filterwarnings("ignore:The clusters are doubtful")
def test_the_absolute_loss_withstands_gross_errors():
    X, truth = make_subspaces(5, n_samples=60, n_features=100, noise=0.05, random_state=0)
    rng = np.random.default_rng(0)
    X = np.where(rng.random(X.shape) < 0.2, rng.uniform(-1, 1, X.shape), X)
    assert accuracy(X, truth, views="linear") < 0.6
    assert accuracy(X, truth, loss="absolute") == 1


def test_the_exact_loss_needs_clean_data():
    X, truth = make_subspaces(3, n_features=40, random_state=0)
    assert accuracy(X, truth, loss="exact") == 1
    with pytest.raises(ValueError, match="outside the span"):
        CASS(4, loss="exact").fit(U)


@pytest.mark.parametrize(
    ("options", "effect"),
    [
        ({"n_components": 16}, lambda m: m.n_components_ == 16),
        ({"n_components": None}, lambda m: m.n_components_ == 30),
        ({"whitening": 0.5}, lambda m: m.whitening_ == 0.5),
        ({"n_candidates": 9}, lambda m: np.diff(m.representation_.indptr).max() == 9),
        ({"n_candidates": None}, lambda m: np.count_nonzero(m.representation_[0]) == 199),
        ({"affinity": 5}, lambda m: m.affinity_matrix_.nnz <= 2 * 5 * 200),
        ({"affinity": "angular"}, lambda m: np.allclose(np.diag(m.affinity_matrix_), 1)),
        ({"tol": 1e-6}, lambda m: m.dual_gap_.max() <= 1e-6),
        (
            {"solver": "adm", "alpha": 0.1, "whitening": None, "n_candidates": 6, "tol": 0.1},
            lambda m: m.n_iter_ > 60,
        ),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_each_option_has_its_effect(options, effect):
    model = CASS(4, random_state=0, **options).fit(U)
    assert effect(model)
    assert clustering_accuracy(TRUTH, model.labels_) == 1


def test_outliers_that_form_a_cluster_of_their_own_are_found(yale_b, data_dir):
    faces, people = yale_b(10)
    digits = cass.load_samples(data_dir / "mnist" / "train_first50_per_digit.csv").data[::5]
    framed = np.pad(digits.reshape(-1, 28, 28), ((0, 0), (2, 2), (2, 2))).reshape(100, -1)
    labels = CASS(10, outliers="auto", random_state=0).fit_predict(np.r_[faces, framed])
    kept = labels[:640] >= 0
    assert (labels[640:] == -1).all()
    assert kept.mean() > 0.8
    assert clustering_accuracy(people[kept], labels[:640][kept]) >= 0.97
