import numpy as np
import pytest
from motion.scenes import cut_ends, flat, rigid_scene
from numpy.testing import assert_allclose, assert_array_equal

from cass.motion.completion import complete
from cass.motion.model import Motion, refine
from cass.motion.tracks import Tracks


@pytest.mark.parametrize("share", [0, 0.4])
def test_refinement_mends_wrong_labels(share):
    tracks, truth = rigid_scene((60, 50, 40))
    labels = truth.copy()
    labels[::25] = (labels[::25] + 1) % 3
    assert_array_equal(refine(complete(flat(cut_ends(tracks, share))), labels), truth)


def test_a_motion_too_small_to_fit_is_left_alone():
    tracks, _ = rigid_scene()
    labels = (np.arange(100) < 3).astype(int)
    assert_array_equal(refine(complete(flat(tracks)), labels), labels)


def test_tracks_with_gaps_project_as_their_completions_do():
    pixels, truth = rigid_scene()
    pixels = cut_ends(pixels)
    pixels[np.random.default_rng(0).random(pixels.shape[:2]) < 0.3] = np.nan
    tracks = complete(flat(pixels))
    motion = Motion.fit(tracks[truth == 0], floor=1e-9)
    whole = Tracks(motion.complete(tracks).positions, np.zeros_like(tracks.unseen))
    (inside, misfit), (true_inside, true_misfit) = motion.project(tracks), motion.project(whole)
    assert_allclose(inside, true_inside, atol=1e-6)
    assert_allclose(misfit * ((~tracks.unseen).sum(axis=1) - 4), true_misfit * 36, rtol=1e-6)
