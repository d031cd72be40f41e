import numpy as np
import pytest
from scipy import sparse

from cass.explain.links import support


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
def test_links_count_by_where_they_lead(kind):
    graph = kind([[0, 3, 0, 9], [3, 0, 1, 0], [0, 1, 0, 0], [9, 0, 0, 0]])
    assert support(graph, np.array([0, 0, 1, -1])).tolist() == [3, 2, -1, 0]
