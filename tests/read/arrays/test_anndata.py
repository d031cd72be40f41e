import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from cass.read import load_samples

CELLS, GENES = [f"c{i}" for i in range(12)], [f"g{i}" for i in range(10)]
CODES, WOODS = np.array([0, 1, -1] * 4, "i1"), ["oak", "elm"]


def write(path, matrix, version="0.8", genes=GENES):
    """As each version of the library lays a file out."""
    with h5py.File(path, "w") as file:
        if sparse.issparse(matrix):
            group = file.create_group("X")
            group.update(data=matrix.data, indices=matrix.indices, indptr=matrix.indptr)
            if version == "0.6":
                group.attrs.update(h5sparse_format=matrix.format, h5sparse_shape=matrix.shape)
            else:
                group.attrs.update(
                    {"encoding-type": f"{matrix.format}_matrix", "shape": matrix.shape}
                )
        else:
            file["X"] = matrix
        if version == "0.6":
            file["obs"] = np.rec.fromarrays([np.array(CELLS, "S"), CODES], names="index,wood")
            file["var"] = np.rec.fromarrays([np.array(genes, "S")], names="index")
            file["obsm"] = np.ones(12, [("X_umap", "f8", 2)])
            file["uns/wood_categories"] = WOODS
            return path
        file.update({"obs/cell": CELLS, "obsm/X_umap": np.ones((12, 2))})
        if version == "0.7":
            file.update({"obs/wood": CODES, "obs/__categories/wood": WOODS, "var/_index": genes})
            file["obs/wood"].attrs["categories"] = file["obs/__categories/wood"].ref
        else:
            file.update({"obs/wood/codes": CODES, "obs/wood/categories": WOODS})
            file.update({"var/_index/values": genes, "var/_index/mask": np.zeros(len(genes), bool)})
        file["obs"].attrs["_index"], file["var"].attrs["_index"] = "cell", "_index"
    return path


@pytest.mark.parametrize("version", ["0.6", "0.7", "0.8"])
@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, sparse.csc_array])
def test_x_is_read_with_its_names_and_a_truth_from_obs(tmp_path, counts, kind, version):
    path = write(tmp_path / "a.h5ad", kind(counts), version)
    dataset = load_samples(path, truth="wood")
    assert sparse.issparse(dataset.data) == (kind is not np.array)
    np.testing.assert_array_equal(sparse.csr_array(dataset.data).toarray(), counts)
    assert (dataset.sample_names, dataset.feature_names) == (CELLS, GENES)
    assert dataset.truth.tolist() == ["oak", "elm", None] * 4
    assert load_samples(path, variable="X_umap").data.shape == (12, 2)


def test_genes_are_matched_and_ignored_by_name(tmp_path, counts, layout_of):
    first = load_samples(write(tmp_path / "a.h5ad", counts), ignore=["g0"])
    path = write(tmp_path / "b.h5ad", sparse.csr_array(counts[:, ::-1]), genes=GENES[::-1])
    np.testing.assert_array_equal(
        load_samples(path, like=layout_of(first)).data.toarray(), counts[:, 1:]
    )


def test_an_index_beyond_the_shape_is_damage(tmp_path, counts):
    with h5py.File(write(tmp_path / "a.h5ad", sparse.csr_array(counts)), "r+") as file:
        file["X/indices"][0] = 10**6
    with pytest.raises(ValueError, match="damaged"):
        load_samples(tmp_path / "a.h5ad")


def test_it_reads_what_anndata_reads(tmp_path, counts):
    obs = pd.DataFrame({"region": pd.Categorical(["NA", "EU", None] * 4)}, index=CELLS)
    protein = {"z": counts[:, 0], "plate": obs.region, "a": pd.array([1, None] * 6, "Int64")}
    obsm = {"protein": pd.DataFrame(protein, index=CELLS)}
    anndata.AnnData(sparse.csr_matrix(counts), obs, obsm=obsm).write_h5ad(tmp_path / "a.h5ad")
    expected = anndata.read_h5ad(tmp_path / "a.h5ad")

    dataset = load_samples(tmp_path / "a.h5ad", truth="region")
    np.testing.assert_array_equal(dataset.data.toarray(), expected.X.toarray())
    assert dataset.truth.tolist() == ["NA", "EU", None] * 4
    dataset = load_samples(tmp_path / "a.h5ad", variable="protein")
    np.testing.assert_array_equal(dataset.data, expected.obsm["protein"][["z", "a"]].astype(float))
    assert dataset.feature_names == ["z", "a"]
    assert "ignored: `plate`" in dataset.description
