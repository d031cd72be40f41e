import numpy as np
import pytest

from cass.coefficients.candidates import find_candidates
from cass.runtime.linalg import unit_rows
from cass.solvers.gram import solve
from cass.solvers.gram.certificate import certify
from cass.solvers.gram.iteration import iterate
from cass.solvers.gram.problems import factorise, gram_matrices
from cass.solvers.gram.solve import GramSolver
from cass.solvers.stacked import Settings, solve_stacked

ROWS = np.arange(40)
SETTINGS = Settings("squared", 1e-3, 1000)


def points_of_every_kind():
    normal = np.random.default_rng(0).standard_normal
    flat = normal((40, 5)) @ normal((5, 37))
    return {
        "general": normal((40, 31)),
        "nearly orthogonal": normal((40, 3000)),
        "three features": normal((40, 3)),
        "low rank": flat,
        "nearly low rank": flat + 1e-6 * normal(flat.shape),
        "nearly parallel": normal((40, 50)) + 100,
        "copies": np.repeat(normal((20, 30)), 2, axis=0),
    }


POINTS = points_of_every_kind()


def pose(points, level=0.8, count=24):
    found = find_candidates(points, count)
    return unit_rows(points), level * found.cosines[:, 0].astype(float), found.indices


def objectives(points, alpha, indices, coef):
    scaled = points[indices] * coef[:, :, None]
    misfit = np.sum((points - scaled.sum(axis=1)) ** 2, axis=1) / 2
    return misfit + alpha * np.linalg.svdvals(scaled).sum(axis=1)


def optima(points, alpha, indices):
    best = solve_stacked(points[indices].mT, points, alpha, Settings("squared", 1e-6, 1000))
    return best.objective


@pytest.mark.parametrize("level", [0.8, 0.003])
@pytest.mark.parametrize("name", POINTS)
def test_the_kernel_alone_proves_true_bounds(name, level, monkeypatch):
    monkeypatch.delattr(solve, "solve_stacked")
    problem = pose(POINTS[name], level)
    result = GramSolver(*problem, SETTINGS)(ROWS)
    assert np.all(result.relative_gap <= 1e-3)
    assert result.coef.any(axis=1).all()
    assert np.all(result.objective * (1 + 1e-6) >= objectives(*problem, result.coef))
    assert np.all(result.objective - result.dual_gap <= optima(*problem))


@pytest.mark.parametrize("count", [1, 2, 7, 24, 39])
def test_the_exact_objective_at_any_number_of_atoms(count):
    problem = pose(POINTS["general"], count=count)
    result = GramSolver(*problem, Settings("squared", 1e-3, 1000, exact_objective=True))(ROWS)
    assert result.converged.all()
    assert result.objective == pytest.approx(objectives(*problem, result.coef), rel=1e-9)


@pytest.mark.parametrize("noise", [0.001, 0.01])
def test_the_certificate_does_not_trust_the_iteration(noise):
    points, alpha, indices = problem = pose(POINTS["general"])
    grams = gram_matrices(points, np.c_[indices, ROWS])
    problems, _, rank = factorise(grams, np.ones((40, 25)), alpha)
    iterates = iterate(problems, rank, 1e-3, 100)
    rng = np.random.default_rng(0)
    iterates.rows[:] *= 1 + noise * rng.normal(size=iterates.rows.shape)
    iterates.magnitudes[:] *= np.exp(noise * rng.normal(size=iterates.magnitudes.shape))
    outcome, best = certify(problems, iterates, 0.3, polish=False), optima(*problem)
    assert outcome.bound.any()
    assert np.all(outcome.bound <= best)
    assert np.all(outcome.objective >= best * (1 - 1e-6))


def test_a_result_does_not_depend_on_its_block():
    flat = POINTS["low rank"]
    general = np.random.default_rng(1).normal(size=flat.shape)
    points = np.r_[flat + 9, general]  # problems of two ranks
    solver = GramSolver(*pose(points), SETTINGS)
    together = solver(np.arange(80)).coef
    for rows in ([3], [70, 5, 41], ROWS[::-1]):
        np.testing.assert_array_equal(solver(np.array(rows)).coef, together[rows])


@pytest.mark.parametrize("scale", [1e-170, 1e-60, 1e170])
def test_an_atom_of_extreme_length_changes_no_optimum(scale):
    points, alpha, indices = pose(POINTS["general"])
    best = optima(points, alpha, indices)
    points[0] *= scale
    result = GramSolver(points, alpha, indices, SETTINGS)(ROWS[1:])
    assert result.converged.all()
    assert result.objective == pytest.approx(best[1:], rel=1.1e-3)
