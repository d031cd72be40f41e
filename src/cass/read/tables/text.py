"""Text that is split into rows and cells, and the search for the mark that splits it."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.cells import is_number
from cass.read.tables.header import COMMENT, table_width
from cass.read.tables.headings import Row
from cass.read.tables.series import OPENING

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_MARKS = "\t;|,"
NO_DELIMITER = "\x1f"  # No text holds it, so each line is one cell.
# The head is this many rows that are no comments, or fewer if they are long.
_HEAD_ROWS, _HEAD_CELLS, _FEWEST_HEAD_ROWS = 300, 5_000, 8
_HEAD_BYTES = 2**18

# A cell may hold a whole document, or thousands of numbers.
csv.field_size_limit(max(csv.field_size_limit(), 2**27))


class RaggedError(ValueError):
    """The text does not split into rows of one length."""


@dataclass(frozen=True)
class Text:
    """UTF-8 with line feeds, and its dialect."""

    name: str
    content: bytes
    delimiter: str
    notes: list[str] = field(default_factory=list)
    has_quoting: bool = True
    skips_spaces: bool = True

    def rows(self, stream: io.BytesIO | None = None, *, strict: bool = False) -> Iterator[Row]:
        has_ended = False

        def lines() -> Iterator[str]:
            nonlocal has_ended
            yield from (line.decode() for line in stream or io.BytesIO(self.content))
            has_ended = True

        reader = csv.reader(
            lines(),
            delimiter=self.delimiter,
            skipinitialspace=self.skips_spaces,
            quoting=csv.QUOTE_MINIMAL if self.has_quoting else csv.QUOTE_NONE,
            strict=strict,
        )
        number = 0
        try:
            for row in reader:
                if has_ended:  # Only a cell that is still open makes the reader look that far.
                    raise csv.Error
                number += 1
                yield row
        except csv.Error as error:
            raise RaggedError(
                f"{self.name}, row {number + 1}: a quotation mark is never closed. "
                "The file may be cut short, or need --delimiter."
            ) from error

    def offset_of_row(self, index: int) -> int:
        """The byte at which a row starts. Rows are not lines: a quoted cell may span several."""
        stream = io.BytesIO(self.content)
        deque(islice(self.rows(stream), index), maxlen=0)
        return stream.tell()

    def head(self) -> list[Row]:
        """The first rows, with their cells stripped."""
        rows: list[Row] = []
        n_rows = n_cells = 0
        for row in self.rows():
            rows.append([cell.strip() for cell in row])
            n_rows += any(row) and not COMMENT.match(row[0])
            n_cells += len(row)
            if n_rows >= _HEAD_ROWS or (n_cells > _HEAD_CELLS and n_rows >= _FEWEST_HEAD_ROWS):
                break
        return rows


def open_text(source: Source, options: Options) -> Text:
    """Decode a source, and find its dialect."""
    content, notes = source.read_text(options)
    delimiter = _delimiter(content, options)
    if delimiter == " ":
        content = b"\n".join(b" ".join(line.split()) for line in io.BytesIO(content))
    text = Text(source.name, content, delimiter, notes)
    if options.as_typed and delimiter != " " and f'{delimiter} "'.encode() not in content:
        text = replace(text, skips_spaces=False)
    return replace(text, has_quoting=False) if options.text and _has_loose_quotes(text) else text


def _has_loose_quotes(text: Text) -> bool:
    """Whether quotation marks are part of the texts, as in many files with one text a line."""
    lines = filter(bytes.strip, io.BytesIO(text.content))
    if len({line.count(text.delimiter.encode()) for line in lines}) > 1:
        return False
    try:
        deque(text.rows(strict=True), maxlen=0)
    except ValueError:
        return True
    return False


def _delimiter(content: bytes, options: Options) -> str:
    if options.delimiter is not None:
        return _parse_delimiter(options.delimiter)
    start = content[:_HEAD_BYTES].decode(errors="ignore").encode()
    if "delimiter" in options.earlier:
        earlier = _parse_delimiter(options.earlier["delimiter"])
        width = table_width(_first_rows(start, earlier))
        if width == options.like.get("n_cells") or (width > 1 and earlier not in f"{_MARKS} "):
            return earlier
    if options.text:
        return _delimiter_of_texts(start, options.text)
    # The commas and spaces within a list would outnumber the true delimiter.
    beside_list = rf'([{_MARKS}]) ?"?{OPENING}|^"?{OPENING}[^\]]*\]"?([{_MARKS}\n])'
    if found := b"[" in start and re.search(beside_list, start.decode(), re.MULTILINE):
        return (found[1] or found[2]).replace("\n", NO_DELIMITER)

    lines = list(islice(filter(bytes.strip, io.BytesIO(content)), _HEAD_ROWS))
    n_lines = max(2, min(len(lines), 2**14 // max(map(len, lines), default=1)))
    sample = b"".join(lines[-n_lines:])
    scores = {mark: _score(_first_rows(sample, mark)) for mark in _MARKS}
    rows = _first_rows(b"\n".join(b" ".join(line.split()) for line in sample.splitlines()), " ")
    if b"\t\t" in sample and _is_regular(rows) and not _is_regular(_first_rows(sample, "\t")):
        return " "  # The tabs only line the cells up.
    # Spaces also occur within names, so they cannot compete with a mark that is only a delimiter,
    # nor with one that gives every row the same length where they do not.
    if not any(scores[mark][0] for mark in "\t;|") and _score(rows)[0] >= scores[","][0]:
        regular = [mark for mark in _MARKS if _is_regular(_first_rows(start, mark))]
        if regular and not _is_regular(rows):
            return max(regular, key=scores.__getitem__)
        scores[" "] = (_score(rows)[0], False)
    return max(scores, key=scores.__getitem__)


def _parse_delimiter(chosen: str) -> str:
    chosen = _DELIMITER_NAMES.get(chosen.lower(), chosen)
    if len(chosen.encode()) != 1 or chosen in '"\r\n':
        raise ValueError(f"--delimiter must be one character, tab or space, not {chosen!r}.")
    return chosen


def _delimiter_of_texts(start: bytes, column: str) -> str:
    """The mark beside the heading `column`, or else one that gives all rows the same length."""
    rows = {mark: _first_rows(start, mark) for mark in (*_MARKS, NO_DELIMITER)}
    for mark in () if column.isdecimal() else rows:
        headers = (row for row in rows[mark][:10] if len(row) > 1 or mark == NO_DELIMITER)
        if any(column.casefold() in map(str.casefold, row) for row in headers):
            return mark
    unquoted = [line.split("\t") for line in start.decode().split("\n")[:-1] if line]
    if _is_regular(unquoted):
        return "\t"
    return next((mark for mark in _MARKS if _is_regular(rows[mark])), NO_DELIMITER)


def _first_rows(sample: bytes, delimiter: str) -> list[Row]:
    """The filled rows of a sample, which may end within a cell."""
    rows = []
    with suppress(ValueError):
        for row in islice(Text("", sample, delimiter).rows(), _HEAD_ROWS):
            rows.append([cell.strip() for cell in row])
    return list(filter(any, rows))


def _is_regular(rows: list[Row]) -> bool:
    """Whether `rows` have one length above 1. The last of many may have been cut off."""
    lengths = set(map(len, rows[:-1] if len(rows) > _FEWEST_HEAD_ROWS else rows))
    return len(lengths) == 1 and lengths != {1}


def _score(rows: list[Row]) -> tuple[float, bool]:
    """The share of cells that are numbers, and whether the rows are split at all."""
    width = table_width(rows)
    cells = [cell for row in rows if len(row) >= width for cell in row if cell]
    if width < 2 or not cells:
        return 0, False
    return sum(map(is_number, cells)) / len(cells), True
