import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from motion.scenes import cut_ends, driving_scene, flat, rigid_scene
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils import estimator_checks
from sklearn.utils.estimator_checks import parametrize_with_checks

from cass import ClusteringWarning
from cass.estimators.motion import MotionSegmentation
from cass.motion import window
from cass.read import load_tracks

TRACKS, TRUTH = rigid_scene()


def fit(tracks, n_clusters=2, n_jobs=1):
    return MotionSegmentation(n_clusters, n_jobs=n_jobs, random_state=0).fit(tracks)


@pytest.fixture(scope="module")
def model():
    return fit(TRACKS)


@pytest.mark.parametrize("sizes", [(60, 40), (60, 40, 30), (40, 40, 30, 30), (300, 15)])
@pytest.mark.parametrize("noise", [0, 0.3])
def test_rigid_motions_are_separated(sizes, noise):
    tracks, truth = rigid_scene(sizes, noise=noise)
    assert_array_equal(fit(tracks, len(sizes)).labels_, truth)


@pytest.mark.parametrize("noise", [0, 0.3])
def test_bodies_that_only_shift_are_separated(noise):
    tracks, truth = rigid_scene((50, 30, 30), spin=0, noise=noise)
    assert_array_equal(fit(tracks, 3).labels_, truth)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_small_car_is_found_by_a_camera_that_drives_forward(seed):
    tracks, truth = driving_scene(seed=seed)
    assert_array_equal(fit(tracks).labels_, truth)


def test_a_few_stray_tracks_do_not_take_a_cluster():
    strays = TRACKS[:4] + 3 * np.random.default_rng(0).normal(size=(4, 20, 2)).cumsum(axis=1)
    assert_array_equal(fit(np.r_[TRACKS, strays]).labels_[:100], TRUTH)


def test_the_views_share_the_vote(model):
    assert list(model.view_weights_) == ["linear", "affine", "homography", "epipolar"]
    assert sum(model.view_weights_.values()) == pytest.approx(1)


@pytest.mark.parametrize("view", ["linear", "affine", "homography", "epipolar"])
def test_one_view_can_vote_alone(view):
    model = MotionSegmentation(views=view, random_state=0).fit(TRACKS)
    assert_array_equal(model.labels_, TRUTH)
    assert model.view_weights_ == {view: pytest.approx(1)}


@pytest.mark.parametrize("views", ["pixels", [], ["linear", 3]])
def test_unknown_views_are_named(views):
    with pytest.raises(ValueError, match="views must be one of 'auto', 'linear'"):
        MotionSegmentation(views=views).fit(TRACKS)


def test_masked_positions_are_unseen():
    tracks = cut_ends(TRACKS)
    masked = np.ma.masked_equal(np.nan_to_num(tracks, nan=-9999), -9999)
    assert_array_equal(fit(masked).scores_, fit(tracks).scores_)


def test_an_estimator_pickled_without_views_can_be_cloned():
    old = MotionSegmentation(3)
    del old.views
    assert clone(pickle.loads(pickle.dumps(old))).views == "auto"


def test_a_few_frames_are_enough():
    tracks, truth = rigid_scene(n_frames=5, spin=0.1, noise=0.1)
    assert_array_equal(fit(tracks).labels_, truth)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_auto_counts_the_motions(count):
    tracks, truth = rigid_scene([40] * count)
    model = fit(tracks, "auto")
    assert_array_equal(model.labels_, truth)
    assert model.n_clusters_ == next(iter(model.n_clusters_scores_)) == count
    assert sorted(model.n_clusters_scores_) == [2, 3, 4, 5, 6]
    assert np.all(np.diff(list(model.n_clusters_scores_.values())) <= 0)


@pytest.mark.parametrize(
    ("n_bodies", "bounds", "count"),
    [(3, (2, 4), 3), (3, (1, 2), 2), (1, (1, 4), 1), (7, (5, 8), 7)],
)
@pytest.mark.filterwarnings("ignore:The clusters are doubtful")
def test_the_count_keeps_within_bounds(n_bodies, bounds, count):
    model = fit(rigid_scene([40] * n_bodies)[0], bounds)
    assert model.n_clusters_ == next(iter(model.n_clusters_scores_)) == count
    assert bounds[0] <= min(model.n_clusters_scores_) <= max(model.n_clusters_scores_) <= bounds[1]


def test_clean_motions_are_trusted_and_a_track_between_them_is_not(model):
    assert model._verdict.level == "clear"
    assert 0.9 < model.confidence_.min() <= model.confidence_.max() <= 1
    confidence = fit(np.r_[TRACKS, (TRACKS[:3] + TRACKS[-3:]) / 2]).confidence_
    assert confidence[100:].mean() < confidence[:100].min()


def test_the_graph_is_certified_and_block_diagonal(model):
    assert (model.n_clusters_, model.n_clusters_scores_, model.n_missing_) == (2, {}, 0)
    assert 3 <= model.n_components_ <= 8
    assert 0 < model.dual_gap_.max() <= 1e-3
    assert not model.representation_.diagonal().any()
    links = np.abs(model.representation_)
    links /= links.max(axis=1, keepdims=True)
    assert_allclose(model.affinity_matrix_, ((links + links.T) / 2) ** 4)
    assert model.affinity_matrix_[:60, 60:].sum() < 1e-3 * model.affinity_matrix_.sum()
    roots = np.sqrt(model.affinity_matrix_.sum(axis=1))
    laplacian = np.eye(100) - model.affinity_matrix_ / np.outer(roots, roots)
    assert_allclose(model.eigenvalues_, np.linalg.eigvalsh(laplacian)[:5], atol=1e-8)
    assert_allclose(model.embedding_ @ model.embedding_[0], TRUTH == 0, atol=0.05)


def test_subspaces_are_in_pixels(model):
    for label, subspace in enumerate(model.subspaces_):
        distances = subspace.distance(flat(TRACKS))
        assert subspace.dimension == 3
        assert distances[label == TRUTH].mean() == pytest.approx(0.3 * 37**0.5, rel=0.1)
        assert distances[label != TRUTH].min() > 10


def test_a_track_that_slips_scores_lowest():
    tracks = TRACKS.copy()
    tracks[7, 10:] += 15
    scores = fit(tracks).scores_
    assert scores[7] < 0.5 < np.delete(scores, 7).min()
    assert np.median(scores) == pytest.approx(0.9, abs=1e-3)


@pytest.mark.parametrize(("scale", "shift"), [(1, [-5e3, 1e6]), (1e-150, 0), (1e150, 0)])
def test_origin_and_size_do_not_matter(model, scale, shift):
    moved = fit(TRACKS * scale + shift)
    assert_array_equal(moved.labels_, model.labels_)
    assert_allclose(moved.scores_, model.scores_, atol=1e-6)
    assert_allclose(moved.affinity_matrix_, model.affinity_matrix_, atol=0.02)


def test_row_order_and_threads_do_not_matter():
    tracks = cut_ends(TRACKS)
    order = np.random.default_rng(0).permutation(100)
    first, second = fit(tracks), fit(tracks[order], n_jobs=2)
    assert_array_equal(second.labels_, first.labels_[order] != first.labels_[order[0]])
    assert_array_equal(second.representation_, first.representation_[order][:, order])


@pytest.mark.parametrize("jitter", [0, 1e-4])
def test_copies_share_a_label(jitter):
    tracks = np.repeat(TRACKS, 10, axis=0)
    model = fit(tracks + jitter * np.random.default_rng(0).normal(size=tracks.shape))
    assert_array_equal(model.labels_, np.repeat(TRUTH, 10))
    assert np.count_nonzero(model.representation_.any(axis=0)) == 100


def test_occluded_tracks_are_placed():
    tracks = cut_ends(TRACKS, share=0.6)
    tracks[:, 5] = np.nan
    tracks[0, 12, 0] = np.nan
    given = tracks.copy()
    model = fit(given)
    assert_array_equal(model.labels_, TRUTH)
    assert model.n_missing_ == np.isnan(tracks).any(axis=2).sum()
    assert_array_equal(given, tracks)


def test_tracks_seen_too_briefly_get_minus_one():
    tracks = TRACKS.copy()
    tracks[0], tracks[70, 2:] = np.nan, np.nan
    with pytest.warns(UserWarning, match="2 of 100 tracks are seen in fewer than 3") as caught:
        model = fit(tracks)
    unplaced = np.isin(np.arange(100), [0, 70])
    assert len(caught) == 1
    assert_array_equal(model.labels_, np.where(unplaced, -1, TRUTH))
    assert_array_equal(np.isnan(model.scores_), unplaced)
    assert_array_equal(model.confidence_ == 0, unplaced)
    assert_array_equal(model.affinity_matrix_.any(axis=0), ~unplaced)


@pytest.mark.parametrize("kind", ["noise", "random walks", "one body", "still"])
@pytest.mark.parametrize("n_clusters", [2, "auto"])
def test_tracks_without_several_motions_are_called_weak(kind, n_clusters):
    rng = np.random.default_rng(0)
    starts, steps = rng.uniform(0, 500, (100, 1, 2)), rng.normal(size=(100, 20, 2))
    tracks = {
        "noise": steps,
        "random walks": starts + steps.cumsum(axis=1),
        "one body": rigid_scene([100])[0],
        "still": starts + 0 * steps,
    }[kind]
    with pytest.warns(ClusteringWarning, match="clusters are doubtful.* hardly better") as caught:
        model = fit(tracks, n_clusters)
    assert len(caught) == 1
    assert model.trust_ == model._verdict.trust < 0.2
    assert set(model.labels_) == set(range(model.n_clusters_))


def test_many_tracks_follow_a_pilot(monkeypatch):
    monkeypatch.setattr(window, "PILOT_SIZE", 90)
    tracks, truth = rigid_scene((150, 100, 80))
    model = fit(tracks, 3)
    assert_array_equal(model.labels_, truth)
    assert model.representation_.any(axis=0).all()
    assert model.confidence_.min() > 0.8


def test_one_motion_and_as_many_as_tracks():
    assert not fit(TRACKS, 1).labels_.any()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        assert_array_equal(fit(TRACKS[:3], 3).labels_, [0, 1, 2])


@pytest.mark.parametrize(
    ("tracks", "n_clusters", "message"),
    [
        (np.where(TRACKS[4, 2, 1] == TRACKS, np.inf, TRACKS), 2, "infinity at track 4, frame 2"),
        (np.ones((10, 5, 3)), 2, r"points × frames × 2.*\(10, 5, 3\)"),
        (np.ones((10, 5)), 2, "even number of columns"),
        (np.ones((10, 5, 2, 2)), 2, "points × frames × 2"),
        (TRACKS[:4], 5, "n_clusters=5 needs at least 5 distinct tracks"),
        (np.ones((10, 5, 2)), 2, "2 distinct tracks"),
        (np.full((10, 5, 2), np.nan), 2, "seen in 3 frames"),
        (TRACKS, (4, 2), r"rising bounds.* got \(4, 2\)"),
        (TRACKS[:4], (5, 6), r"n_clusters=\(5, 6\) needs at least 5 distinct tracks"),
        (TRACKS, 0, "n_clusters must be a positive integer"),
    ],
)
def test_bad_input_is_named(tracks, n_clusters, message):
    with pytest.raises(ValueError, match=message):
        fit(tracks, n_clusters)


def test_too_many_tracks_are_refused():
    with pytest.raises(MemoryError, match=r"500,000 tracks needs about .* Keep a sample"):
        fit(np.zeros((500_000, 3, 2)))


def test_pipelines_tables_and_pickles(model):
    pipeline = make_pipeline(FunctionTransformer(), clone(model))
    table = pd.DataFrame(flat(TRACKS)).add_prefix("c")
    assert_array_equal(pipeline.fit_predict(table), TRUTH)
    assert list(pipeline[-1].feature_names_in_) == list(table)
    assert_array_equal(pickle.loads(pickle.dumps(model)).labels_, TRUTH)


# These checks fit on 3 or 5 features, which cannot be pairs of x and y.
ODD_WIDTH_CHECKS = dict.fromkeys(
    [
        "check_dict_unchanged",
        "check_dont_overwrite_parameters",
        "check_estimators_dtypes",
        "check_estimators_pickle",
        "check_f_contiguous_array_estimator",
        "check_fit2d_predict1d",
        "check_fit_score_takes_y",
        "check_methods_sample_order_invariance",
        "check_methods_subset_invariance",
        "check_pipeline_consistency",
    ],
    "the check's data have an odd number of features, and tracks have two for each frame",
)


class Widened(MotionSegmentation):
    """Repeats every column, so that the checks of odd width can run all the same."""

    def fit(self, X, y=None):
        return super().fit(np.repeat(X, 2, axis=1))


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
@parametrize_with_checks(
    [MotionSegmentation(random_state=0)], expected_failed_checks=lambda _: ODD_WIDTH_CHECKS
)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore::cass.ClusteringWarning")
@pytest.mark.parametrize("name", ODD_WIDTH_CHECKS)
def test_scikit_learn_conventions_at_even_width(name):
    getattr(estimator_checks, name)("Widened", Widened(random_state=0))


@pytest.mark.parametrize(
    "path",
    [
        "hopkins155/1R2RC_g12/1R2RC_g12_truth.mat",
        "hopkins155/cars9/cars9_truth.mat",
        "hopkins155/articulated/articulated_truth.mat",
        "missing/oc1R2RC.mat",
    ],
)
def test_real_sequences(data_dir, path):
    dataset = load_tracks(data_dir / path, truth="s")
    labels = fit(dataset.data, len(set(dataset.truth))).labels_
    assert adjusted_rand_score(dataset.truth, labels) > 0.95
