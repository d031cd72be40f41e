import numpy as np
import pytest
import scipy.sparse as sp
from motion.scenes import flat, long_scene
from numpy.testing import assert_array_equal

from cass import MotionSegmentation, clustering_accuracy
from cass.motion import long_clip
from cass.motion.sightings import Sightings

TRACKS, TRUTH = long_scene()


def fit(tracks, n_clusters=2):
    return MotionSegmentation(n_clusters, n_jobs=1, random_state=0).fit(tracks)


@pytest.fixture(scope="module")
def model():
    return fit(TRACKS)


def test_motions_are_joined_across_windows(model):
    assert_array_equal(model.labels_, TRUTH)
    assert model.trust_ > 0.8
    assert np.median(model.confidence_) > 0.9
    assert model.n_missing_ == 120 * 700
    assert model.affinity_matrix_[::2, 1::2].sum() < 0.01 * model.affinity_matrix_.sum()
    assert model.representation_.any(axis=1).all()
    assert 0 < model.dual_gap_.max() <= 1e-3
    assert sum(model.view_weights_.values()) == pytest.approx(1)


def test_subspaces_span_the_whole_clip(model):
    for label, subspace in enumerate(model.subspaces_):
        distances = subspace.distance(subspace.complete(flat(TRACKS)))
        assert distances[label == TRUTH].max() < distances[label != TRUTH].min() / 5


@pytest.mark.parametrize("n_clusters", [3, "auto", (2, 4)])
def test_bodies_may_enter_and_leave(n_clusters):
    tracks, truth = long_scene(90, 560, life=560, n_motions=3)
    tracks[truth == 1, 200:] = tracks[truth == 2, :360] = np.nan
    assert_array_equal(fit(tracks, n_clusters).labels_, truth)


def test_a_body_that_comes_back_is_not_taken_for_the_background():
    tracks, truth = long_scene(80, 560, life=560)
    tracks[1::4, 200:] = tracks[3::4, :360] = np.nan
    assert_array_equal(fit(tracks).labels_, truth)


def test_brief_tracks_are_placed_between_the_sampled_frames_unless_too_short():
    tracks, truth = long_scene(60, 300, life=300)
    tracks[2:4, :100] = tracks[2:4, 112:] = tracks[4, 2:] = np.nan
    with pytest.warns(UserWarning, match="1 of 60 tracks are seen in fewer than 3"):
        model = fit(tracks)
    assert_array_equal(model.labels_, np.where(np.arange(60) == 4, -1, truth))
    assert_array_equal(np.isnan(model.scores_), model.labels_ < 0)
    assert_array_equal(model.confidence_ > 0, model.labels_ >= 0)


def test_a_track_without_company_gets_minus_one():
    tracks, truth = long_scene(60, 400, life=400)
    tracks[:-1, 200:] = tracks[-1, :300] = np.nan
    with pytest.warns(UserWarning, match="1 of 60 tracks are seen along with too few"):
        assert_array_equal(fit(tracks).labels_, [*truth[:-1], -1])


def test_a_dozen_long_tracks_are_enough():
    tracks, truth = long_scene(12, 400, life=400)
    assert_array_equal(fit(tracks).labels_, truth)


def test_many_tracks_get_sparse_matrices(monkeypatch):
    monkeypatch.setattr(long_clip, "MAX_DENSE", 50)
    tracks, truth = long_scene(60, 300, life=300)
    model = fit(Sightings.from_array(tracks))
    assert clustering_accuracy(truth, model.labels_) == 1
    assert sp.issparse(model.affinity_matrix_)
    assert model.representation_.nnz == 60 * 24


@pytest.mark.parametrize("tracks", [np.full((9, 200, 2), np.nan), np.ones((9, 200, 2))])
def test_a_long_clip_without_distinct_tracks_is_refused(tracks):
    with pytest.raises(ValueError, match="needs more distinct tracks"):
        fit(tracks)
