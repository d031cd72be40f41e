import numpy as np
import pytest

from cass.coefficients import candidates
from cass.coefficients.candidates import find_candidates


def test_the_sign_and_the_length_do_not_count():
    X = np.array([[1, 0], [-5, 0.1], [0.7, 0.7], [0, 1]])
    assert find_candidates(X, 2).indices[0].tolist() == [1, 2]


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(("n_points", "count"), [(30, 29), (99, 24), (100, 24), (2700, 5)])
def test_the_exact_search_finds_the_best_among_ties(n_points, count, signed):
    X = np.random.default_rng(0).integers(1, 4, size=(n_points, 6)) * [1, 1, 1, -1, 1, 1] - 1.5
    unit = X / np.linalg.norm(X, axis=1, keepdims=True)
    cosines = unit @ unit.T if signed else np.abs(unit @ unit.T)
    np.fill_diagonal(cosines, -9)
    found, best = find_candidates(X, count, signed=signed), -np.sort(-cosines)[:, :count]
    np.testing.assert_allclose(np.take_along_axis(cosines, found.indices, 1), best, atol=1e-6)
    assert np.all(np.diff(np.sort(found.indices)) > 0)


def test_approximate_search_reports_its_true_recall(monkeypatch):
    X = np.random.default_rng(0).normal(size=(3000, 8))
    exact = find_candidates(X, 10).indices
    monkeypatch.setattr(candidates, "EXACT_SEARCH_LIMIT", 100)
    found = find_candidates(X, 10)
    recall = np.mean([np.isin(a, b).mean() for a, b in zip(exact, found.indices, strict=True)])
    assert recall > 0.88
    assert abs(found.recall - recall) < 0.03


def test_short_lists_never_leak_padding_or_repeats(monkeypatch):
    monkeypatch.setattr(candidates, "EXACT_SEARCH_LIMIT", 10)
    monkeypatch.setattr(candidates, "MAX_CELLS_VISITED", 2)
    indices = find_candidates(np.random.default_rng(0).normal(size=(300, 5)), 100).indices
    assert indices.min() >= 0
    assert all(len({row, *found}) == 101 for row, found in enumerate(indices))
