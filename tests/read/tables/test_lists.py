import json

import numpy as np
import pandas as pd
import polars as pl
import pytest

from cass.read import load_samples

VECTORS = np.random.default_rng(0).normal(size=(6, 30)).round(4)
COLUMNS = {"title": [f"paper, number {i}" for i in range(6)], "year": [2001, 1999, 2010] * 2}


def frame(convert=np.ndarray.tolist):
    return pd.DataFrame({**COLUMNS, "vector": list(map(convert, VECTORS))})


WRITERS = {
    "python.csv": lambda path: frame().to_csv(path),
    "numpy.csv": lambda path: frame(np.array).to_csv(path, index=False),
    "scalars.csv": lambda path: frame(list).to_csv(path, index=False),
    "tabs.tsv": lambda path: frame().to_csv(path, sep="\t", index=False),
    "alone.csv": lambda path: frame()[["vector"]].to_csv(path, index=False),
    "first.csv": lambda path: frame(np.array)[["vector", "year"]].to_csv(path, index=False),
    "a.jsonl": lambda path: frame().to_json(path, orient="records", lines=True),
    "a.json": lambda path: frame().to_json(path, orient="records", indent=1),
    "lists.parquet": pl.DataFrame({**COLUMNS, "vector": VECTORS.tolist()}).write_parquet,
    "arrays.parquet": pl.DataFrame({**COLUMNS, "vector": VECTORS}).write_parquet,
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_column_of_lists_is_the_features(tmp_path, layout_of, name):
    WRITERS[name](tmp_path / name)
    dataset = load_samples(tmp_path / name)
    np.testing.assert_allclose(dataset.data, VECTORS)
    assert dataset.feature_names[-1] == "vector[29]"
    np.testing.assert_allclose(load_samples(tmp_path / name, like=layout_of(dataset)).data, VECTORS)


def test_two_columns_of_lists_need_an_option(read):
    content = 'a,b\n"[1, 2]","[3, 4]"\n"[5, 6]","[7, 8]"\n'
    with pytest.raises(ValueError, match=r"several columns of lists: `a`, `b`.*--keep b"):
        read(content)
    assert read(content, keep=["b"]).data.tolist() == [[3, 4], [7, 8]]


def test_a_short_list_beside_many_numbers_is_a_note(read):
    assert read('a,b,tags\n1,2,"[1, 2]"\n3,4,"[5, 6]"\n').feature_names == ["a", "b"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [("[1, 2]", "a list of 2, where the others have 3"), ("[1 2 ... 9]", r"`\.\.\.` in the list")],
)
def test_a_bad_list_is_named(read, cell, message):
    with pytest.raises(ValueError, match=f"row 3, column `v`: {message}"):
        read(f'name,v\na,"[1, 2, 3]"\nb,"{cell}"\nc,"[4, 5, 6]"\n')


def test_json_as_python_writes_it(read):
    rows = [{"a": 1, "b": {"c": np.nan}, "t": "NaN"}, {"a": "n/a", "b": {"c": 2.5}, "t": "x"}]
    dataset = read("// exported\n" + "\n".join(map(json.dumps, rows)))
    np.testing.assert_array_equal(dataset.data, [[1, np.nan], [np.nan, 2.5]])
    assert dataset.sample_names == ["NaN", "x"]


def test_pythons_infinity_in_json_is_an_error_only_where_it_is_used(read):
    rows = [{"a": 0.5, "b": "Infinity", "fit": {"loss": x}} for x in (1.5, float("-inf"))]
    content = "\n".join(map(json.dumps, rows))
    assert read(content, ignore="fit.loss").data.tolist() == [[0.5], [0.5]]
    with pytest.raises(ValueError, match=r"row 2, column `fit\.loss`: the value is infinite"):
        read(content)
