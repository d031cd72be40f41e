"""Units, few-valued columns, counts and spectra: what the choice of views must get right."""

import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.datasets import load_breast_cancer, load_iris, load_wine

from cass import CASS, TraceLassoClassifier, clustering_accuracy
from cass.views.few_values import has_few_values, is_idle

pytestmark = pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
WINE, CULTIVARS = load_wine(return_X_y=True)
each_seed = pytest.mark.parametrize("seed", range(3))


def labels_of(X, n_clusters, **options):
    return CASS(n_clusters, random_state=0, **options).fit_predict(X)


def accuracy(X, truth, **options):
    return clustering_accuracy(truth, labels_of(X, len(set(truth)), **options))


def loans():
    """Whole numbers with no groups in them, so that every tie and rounding shows."""
    rng = np.random.default_rng(0)
    amounts = rng.lognormal([3, 8, 3.5], [0.6, 0.8, 0.3], (400, 3)).round()
    return np.c_[amounts, rng.integers(1, 5, (400, 3))]


TABLES = {
    "loans": loans,
    "iris": lambda: load_iris().data,
    "tumours": lambda: load_breast_cancer().data,
    "two columns": lambda: loans()[:, :2],
}


@pytest.mark.parametrize("n_clusters", [5, "auto"])
@pytest.mark.parametrize("name", TABLES)
def test_neither_the_units_nor_the_order_of_a_table_matter(name, n_clusters):
    X, rng = TABLES[name](), np.random.default_rng(1)
    changed = (X * 10 ** rng.uniform(-3, 3, X.shape[1]))[:, rng.permutation(X.shape[1])]
    np.testing.assert_array_equal(labels_of(changed, n_clusters), labels_of(X, n_clusters))


@each_seed
@pytest.mark.parametrize("kind", ["indicators", "years", "yes or no"])
def test_columns_with_few_values_do_not_take_over(kind, seed):
    drawn = np.random.default_rng(seed).integers(3, size=len(WINE))
    extra = {
        "indicators": drawn[:, None] == [0, 1, 2],
        "years": 2019 + drawn,
        "yes or no": drawn > 0,
    }
    assert accuracy(np.c_[WINE, extra[kind]], CULTIVARS) >= 0.9


@each_seed
@pytest.mark.parametrize("n_levels", [2, 3, 6])
@pytest.mark.parametrize("as_indicators", [False, True])
def test_an_unrelated_column_does_not_split_a_cluster(as_indicators, n_levels, seed):
    X = load_iris().data
    drawn = np.random.default_rng(seed).integers(n_levels, size=len(X))
    extra = np.eye(n_levels)[drawn] if as_indicators else 2007 + drawn
    assert clustering_accuracy(labels_of(X, 3), labels_of(np.c_[X, extra], 3)) >= 0.99


def test_a_column_with_few_values_decides_where_the_others_hold_nothing():
    rng, side = np.random.default_rng(0), np.arange(300) % 2
    assert accuracy(np.c_[rng.uniform(size=(300, 2)), side], side) == 1


@pytest.mark.parametrize(("share", "expected"), [(0.03, []), (0.3, [4])])
def test_a_rare_flag_is_not_taken_for_idle(share, expected):
    X = load_iris().data
    flag = np.random.default_rng(0).random(len(X)) < share
    table = np.c_[X, flag]
    assert np.flatnonzero(is_idle(table, has_few_values(table))).tolist() == expected


def test_a_classifier_keeps_a_column_that_only_tells_the_class():
    X = load_iris().data
    coin = np.random.default_rng(0).integers(2, size=len(X))
    X = np.c_[X, coin]
    assert TraceLassoClassifier().fit(X[::2], coin[::2]).score(X[1::2], coin[1::2]) >= 0.95


@pytest.mark.parametrize("value", [0, 7])
def test_constant_columns_change_nothing(value):
    padded = np.c_[WINE, np.full((len(WINE), 200), value)]
    np.testing.assert_array_equal(labels_of(padded, 3), labels_of(WINE, 3))


@each_seed
def test_round_groups_in_a_plane(seed):
    rng, truth = np.random.default_rng(seed), np.repeat(np.arange(5), [75, 40, 35, 25, 25])
    centres = np.array([[55, 50], [88, 82], [88, 18], [26, 20], [26, 80]])
    reaches = np.array([[13, 10], [17, 17], [17, 17], [12, 18], [12, 18]])
    X = centres[truth] + reaches[truth] * rng.uniform(-1, 1, (200, 2))
    assert accuracy(X.round(), truth) >= 0.95


@each_seed
def test_skewed_columns_hide_no_rare_group(seed):
    rng, truth = np.random.default_rng(seed), np.repeat(np.arange(5), [1000, 400, 150, 60, 20])
    present = (np.arange(10) // 2 == truth[:, None]) | (rng.random((5, 10)) < 0.2)[truth]
    X = present * rng.lognormal(rng.uniform(6, 8, 10), 0.5, present.shape)
    assert accuracy(X + rng.normal(0, 25, X.shape), truth) >= 0.95


def test_a_few_rows_many_times_over_are_the_groups():
    truth = np.arange(200) % 3
    messages = sp.csr_array(np.kron(np.eye(8), np.ones(30)))
    for X, groups in (
        (np.eye(7)[truth], truth),
        (messages[np.arange(200) % 8], np.arange(200) % 8),
    ):
        for n_clusters in (groups.max() + 1, "auto"):
            model = CASS(n_clusters, random_state=0).fit(X)
            assert (clustering_accuracy(groups, model.labels_), model._verdict.level) == (
                1,
                "clear",
            )


def cells(seed, depths):
    """Three types of cell, each sequenced at two depths."""
    rng, truth = np.random.default_rng(seed), np.arange(450) % 3
    levels = rng.lognormal(0, 1.5, 1000) * np.where(rng.random((3, 1000)) < 0.05, 2.5, 1)
    means = levels[truth] / levels[truth].sum(axis=1, keepdims=True) * rng.choice(depths, (450, 1))
    return rng.poisson(means * rng.gamma(5, 0.2, means.shape)), truth


@each_seed
@pytest.mark.parametrize("depths", [(700, 4_000), (20_000, 150_000)], ids=["shallow", "deep"])
def test_sequencing_depth_does_not_take_over(depths, seed):
    assert accuracy(*cells(seed, depths)) >= 0.95


def posts():
    """Two topics under five words that say nothing."""
    rng, truth = np.random.default_rng(0), np.arange(240) % 2
    X = rng.poisson(0.3 * (rng.random((2, 1500)) < 0.05)[truth] + 0.02).astype(float)
    X[:, :5] += rng.poisson(200 * rng.random((240, 5)) ** 3)
    return X, truth


@pytest.mark.parametrize(
    ("cell", "factor", "options"),
    [
        *((cell, 1, {}) for cell in (1.5, np.nan, -1)),
        *((1, 0.37, {}), (1, 1, {"loss": "absolute"}), (1, 1, {"views": "leading"})),
    ],
    ids=str,
)
def test_nothing_small_switches_the_weighting_of_counts_off(cell, factor, options):
    X, truth = posts()
    X[3, 700] = cell
    assert accuracy(X * factor, truth, **options) >= 0.98
    assert accuracy(np.nan_to_num(X), truth, whitening=None) < 0.7  # without the weighting


def test_spectra_can_be_seen_without_their_scatter_and_baseline():
    rng, truth, bands = np.random.default_rng(0), np.arange(120) % 2, np.linspace(0, 1, 300)
    peaks = np.exp(-(((bands - np.array([[0.3], [0.7], [0.5], [0.53]])) / 0.02) ** 2))
    drift = np.cumsum(rng.normal(0, 0.5, (120, 6)) @ np.cos(np.outer(range(6), bands * np.pi)), 1)
    X = rng.uniform(0.5, 2, (120, 1)) * (peaks[0] + peaks[1] + 0.3 * peaks[2 + truth]) + drift / 100
    X += rng.normal(0, 0.002, X.shape)
    assert accuracy(X, truth, views="derivative") == 1
    assert accuracy(X, truth, views="affine") < 0.7


@pytest.mark.filterwarnings("ignore:The clusters are doubtful")
def test_one_amount_beside_many_ratings_does_not_make_counts_of_them():
    rng, truth = np.random.default_rng(0), np.arange(200) % 2
    ratings = rng.integers(1, 4, (200, 35)) * (rng.random((200, 35)) < 0.3 + 0.1 * truth[:, None])
    ages = rng.integers(18, 80, 200)
    years, centuries = (
        CASS(2, random_state=0).fit_predict(np.c_[ratings, ages / unit]) for unit in (1, 100)
    )
    assert clustering_accuracy(years, centuries) == 1
