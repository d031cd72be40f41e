import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp

from cass import ClusteringWarning
from cass.prepare.categories import Encoding, has_categories

CELLS = {
    "size": [1.0, None, 3.0, 2.0],
    "colour": ["red", "blue", None, "green"],
    "paid": [True, False, True, None],
}
FRAMES = {
    "pandas": lambda: pd.DataFrame(CELLS),
    "pandas, nullable": lambda: pd.DataFrame(CELLS).convert_dtypes(),
    "pandas, categories": lambda: pd.DataFrame(CELLS).astype({"colour": "category"}),
    "pandas, objects": lambda: pd.DataFrame(CELLS, dtype=object, index=[7, 7, 2, 1]),
    "polars": lambda: pl.DataFrame(CELLS),
    "polars, integers": lambda: pl.DataFrame(CELLS).cast({"size": pl.Int32}),
    "polars, categories": lambda: pl.DataFrame(CELLS).cast({"colour": pl.Categorical}),
    "polars, enum": lambda: pl.DataFrame(CELLS).cast({"colour": pl.Enum(["red", "green", "blue"])}),
}
each_frame = pytest.mark.parametrize("form", FRAMES)


def encoded(frame, encoding=None):
    encoding = encoding or Encoding.fit(frame)
    return encoding.encode(encoding.read(frame))


@each_frame
def test_numbers_are_standardised_and_levels_lie_equally_far_apart(form):
    frame, nan, z, half = FRAMES[form](), np.nan, 1.5**0.5, 0.5**0.5
    assert has_categories(frame)
    names = ["size", "colour=blue", "colour=green", "colour=red", "paid=True"]
    assert Encoding.fit(frame).names == names
    expected = [
        [-z, 0, 0, 1, half],
        [nan, 1, 0, 0, -half],
        [z, nan, nan, nan, half],
        [0, 0, 1, 0, nan],
    ]
    np.testing.assert_allclose(encoded(frame), expected, atol=1e-7)


@each_frame
def test_gaps_are_filled_in_a_copy_of_the_same_types(form):
    frame = FRAMES[form]()
    encoding = Encoding.fit(frame)
    full = encoding.complete(
        frame,
        lambda rows: np.where(np.isnan(rows), [0, 0.2, 0.7, 0.1, -1], rows),
    )
    assert {name: list(full[name]) for name in CELLS} == {
        "size": [1, 2, 3, 2],
        "colour": ["red", "blue", "green", "green"],
        "paid": [True, False, True, False],
    }
    assert (type(full), full["colour"].dtype) == (type(frame), frame["colour"].dtype)
    assert np.isnan(encoding.read(frame)).sum() == 3


def test_a_level_is_the_same_however_it_was_read():
    encoding = Encoding.fit(
        pd.DataFrame({"a": pd.Categorical([1, 2, 3]), "b": [True, False, True]})
    )
    expected = [[0, 1], [1, 0], [np.nan, np.nan]]
    for a, b in (([1.0, 2.0, np.nan], [1, 0, None]), ([" 1", "2.0", ""], ["TRUE", "false", " "])):
        np.testing.assert_array_equal(encoding.read(pl.DataFrame({"b": b, "a": a})), expected)


def test_ids_free_text_dates_and_empty_columns_are_left_out():
    frame = pd.DataFrame(
        {
            "id": [f"c{i}" for i in range(40)],
            "note": [f"call {i // 2}" if i < 6 else f"call back {i}" for i in range(40)],
            "row": np.arange(40)[::-1],
            "day": datetime.datetime(2020, 1, 1),
            "nothing": None,
            "town": [f"t{i % 20}" for i in range(40)],
        }
    )
    why = r"'id', 'note' \(an id or free text\).*'row' \(row.*'day' \(neither.*'nothing' \(empty"
    with pytest.warns(ClusteringWarning, match=why):
        assert [each.name for each in Encoding.fit(frame).columns] == ["town"]
    with pytest.raises(ValueError, match=r"no numbers or categories.*'id'"):
        Encoding.fit(frame[["id"]])


def test_numbers_stored_as_text_stay_numbers_and_a_stray_word_is_named():
    amounts = [str(i / 4) for i in range(40)]
    assert not has_categories(pl.DataFrame({"amount": amounts}))
    assert has_categories(pl.DataFrame({"code": [str(i % 20) for i in range(40)]}))
    assert np.isnan(encoded(pl.DataFrame({"amount": [*amounts, " "], "a": True}))[40, 0])
    with pytest.raises(ValueError, match=r"'amount' holds numbers, but also the text '\?'"):
        Encoding.fit(pl.DataFrame({"amount": [*amounts, "?"], "a": True}))


def test_bad_columns_are_named():
    with pytest.raises(ValueError, match="'a' contains infinity at row 1"):
        Encoding.fit(pl.DataFrame({"a": [1, np.inf], "b": "x"}, strict=False))
    with pytest.raises(ValueError, match="share a name"):
        Encoding.fit(pd.DataFrame([["x", "y"]], columns=["a", "a"]))


def test_a_wide_block_stays_sparse_and_a_gap_in_it_is_zeros():
    towns = [None, *(f"t{i % 500}" for i in range(1, 2000))]
    frame = pl.DataFrame({"town": towns, "x": np.arange(2000) % 7})
    encoding = Encoding.fit(frame)
    matrix = encoded(frame)
    assert sp.issparse(matrix)
    assert matrix.shape == (2000, 501)
    dense = encoding.encode(encoding.read(frame), dense=True)
    np.testing.assert_array_equal(matrix.toarray(), np.nan_to_num(dense))
