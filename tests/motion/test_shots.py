import numpy as np
import pytest
from motion.scenes import cut_ends, flat, long_scene, rigid_scene
from numpy.testing import assert_array_equal

from cass import ClusteringWarning, MotionSegmentation, clustering_accuracy
from cass.motion import long_clip
from cass.motion.shots import find_cuts
from cass.motion.sightings import Sightings


def spliced(*scenes, gap=0):
    """The scenes one after another, with their tracks shuffled."""
    n_frames, start, rows, truths = sum(each.shape[1] + gap for each, _ in scenes), 0, [], []
    for number, (tracks, truth) in enumerate(scenes):
        padding = (0, 0), (start, n_frames - start - tracks.shape[1]), (0, 0)
        rows.append(np.pad(tracks, padding, constant_values=np.nan))
        truths.append(truth + 10 * number)
        start += tracks.shape[1] + gap
    order = np.random.default_rng(0).permutation(sum(map(len, rows)))
    return np.concatenate(rows)[order], np.concatenate(truths)[order]


def fit(tracks, n_clusters, notice, n_jobs=1):
    with pytest.warns(ClusteringWarning) as caught:
        model = MotionSegmentation(n_clusters, n_jobs=n_jobs, random_state=0).fit(tracks)
    assert notice in " ".join(str(each.message) for each in caught)
    return model


@pytest.mark.parametrize("gap", [0, 2, 30])
def test_cuts_and_fades_are_found(gap):
    tracks, _ = spliced(rigid_scene(), rigid_scene(n_frames=8), rigid_scene(), gap=gap)
    assert find_cuts(Sightings.from_array(tracks)) == [20 + gap, 28 + 2 * gap]


def test_lost_frames_and_a_body_that_leaves_are_no_cuts():
    tracks = cut_ends(rigid_scene((20, 300), n_frames=40)[0])
    tracks[:, 5:9] = tracks[20:, 20:] = np.nan
    assert find_cuts(Sightings.from_array(tracks)) == []
    assert find_cuts(Sightings.from_array(long_scene(200, 2000, life=100)[0])) == []


def test_a_logo_neither_hides_a_cut_nor_joins_the_shots():
    tracks, truth = spliced(rigid_scene(n_frames=24), rigid_scene(seed=1))
    logo = np.repeat(np.random.default_rng(0).uniform(0, 30, (10, 1, 2)), 44, axis=1)
    labels = fit(np.r_[tracks, logo], "auto", "2 shots, at frame 24 ").labels_
    assert clustering_accuracy(truth[truth >= 10], labels[:200][truth >= 10]) == 1
    assert not set(labels[200:]) & set(labels[:200][truth >= 10])


@pytest.mark.parametrize("max_dense", [2000, 10])
def test_a_count_holds_for_each_shot_long_or_short(monkeypatch, max_dense):
    monkeypatch.setattr(long_clip, "MAX_DENSE", max_dense)
    tracks, truth = spliced(rigid_scene(), long_scene(60, 200, life=200), rigid_scene(seed=1))
    model = fit(tracks, 2, "3 shots, at frames 20, 220 ")
    assert clustering_accuracy(truth, model.labels_) == 1
    assert_array_equal(np.argsort(np.unique(model.labels_, return_index=True)[1]), range(6))
    assert model.trust_ > 0.8
    assert model.embedding_.shape == (260, 6)
    rows, columns = model.affinity_matrix_.nonzero()
    assert_array_equal(truth[rows] // 10, truth[columns] // 10)
    assert len(set(rows)) == 260
    for label, subspace in enumerate(model.subspaces_):
        members = flat(tracks)[model.labels_ == label]
        assert subspace.distance(subspace.complete(members)).max() < 10


def test_auto_counts_each_shot_from_one_on_any_threads():
    tracks, truth = spliced(rigid_scene([80]), rigid_scene([40] * 3), rigid_scene())
    model = fit(tracks, "auto", "3 shots", n_jobs=2)
    assert clustering_accuracy(truth, model.labels_) == 1
    assert_array_equal(model.confidence_, fit(tracks, "auto", "3 shots").confidence_)


def test_a_shot_without_distinct_tracks_is_left_out():
    tracks, truth = spliced(rigid_scene(), (np.ones((30, 9, 2)), np.zeros(30, int)))
    model = fit(tracks, 2, "30 of 130 tracks are seen along with too few")
    assert_array_equal(model.labels_ < 0, truth == 10)
    with pytest.raises(ValueError, match="than any of the 2 shots"):
        MotionSegmentation(101, random_state=0).fit(tracks)
