import numpy as np
import pytest
from scipy import sparse

from cass.explain.links import weigh_links


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
def test_links_are_split_by_where_they_lead(kind):
    graph = kind([[0, 3, 0, 9], [3, 0, 1, 0], [0, 1, 0, 0], [9, 0, 0, 0]])
    links = weigh_links(graph, np.array([0, 0, 1, -1]))
    assert links.support.tolist() == [3, 2, -1, 0]
    np.testing.assert_equal([links.share_inside(i) for i in range(4)], [1, 0.75, 0, np.nan])
    assert links.share_inside() == 0.75
