from datetime import date

import numpy as np
import polars as pl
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


def test_too_many_rows_are_refused(tmp_path, little_memory):
    pl.DataFrame({"a": np.zeros(200_000)}).write_parquet(tmp_path / "data.parquet")
    with pytest.raises(MemoryError, match="needs about"):
        load_samples(tmp_path / "data.parquet")
