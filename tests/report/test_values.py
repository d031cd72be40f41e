import numpy as np
import polars as pl
import pytest
from scipy import sparse

from cass import Dataset
from cass.explain.descriptions import describe
from cass.report import values

LABELS = np.arange(100) % 2


def shown(data, rows, n_needed=1):
    dataset = Dataset(data)
    return values.own_values(dataset, describe(dataset, LABELS), np.array(rows), n_needed)


def test_a_row_keeps_its_numbers_categories_and_gaps():
    table = pl.DataFrame(
        {"id": [123456789.0, None] * 50, "x": 12345.67, "job": ["cook", None] * 50}
    )
    found = shown(table.cast({"job": pl.Categorical}), [1, 0])
    assert found["names"] == ["id", "x", "job"]
    assert found["cells"] == [[None, 12345.67, None], [123456789, 12345.67, "cook"]]


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_a_wide_row_keeps_the_columns_that_describe_the_clusters(kind):
    data = np.random.default_rng(0).normal(size=(100, 150))
    data[:, 140] = 10 * LABELS
    found = shown(kind(data), [1])
    assert found["note"] == "60 of its 150 values"
    assert dict(zip(found["names"], *found["cells"], strict=True))["feature 141"] == 10


def test_a_row_of_counts_shows_its_largest():
    counts = np.zeros((100, 50))
    counts[3, [7, 20]] = 2, 9
    assert shown(sparse.csr_array(counts), [3, 4])["cells"] == [
        [("feature 21", 9), ("feature 8", 2)],
        [],
    ]


def test_of_a_large_table_only_the_needed_rows_are_kept(monkeypatch):
    monkeypatch.setattr(values, "MAX_CELLS", 100)
    assert len(shown(np.ones((100, 3)), range(100), n_needed=20)["cells"]) == 20
