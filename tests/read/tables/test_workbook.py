import sys

import openpyxl
import pytest

from cass.read import load_samples

ROWS = [["name", 400, 410], ["007", 1 / 3, 1e-20], ["b", -2, 1e20], ["c", 0.5, 7]]
VALUES = [row[1:] for row in ROWS[1:]]


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook(write_only=True)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "BOOK.XLSX")
        return tmp_path / "BOOK.XLSX"

    return workbook


def test_numbers_keep_every_digit_below_a_title(workbook):
    rows = [[], ["My spectra"], [], *([None, *row] for row in ROWS)]
    dataset = load_samples(workbook(Notes=[["Read me"]], Data=rows))
    assert dataset.data.tolist() == VALUES
    assert dataset.sample_names == ["007", "b", "c"]
    assert dataset.feature_names == ["400", "410"]
    assert "from sheet `Data` of BOOK.XLSX" in dataset.description


def test_several_sheets_need_an_option(workbook):
    path = workbook(First=[[5, 1], [2, 3]], Second=ROWS)
    with pytest.raises(ValueError, match=r"`First`, `Second`. Choose one with --sheet"):
        load_samples(path)
    with pytest.raises(ValueError, match="no sheet `Third`"):
        load_samples(path, sheet="Third")
    assert load_samples(path, sheet=1).data.tolist() == [[5, 1], [2, 3]]
    second = load_samples(path, sheet="second")
    assert load_samples(path, like=second.layout).data.tolist() == VALUES


def test_a_word_is_named_by_its_row_in_the_sheet(workbook):
    with pytest.raises(ValueError, match="row 6, column `410`: `oops`"):
        load_samples(workbook(Data=[[], *ROWS, ["d", 1, "oops"]]))


def test_the_missing_extra_is_named(workbook, monkeypatch):
    monkeypatch.setitem(sys.modules, "fastexcel", None)
    with pytest.raises(ImportError, match=r"\[excel\]"):
        load_samples(workbook(Data=ROWS))


def test_a_decimal_mark_applies_only_to_cells_typed_as_text(workbook):
    path = workbook(Data=[["a", "b"], [16.125, 2.125], ["1,125", 3.125], [4.125, 5.125]])
    expected = [[16.125, 2.125], [1.125, 3.125], [4.125, 5.125]]
    assert load_samples(path, decimal=",").data.tolist() == expected
    with pytest.raises(ValueError, match="1,125 may mark decimals or thousands"):
        load_samples(path)


def test_columns_are_numbered_as_the_sheet_shows_them(workbook):
    path = workbook(Data=[[None, "a", "b", "c"], [None, 5, 2, 3], [None, 4, 9, 6]])
    assert load_samples(path, ignore=["2"]).feature_names == ["b", "c"]


def test_own_columns_keep_numbers_and_text(workbook):
    columns = load_samples(workbook(Data=ROWS)).origin.own_columns()
    assert [cells.to_list() for cells in columns] == [list(x) for x in zip(*ROWS[1:], strict=True)]
