import cvxpy as cp
import numpy as np
import pytest

from cass import make_subspaces
from cass.coefficients.latent_lrr import latent_lrr_coefficients
from cass.coefficients.method import Prepared

# CVXPY may stop just short of its own tolerance of 1e-8, which is far below those asked of it here.
pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def sample(n_features):
    return (
        3
        * make_subspaces(
            2, n_samples=5, n_features=n_features, dimension=2, noise=0.2, random_state=0
        )[0]
    )


def solve(points, alpha, tol=1e-5, max_iter=20_000):
    return latent_lrr_coefficients(Prepared(points), 0.8, alpha=alpha, tol=tol, max_iter=max_iter)


def optimum(points, coef, alpha):
    """The least objective over L, and over Z too if `coef` is a variable."""
    latent = cp.Variable((points.shape[1],) * 2)
    misfit = cp.sum(cp.abs(points - coef @ points - points @ latent))
    cost = misfit + alpha * (cp.normNuc(coef) + cp.normNuc(latent))
    return cp.Problem(cp.Minimize(cost)).solve(solver=cp.CLARABEL)


@pytest.mark.parametrize("n_features", [5, 12])
@pytest.mark.parametrize("alpha", [2.0, 10.0])
def test_reaches_the_optimum_and_every_gap_is_a_true_bound(n_features, alpha):
    points = sample(n_features)
    best = optimum(points, cp.Variable((10, 10)), alpha)
    for max_iter in (3, 20_000):
        found = solve(points, alpha, max_iter=max_iter)
        reached = optimum(points, found.matrix, alpha)
        assert reached * (1 - found.gap) <= best * (1 + 1e-6)
    assert found.gap <= 1e-5
    assert reached == pytest.approx(best, rel=2e-5)


@pytest.mark.parametrize("alpha", [20, 30, 40, 60])
def test_the_gap_is_true_for_rows_of_unequal_length(alpha):
    points = sample(5) * np.geomspace(0.01, 3, 10)[:, None]
    found = solve(points, alpha)
    best = optimum(points, cp.Variable((10, 10)), alpha)
    assert optimum(points, found.matrix, alpha) * (1 - found.gap) <= best * (1 + 1e-6)


def test_a_large_alpha_gives_exact_zeros():
    found = solve(sample(5), 1e3)
    assert not found.matrix.any()
    assert found.gap == 0


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_units_do_not_matter(scale):
    assert solve(sample(5) * scale, None).matrix == pytest.approx(solve(sample(5), None).matrix)
