import pickle
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from sklearn.datasets import load_digits, load_wine
from sklearn.exceptions import ConvergenceWarning
from sklearn.neighbors import KNeighborsClassifier
from sklearn.utils.estimator_checks import parametrize_with_checks

import cass
from cass import TraceLassoClassifier, make_subspaces
from cass.solvers.stacked import Settings

ALL, TRUTH = make_subspaces(4, n_samples=60, dimension=5, noise=0.1, random_state=0)
X, Y, NEW, NEW_Y = ALL[:60], TRUTH[:60], ALL[60:], TRUTH[60:]


@pytest.fixture(scope="module")
def model():
    return TraceLassoClassifier().fit(X, Y)


def first_of_each(y, count):
    return np.isin(np.arange(len(y)), [np.flatnonzero(y == c)[:count] for c in set(y)])


@parametrize_with_checks([TraceLassoClassifier(views=["linear", "affine"], n_jobs=1)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_it_tells_subspaces_apart_where_neighbours_cannot(model):
    assert model.score(NEW, NEW_Y) == 1 > KNeighborsClassifier(1).fit(X, Y).score(NEW, NEW_Y)
    assert next(iter(model.view_weights_)) == "linear"
    assert sum(model.view_weights_.values()) == pytest.approx(1)
    assert 0 < model.dual_gap_ <= model.tol
    chances = model.predict_proba(NEW)
    assert chances.sum(axis=1) == pytest.approx(1)
    assert (chances.argmax(axis=1) == NEW_Y).all()
    assert (pickle.loads(pickle.dumps(model)).predict_proba(NEW) == chances).all()


def test_the_residuals_are_those_of_the_trace_lasso():
    dictionary = TraceLassoClassifier().fit(X[:20], Y[:20])._rule.dictionaries[0]
    target, atoms = dictionary.points(NEW[:1]), dictionary.atoms
    alpha = dictionary.level * np.abs(atoms @ target[0]).max()
    coef = cass.trace_lasso(atoms.T, target[0], alpha, tol=1e-8).coef
    left = [np.sum((target - (coef * (dictionary.labels == c)) @ atoms) ** 2) for c in range(4)]
    found = dictionary.explain(target, Settings("squared", 1e-6, 10_000))
    assert 1 - found.shares[0] == pytest.approx(left, abs=2e-3)


def test_a_table_in_mixed_units_and_with_gaps():
    wine, y = load_wine(return_X_y=True)
    given = first_of_each(y, 10)
    wine[np.random.default_rng(0).random(wine.shape) < 0.03] = np.nan
    model = TraceLassoClassifier().fit(wine[given], y[given])
    assert next(iter(model.view_weights_)) in ("standardised", "logarithmic")
    assert model.score(wine[~given], y[~given]) > 0.88
    assert model.predict_proba(np.full((1, 13), np.nan)) == pytest.approx(1 / 3)


def test_among_equal_rows_the_commoner_class_wins():
    rows = np.repeat(np.eye(3), 200, axis=0)
    y = np.repeat([2, 1, 0], 200)
    y[::4] = np.tile([0, 1, 2], 50)
    assert TraceLassoClassifier().fit(rows, y).predict(np.eye(3)).tolist() == [2, 1, 0]


def test_labels_that_mean_nothing_are_not_trusted():
    rng = np.random.default_rng(0)
    noise, y = rng.normal(size=(400, 50)), np.arange(80) % 2
    model = TraceLassoClassifier().fit(noise[:80], y)
    assert model.loo_accuracy_ < 0.7
    assert model.predict_proba(noise[80:]).max(axis=1).mean() < 0.7


@pytest.mark.parametrize("view", ["centred", "leading"])
def test_leaving_out_foretells_the_accuracy_on_wide_data(view):
    rng = np.random.default_rng(0)
    y = np.arange(400) % 4
    wide = 0.16 * rng.normal(size=(4, 1_000))[y] + rng.normal(size=(400, 1_000))
    model = TraceLassoClassifier(views=view).fit(wide[:60], y[:60])
    assert model.loo_accuracy_ == pytest.approx(model.score(wide[60:], y[60:]), abs=0.12)


def test_the_order_of_the_rows_and_the_threads_change_nothing(model):
    other = TraceLassoClassifier(n_jobs=2).fit(X[::-1], Y[::-1])
    assert other.predict_proba(NEW) == pytest.approx(model.predict_proba(NEW))


@pytest.mark.parametrize("library", [pd, pl])
def test_a_data_frame_with_categories(library):
    y = np.arange(60) % 3
    size, colour = np.random.default_rng(0).normal(size=60), np.array(["red", "tan", "sky"])[y]
    frame = library.DataFrame({"size": size, "colour": colour.tolist()})
    model = TraceLassoClassifier().fit(frame[:30], y[:30])
    assert model.score(frame[30:][["colour", "size"]], y[30:]) == 1


def test_sparse_counts():
    rng = np.random.default_rng(0)
    topics, y = rng.dirichlet(np.full(600, 0.05), 3), np.arange(150) % 3
    counts = sp.csr_matrix([rng.multinomial(25, topics[c]) for c in y])
    model = TraceLassoClassifier().fit(counts[:30], y[:30])
    assert model.score(counts[30:], y[30:]) == model.score(counts[30:].toarray(), y[30:]) == 1
    assert model.predict_proba(sp.csr_matrix((1, 600))).sum() == pytest.approx(1)


def test_pictures():
    digits = load_digits()
    given = first_of_each(digits.target, 5)
    model = TraceLassoClassifier(views=cass.picture_views((8, 8)))
    model.fit(digits.images[given], digits.target[given])
    assert any("gradients" in name for name in model.view_weights_)
    assert model.score(digits.images[-200:], digits.target[-200:]) > 0.8


def test_classes_of_one_member():
    centres = 5 * np.random.default_rng(0).normal(size=(3, 10))
    y = np.arange(60) % 3
    blobs = centres[y] + np.random.default_rng(1).normal(size=(60, 10))
    given = (y > 0) | (np.arange(60) == 0)
    assert TraceLassoClassifier().fit(blobs[given], y[given]).score(blobs, y) == 1
    alone = TraceLassoClassifier().fit(blobs[:3], y[:3])
    assert alone.score(blobs, y) == 1
    assert np.isnan(alone.loo_accuracy_)


def test_memory_does_not_grow_with_the_new_samples():
    model = TraceLassoClassifier(views="affine", n_jobs=1).fit(X[:8], Y[:8])
    peaks = []
    for count in (8_192, 32_768):
        new = np.resize(NEW, (count, 30))
        tracemalloc.start()
        model.predict(new)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_a_solve_that_falls_short_is_reported():
    with pytest.warns(ConvergenceWarning, match="duality gap"):
        model = TraceLassoClassifier(views="affine", max_iter=1).fit(X, Y)
    with pytest.warns(ConvergenceWarning, match="duality gap"):
        model.predict(NEW)


@pytest.mark.parametrize(
    ("settings", "y", "message"),
    [
        ({}, np.zeros(60), "one class"),
        ({}, [None, *Y[1:]], "no label .* 1 of 60"),
        ({}, pd.Series([None, *Y[1:]], dtype="string"), "RandomWalkClassifier"),
        ({}, Y[1:], "inconsistent numbers"),
        ({"tol": 0}, Y, "tol must"),
        ({"views": "sideways"}, Y, "views must"),
        ({"views": cass.cube_views((6, 10))}, Y, "whole scene"),
    ],
)
def test_bad_input(settings, y, message):
    with pytest.raises(ValueError, match=message):
        TraceLassoClassifier(**settings).fit(X, y)
