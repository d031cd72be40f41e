import numpy as np
import pytest
from motion.scenes import flat, rigid_scene

from cass.motion.coding import description_length, saving
from cass.motion.completion import complete


def test_only_true_motions_shorten_the_description():
    pixels, truth = rigid_scene()
    tracks = complete(flat(pixels))
    assert saving(tracks, truth) > 2
    assert saving(tracks, np.arange(100) % 2) < 0


def test_a_few_strays_hardly_lengthen_the_description():
    pixels, truth = rigid_scene((200, 40))
    clean = description_length(complete(flat(pixels)), truth, robust=True)
    pixels[:3] += 20 * np.random.default_rng(0).normal(size=pixels[:3].shape)
    with_strays = description_length(complete(flat(pixels)), truth, robust=True)
    assert with_strays == pytest.approx(clean, abs=0.3)
