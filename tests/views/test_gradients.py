import numpy as np
import pytest

import cass
from cass import CASS, clustering_accuracy


def stripes(shape, count=90):
    """Stripes at one of three angles, in any phase and brightness."""
    rng, truth = np.random.default_rng(0), np.arange(count) % 3
    y, x = np.indices(shape[:2]) / np.sqrt(shape[0] * shape[1])
    across = np.array([x, y, (x + y) / 2**0.5])[truth]
    waves = np.sin(rng.uniform(12, 30, (count, 1, 1)) * across + rng.uniform(0, 7, (count, 1, 1)))
    pictures = (waves + rng.uniform(1, 9, (count, 1, 1))).reshape(
        *waves.shape, *[1] * len(shape[2:])
    )
    return pictures * rng.uniform(0.5, 1, (count, 1, 1, *shape[2:])), truth


@pytest.mark.parametrize("shape", [(32, 32), (16, 70), (90, 60, 3), (14, 14, 1)])
def test_any_size_aspect_and_colour(shape, tmp_path):
    pictures, truth = stripes(shape)
    gradients_alone = cass.picture_views(shape)[:-1]
    model = CASS(3, views=gradients_alone, random_state=0).fit(pictures[:75])
    assert clustering_accuracy(truth[:75], model.labels_) == 1
    assert model.subspaces_[0].basis.shape[0] == np.prod(shape)
    cass.save_model(model, tmp_path / "model")
    loaded = cass.load_model(tmp_path / "model")
    assert loaded.views == model.views
    assert clustering_accuracy(truth, loaded.predict(pictures.reshape(90, -1))) == 1


def test_gradients_win_the_vote_on_handwriting(data_dir):
    digits = cass.load_samples(data_dir / "mnist" / "train_first50_per_digit.csv", truth="label")
    model = CASS(10, views=cass.picture_views((28, 28)), random_state=0).fit(digits.data)
    assert "gradients" in next(iter(model.view_weights_))
    assert clustering_accuracy(digits.truth, model.labels_) >= 0.87


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("shape", [(1, 30), (2, 2), (30, 1, 3)])
def test_pictures_too_small_for_gradients_still_cluster(shape):
    X = np.random.default_rng(0).random((40, np.prod(shape)))
    X[0] = 0.5
    assert set(CASS(2, views=cass.picture_views(shape)).fit_predict(X)) == {0, 1}


def test_a_wrong_shape_is_named():
    with pytest.raises(ValueError, match=r"\(5, 5\) have 25 values, but the samples have 30"):
        CASS(2, views=cass.picture_views((5, 5))).fit(cass.make_subspaces(2)[0])
    with pytest.raises(ValueError, match="shape must be"):
        cass.picture_views(28)
