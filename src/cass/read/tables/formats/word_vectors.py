"""Word vectors as text: a word and its numbers on each line. Word2vec adds a line of counts."""

import io
import re

import numpy as np
import polars as pl

from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.cells import is_number, is_word
from cass.read.tables.formats import delimited
from cass.read.tables.table import Table
from cass.read.vocabulary import names_annotation, names_axis
from cass.read.wording import counted
from cass.runtime.memory import check_fits

_COUNTS = re.compile(r"\s*(\d+) +(\d+) *\n")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# With fewer numbers and no line of counts, the file is read as any other table.
_FEWEST_DIMENSIONS = 8


def recognises(source: Source) -> bool:
    """Whether the first lines are words with numbers, and the very first is no header."""
    counts = _COUNTS.match(source.start_as_text)
    lines = source.start_as_text[counts.end() if counts else 0 :].split("\n")
    rows = [line.rstrip(" ").split(" ") for line in lines[:-1][:20] if line.strip()]
    if not rows or any(len(row) < len(rows[0]) or "" in row for row in rows):
        return False
    word, *numbers = rows[0]
    if not all(map(_NUMBER.fullmatch, numbers)):
        return False
    if counts:
        return int(counts[2]) == len(numbers) > 1
    if len(numbers) < _FEWEST_DIMENSIONS:
        return False
    n_words = sum(is_word(row[0]) and not re.fullmatch('".+"', row[0]) for row in rows)
    is_heading = word.isalpha() and (names_annotation(word) or names_axis(word))
    in_order = len(set(np.sign(np.diff(np.array(numbers, dtype=float))))) == 1
    return 2 * n_words > len(rows) and not (is_heading or in_order)


def read(source: Source, options: Options) -> Table:
    """A word may be any characters, so that nothing here is a quotation or a comment."""
    if options.header or options.delimiter not in (None, " ", "space") or options.decimal == ",":
        return delimited.read(source, options)
    counts = _COUNTS.match(source.start_as_text)
    check_fits(6 * source.size, f"Reading {source.name}")
    content, notes = source.read_text(options)
    lines = [(number, line.rstrip()) for number, line in enumerate(io.BytesIO(content), 1)]
    lines = [(number, line) for number, line in lines if line][bool(counts) :]
    if counts and len(lines) != int(counts[1]):
        raise source.damaged(
            f"its first line announces {counted(int(counts[1]), 'word')}, but it has "
            f"{len(lines):,}. If that is meant, remove the line."
        )

    width = lines[0][1].count(b" ")
    check_fits(16 * len(lines) * width, f"Reading {source.name}")
    words, vectors = [], []
    for number, line in lines:
        *parts, vector = line.split(b" ", max(0, line.count(b" ") - width + 1))
        # A few of GloVe's words hold spaces, but a number there is one too many.
        if not parts or (len(parts) > 1 and is_number(parts[-1].decode())):
            raise source.damaged(f"line {number} does not have a word and {width} numbers")
        words.append(b" ".join(parts).decode())
        vectors.append(vector)
    schema = {str(i): pl.String if options.as_typed else pl.Float64 for i in range(width)}
    with source.parsing():
        frame = pl.read_csv(
            b"\n".join(vectors), has_header=False, separator=" ", schema=schema, null_values="NA"
        )
    return Table(
        source.name,
        [pl.Series(words), *frame],
        None,
        row_numbers=np.array([number for number, _ in lines]),
        notes=notes,
        declared={0: "the words"},
        declared_names=0,
    )
