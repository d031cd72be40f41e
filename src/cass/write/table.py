"""One row for each sample, in the format that the file's extension names."""

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from types import ModuleType
from typing import Any, BinaryIO, Protocol

import numpy as np

from cass.read.dataset import Tag
from cass.runtime.arrays import Array
from cass.runtime.extras import require
from cass.write.atomic import replace_atomically
from cass.write.paths import check_extension

_SHEET_ROWS, _SHEET_COLUMNS, _SHEET_CHARACTERS = 1_048_576, 16_384, 32_767
_SHEET_LARGEST_EXACT = 10**15
_MATLAB_NAME_LENGTH = 63
_TIFF = (".tif", ".tiff")
_NO_DATA: Tag = (42113, 2, 0, "-1")  # GDAL's tag, as text of any length.

DELIMITERS = {".csv": ",", ".tsv": "\t"}

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
# A signed number with any marks between its digits, or the lone sign that stands for "none".
_NUMBER = re.compile(r" *[+-]([\d.,]+([eE][+-]?\d+)? ?%?)? *")


class Cells(Protocol):
    """A column: a list, an array or a series."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Any]: ...


# Headings with their cells. In a user's table a heading may repeat.
Columns = Sequence[tuple[str, Cells]]


def check_table_format(path: str | os.PathLike[str], *, is_map: bool = True) -> None:
    """Raise if `write_table` does not know the extension, or lacks the library for it.

    `is_map` says whether the samples are the pixels of a cube, once that is known.
    """
    extension = _extension(path)
    if extension == ".xlsx":
        _xlsxwriter()
    if extension in _TIFF and not is_map:
        raise ValueError(f"Cannot write {path}: only a cube has a label map. Write a .csv file.")


def check_sheet_holds(columns: Columns) -> None:
    """Raise if an Excel sheet would lose any of these columns."""
    if len(columns) > _SHEET_COLUMNS or any(len(cells) >= _SHEET_ROWS for _, cells in columns):
        limit = f"{_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns"
    elif any(isinstance(x, str) and len(x) > _SHEET_CHARACTERS for _, c in columns for x in c):
        limit = f"{_SHEET_CHARACTERS:,} characters in a cell"
    else:
        return
    raise ValueError(f"An Excel sheet holds at most {limit}. Write a .csv file instead.")


def write_table(
    path: str | os.PathLike[str],
    columns: Mapping[str, Cells] | Columns,
    *,
    main: str = "cluster",
    map_shape: tuple[int, int] | None = None,
    georeference: Sequence[Tag] = (),
    semicolons: bool = False,
    decimal: str = ".",
) -> None:
    """Write equally long `columns` as .csv, .tsv, .xlsx, .npy, .mat or .tif.

    A .npy file holds the column `main` alone, as a label map if `map_shape` is given. A .mat file
    holds every column, and with `map_shape` also `label_map`. None and NaN are empty cells; in
    .npy and .mat, None is -1 among whole numbers, NaN among others and "" among text.

    A .tif file holds the label map, with -1 for no data and the `georeference` of a GeoTIFF.

    A .csv file may have `semicolons` between its cells, and any text file a `decimal` comma.
    """
    check_table_format(path, is_map=map_shape is not None)
    extension = _extension(path)
    table = list(columns.items() if isinstance(columns, Mapping) else columns)
    if len({len(cells) for _, cells in table}) > 1:
        lengths = ", ".join(f"`{name}` has {len(cells):,}" for name, cells in table)
        raise ValueError(f"Cannot write {path}: the columns differ in length ({lengths}).")

    with replace_atomically(path) as file:
        if extension == ".npy":
            np.save(file, _array(dict(table)[main]).reshape(map_shape or -1), allow_pickle=False)
        elif map_shape and extension in _TIFF:
            _write_map(file, _array(dict(table)[main]).reshape(map_shape), georeference)
        elif extension == ".mat":
            _write_matlab(file, dict(table), main, map_shape)
        elif extension == ".xlsx":
            _write_workbook(file, table)
        else:
            rows = zip(*(_plain(cells) for _, cells in table), strict=True)
            delimiter = ";" if semicolons and extension == ".csv" else DELIMITERS[extension]
            write_rows(file, chain([[name for name, _ in table]], rows), delimiter, decimal)


def _extension(path: str | os.PathLike[str]) -> str:
    return check_extension(path, [*DELIMITERS, ".xlsx", ".npy", ".mat", *_TIFF])


def _xlsxwriter() -> ModuleType:
    return require("xlsxwriter", extra="excel", feature="Writing an Excel workbook")


def _plain(column: Cells) -> Iterator[Any]:
    return (cell.item() if isinstance(cell, np.generic) else cell for cell in column)


def _array(column: Cells) -> Array:
    """An array of one plain type, since an array of objects would be pickled."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "if":
        return column.astype(int if column.dtype.kind == "i" else float)
    cells = list(_plain(column))
    kinds = {type(cell) for cell in cells}
    blank = "" if str in kinds else math.nan if float in kinds else -1
    return np.array([blank if cell is None else cell for cell in cells])


def _write_map(file: BinaryIO, labels: Array, georeference: Sequence[Tag]) -> None:
    import tifffile

    if labels.dtype.kind == "U":
        labels = np.where(labels == "", "-1", labels)
        if not np.char.isdecimal(np.char.lstrip(labels, "-")).all():
            raise ValueError("A TIFF holds no classes that are words. Write a .csv or .npy file.")
    tags = [
        (code, kind, count, value.encode() if isinstance(value, str) else value, True)
        for code, kind, count, value in [*georeference, _NO_DATA]
    ]
    buffer = io.BytesIO()  # The file may be a pipe, in which the library cannot seek.
    tifffile.imwrite(buffer, labels.astype("i4"), compression="zlib", metadata=None, extratags=tags)
    file.write(buffer.getbuffer())


def _write_matlab(
    file: BinaryIO, cells: dict[str, Cells], main: str, map_shape: tuple[int, int] | None
) -> None:
    from scipy.io import savemat

    arrays = {name: _array(column) for name, column in cells.items()}
    if map_shape:
        arrays["label_map"] = arrays[main].reshape(map_shape)
    variables: dict[str, Array] = {}
    for name, array in arrays.items():
        # Objects become a cell array; plain text would become a matrix padded with spaces.
        is_text = array.dtype.kind == "U"
        variables[_matlab_name(name, variables)] = array.astype(object) if is_text else array
    savemat(file, variables, oned_as="column", do_compression=True)


def _matlab_name(name: str, taken: Mapping[str, object]) -> str:
    name = re.sub(r"\W", "_", name, flags=re.ASCII)
    stem = (name if name[:1].isalpha() else f"x{name}")[: _MATLAB_NAME_LENGTH - 6]
    return f"{stem}_{len(taken) + 1}" if stem in taken else stem


def _write_workbook(file: BinaryIO, table: Columns) -> None:
    check_sheet_holds(table)
    buffer = io.BytesIO()
    workbook = _xlsxwriter().Workbook(buffer, {"in_memory": True})
    sheet, plain = workbook.add_worksheet(), workbook.add_format()
    sheet.freeze_panes(1, 0)
    for position, (name, column) in enumerate(table):
        for row, cell in enumerate([name, *_plain(column)]):
            if isinstance(cell, int) and abs(cell) >= _SHEET_LARGEST_EXACT:
                cell = str(cell)  # Excel would round a long id.
            if isinstance(cell, str) and cell.startswith("<r>"):
                # XlsxWriter takes such text for its own markup, unless it comes in two pieces.
                sheet.write_rich_string(row, position, cell[0], plain, cell[1:])
            elif isinstance(cell, str):
                sheet.write_string(row, position, cell)
            elif cell is not None and math.isfinite(cell):
                sheet.write(row, position, cell)
            elif cell in (math.inf, -math.inf):
                sheet.write_string(row, position, str(cell))
    workbook.close()
    file.write(buffer.getbuffer())


def write_rows(
    file: BinaryIO, rows: Iterable[Iterable[object]], delimiter: str, decimal: str = "."
) -> None:
    """Write UTF-8 in which a spreadsheet finds nothing to run. None and NaN become empty cells."""
    text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="")
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows((_cell(value, decimal) for value in row) for row in rows)
    text.detach()  # The file stays open for its owner.


def _cell(value: object, decimal: str) -> object:
    if value != value:
        return None
    if not isinstance(value, str):
        return value if decimal == "." or value is None else str(value).replace(".", decimal)
    if _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        value = f"'{value}"  # Quotation marks do not stop a formula; an apostrophe does.
    # The writer quotes only its own line end, and a bare carriage return would start a new row.
    return value.replace("\r\n", "\n").replace("\r", "\n")
