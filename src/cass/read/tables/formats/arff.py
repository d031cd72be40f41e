"""Weka's ARFF: declared attributes, then a row of values for each sample.

SciPy's reader takes neither text attributes nor sparse rows, so the format is parsed here.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import starmap

import numpy as np

from cass.read.options import Options
from cass.read.source import Source, UnreadableError
from cass.read.tables.series import frame_of_text
from cass.read.tables.table import Table
from cass.read.wording import counted, quoted
from cass.runtime.memory import check_fits

QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({QUOTED}|[^\s{{]+)\s*(.+)")
_VALUE = re.compile(rf"\s*+({QUOTED}|[^,]*?)\s*+(,|$)")
_BEFORE_COMMENT = re.compile(rf"(?:(?<![^\s,{{])(?:{QUOTED})|[^%])*+")
_WEIGHT = re.compile(r",\s*\{[^{}]*\}$")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


@dataclass(frozen=True)
class Attribute:
    name: str
    kind: str  # "numeric", "nominal", "string" or "date"
    classes: tuple[str, ...] = ()


def read(source: Source, options: Options) -> Table:
    """Attributes that are not declared as numeric are no features."""
    attributes, lines, notes = parse(source, options)
    check_fits(20 * source.size, f"Reading {source.name}")
    width, numbers = len(attributes), []

    def row(number: int, line: str) -> list[str | None]:
        cells = split_values(line)
        if len(cells) != width and "," not in line:  # Weka also takes blanks.
            cells = [unquote(cell) for cell in re.findall(rf"{QUOTED}|\S+", line)]
        if len(cells) != width and cells[width:] != [""]:  # A last comma does no harm.
            found = f"{counted(len(cells), 'value')} for {counted(width, 'attribute')}"
            raise source.damaged(f"line {number} has {found}")
        numbers.append(number)
        return [None if cell == "?" else cell for cell in cells[:width]]

    frame = frame_of_text(starmap(row, lines), width)
    return Table(
        source.name,
        frame.get_columns(),
        [attribute.name for attribute in attributes],
        row_numbers=np.array(numbers, dtype=np.intp),
        notes=notes,
        declared={i: each.kind for i, each in enumerate(attributes) if each.kind != "numeric"},
        marks_missing=True,
    )


def parse(
    source: Source, options: Options
) -> tuple[list[Attribute], Iterator[tuple[int, str]], list[str]]:
    """The attributes, the numbered lines of data without comments and weights, and notes."""
    content, notes = source.read_text(options)
    lines = _lines(content)
    attributes: list[Attribute] = []
    for number, line in lines:
        if line.lower().startswith("@data") and attributes:
            return attributes, ((n, _without_weight(data)) for n, data in lines), notes
        if found := _ATTRIBUTE.match(line):
            attributes.append(_attribute(unquote(found[1]), found[2], source))
        elif not line.lower().startswith(("@relation", "@input", "@output")):
            raise source.damaged(f"line {number} declares no attribute")
    raise source.damaged("it has no line @data")


def split_values(line: str) -> list[str]:
    """The values between commas, without their quotation marks."""
    if "'" not in line and '"' not in line:
        return [cell.strip() for cell in line.split(",")]
    cells = []
    for found in _VALUE.finditer(line):
        cells.append(unquote(found[1]))
        if not found[2]:
            break
    return cells


def unquote(cell: str) -> str:
    if len(cell) < 2 or cell[0] != cell[-1] or cell[0] not in "'\"":
        return cell
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), cell[1:-1])


def _lines(content: bytes) -> Iterator[tuple[int, str]]:
    for number, raw in enumerate(io.BytesIO(content), 1):
        line = raw.decode().strip()
        if "%" in line and (found := _BEFORE_COMMENT.match(line)):
            line = found[0].strip()
        if line:
            yield number, line


def _without_weight(line: str) -> str:
    return _WEIGHT.sub("", line) if line.endswith("}") else line


def _attribute(name: str, declaration: str, source: Source) -> Attribute:
    if declaration.startswith("{"):
        return Attribute(name, "nominal", tuple(split_values(declaration.strip("{}"))))
    kind = re.split(r"[\s\[]", declaration.lower())[0]
    if kind in ("numeric", "real", "integer"):
        return Attribute(name, "numeric")
    if kind in ("string", "date"):
        return Attribute(name, kind)
    raise UnreadableError(
        f"{source.name} declares {quoted(name)} as {quoted(kind)}. Only numeric, nominal, string "
        "and date attributes are read."
    )
