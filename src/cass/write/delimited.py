"""CSV and TSV that a spreadsheet can open without running any of it."""

import csv
import io
import re
from collections.abc import Iterable
from typing import BinaryIO

DELIMITERS = {".csv": ",", ".tsv": "\t"}

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
# A signed number with any marks between its digits, or the lone sign that stands for "none".
_NUMBER = re.compile(r" *[+-]([\d.,]+([eE][+-]?\d+)? ?%?)? *")


def write_rows(
    file: BinaryIO, rows: Iterable[Iterable[object]], delimiter: str, decimal: str = "."
) -> None:
    """Write `rows` as UTF-8. None and NaN become empty cells."""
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
