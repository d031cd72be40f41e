import numpy as np
import pytest
import scipy.sparse as sp

from cass.graphs.affinity import strongest


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_strongest_keeps_the_largest_magnitudes_and_scales_each_row(form):
    W = form(np.array([[0, -3, 1, 0.5], [0, 0, 0, 0], [1e-9, 0, 0, 2], [0, 0, -7, 0]]))
    kept = np.array([[0, 0.75, 0.25, 0], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]])
    np.testing.assert_allclose(strongest(W, 2).toarray(), (kept + kept.T) / 2)
