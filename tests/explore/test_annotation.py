import numpy as np
import pytest
import scipy.sparse as sp
from scipy.spatial import KDTree

import cass

anndata = pytest.importorskip("anndata")


@pytest.fixture
def cells():
    rng, kinds = np.random.default_rng(0), np.arange(120) % 3
    rates = 0.3 + 4 * (np.arange(60) // 20 == kinds[:, None])
    adata = anndata.AnnData(sp.csr_matrix(rng.poisson(rates).astype("f4")))
    adata.obs_names = [f"cell{i}" for i in range(120)]
    adata.var_names = [f"gene{i}" for i in range(60)]
    adata.obs["kind"] = kinds
    return adata


def test_annotating_writes_as_scanpy_does(cells):
    result = cass.cluster(cells, 3, method=cass.CASS(max_samples=90, random_state=0))
    assert result.annotate(cells) is None
    assert list(cells.obs) == ["kind", "cass", "cass_confidence"]
    assert list(cells.obs.cass.cat.categories) == ["0", "1", "2"]
    assert cass.clustering_accuracy(cells.obs.kind, cells.obs.cass.astype(int)) == 1
    assert cells.obsm["X_cass"].shape == (120, 2)
    assert np.isfinite(cells.obsm["X_cass"]).all()
    assert result.table().index.equals(cells.obs_names)
    assert result.describe().feature.str.startswith("gene").all()


def test_cells_are_matched_by_name(cells):
    result, some = cass.cluster(cells, 3), cells[::-2].copy()
    result.annotate(some, key="type")
    assert (some.obs["type"].astype(int) == result.labels[::-2]).all()
    some.obs_names = [f"other{i}" for i in range(60)]
    with pytest.raises(ValueError, match="not the 120 that were clustered"):
        result.annotate(some)


def test_the_map_of_two_clusters_shows_the_groups_within_them():
    group = np.arange(300) % 6
    centres = 2.2 * np.eye(8)[group] + 6 * np.eye(8)[6 + group // 3]
    adata = anndata.AnnData(centres + np.random.default_rng(0).normal(0, 0.5, centres.shape))
    cass.cluster(adata, 2).annotate(adata)
    xy = adata.obsm["X_cass"]
    nearest = KDTree(xy).query(xy, k=[2])[1][:, 0]
    assert np.mean(group[nearest] == group) > 0.9
