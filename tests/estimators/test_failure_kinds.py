"""Ways in which clustering code goes wrong in silence. Every clusterer must withstand each."""

import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer
from sklearn.utils.estimator_checks import check_estimator

import cass
from cass.estimators.names import METHODS, method_class

U, TRUTH = cass.make_subspaces(4, n_samples=50, n_features=30, noise=0.02, random_state=0)
THIRTY = np.repeat(np.arange(200), 30)


@pytest.fixture(params=METHODS, scope="module")
def method(request):
    kind = method_class(request.param)
    return lambda n_clusters=4, **options: kind(n_clusters, **{"random_state": 0, **options})


def assert_right(labels, truth=TRUTH):
    assert cass.clustering_accuracy(truth, labels) == 1


def wide_indices(matrix):
    matrix.indices, matrix.indptr = matrix.indices.astype("i8"), matrix.indptr.astype("i8")
    return matrix


def read_only(array):
    array.flags.writeable = False
    return array


FORMS = {
    "tiny": lambda: U * 1e-150,
    "huge": lambda: U * 1e150,
    "rows of any length": lambda: U * np.logspace(-100, 100, 200)[:, None],
    "float32": lambda: U.astype("f4"),
    "uint8": lambda: np.round(U / np.abs(U).max() * 127 + 128).astype("u1"),
    "zero columns": lambda: np.c_[U, np.zeros((200, 40))],
    "repeated columns": lambda: np.c_[U, U[:, :10], U[:, :10]],
    "read-only": lambda: read_only(U.copy()),
    "Fortran order": lambda: np.asfortranarray(U),
    "sparse, 64-bit indices": lambda: wide_indices(sp.csr_array(U)),
    "sparse matrix": lambda: sp.coo_matrix(U),
    "pandas": lambda: pd.DataFrame(U),
    "polars": lambda: pl.DataFrame(U),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_form_of_the_data_does_not_matter_and_is_not_changed(method, form):
    X = FORMS[form]()
    before = sp.csr_array(X, copy=True) if sp.issparse(X) else np.array(X)
    model = method().fit(X)
    assert_right(model.labels_)
    np.testing.assert_array_equal(model.predict(X), model.labels_)
    assert not (before != (X if sp.issparse(X) else np.asarray(X))).sum()


def test_memory_mapped_input(method, tmp_path):
    np.save(tmp_path / "U.npy", U)
    assert_right(method().fit_predict(np.load(tmp_path / "U.npy", mmap_mode="r")))


def test_wide_sparse_input_is_never_made_dense(method, monkeypatch):
    spread = sp.csr_array((np.ones(30), (np.arange(30), np.arange(30) * 3_000)), (30, 100_000))
    X, to_array = sp.csr_array(U) @ spread, sp.csr_array.toarray

    def refuse_wide(matrix, *args, **kwargs):
        assert max(matrix.shape) < 100_000
        return to_array(matrix, *args, **kwargs)

    monkeypatch.setattr(sp.csr_array, "toarray", refuse_wide)
    model = method().fit(X)
    assert_right(model.labels_)
    np.testing.assert_array_equal(model.transform(X).argmin(axis=1), model.labels_)


@settings(max_examples=3, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10_000), exponent=st.integers(-30, 30))
def test_rotating_scaling_and_shuffling_keep_a_clear_partition(method, seed, exponent):
    rng = np.random.default_rng(seed)
    order, rotation = rng.permutation(200), np.linalg.qr(rng.normal(size=(30, 30)))[0]
    assert_right(method().fit_predict(U[order] @ rotation * 10.0**exponent), TRUTH[order])


@pytest.mark.filterwarnings("ignore:The clusters are doubtful")
def test_the_seed_settles_even_an_unclear_partition(method):
    X, _ = cass.make_subspaces(5, n_samples=120, n_features=9, dimension=6, random_state=0)
    labels, order = method(5, n_jobs=1).fit_predict(X), np.random.default_rng(0).permutation(len(X))
    np.testing.assert_array_equal(method(5, n_jobs=2).fit_predict(X), labels)
    assert_right(method(5).fit_predict(X[order]), labels[order])


@pytest.mark.parametrize(
    "copies",
    [
        U[THIRTY],
        U[THIRTY] + 1e-6 * np.random.default_rng(0).normal(size=(6000, 30)),
        U[THIRTY] + 3e-4 * np.random.default_rng(0).normal(size=(6000, 30)),
        U[THIRTY] * np.random.default_rng(0).choice([-3, -1, 0.01, 7], (6000, 1)),
    ],
    ids=["exact", "jitter", "measured again", "scaled and negated"],
)
def test_copies_share_a_label(method, copies):
    model = method().fit(copies)
    assert_right(model.labels_, TRUTH[THIRTY])
    assert model.affinity_matrix_.sum(axis=1).min() > 0


def test_one_sample_with_many_copies_stays_in_its_cluster(method):
    rows = np.r_[np.arange(200), np.zeros(80, int)]
    assert_right(method().fit_predict(U[rows]), TRUTH[rows])


@pytest.mark.parametrize(
    ("dimension", "n_features"), [([1, 1, 1], 3), ([1, 1, 2], 3), ([1, 3, 5], 20)]
)
def test_lines_without_noise_are_clusters_and_not_copies(method, dimension, n_features):
    X, truth = cass.make_subspaces(3, dimension=dimension, n_features=n_features, random_state=1)
    assert_right(
        method(3).fit_predict(X * np.random.default_rng(0).uniform(0.1, 2, (150, 1))), truth
    )


@pytest.mark.parametrize("nothing", [0, np.nan])
def test_empty_samples_get_no_cluster(method, nothing):
    with pytest.warns(UserWarning, match="2 sample.* empty") as caught:
        model = method().fit(np.insert(U, [3, 90], nothing, axis=0))
    assert len(caught) == 1
    assert_right(model.labels_, np.insert(TRUTH, [3, 90], -1))
    assert model.predict(np.full((1, 30), nothing)) == [-1]


def test_a_perfect_graph_gives_no_warning(method):
    X, truth = cass.make_subspaces(4, n_features=30, random_state=0)
    assert_right(method().fit_predict(X), truth)


@pytest.mark.filterwarnings("ignore:The clusters are doubtful")  # Any two may be joined.
def test_more_components_than_clusters_keeps_each_whole(method):
    X, truth = cass.make_subspaces(6, n_features=30, angle=90, random_state=0)
    labels = method().fit_predict(X)
    assert set(labels) == {0, 1, 2, 3}
    assert all(len(set(labels[truth == group])) == 1 for group in range(6))


def test_an_isolated_point_takes_no_cluster_for_itself(method):
    labels = method().fit_predict(np.r_[np.c_[U, np.zeros(200)], np.eye(31)[-1:]])
    assert_right(labels[:200])


@pytest.mark.filterwarnings("ignore:The clusters are doubtful")
@pytest.mark.parametrize(("n_samples", "n_clusters"), [(200, 1), (6, 6), (3, 2), (2, 2)])
def test_small_problems(method, n_samples, n_clusters):
    assert set(method(n_clusters).fit_predict(U[:n_samples])) == set(range(n_clusters))


def test_one_feature(method):
    values = np.random.default_rng(0).normal(np.repeat([-5, 5], 30), 0.3)
    assert_right(method(2).fit_predict(values[:, None]), np.repeat([0, 1], 30))


def test_lopsided_clusters(method):
    X, truth = cass.make_subspaces(2, n_samples=[500, 15], noise=0.02, random_state=0)
    model = method(2)
    with warnings.catch_warnings():
        if not isinstance(model, cass.CASS):  # Some of a rival's graphs miss the small one.
            warnings.filterwarnings("ignore", "The clusters are doubtful")
        assert_right(model.fit_predict(X), truth)


def test_too_few_distinct_samples_are_counted(method):
    with pytest.raises(ValueError, match=r"n_clusters=4 needs at least 4 distinct .* 90 .* hold 3"):
        method().fit(U[THIRTY[:90]])


def test_structureless_data_get_labels_and_a_warning(method):
    with pytest.warns(UserWarning, match="clusters are doubtful"):
        assert len(set(method().fit_predict(np.random.default_rng(0).normal(size=(500, 30))))) == 4


def test_faces_get_no_warning(method, yale_b):
    faces, _ = yale_b(5)
    with warnings.catch_warnings(action="error"):
        assert method(5).fit(faces).n_clusters_ == 5


@pytest.mark.parametrize(("value", "name"), [(np.inf, "infinity"), ("n/a!", "the text 'n/a!'")])
def test_a_bad_value_is_located(method, value, name):
    X = U.astype(object)
    X[7, 2] = value
    with pytest.raises(ValueError, match=f"{name} at row 7, column 2"):
        method().fit(X)


@pytest.mark.parametrize("name", ["cass", "ssc", "lrr", "latlrr"])
def test_stopping_early_gives_one_warning(name):
    with pytest.warns(ConvergenceWarning, match="duality gap") as caught:
        method_class(name)(4, max_iter=1, tol=1e-9).fit(U)
    assert len(caught) == 1


@pytest.mark.parametrize("name", ["cass", "ssc"])
def test_an_alpha_that_zeroes_everything_is_named(name):
    with pytest.raises(ValueError, match="alpha is too large"):
        method_class(name)(4, alpha=100).fit(U)


@pytest.mark.parametrize("name", ["cass", "lrr", "lsr", "latlrr"])
def test_a_square_matrix_past_memory_is_refused(name):
    options = {"n_candidates": None} if name == "cass" else {}
    with pytest.raises(MemoryError, match=r"200,000 samples needs about .* GiB.*n.candidates"):
        method_class(name)(4, **options).fit(np.ones((200_000, 3)))


@pytest.mark.parametrize(
    "options",
    [
        *({"n_clusters": value} for value in (0, 2.5, "many")),
        *({"n_components": 0}, {"whitening": -1}, {"affinity": "rbf"}, {"affine": "yes"}),
        *({"normalize": None}, {"outliers": 0.9}, {"n_jobs": 0}),
    ],
    ids=str,
)
def test_a_bad_parameter_is_named(method, options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        method(**options).fit(U)


@pytest.mark.filterwarnings("ignore::UserWarning")  # Its data have no subspace structure.
def test_check_estimator(method):
    reason = "It takes any estimator with predict_proba for a classifier."
    expected = {f"check_estimator_sparse_{kind}": reason for kind in ("array", "matrix")}
    model = method(3, random_state=None)
    results = check_estimator(model, expected_failed_checks=expected, on_fail=None)
    assert len(results) > 40
    assert [(r["check_name"], r["exception"]) for r in results if r["status"] == "failed"] == []


@pytest.mark.filterwarnings("ignore:The clusters are doubtful")  # The search also tries a wrong k.
def test_clone_pickle_pipeline_and_grid_search(method):
    pipeline = make_pipeline(Normalizer(), clone(method())).set_output(transform="pandas")
    name = pipeline.steps[-1][0]
    search = GridSearchCV(
        pipeline,
        {f"{name}__n_clusters": [2, 4]},
        scoring="adjusted_rand_score",
        cv=KFold(2),
        n_jobs=2,
    )
    best = pickle.loads(pickle.dumps(search.fit(U, TRUTH).best_estimator_))
    assert search.best_score_ == 1
    assert list(best.transform(U).columns) == [f"{name}{i}" for i in range(4)]


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
def test_every_sparse_layout_is_fitted_and_placed(method, layout):
    X = np.random.default_rng(0).random((40, 3))
    X[X < 0.6] = 0
    model = method(3).fit(sp.csr_array(X).asformat(layout))
    chances = model.predict_proba(sp.csr_matrix(X).asformat(layout))
    np.testing.assert_allclose(chances, model.predict_proba(X), atol=1e-5)
    assert chances.shape == (40, 3)
