"""Tell titles, the header and the first sample apart, from the first rows of a table."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field

from cass.read.options import Options
from cass.read.tables.cells import is_number, is_word
from cass.read.tables.headings import Row, is_even, is_like_names, is_scale
from cass.read.tables.series import is_list
from cass.read.vocabulary import names_annotation, names_axis, names_labels, names_text, unescaped
from cass.read.wording import counted

COMMENT = re.compile(r"(#|%|//)(\s+|$)")
# Instruments head a spectrum with the same scale in up to this many units.
_MOST_SCALES = 3


@dataclass(frozen=True)
class Outline:
    """Where the samples of a table start, and what stands above them."""

    header: Row | None
    start: int  # Index of the first row of samples.
    numeric: list[bool]  # For each column.
    notes: list[str] = field(default_factory=list)
    side_rows: dict[str, Row] = field(default_factory=dict)  # As in `Table`.


def find_outline(rows: list[Row], options: Options, name: str) -> Outline:
    """Outline a table from its first `rows` of stripped cells."""
    if not any(map(any, rows)):
        raise ValueError(f"{name} is empty.")
    lists = {column for row in rows for column, cell in enumerate(row) if is_list(cell)}
    if lists:  # A list marks a sample just as a number does.
        rows = [["0" if is_list(cell) else cell for cell in row] for row in rows]
    head = _Head(rows, options)
    found, notes = head.find_header(name)
    headers = [found]
    if options.text:  # A text may look like anything, so no row below the header is skipped.
        start = next(i for i, row in enumerate(rows) if any(row)) if found is None else found + 1
    else:
        start = head.first_sample(after=found)
        while found is not None and options.header is None and head.repeats_header(start):
            notes.append(f"row {start + 1} is a further header (--header makes it a sample)")
            headers.append(start)
            start = head.first_sample(after=start)

    # A row of empty cells is a sample with no values, unless it lies among the titles.
    n_above = max((index + 1 for index, row in enumerate(rows[:start]) if any(row)), default=0)
    if found is not None or not n_above:
        start = next((i for i in range(n_above, start) if len(rows[i]) > 1), start)
    if skipped := sum(any(row) for index, row in enumerate(rows[:start]) if index not in headers):
        notes.append(f"skipped {counted(skipped, 'row')} above the data")
    header = None if found is None else head.as_header(rows[found])
    header = header and [unicodedata.normalize("NFC", heading) for heading in header]
    numeric = [is_numeric and i not in lists for i, is_numeric in enumerate(head.numeric)]
    beside = (rows[index] for index in head.full if index < start and index != found)
    side_rows = {row[0]: row for row in beside if is_word(row[0]) and all(row[1:2])}
    return Outline(header, start, numeric, notes, side_rows)


def table_width(rows: list[Row]) -> int:
    """The length of row that accounts for the most numbers, or failing that the most rows."""
    weights: Counter[int] = Counter()
    for row in filter(any, rows):
        weights[len(row)] += 1 + sum(map(is_number, row))
    return max(reversed(weights), key=weights.__getitem__, default=0)


class _Head:
    """The first rows of a table, and which of its columns hold numbers."""

    def __init__(self, rows: list[Row], options: Options) -> None:
        self.rows, self.options = rows, options
        self.width = table_width(rows)
        self.full = [index for index, row in enumerate(rows) if self._fits(row)]
        with_numbers = [index for index in self.full if any(map(is_number, rows[index]))]
        self.body = [rows[index] for index in with_numbers[1:] or with_numbers or self.full]
        self.columns = list(zip(*self.body, strict=False))[: self.width]
        self.numeric = [
            sum(map(is_number, cells)) >= max(1, sum(map(is_word, cells))) for cells in self.columns
        ]
        self.top = next((i for i in self.full if self._is_sample(rows[i])), None)

    def find_header(self, name: str) -> tuple[int | None, list[str]]:
        """The index of the header, if there is one, and a note if it could be a sample."""
        options = self.options
        if options.header is False:
            return None, []
        if options.text and not options.text.isdecimal():
            for index, row in enumerate(self.rows):
                if options.text.casefold() in map(str.casefold, self.as_header(row) or ()):
                    return index, []
        if (found := self.header_of_words()) is not None:
            return found, []
        is_given = options.earlier.get("header") if options.header is None else options.header
        found = None if is_given is False else self.header_of_numbers(name, bool(is_given))
        if found is None or is_given or not any(self.numeric):
            return found, []
        return found, [f"row {found + 1} is the header (--no-header makes it a sample)"]

    def header_of_words(self) -> int | None:
        """The row above the samples that names most columns."""
        above = self.rows[: self.top] if any(self.numeric) else []
        ranks = {}
        for index, row in enumerate(above):
            cells = self.as_header(row) or []
            words = list(filter(is_word, self._in_numeric_columns(cells)))
            is_title = sum(map(bool, cells)) == 1 and self.width > 2
            if words and not is_title and 2 * len(words) > sum(self.numeric):
                is_comment = bool(COMMENT.match(row[0])) and row[0] != "#"
                ranks[index] = (
                    not is_comment,
                    not self._is_row_of_labels(cells),
                    len(set(words)),
                    sum(map(bool, cells)),
                )
        best = max(reversed(ranks), key=ranks.__getitem__, default=None)
        # Of two equal rows the lower holds units, unless a title could have that length by chance.
        if self.width > 2 and self.options.delimiter != " ":
            while best and ranks.get(best - 1) == ranks[best]:
                best -= 1
        return best

    def header_of_numbers(self, name: str, is_given: bool) -> int | None:
        """The first row that could be a sample, if it is a header all the same."""
        for index, row in enumerate(self.rows[: None if self.top is None else self.top + 1]):
            cells = self.as_header(row)
            if cells is None or 2 * sum(map(bool, cells)) <= self.width - 1:
                continue
            if not cells[0] and all(map(is_word, cells[1:])) and not any(self.numeric[1:]):
                return index  # The only numbers are the index of pandas.
            if any(self.numeric) and not any(map(is_number, cells)):
                continue
            below = self._below(index)
            if not any(self.numeric) and self._is_title(cells, below):
                continue
            is_marked = COMMENT.match(row[0]) or (len(row) < self.width and self._is_like_r(below))
            if is_given or is_marked or self._has_known_name(cells, below):
                return index
            if is_scale(cells, below, self.numeric) or self._starts_scales(cells, below):
                return index
            if is_like_names(cells, below, self.numeric):
                return index
            if any(self.numeric) and self._counts_from_zero(cells, below):
                raise ValueError(
                    f"Row {index + 1} of {name} counts 0, 1, … and may be a header or a sample. "
                    "Pass --header or --no-header."
                )
            if 2 * sum(map(is_number, cells)) >= sum(self.numeric):
                break
        return None

    def repeats_header(self, index: int) -> bool:
        """Whether a row below the header is one more, such as wavelengths in other units."""
        if index not in self.full or self._is_row_of_labels(self.rows[index]):
            return False
        return self._starts_scales(self.rows[index], self._below(index))

    def first_sample(self, after: int | None) -> int:
        """The first row that is not a title, a comment or a row of units."""
        n_headers = 1 + bool(after and after - 1 in self.full and all(self.rows[after - 1][1:]))
        for index in range(0 if after is None else after + 1, len(self.rows)):
            row = self.rows[index]
            if not any(row) or (COMMENT.match(row[0]) and index != self.top):
                continue
            cells = self._in_numeric_columns(row)
            if after is not None:
                # Below several headers, pandas gives the name of the index a row of its own.
                is_part = n_headers > 1 and not any(cells) and len(cells) > 1
                is_units = sum(map(is_word, cells)) > 1 and not any(map(is_number, cells))
                if not (is_units or is_part) or self._is_row_of_labels(row):
                    return index
                n_headers += 1
            elif self._fits(row):
                is_blank = any(row) and not any(map(is_word, row))
                if is_blank or any(map(is_number, cells)) or not any(self.numeric):
                    return index
            elif not any(map(is_word, row)):
                return index  # Numbers are no title, and the reader reports their odd count.
        return len(self.rows)

    def as_header(self, row: Row) -> Row | None:
        """`row` as one name for each column, or None if it has the wrong length."""
        if not any(row):
            return None
        if COMMENT.fullmatch(row[0]) and len(row) == self.width + 1:
            row = row[1:]
        elif row[0] not in ("#", "%"):
            row = [re.sub(r"^#\s*", "", row[0]), *row[1:]]  # As numpy.savetxt writes it.
        if len(row) == self.width - 1:
            if not any(self.columns[-1]):
                return [*row, ""]  # The other rows end in a delimiter.
            if self._starts_with_row_names():
                return ["", *row]  # R gives them no heading.
        return row[: self.width] if self._fits(row) else None

    def _fits(self, row: Row) -> bool:
        return any(row) and len(row) >= self.width and not any(row[self.width :])

    def _in_numeric_columns(self, row: Row) -> Row:
        return [cell for cell, numeric in zip(row, self.numeric, strict=False) if numeric]

    def _is_sample(self, row: Row) -> bool:
        cells = self._in_numeric_columns(row)
        return 2 * sum(map(is_number, cells)) > len(cells) and not any(map(is_word, cells))

    def _starts_with_row_names(self) -> bool:
        cells = self.columns[0]
        is_name = not self.numeric[0] or all(map(str.isdecimal, cells))
        return is_name and len(set(cells)) == len(cells)

    def _is_like_r(self, rows: list[Row]) -> bool:
        """Whether `rows` start with names, or with the numbers that R gives them by default."""
        counts = all(row[0] == str(number) for number, row in enumerate(rows, 1))
        return counts or not self.numeric[0]

    def _is_row_of_labels(self, row: Row) -> bool:
        return bool(self.options.transpose) and (names_labels(row[0]) or self._is_named(row[0]))

    def _is_named(self, cell: str) -> bool:
        return cell.casefold() in self.options.annotation_columns

    def _has_known_name(self, cells: Row, below: list[Row]) -> bool:
        expected = self.options.like.get("feature_names")
        if expected and set(expected) <= {*cells, *map(unescaped, cells)}:
            return True
        kinds = (names_annotation, names_axis, names_text, self._is_named)
        return any(
            is_word(cell)
            and any(names(cell) for names in kinds)
            and not any(row[position] == cell for row in below)
            for position, cell in enumerate(cells)
        )

    def _is_title(self, cells: Row, below: list[Row]) -> bool:
        """In a table of words, whether a row with gaps stands above a full header."""
        if not below or all(cells[1:]) or sum(map(bool, below[0])) <= sum(map(bool, cells)):
            return False
        return is_like_names(below[0], below[1:], self.numeric)

    def _below(self, index: int) -> list[Row]:
        return [self.rows[other] for other in self.full if other > index]

    def _starts_scales(self, cells: Row, below: list[Row]) -> bool:
        """Whether `cells` are clearly a scale, perhaps with the same in other units below it."""
        return any(
            all(is_scale(row, below[n:], self.numeric, strict=True) for row in [cells, *below[:n]])
            for n in range(_MOST_SCALES)
        )

    def _counts_from_zero(self, cells: Row, below: list[Row]) -> bool:
        """Whether `cells` are 0, 1, 2, … as pandas heads columns, and the rows below are not."""
        numbers = self._in_numeric_columns(cells)
        rows = [self._in_numeric_columns(row) for row in below]
        counts = numbers == list(map(str, range(len(numbers))))
        return counts and bool(rows) and numbers not in rows and not all(map(is_even, rows))
