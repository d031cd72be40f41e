import numpy as np
import pytest
from scipy.linalg import orth, subspace_angles

from cass import make_subspaces


def test_sizes_dimensions_and_angles():
    X, labels = make_subspaces(
        3, n_samples=[10, 20, 30], dimension=[2, 3, 4], angle=25, n_outliers=5
    )
    assert np.bincount(labels + 1).tolist() == [5, 10, 20, 30]
    bases = [orth(X[labels == label].T) for label in range(3)]
    assert [basis.shape[1] for basis in bases] == [2, 3, 4]
    for first, second in ((0, 1), (0, 2), (1, 2)):
        np.testing.assert_allclose(np.degrees(subspace_angles(bases[first], bases[second])), 25)


def test_noise_has_the_given_length():
    clean, noisy = (make_subspaces(noise=noise, random_state=0)[0] for noise in (0, 0.3))
    np.testing.assert_allclose(np.linalg.norm(clean, axis=1), 1)
    np.testing.assert_allclose(np.linalg.norm(noisy - clean, axis=1), 0.3)


@pytest.mark.parametrize(
    "options", [{"dimension": 31}, {"angle": 0}, {"n_samples": [1, 2]}, {"noise": -1}], ids=str
)
def test_impossible_requests_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        make_subspaces(**options)
