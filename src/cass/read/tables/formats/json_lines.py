"""JSON Lines: one object on each line."""

import re
from dataclasses import replace

import polars as pl

from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.table import Table
from cass.read.tables.typed import flattened, table_of
from cass.runtime.memory import check_fits

_LONGEST_FIRST_LINE = 2**24
# Python writes NaN, which JSON does not allow. The first branch passes over text.
_BARE_NAN = re.compile(rb'("(?:[^"\\]++|\\.)*+")|\bNaN\b')


def recognises(source: Source) -> bool:
    """A single object is JSON Lines only if the file's name says so."""
    if source.extension in (".jsonl", ".ndjson") or re.match(
        r".*\}\s*\n\s*\{", source.start_as_text
    ):
        return True
    with source.open() as file:
        first_line = file.readline(_LONGEST_FIRST_LINE)
        return first_line.rstrip().endswith(b"}") and file.read(1) == b"{"


def read(source: Source, options: Options) -> Table:
    """Each key is a column, and the keys of an inner object `a` are the columns `a.b`."""
    check_fits(10 * source.size, f"Reading {source.name}")
    content, notes = source.read_text(options)
    if b"NaN" in content:
        content = _BARE_NAN.sub(lambda found: found[1] or b"null", content)
    with source.parsing():
        # Keys that differ from line to line make far more cells than the file has bytes.
        n_keys = len(pl.scan_ndjson(content, infer_schema_length=None).collect_schema())
        check_fits(16 * n_keys * content.count(b"\n"), f"Reading {source.name}")
        frame = flattened(pl.read_ndjson(content, infer_schema_length=None).lazy()).collect()
    return replace(table_of(frame, source.name), notes=notes)
