import numpy as np
import pytest
from motion.scenes import driving_scene, flat

from cass.motion.completion import complete
from cass.motion.epipolar import Rigidity
from cass.motion.geometry import epipolar_errors, fit_fundamental
from cass.motion.tracks import Pairs, standardise


@pytest.mark.parametrize("noise", [0.02, 0.2])
def test_a_rigid_street_lies_as_far_from_its_lines_as_the_noise_puts_it(noise):
    pixels, truth = driving_scene(noise=noise)
    positions, _, unit = standardise(flat(pixels[truth == 0]))
    mean_log = Rigidity(Pairs.of(complete(positions))).total(np.zeros(len(positions), int))
    assert unit * np.exp(mean_log) == pytest.approx(noise, rel=0.15)


def test_a_fundamental_matrix_has_rank_two_and_fits_other_points():
    pixels, truth = driving_scene(noise=0)
    pair = pixels[truth == 0][:, [5, 8]]
    before, after = pair[~np.isnan(pair).any(axis=(1, 2))].swapaxes(0, 1) / 1000
    matrices = fit_fundamental(before[:36].reshape(3, 12, 2), after[:36].reshape(3, 12, 2))
    assert np.linalg.matrix_rank(matrices, rtol=1e-9).tolist() == [2, 2, 2]
    assert epipolar_errors(matrices, before, after).max() < 1e-12
