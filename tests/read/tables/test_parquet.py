import gzip
import io
from datetime import date

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cass.read import load_samples


def test_columns_of_every_type(tmp_path):
    path = tmp_path / "data[1].parquet"
    pl.DataFrame(
        {
            "name": ["u", "v"],
            "day": [date(2024, 1, 1)] * 2,
            "a": [1.5, None],
            "vector": [[1, 2], [3, 4]],
            "label": pl.Series(["cat", "dog"], dtype=pl.Categorical),
            "__index_level_0__": [7, 3],
        }
    ).write_parquet(path)
    dataset = load_samples(path, truth="label", keep=["a"])
    np.testing.assert_array_equal(dataset.data, [[1.5, 1, 2], [np.nan, 3, 4]])
    assert dataset.feature_names == ["a", "vector[0]", "vector[1]"]
    assert dataset.sample_names == ["u", "v"]
    assert dataset.truth.tolist() == ["cat", "dog"]
    assert "ignored: `day`, `__index_level_0__`" in dataset.description


def test_types_come_before_what_the_cells_look_like(tmp_path):
    columns = {"k": [70, 30], "area": ["01", "02"], "r": [{"u": 1.5, "v": 2}, {"u": 3.5, "v": 4}]}
    pl.DataFrame(columns).write_parquet(
        tmp_path / "a.parquet", metadata={"pandas": '{"index_columns": ["k"]}'}
    )
    assert load_samples(tmp_path / "a.parquet").feature_names == ["r.u", "r.v"]


@pytest.mark.parametrize("cells", [np.zeros(200_000), np.zeros((200, 1000))], ids=["rows", "lists"])
def test_too_many_values_are_refused_where_they_cannot_be_streamed(read, little_memory, cells):
    pl.DataFrame({"a": cells}).write_parquet(file := io.BytesIO())
    with pytest.raises(MemoryError, match=r"Reading data\.csv needs about"):
        read(gzip.compress(file.getvalue()))


def test_tensors_of_arrow_and_polars_are_lists(tmp_path):
    values, path = np.arange(24.0).reshape(4, 2, 3), tmp_path / "a.parquet"
    pq.write_table(pa.table({"e": pa.FixedShapeTensorArray.from_numpy_ndarray(values)}), path)
    np.testing.assert_array_equal(load_samples(path).data, values.reshape(4, 6))
    pl.DataFrame({"e": values}).write_parquet(path)
    np.testing.assert_array_equal(load_samples(path).data, values.reshape(4, 6))


def test_a_declared_class_may_be_called_na(tmp_path):
    columns = {"a": [1.5, 2.5], "region": pl.Series(["NA", "EU"], dtype=pl.Categorical)}
    pl.DataFrame(columns).write_parquet(tmp_path / "a.parquet")
    assert load_samples(tmp_path / "a.parquet", truth="region").truth.tolist() == ["NA", "EU"]


def test_a_table_in_parts_is_told_how_to_join_them(tmp_path):
    frame = pl.DataFrame({"a": [1.5, 2.5], "year": [1, 2]})
    frame.write_parquet(tmp_path / "parts", partition_by="year")
    with pytest.raises(ValueError, match=r"in parts.*polars\.read_parquet"):
        load_samples(tmp_path / "parts")
