import csv
import io
import pickle
import sys

import polars as pl
import pytest

from cass.read import load_samples

TEXTS = ["# 1 of them all", ' He said "no", twice ', "", "007", "two\nlines; a|b", "Total", "NA"]


def table(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("delimiter", ",;\t")
def test_texts_come_as_written(read, layout_of, delimiter):
    rows = [["body", "topic", "size"], *([text, i % 2, 1.5] for i, text in enumerate(TEXTS))]
    dataset = read(table(rows, delimiter=delimiter), text="Body", truth="topic")
    assert dataset.texts == TEXTS
    assert dataset.data.shape == (7, 0)
    assert dataset.truth.tolist() == [0, 1, 0, 1, 0, 1, 0]
    assert read(table(rows, delimiter=delimiter), like=layout_of(dataset)).texts == TEXTS


def test_a_single_column_keeps_its_empty_texts(read):
    assert read(table([["body"], *zip(TEXTS)]), text="body").texts == TEXTS


def test_texts_in_parquet(tmp_path):
    pl.DataFrame({"body": [*TEXTS, None], "n": range(8)}).write_parquet(tmp_path / "a.parquet")
    assert load_samples(tmp_path / "a.parquet", text="body").texts == [*TEXTS, ""]


def test_plain_lines_are_texts_whatever_marks_they_hold(read):
    lines = ["It rains, and it pours, all day", '"Never" is a long time', "One more, at the end"]
    lines += ["There is no mark here", "Nor is there one here"]
    assert read("\n".join(lines), text="1").texts == lines
    assert read("".join(f"spam\t{line}\n" for line in lines), text="2").texts == lines
    with pytest.raises(ValueError, match="--text 1"):
        read("\n".join(lines))


@pytest.mark.parametrize("topics", [["a", "b"], [1, 2]])
def test_a_table_of_texts_alone_is_refused_with_the_option(read, topics):
    rows = [[f"the {i} cats sat on a mat, twice", topics[i % 2]] for i in range(8)]
    with pytest.raises(ValueError, match=r"--text 'Body text'\Z"):
        read(table([["Body text", "topic"], *rows]))


TYPED = "Title\n\nid,a,a,note\n007,1.50,2, x \n\n008,NA,1e3,\nTotal,1.5,1002,\n"


def test_own_columns_are_as_typed_with_a_row_for_each_sample(read):
    dataset = pickle.loads(pickle.dumps(read(TYPED)))
    assert [(cells.name, cells.to_list()) for cells in dataset.origin.own_columns()] == [
        ("id", ["007", "008"]),
        ("a", ["1.50", "NA"]),
        ("a", ["2", "1e3"]),
        ("note", [" x ", None]),
    ]


def test_own_columns_of_standard_input_and_of_samples_in_columns(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"g,u,v\nx,1.50,2\ny,3,4\n")))
    columns = load_samples("-", transpose=True).origin.own_columns()
    assert [cells.to_list() for cells in columns] == [["u", "v"], ["1.50", "2"], ["3", "4"]]
