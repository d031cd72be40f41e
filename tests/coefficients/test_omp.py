import numpy as np
import pytest
from sklearn.linear_model import orthogonal_mp

from cass import make_subspaces
from cass.coefficients.method import Prepared
from cass.coefficients.omp import omp_coefficients

NOISY = make_subspaces(3, n_samples=12, n_features=9, dimension=3, noise=0.1, random_state=0)[0]
POINTS = NOISY / np.linalg.norm(NOISY, axis=1, keepdims=True)


def solve(points, count, n_candidates=None, tol=1e-6):
    settings = {"n_nonzero_coefs": count, "n_candidates": n_candidates, "tol": tol}
    return omp_coefficients(Prepared(points), **settings).matrix.toarray()


@pytest.mark.parametrize("n_candidates", [None, 10])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [({"count": 5}, {"n_nonzero_coefs": 5}), ({"count": 9, "tol": 0.2}, {"tol": 0.04})],
)
def test_agrees_with_scikit_learn(ours, theirs, n_candidates):
    coef = solve(POINTS, n_candidates=n_candidates, **ours)
    for row, allowed in enumerate(Prepared(POINTS).candidates(n_candidates or 99).indices):
        expected = np.zeros(len(POINTS))
        expected[allowed] = orthogonal_mp(POINTS[allowed].T, POINTS[row], **theirs)
        assert coef[row] == pytest.approx(expected, abs=1e-9)


def test_a_clean_point_stops_at_the_dimension_of_its_subspace():
    points, truth = make_subspaces(3, dimension=3, random_state=0)
    coef = solve(points, 10, tol=1e-300)
    assert coef @ points == pytest.approx(points, abs=1e-9)
    assert np.abs(coef[truth[:, None] != truth]).max() < 1e-9
    assert set(np.count_nonzero(solve(points, 10), axis=1)) == {3}


def test_lengths_change_no_choice():
    lengths = np.geomspace(1e-60, 1e60, len(POINTS))
    scaled = solve(POINTS * lengths[:, None], 4) * lengths / lengths[:, None]
    assert scaled == pytest.approx(solve(POINTS, 4))


def test_zero_and_orthogonal_points_use_nothing():
    assert not solve(np.r_[np.eye(3), np.zeros((1, 3))], 2).any()
