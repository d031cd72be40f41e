"""Trust, confidence, chances, and the number of clusters."""

import numpy as np
import pytest
from sklearn.datasets import load_digits, make_blobs
from sklearn.metrics import roc_auc_score

import cass
from cass import CASS, ClusteringWarning, clustering_accuracy, make_subspaces

each_seed = pytest.mark.parametrize("seed", range(3))


def voices(seed, sizes, overlap=1):
    """Unit vectors around a direction for each group. Neighbours share noise if they `overlap`."""
    rng, truth = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    frames = rng.normal(size=(len(truth) + overlap - 1, 160))
    noise = np.lib.stride_tricks.sliding_window_view(frames, overlap, axis=0).sum(axis=2)
    X = 1.2 * rng.normal(size=(len(sizes), 160))[truth] + noise / overlap**0.5
    return X / np.linalg.norm(X, axis=1, keepdims=True), truth


@each_seed
def test_clean_data_are_trusted_however_few(seed):
    blobs = make_blobs(90, centers=[[0, 0], [10, 0], [0, 10]], random_state=seed)
    for X, truth in (voices(seed, [12, 12]), blobs):
        model = CASS(len(set(truth)), random_state=0).fit(X)
        assert clustering_accuracy(truth, model.labels_) == 1
        assert model._verdict.level == "clear"
        assert np.median(model.confidence_) > 0.9


def test_noise_is_doubted_in_the_words_of_the_verdict():
    with pytest.warns(ClusteringWarning) as caught:
        model = CASS(4, random_state=0).fit(np.random.default_rng(0).normal(size=(300, 20)))
    assert model.trust_ < 0.3
    assert [str(each.message) for each in caught] == [str(model._verdict)]
    assert f"doubtful (trust {model.trust_:.2f} of 1)" in str(model._verdict)
    assert f"{len(model.view_weights_)} views of the data" in str(model._verdict)


def test_the_verdict_says_if_one_view_decided_alone():
    model = CASS(4, random_state=0).fit(make_subspaces(4, noise=0.02, random_state=0)[0])
    assert "4 partitions from one view of the data (linear)" in model._verdict.basis


@pytest.mark.parametrize("max_samples", [None, 600])
def test_wrong_labels_have_less_confidence_whether_fitted_or_placed(max_samples):
    X, truth = load_digits(return_X_y=True)
    model = CASS(10, max_samples=max_samples, random_state=0).fit(X)
    usual = np.array([np.bincount(truth[model.labels_ == label]).argmax() for label in range(10)])
    rows = np.setdiff1d(np.arange(len(X)), [] if max_samples is None else model.sample_indices_)
    assert roc_auc_score((usual[model.labels_] == truth)[rows], model.confidence_[rows]) > 0.75
    assert 0 < model.confidence_.min() < model.confidence_.max() <= 1


@pytest.mark.parametrize("spread", [1, 3], ids=["Gaussians", "overlapping"])
@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
def test_the_largest_chance_is_the_prediction(spread, tmp_path):
    X, _ = make_blobs(400, 6, centers=4, cluster_std=spread, random_state=0)
    cass.save_model(CASS(4, random_state=0).fit(X[:300]), tmp_path / "model")
    model, new = cass.load_model(tmp_path / "model"), np.r_[X[300:], np.full((1, 6), np.nan)]
    chances = model.predict_proba(new)
    np.testing.assert_allclose(chances.sum(axis=1), 1)
    np.testing.assert_array_equal(chances.argmax(axis=1)[:-1], model.predict(new)[:-1])
    assert (model.predict(new)[-1], *chances[-1]) == (-1, 0.25, 0.25, 0.25, 0.25)


@each_seed
def test_one_cluster_or_a_few_plain_ones_are_counted(seed):
    rng = np.random.default_rng(seed)
    bumps = rng.normal(np.repeat([10, 30, 55], [250, 200, 100]), 2)[:, None]
    cases = {
        1: [voices(seed, [20])[0], rng.normal(size=(300, 2)), rng.normal(size=(200, 1))],
        2: [voices(seed, [300, 300], overlap=4)[0]],
        3: [bumps],
    }
    for count, inputs in cases.items():
        assert {CASS("auto", random_state=0).fit(X).n_clusters_ for X in inputs} == {count}


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
@pytest.mark.parametrize(
    ("bounds", "counts"),
    [((2, 9), {6}), ((1, 100), {6}), ([6, 6], {6}), ((2, 4), {2, 3, 4}), ((50, 52), {50, 51, 52})],
    ids=str,
)
def test_the_count_keeps_within_its_bounds(bounds, counts):
    model = CASS(bounds, random_state=0).fit(make_subspaces(6, noise=0.05, random_state=0)[0])
    assert model.n_clusters_ in counts
    assert all(bounds[0] <= count <= bounds[1] for count in model.n_clusters_scores_)


@pytest.mark.parametrize("bounds", [(5, 3), (0, 4), (2, 3, 4), (2.0, 5), (2, None)], ids=str)
def test_bad_bounds_are_named(bounds):
    with pytest.raises(ValueError, match="n_clusters must be"):
        CASS(bounds).fit(np.eye(9))


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
def test_a_fit_without_a_count_solves_each_view_once(monkeypatch):
    solved, solve = [], CASS._coefficients

    def record(self, prepared, level):
        solved.append((prepared.points.tobytes(), level))
        return solve(self, prepared, level)

    monkeypatch.setattr(CASS, "_coefficients", record)
    CASS("auto", random_state=0).fit(load_digits().data[:400])
    assert len(set(solved)) == len(solved) > 3


def test_many_topics_are_counted_as_many(data_dir):
    questions = cass.load_samples(data_dir / "suite" / "banking77.mat", truth="y")
    assert 45 <= CASS("auto", random_state=0).fit(questions.data).n_clusters_ <= 110
