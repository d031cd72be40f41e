import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from sklearn.cluster import KMeans
from sklearn.utils.estimator_checks import parametrize_with_checks

from cass import CASS, LRR, LSR, SSC, KNNGraph, LatLRR, RandomWalkClassifier, make_subspaces
from cass.graphs.random_walk import choose_steps, class_probabilities
from cass.reproduce.data import faces
from cass.reproduce.semi import draw_labels

ALL, ALL_TRUTH = make_subspaces(3, n_samples=50, angle=90, noise=0.02, random_state=0)
X, TRUTH, NEW, NEW_TRUTH = ALL[:120], ALL_TRUTH[:120], ALL[120:], ALL_TRUTH[120:]
LABELS = draw_labels(TRUTH, 2, seed=0)
NAMES = np.array(["ant", "bee", "cat"], object)


def quick(**settings):
    return RandomWalkClassifier(KNNGraph(whitening=None, affinity=6, n_jobs=1), **settings)


def named(blank):
    return [blank if label < 0 else NAMES[label] for label in LABELS]


@pytest.mark.parametrize(
    "method", [None, SSC(), LRR(), LSR(affinity="symmetric"), LatLRR(), KNNGraph()]
)
def test_two_labels_a_class_label_old_and_new_samples(method):
    model = RandomWalkClassifier(method, random_state=0).fit(X, LABELS)
    assert (model.transduction_ == TRUTH).all()
    assert (model.predict(NEW) == NEW_TRUTH).all()
    assert model.label_distributions_.sum(axis=1) == pytest.approx(1)
    assert model.predict_proba(NEW).sum(axis=1) == pytest.approx(1)
    assert isinstance(model.method_, CASS if method is None else type(method))
    assert (model.method_.n_clusters, model.method_.random_state) == (3, 0)
    assert not hasattr(method, "labels_")


@pytest.mark.parametrize(
    "y",
    [
        *(named(blank) for blank in (-1, -1.0, None, np.nan, "")),
        np.array(named(-1), object),
        *(pd.Series(named(None), dtype=dtype) for dtype in (object, "string", "category")),
        pl.Series(named(None)),
    ],
)
def test_text_labels_with_any_blank(y):
    model = quick().fit(X, y)
    assert model.classes_.tolist() == NAMES.tolist()
    assert model.transduction_.tolist() == NAMES[TRUTH].tolist()


@pytest.mark.parametrize(
    "kind", [list, lambda y: np.array(y, float), lambda y: pd.Series(y, dtype="Int64")]
)
def test_numbers_with_any_blank(kind):
    y = kind([None if label < 0 else 10 * label for label in LABELS.tolist()])
    assert (quick().fit(X, y).transduction_ == 10 * TRUTH).all()


@pytest.mark.parametrize(("classes", "mark"), [(np.arange(3), -1), (NAMES, None)])
def test_a_subspace_without_labels_is_marked_and_counted(classes, mark):
    hidden = TRUTH == 2
    with pytest.warns(UserWarning, match=f"No label reaches {hidden.sum()} of 120") as caught:
        model = quick().fit(X, np.where(hidden | (LABELS < 0), -1, classes[LABELS]))
    assert len(caught) == 1
    assert model.transduction_.tolist() == np.where(hidden, mark, classes[TRUTH]).tolist()
    assert not model.label_distributions_[hidden].any()
    assert (
        model.predict(NEW).tolist() == np.where(NEW_TRUTH == 2, mark, classes[NEW_TRUTH]).tolist()
    )


def test_a_walk_that_is_too_short_says_so():
    with pytest.warns(UserWarning, match="raise n_steps"):
        model = quick(n_steps=1).fit(X, LABELS)
    linked = model.method_.affinity_matrix_ @ (LABELS >= 0) > 0
    assert model.n_steps_ == 1
    assert ((model.transduction_ >= 0) == (linked | (LABELS >= 0))).all()


def test_a_given_label_is_kept_against_the_graph():
    y = TRUTH.copy()
    y[0] = (y[0] + 1) % 3
    assert (quick().fit(X, y).transduction_ == y).all()


def test_sparse_samples_and_their_graph_stay_sparse():
    model = quick().fit(sp.csr_array(X), LABELS)
    assert sp.issparse(model.method_.affinity_matrix_)
    assert (model.predict(sp.csr_array(NEW)) == NEW_TRUTH).all()


def test_new_samples_may_be_partly_or_wholly_missing():
    new = NEW.copy()
    new[:, :3], new[0], new[1] = np.nan, np.nan, 0
    assert quick().fit(X, LABELS).predict(new).tolist() == [-1, -1, *NEW_TRUTH[2:]]


@pytest.mark.parametrize(
    ("model", "y", "message"),
    [
        (quick(), np.full(120, -1), "None of the 120 samples has a label"),
        (quick(), np.array(["a", 1] * 60, object), "mix text and numbers"),
        (quick(), LABELS[:-1], "inconsistent numbers of samples"),
        (quick(n_steps=0), LABELS, "n_steps must be"),
        (RandomWalkClassifier(KMeans()), LABELS, "method must be a clusterer"),
    ],
)
def test_bad_input_is_named(model, y, message):
    with pytest.raises(ValueError, match=message):
        model.fit(X, y)


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")  # The checks fit noise.
@parametrize_with_checks(
    [RandomWalkClassifier()],
    expected_failed_checks=lambda _: {
        "check_classifiers_classes": "It uses -1 as a class, and exempts scikit-learn's own "
        "semi-supervised classifiers from that by name."
    },
)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def test_four_labels_a_person_name_the_faces(data_dir):
    task = faces(data_dir).first_classes(10)
    draws = [draw_labels(task.truth, 4, seed) for seed in range(20)]
    model = RandomWalkClassifier().fit(task.samples, draws[0])
    graph = model.method_.affinity_matrix_  # It is the same for every draw.
    found = np.array([class_probabilities(graph, y, choose_steps(graph, y)) for y in draws])
    assert found[0] == pytest.approx(model.label_distributions_)
    right = found.any(axis=2) & (found.argmax(axis=2) == task.truth)
    assert right[np.array(draws) < 0].mean() >= 0.95
