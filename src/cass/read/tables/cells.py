"""How people write numbers, and the absence of one, in a cell."""

import re
from collections.abc import Iterable

import polars as pl

_SPREADSHEET_ERRORS = (
    *("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#NV", "#WERT!", "#ZAHL!", "#BEZUG!", "#VALEUR!", "#NOMBRE!", "#N/D", "#¡DIV/0!", "#¡VALOR!"),
)
MISSING = (
    *("", "NA", "N/A", "n/a", "na", "NaN", "nan", "NAN", "<NA>", "NULL", "null", "None", "?"),
    *_SPREADSHEET_ERRORS,
)

_SPACERS = " '’\u00a0\u202f"
_DIGITS = rf"(\d+[.,]?\d*|[.,]\d+|\d{{1,3}}([.,{_SPACERS}]\d{{3}})+([.,]\d*)?)"
_NUMBER = rf"[-+−]?({_DIGITS}([eE][-+−]?\d+)?|(?i:inf|infinity|nan))"
_matches_number = re.compile(_NUMBER, re.ASCII).fullmatch
# 1,234 and 1.234 are numbers in either convention.
_is_ambiguous = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}").fullmatch
_WORD = re.compile(r"(?<!\S)[^\W\d]\S*|[\u3040-\u9fff]{2}")  # CJK has no spaces.
_MOST_WORDS_IN_A_NAME = 3


def is_number(cell: str) -> bool:
    """Whether `cell` is a number with either decimal mark."""
    return cell not in MISSING and bool(_matches_number(cell))


def is_word(cell: str) -> bool:
    """Whether `cell` is neither a number nor a mark for a missing one."""
    return cell not in MISSING and not _matches_number(cell)


def mostly_words(cells: pl.Series) -> bool:
    """Whether a column is text, as opposed to numbers with a few slips among them."""
    if cells.dtype != pl.String:
        return False
    filled = cells.filter(~cells.is_in(MISSING))
    # Amounts such as 12 % count as numbers, so that they are reported and not taken for names.
    return 2 * int(filled.str.contains(f"^[$€£]? ?{_NUMBER} ?[%€]?$").sum()) < len(filled)


def is_prose(cells: Iterable[str]) -> bool:
    """Whether `cells` are sentences, as opposed to names or classes."""
    counts = [len(_WORD.findall(cell)) for cell in cells if cell]
    return sum(counts) > _MOST_WORDS_IN_A_NAME * len(counts)


def infer_decimal(
    cells: Iterable[str], delimiter: str | None, name: str, likely: str | None = None
) -> str:
    """The decimal mark that `cells` use. It is the `likely` one unless they rule that out."""
    marked = [cell for cell in cells if ("," in cell or "." in cell) and is_number(cell)]
    votes = [_decimal_of(cell) for cell in marked if not _is_ambiguous(cell)]
    if likely and (likely in votes or not votes):
        return likely
    if votes:
        return "." if "." in votes else ","
    doubtful = next((cell for cell in marked if "," in cell), None)
    if doubtful is None:
        return "."
    if delimiter == ";":  # Spreadsheets choose the semicolon where the comma is the decimal mark.
        return ","
    raise _ambiguous(doubtful, name)


def doubt_marks(
    columns: Iterable[Iterable[str]], delimiter: str, decimal: str, name: str
) -> list[str]:
    """A note if every decimal mark may group thousands instead, as spreadsheets write them.

    Between semicolons, points are an error if their column also has numbers too small for one.
    """
    numbers = [[x.lstrip("-+−") for x in cells if is_number(x)] for cells in columns]
    marked = [cell for cells in numbers for cell in cells if not cell.isdigit()]
    if not marked or not all(decimal in cell and _is_ambiguous(cell) for cell in marked):
        return []
    for cells in numbers if delimiter == ";" else ():
        pointed, lengths = [x for x in cells if "." in x], [len(x) for x in cells if x.isdigit()]
        if pointed and lengths and max(lengths) <= 3:
            raise _ambiguous(pointed[0], name)
    mark, other = ("point", ",") if decimal == "." else ("comma", ".")
    return [f"the {mark} of {marked[0]} is decimal (with --decimal {other} it marks thousands)"]


def _ambiguous(number: str, name: str) -> ValueError:
    return ValueError(
        f"In {name}, the {'comma' if ',' in number else 'point'} of {number} may mark decimals or "
        "thousands. Pass --decimal , or --decimal . to say which is the decimal mark."
    )


def _decimal_of(number: str) -> str:
    last, other = (",", ".") if number.rfind(",") > number.rfind(".") else (".", ",")
    return other if number.count(last) > 1 else last


def parse_numbers(cells: pl.Expr, decimal: str) -> pl.Expr:
    """Text → floats, with null for whatever is no number."""
    spacer = f"[{_SPACERS}{',' if decimal == '.' else '.'}]"
    is_grouped = cells.str.contains(rf"^[-+−]?[1-9]\d{{0,2}}({spacer}\d{{3}})+([{decimal}]\d*)?$")
    plain = pl.when(is_grouped).then(cells.str.replace_all(spacer, "")).otherwise(cells)
    return plain.str.replace_many(["−", decimal], ["-", "."]).cast(pl.Float64, strict=False)
