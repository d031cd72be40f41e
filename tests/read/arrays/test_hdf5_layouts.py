"""HDF5 files in which another library has laid out a table."""

import h5py
import loompy
import numpy as np
import pandas as pd
import pytest

from cass.read import load_samples


def test_loom_has_its_cells_in_columns(tmp_path, counts):
    genes, cells = [f"g{i}" for i in range(10)], [f"c{i}" for i in range(12)]
    layers, about_cells = {"": counts.T, "raw": 2 * counts.T}, {"CellID": cells, "kind": [1, 2] * 6}
    loompy.create(str(tmp_path / "a.loom"), layers, {"Gene": genes}, about_cells)
    dataset = load_samples(tmp_path / "a.loom", truth="kind")
    np.testing.assert_array_equal(dataset.data, counts)
    assert (dataset.sample_names, dataset.feature_names) == (cells, genes)
    assert dataset.truth.tolist() == [1, 2] * 6
    np.testing.assert_array_equal(
        load_samples(tmp_path / "a.loom", variable="raw").data, 2 * counts
    )


@pytest.mark.parametrize("layout", ["fixed", "table"])
def test_a_pandas_table_is_refused_where_a_column_would_be_lost(tmp_path, counts, layout):
    frame = pd.DataFrame(counts, columns=list("abcdefghij")).assign(age=range(12))
    frame.to_hdf(tmp_path / "a.h5", key="day/df", format=layout)
    with pytest.raises(ValueError, match="Export it as CSV"):
        load_samples(tmp_path / "a.h5")


def test_a_pandas_table_whose_numbers_have_one_type_is_read(tmp_path, counts):
    frame = pd.DataFrame(counts, columns=list("abcdefghij")).assign(note="text")
    frame.to_hdf(tmp_path / "a.h5", key="df")
    np.testing.assert_array_equal(load_samples(tmp_path / "a.h5").data, counts)


def test_seurat_is_refused_unless_an_array_is_named(tmp_path, counts):
    with h5py.File(tmp_path / "a.h5seurat", "w") as file:
        file.update({"assays/RNA/scale.data": counts, "cell.names": list("abcdefghijkl")})
    with pytest.raises(ValueError, match=r"Seurat.*\.h5ad"):
        load_samples(tmp_path / "a.h5seurat")
    assert load_samples(tmp_path / "a.h5seurat", variable="scale.data").data.shape == (12, 10)
