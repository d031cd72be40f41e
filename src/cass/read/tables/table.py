"""A table of named columns, whichever format it came in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cass.read.streaming import FileRows, blocks
from cass.read.tables.cells import MISSING, is_prose, is_word, mostly_words, parse_numbers
from cass.read.tables.series import as_text, entries, holds_lists, stripped, usual_length
from cass.read.vocabulary import unescaped
from cass.read.wording import counted, listed, quoted
from cass.runtime.memory import check_fits

# Closing rows of spreadsheets, and those in which HTSeq counts the reads that met no gene.
_SUMMARY = r"(?i)^((grand )?totals?|sum|mean|average|median|std|stdev|__[a-z_]+):?$"


@dataclass(frozen=True)
class Rest:
    """The whole of a file too large to load, of which a `Table` holds the first rows."""

    n_rows: int
    column: Callable[[int], pl.Series]
    features: Callable[[Sequence[int]], FileRows]


@dataclass(frozen=True)
class Table:
    """Columns of numbers, text or lists. They go by position, since headings may repeat."""

    source: str
    columns: list[pl.Series]
    header: list[str] | None
    row_numbers: NDArray[np.intp]  # As a spreadsheet shows them.
    column_numbers: Sequence[int] = ()  # Likewise, unless they count from 1.
    decimal: str = "."
    notes: list[str] = field(default_factory=list)
    flags: Mapping[str, str] = field(default_factory=dict)  # As in `Origin`.
    layout: Mapping[str, Any] = field(default_factory=dict)  # What the format adds to a layout.
    transposed: bool = False  # Its columns are the file's rows.
    samples_in_columns: bool = False  # The format says so.
    # The rows beside the header that say something about each column, by their first cell.
    side_rows: Mapping[str, list[str]] = field(default_factory=dict)
    # The columns that the file declares to be no measurements, and what it calls them.
    declared: Mapping[int, str] = field(default_factory=dict)
    declared_names: int | None = None
    marks_missing: bool = False  # An empty label is the format's way to say "unlabelled".
    gap_mark: str = ""  # How its columns of numbers spell a gap.
    empty_rows: Sequence[int] = ()  # The numbers of those that `tidied` took out.
    rest: Rest | None = None

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def numbering(self) -> Sequence[int]:
        return self.column_numbers or range(1, self.width + 1)

    @property
    def noun(self) -> str:
        """What a column is in the file."""
        return "row" if self.transposed else "column"

    def name(self, column: int) -> str:
        """The heading of a column, or else its number."""
        return (self.header and self.header[column]) or f"{self.noun} {self.numbering[column]}"

    def address(self, column: int) -> str:
        """What an option should call a column: its heading if that is safe, or else its number."""
        heading, number = self.header[column] if self.header else "", self.numbering[column]
        is_plain = heading.isprintable() and "  " not in heading
        spellings = (heading if is_plain else "", "" if self.transposed else str(number))
        return next((x for x in spellings if x and self.find(x) == column), f"{self.noun} {number}")

    def find_heading(self, name: str) -> int | None:
        """The column with this heading, in any case."""
        headings = self.header or []
        if name in headings:
            return headings.index(name)
        folded = [unescaped(heading).casefold() for heading in headings]
        wanted = name.strip().casefold()
        return folded.index(wanted) if wanted in folded else None

    def find(self, name: str) -> int | None:
        """The column with this heading, or else with this number."""
        column, number = self.find_heading(name), name.removeprefix(f"{self.noun} ")
        if column is None and number.isdecimal() and int(number) in self.numbering:
            return self.numbering.index(int(number))
        return column

    def require(self, name: str, flag: str) -> int:
        """Like `find`, for a column that must exist."""
        column = self.find(name)
        if column is None:
            raise ValueError(f"{flag}: {self.source} has no column {quoted(name)}. {self.contents}")
        return column

    @property
    def contents(self) -> str:
        """A sentence that lists the columns."""
        if self.header is None:
            first, last = self.numbering[0], self.numbering[-1]
            return f"It has no header; its {self.noun}s go by the numbers {first} to {last}."
        return f"Its {self.noun}s are {listed(map(self.name, range(self.width)))}."

    def is_empty(self, column: int) -> bool:
        return self.columns[column].null_count() == len(self)

    def is_shown(self, column: int) -> bool:
        """Whether a column has a heading or a cell, unlike the one after a last delimiter."""
        return bool(self.header and self.header[column]) or not self.is_empty(column)

    def is_text(self, column: int) -> bool:
        return column in self._text_columns

    @cached_property
    def _text_columns(self) -> set[int]:
        return {column for column, cells in enumerate(self.columns) if mostly_words(cells)}

    def lists_levels(self, column: int) -> bool:
        """Whether the file declares a column's levels, and has a mark of its own for a gap."""
        return self.declared.get(column) in ("categorical", "nominal")

    def is_list(self, column: int) -> bool:
        return column in self._list_columns

    @cached_property
    def _list_columns(self) -> set[int]:
        return {column for column, cells in enumerate(self.columns) if holds_lists(cells)}

    def is_prose(self, column: int) -> bool:
        cells = self.columns[column]
        return cells.dtype == pl.String and is_prose(cells.head(100).fill_null(""))

    def text(self, column: int) -> list[str]:
        """The cells of a column as text, "" where empty."""
        return as_text(self.columns[column]).fill_null("").to_list()

    def values(self, column: int) -> NDArray[np.float64]:
        """The cells of a column as floats, NaN where they are none."""
        return self.parsed([column]).to_series().to_numpy()

    def frame(self, columns: Sequence[int]) -> pl.DataFrame:
        return pl.DataFrame({str(i): self.columns[column] for i, column in enumerate(columns)})

    def parsed(self, columns: Sequence[int]) -> pl.DataFrame:
        """These columns as floats, null where they are none."""
        frame = self.frame(columns)
        if pl.String in frame.dtypes:
            frame = frame.with_columns(parse_numbers(pl.col(pl.String), self.decimal))
        # Even a cast that changes nothing is slow for thousands of columns.
        return frame if set(frame.dtypes) == {pl.Float64()} else frame.cast(pl.Float64)

    def feature_names(self, columns: Sequence[int]) -> list[str]:
        """A name for each column of `numbers`."""
        names = []
        for column in columns:
            if self.is_list(column):
                length = usual_length(self.columns[column])
                names += [f"{self.name(column)}[{i}]" for i in range(length)]
            else:
                names.append(self.name(column))
        return names

    def numbers(self, columns: Sequence[int], advice: str = "") -> NDArray[np.float64]:
        """Rows × `columns`, NaN where empty, and lists spread out. A word is an error."""
        if not any(map(self.is_list, columns)):
            return self._scalars(columns, advice)
        parts = [self._lists(i) if self.is_list(i) else self._scalars([i], advice) for i in columns]
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def _scalars(self, columns: Sequence[int], advice: str) -> NDArray[np.float64]:
        check_fits(8 * len(self) * len(columns), f"Reading {self.source}")
        parsed = self.parsed(columns)
        for column, values in zip(columns, parsed, strict=True):
            cells = self.columns[column]
            if cells.dtype == pl.String and values.has_nulls():
                for row in (values.is_null() & ~cells.is_in(MISSING)).arg_true().head(1):
                    if not is_word(cells[row]):
                        advice = "Check --decimal and --delimiter."
                    elif row == 0 and self.header is None:
                        advice = "If this row names the columns, pass --header."
                    raise self.error(row, column, f"{quoted(cells[row])} is not a number. {advice}")
        data = parsed.to_numpy(writable=True)
        if (infinite := np.isinf(data)).any():
            row, position = np.argwhere(infinite)[0]
            raise self.error(row, columns[position], "the value is infinite.")
        return data

    def _lists(self, column: int) -> NDArray[np.float64]:
        length = usual_length(self.columns[column])
        check_fits(8 * len(self) * length, f"Reading {self.source}")
        data = np.full((len(self), length), np.nan)
        for start, stop in blocks(len(self), length):
            lists = entries(self.columns[column][start:stop])
            lengths = lists.list.len().fill_null(0).to_numpy()
            flat = lists.filter(lengths > 0).explode()
            rows = start + np.repeat(np.arange(len(lists)), lengths)
            values = flat.cast(pl.Float64, strict=False)
            is_bad = values.is_infinite() | (values.is_null() & flat.is_not_null())
            if flat.dtype == pl.String:
                is_bad &= ~flat.is_in(MISSING)
            for place in is_bad.arg_true().head(1):
                entry = quoted(str(flat[place]))
                raise self.error(rows[place], column, f"{entry} in the list is no finite number.")
            for row in np.flatnonzero((lengths > 0) & (lengths != length))[:1]:
                problem = f"a list of {lengths[row]:,}, where the others have {length:,} entries."
                raise self.error(start + row, column, problem)
            data[start:stop][lengths > 0] = values.to_numpy().reshape(-1, length)
        return data

    def error(self, row: int, column: int, problem: str) -> ValueError:
        """An error that names a cell as the person who opens the file sees it."""
        has_heading = self.header and self.header[column]
        heading = quoted(self.name(column)) if has_heading else self.numbering[column]
        across = "column" if self.transposed else "row"
        place = f"{across} {self.row_numbers[row]}, {self.noun} {heading}"
        return ValueError(f"{self.source}, {place}: {problem}".strip())

    def only_rows(self, is_kept: NDArray[np.bool_], note: str | None = None) -> "Table":
        if is_kept.all():
            return self
        mask = pl.Series(is_kept)
        return replace(
            self,
            columns=[cells.filter(mask) for cells in self.columns],
            row_numbers=self.row_numbers[is_kept],
            notes=[*self.notes, note] if note else self.notes,
        )

    def tidied(self, *, keeps_empty_rows: bool = False) -> "Table":
        """Without space around text, and without the rows in which nothing is left."""
        table = replace(self, columns=stripped(self.columns))
        filled = np.full(len(self), keeps_empty_rows or self.rest is not None)
        for cells in table.columns:
            filled |= cells.is_not_null().to_numpy()
            if filled.all():
                break
        if not filled.any():
            raise ValueError(f"{self.source} has no rows of data.")
        return replace(table.only_rows(filled), empty_rows=self.row_numbers[~filled].tolist())

    def with_empty_rows(self) -> "Table":
        """With the empty rows back in their places, but for those at the end."""
        inner = [number for number in self.empty_rows if number < self.row_numbers[-1]]
        if not inner:
            return replace(self, empty_rows=())
        numbers = np.union1d(self.row_numbers, inner)
        rows = pl.Series(np.searchsorted(self.row_numbers, numbers))
        rows = rows.set(pl.Series(np.isin(numbers, inner)), None)
        columns = [cells.gather(rows) for cells in self.columns]
        notes = [*self.notes, f"{counted(len(inner), 'empty row')} kept in place"]
        return replace(self, columns=columns, row_numbers=numbers, empty_rows=inner, notes=notes)

    def in_full(self, wanted: Sequence[int | None]) -> "Table":
        """The table, in which the `wanted` columns are whole even if the file is streamed."""
        if self.rest is None:
            return self
        width = len(self.feature_names([column for column in wanted if column is not None]))
        check_fits(24 * self.rest.n_rows * width, f"Reading {self.source}")
        columns = [
            stripped([self.rest.column(column)])[0] if column in wanted else cells
            for column, cells in enumerate(self.columns)
        ]
        return replace(self, columns=columns, row_numbers=np.arange(1, self.rest.n_rows + 1))

    def without_summary(self) -> "Table":
        """Without the rows of totals or means that end many a spreadsheet."""
        if self.columns[0].dtype != pl.String or self.declared_names is not None or self.rest:
            return self
        is_sample = ~self.columns[0].str.contains(_SUMMARY).fill_null(False)
        n_rows = len(np.trim_zeros(is_sample.to_numpy(), "b"))
        if not 0 < len(self) - n_rows <= min(n_rows, self.columns[0].slice(n_rows).n_unique()):
            return self
        note = f"skipped the last rows: {listed(self.text(0)[n_rows:])}"
        return self.only_rows(np.arange(len(self)) < n_rows, note)
