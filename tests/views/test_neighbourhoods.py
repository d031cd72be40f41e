import numpy as np
import pytest

import cass
from cass import CASS, clustering_accuracy
from cass.prepare.smoothing import Smoothing
from cass.prepare.source import Local

SPECTRA = 5 + np.random.default_rng(0).normal(size=(3, 24))


def scene(height, width, noise):
    """Fields of three materials."""
    y, x = np.indices((height, width))
    truth = (y // 12 + x // 14) % 3
    cube = SPECTRA[truth] + noise * np.random.default_rng(height).normal(size=(height, width, 24))
    return cube, truth.ravel()


@pytest.mark.filterwarnings("ignore:The c")
def test_neighbours_put_noisy_pixels_right():
    cube, truth = scene(48, 56, noise=2.5)
    alone = CASS(3, random_state=0).fit_predict(cube.reshape(-1, 24))
    together = CASS(3, views=cass.cube_views(cube.shape), random_state=0).fit_predict(cube)
    assert clustering_accuracy(truth, together) > clustering_accuracy(truth, alone) + 0.05


@pytest.mark.filterwarnings("ignore:The c")
@pytest.mark.parametrize("noise", [1, 1.5, 2])
def test_smoothed_noise_is_not_taken_for_fields(noise):
    cube, truth = scene(48, 56, noise)
    labels = CASS(3, views=cass.cube_views(cube.shape), random_state=0).fit_predict(cube)
    assert clustering_accuracy(truth, labels) >= 0.9


@pytest.mark.parametrize("mark", [np.nan, -9999, 0])
def test_no_data_neither_clusters_nor_bleeds(mark):
    cube, truth = scene(36, 42, noise=0.3)
    cube[:3], truth[: 3 * 42] = mark, -1
    with pytest.warns(UserWarning, match="126 sample"):
        model = CASS(3, views=cass.cube_views((36, 42)), random_state=0).fit(cube)
    assert clustering_accuracy(truth, model.labels_) == 1


def test_smoothing_keeps_edges_and_removes_noise():
    (clean, _), (cube, _) = scene(36, 42, noise=0), scene(36, 42, noise=0.2)
    source = Local(cube.reshape(-1, 24))
    smoothing = Smoothing.fit(source, (36, 42), tolerance=1.5)
    ideal = smoothing.project(clean.reshape(-1, 24))
    before = np.linalg.norm(smoothing.project(source.samples) - ideal, axis=1)
    after = np.linalg.norm(smoothing(source, (36, 42)) - ideal, axis=1)
    assert after.max() < before.mean() / 2


@pytest.mark.filterwarnings("ignore:The c")
def test_a_saved_model_labels_a_scene_of_another_size(tmp_path):
    model = CASS(3, views=cass.cube_views((48, 56)), random_state=0).fit(scene(48, 56, 2.5)[0])
    cass.save_model(model, tmp_path / "model")
    loaded, (cube, truth) = cass.load_model(tmp_path / "model"), scene(25, 60, 2.5)
    assert clustering_accuracy(truth, loaded.predict(cube)) >= 0.9
    with pytest.warns(UserWarning, match="placed alone"):
        assert len(loaded.predict(cube[0])) == 60


def test_pixels_on_clear_subspaces_need_no_neighbours():
    X, truth = cass.make_subspaces(3, n_samples=100, noise=0.02, random_state=0)
    model = CASS(3, views=cass.cube_views((15, 20)), random_state=0).fit(X)
    assert clustering_accuracy(truth, model.labels_) == 1


def test_a_wrong_shape_is_named():
    with pytest.raises(ValueError, match="has 100 pixels, but there are 250"):
        CASS(2, views=cass.cube_views((10, 10))).fit(cass.make_subspaces()[0])
