import numpy as np
import pytest
import scipy.sparse as sp

from cass.graphs import chebyshev, spectrum
from cass.graphs.spectrum import laplacian_spectrum


def graph(sizes, bridge):
    """Random groups, each joined to the next by one link, and one point without links."""
    blocks = [sp.random_array((n, n), density=12 / n, rng=n) for n in sizes]
    links = sp.block_diag([*blocks, [[0]]]).tolil()
    for end in np.cumsum(sizes)[:-1]:
        links[end - 1, end] = bridge
    return sp.csr_array(links + links.T)


def check(affinity, count, **options):
    roots = np.sqrt(affinity.sum(axis=1))[:-1]
    laplacian = np.eye(len(roots)) - affinity.toarray()[:-1, :-1] / np.outer(roots, roots)
    found = laplacian_spectrum(affinity, count, **options)
    np.testing.assert_allclose(found.values, np.linalg.eigvalsh(laplacian)[:count], atol=1e-5)
    vectors = found.vectors[:-1]
    np.testing.assert_allclose(laplacian @ vectors, vectors * found.values, atol=1e-3)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(count), atol=1e-3)
    assert not found.vectors[-1].any()


@pytest.mark.parametrize("bridge", [0, 1e-3, 1])
@pytest.mark.parametrize("limit", [1000, 0], ids=["LAPACK", "chebyshev"])
def test_repeated_eigenvalues_are_all_found(monkeypatch, limit, bridge):
    monkeypatch.setattr(spectrum, "LAPACK_LIMIT", limit)
    monkeypatch.setattr(chebyshev, "TOLERANCE", 1e-3)
    check(graph([90, 80, 70, 60, 50], bridge), 7)


def test_a_start_from_another_graph_leads_to_the_same_pairs(monkeypatch):
    monkeypatch.setattr(chebyshev, "TOLERANCE", 1e-3)
    check(graph([300, 200], 1), 3, like=laplacian_spectrum(graph([250, 250], 0), 3))


def test_the_default_tolerance_separates_the_slow_modes_of_a_long_chain():
    chain = sp.csr_array(sp.diags_array([1.0] * 6, offsets=[-3, -2, -1, 1, 2, 3], shape=(900, 900)))
    exact = laplacian_spectrum(chain.toarray(), 6).values
    np.testing.assert_allclose(laplacian_spectrum(chain, 6).values, exact, rtol=0.02, atol=1e-6)


def test_a_second_routine_takes_over_from_lapack(monkeypatch):
    def fail(*args, **kwargs):
        raise np.linalg.LinAlgError

    monkeypatch.setattr("scipy.linalg.eigh", fail)
    check(graph([30, 20], 1), 3)


def test_the_largest_components_come_first():
    vectors = laplacian_spectrum(graph([20, 50, 30], 0), 2).vectors
    assert np.count_nonzero(vectors, axis=0).tolist() == [50, 30]


def test_small_components_can_be_left_out():
    found = laplacian_spectrum(graph([50, 15], 0), 2, min_size=20)
    assert found.values[1] > 0.1
    assert not found.vectors[50:].any()
