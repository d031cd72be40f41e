import csv
import gzip
import io
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cass.read import load_samples

CLEAN = "name,a,b\nMüller,1.5,-2.25\nJosé,1234.5,4\nx y,0.125,6\n"
VALUES = [[1.5, -2.25], [1234.5, 4], [0.125, 6]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

SAVED_FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned spaces": CLEAN.replace("x y", '"x y"').replace(",", " \t  "),
    "padded": CLEAN.replace(",", " , "),
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    },
    "decimal commas": EUROPEAN,
    "quoted decimal commas": EUROPEAN.replace(";", '","').replace("\n", '"\n"').join('""')[:-2],
    "points for thousands": EUROPEAN.replace("1234", "1.234"),
    "commas for thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "typographic minus": CLEAN.replace("-", "−"),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "delimiter ends each row": CLEAN.replace("\n", ",\n"),
    "delimiter ends each sample": CLEAN.replace("\n", ",\n").replace("b,", "b"),
    "title": "Run 7 of 2024\n\n" + CLEAN,
    "padded title": "Spectra,,\nExposure,100,\n,,\n" + CLEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "comments": "# by A, B, and C\n# 12\n" + CLEAN.replace("José", "# checked\nJosé"),
    "units": CLEAN.replace("b\n", "b\n,nm,kg\n"),
    "units in every column": CLEAN.replace("b\n", "b\ntext,nm,kg\n"),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n \n"),
    "empty rows at the end": CLEAN + ",,\n,,\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "padded with NUL": CLEAN.replace("José", "José\0") + "\n" * 50,
    "totals": CLEAN + "Total,1236.125,7.75\n",
}


@pytest.mark.parametrize("content", SAVED_FORMS.values(), ids=SAVED_FORMS)
def test_every_saved_form_reads_like_the_clean_one(read, content):
    dataset = read(content)
    assert dataset.data.tolist() == VALUES
    assert dataset.sample_names == ["Müller", "José", "x y"]
    assert dataset.feature_names == ["a", "b"]


def test_upper_case_extension_and_column_names(save):
    dataset = load_samples(save("ID,A,LABEL\n007,1.5,3\n008,2.5,4\n", "DATA.CSV"), truth="label")
    assert dataset.data.tolist() == [[1.5], [2.5]]
    assert dataset.sample_names == ["007", "008"]
    assert dataset.truth.tolist() == [3, 4]


@pytest.mark.parametrize("content", [CLEAN.encode(), gzip.compress(CLEAN.encode(), mtime=0)])
def test_standard_input(monkeypatch, content):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    dataset = load_samples("-")
    assert dataset.data.tolist() == VALUES
    assert dataset.description == "3 samples × 2 features from standard input; names from `name`"


def test_a_guessed_code_page_is_stated_and_can_be_overruled(read):
    content = "имя,длина,ширина\nпервый образец,1,2\nвторой образец,3,4\n".encode("cp1251")
    assert read(content).feature_names == ["длина", "ширина"]
    assert "read as cp1251 (--encoding" in read(content).description
    assert read("ł,b\n1,2\n".encode("cp1250"), encoding="cp1250").feature_names == ["ł", "b"]


def test_a_comma_that_may_group_thousands_needs_an_option(read):
    content = "a\tb\n1,234\t5\n2,500\t7\n"
    with pytest.raises(ValueError, match=r"1,234 may mark decimals or thousands.*--decimal"):
        read(content)
    assert read(content, decimal=",").data[0, 0] == 1.234
    assert read(content, decimal=".").data[0, 0] == 1234


def test_a_chosen_delimiter(read):
    assert read("a:b\n1:2\n", delimiter=":").data.tolist() == [[1, 2]]
    assert read("1,5\n2,5\n", delimiter="tab").data.tolist() == [[1.5], [2.5]]


@pytest.mark.parametrize(("last", "value"), [("2,5", 2.5), ("1.234,5", 1234.5), ("n/a", np.nan)])
def test_a_surprise_far_below_the_head(read, last, value):
    data = read("a;b\n" + "1;2\n" * 1000 + f"3;{last}\n").data
    np.testing.assert_array_equal(data[-2:], [[1, 2], [3, value]])


@pytest.mark.parametrize("mark", ["#DIV/0!", "#VALUE!", "#WERT!", "?", "null"])
def test_marks_of_missing_numbers_are_nan_even_in_a_whole_row(read, mark):
    data = read(f"a,b\n1,{mark}\n{mark},{mark}\n5,6\n3,4\n7,8\n").data
    np.testing.assert_array_equal(data[:3], [[1, np.nan], [np.nan, np.nan], [5, 6]])


def test_tabs_that_only_line_up_the_cells(read):
    assert read("5\t2\t3\n4\t\t9\t6\n7\t1\t8\n").data.tolist() == [[5, 2, 3], [4, 9, 6], [7, 1, 8]]
    assert np.isnan(read("5\t2\t3\n4\t\t6\n7\t1\t8\n").data[1, 1])


def test_blank_lines_between_samples_are_counted(read):
    assert read("a,b\n1,2\n\n3,4\n\n\n").description.endswith("; skipped 1 empty row")


@pytest.mark.parametrize("header", ["a,b\n", "Title,\n,\na,b\n", ""])
def test_a_row_of_empty_cells_keeps_its_place(read, header):
    dataset = read(header + ",\n5,2\n\n,\n3,9\n,\n")
    np.testing.assert_array_equal(dataset.data, [[np.nan] * 2, [5, 2], [np.nan] * 2, [3, 9]])
    assert dataset.description.endswith("2 empty rows kept in place")
    assert dataset.origin.own_columns()[0].to_list() == [None, "5", None, "3"]


@pytest.mark.parametrize("labels", [None, "x\ny\n", "kind\nx\n?\ny\n", "id,label\nv,y\nu,x\n"])
def test_an_empty_row_needs_no_label(read, save, labels):
    truth = save(labels, "truth.csv") if labels else "kind"
    dataset = read("id,a,b,kind\nu,5,2,x\n,,,\nv,3,9,y\n", truth=truth)
    assert (dataset.sample_names, dataset.truth.tolist()) == (["u", "", "v"], ["x", None, "y"])


def test_empty_cells_are_nan_and_counted(read):
    dataset = read("a,b,c\n1,,NA\nNaN,5,6\n7,8,\n")
    np.testing.assert_array_equal(np.isnan(dataset.data), [[0, 1, 1], [1, 0, 0], [0, 0, 1]])
    assert "4 empty cells" in dataset.description


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\na,b\n1,2\n\n3,-inf\n", "row 5, column `b`: the value is infinite"),
        ("a,b\n1,oops\n3,4\n5,6\n", "row 2, column `b`: `oops` is not a number"),
        ("1,oops\n3,4\n5,6\n", "row 1, column 2: `oops` is not a number.*--header"),
        ("a,b\n" + "1,2\n" * 999 + "x,2\n", "row 1001, column `a`: `x`"),
        ("a;b\n1.5;2,5\n3.5;4,5\n", "`2,5` is not a number. Check --decimal"),
        ("a,b,c\n1,2,3\n4,5,6\n7,8", "row 4: 2 cells where the other rows have 3"),
        ("a,b\n1,2\n3,4\n5,6,7\n", "row 4: 3 cells"),
        ("1,2\n3,4,5\n6,7,9\n", "row 1: 2 cells"),
        ('"1","2"\n"3","4"\n"5', "row 3: a quotation mark is never closed"),
        ("a,b\n12%,1.5\n13%,2.5\n", "row 2, column `a`: `12%` is not a number"),
        ("name,a\n", "no rows of data"),
        ("Dear reader,\nhello\n", "no column of numbers|cut short"),
        ("\n \n", "is empty"),
    ],
)
def test_errors_name_the_place(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@st.composite
def tables(draw):
    n_rows, n_columns = draw(st.integers(2, 5)), draw(st.integers(2, 5))
    # Sixteenths have four decimals, so that no comma could group thousands.
    number = st.one_of(
        st.integers(-(10**6), 10**6).map(lambda n: n + 1 / 16),
        st.floats(1e-300, 1e-5),
    )
    row = st.lists(number, min_size=n_columns, max_size=n_columns)
    name = st.text("abé ,;'\"=<", max_size=5).map(lambda middle: f"s{middle}z".replace("  ", " "))
    return (
        draw(st.lists(row, min_size=n_rows, max_size=n_rows)),
        draw(st.none() | st.lists(name, min_size=n_rows, max_size=n_rows, unique=True)),
    )


@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(
    table=tables(),
    delimiter=st.sampled_from(",;\t| "),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([None, "Measurements", "# saved on 2024-05-01"]),
    has_header=st.booleans(),
)
def test_any_dialect_reads_back_equal(
    tmp_path_factory, table, delimiter, decimal, quoting, line_end, encoding, title, has_header
):
    values, names = table
    header = [f"band {i}" for i in range(len(values[0]))]
    rows = [[f"{value:.17e}".replace(".", decimal) for value in row] for row in values]
    if names:
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    if has_header:
        rows.insert(0, ["name"] * bool(names) + header)
    text = io.StringIO(newline="")
    text.write(title + line_end if title and has_header else "")
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=line_end).writerows(rows)
    path = tmp_path_factory.getbasetemp() / "dialect.txt"
    path.write_bytes(text.getvalue().encode(encoding))

    dataset = load_samples(path)
    assert dataset.data.tolist() == values
    assert dataset.sample_names == names
    assert dataset.feature_names == (header if has_header else None)


def test_one_stray_byte_does_not_garble_utf8(tmp_path):
    text = "name,a,b\nZoë,1,2\nRené,3,5\nJosé,4,1\n".encode() + b"O\x92Neil,7,7\n"
    (tmp_path / "t.csv").write_bytes(text)
    dataset = load_samples(tmp_path / "t.csv")
    assert dataset.sample_names == ["Zoë", "René", "José", "O\ufffdNeil"]
    assert "1 unreadable character" in dataset.description


def test_points_that_may_group_thousands_need_an_option(read):
    content = "a;b\n1.200;345\n980;12.000\n2.450;7\n"
    with pytest.raises(ValueError, match=r"the point of 1\.200 may mark decimals or thousands"):
        read(content)
    assert read(content, decimal=",").data.tolist() == [[1200, 345], [980, 12000], [2450, 7]]
    assert read(content, decimal=".").data.tolist() == [[1.2, 345], [980, 12], [2.45, 7]]


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_three_decimals_throughout_are_read_and_pointed_out(read, delimiter):
    content = "a;b\n1.200;345\n9.800;12\n2.450;7\n".replace(";", delimiter)
    assert read(content).data.tolist() == [[1.2, 345], [9.8, 12], [2.45, 7]]
    assert "the point of 1.200 is decimal" in read(content).description
    assert "decimal" not in read(content.replace("2.450", "0.450")).description


def test_commas_between_semicolons_that_may_group_thousands_are_pointed_out(read):
    dataset = read("a;b\n1,200;345\n980;12\n2,450;7\n")
    assert dataset.data[:, 0].tolist() == [1.2, 980, 2.45]
    assert "the comma of 1,200 is decimal" in dataset.description
