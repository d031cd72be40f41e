"""JSON with an object for each sample: one on each line, or all in one list."""

import json
import re
from dataclasses import replace

import polars as pl

from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.table import Table
from cass.read.tables.typed import flattened, table_of
from cass.runtime.memory import check_fits

_LONGEST_FIRST_LINE = 2**24
_COMMENT = re.compile(rb"(?m)^[ \t]*(#|//).*\n")
# Python writes NaN and Infinity, which JSON does not allow. The first branch passes over text.
_BARE_WORD = re.compile(rb'"(?:[^"\\]++|\\.)*+"|NaN|-?Infinity')
_AS_JSON = {b"NaN": b"null", b"Infinity": b'"inf"', b"-Infinity": b'"-inf"'}
_KEY_OF_NUMBER = re.compile(rb'[{,]\s*("[^"\\]*")\s*:\s*-?\d')
_FIRST_BYTES = 2**20


def recognises(source: Source) -> bool:
    """A single object is a sample only if the file's name says so."""
    if source.extension in (".jsonl", ".ndjson"):
        return True
    if re.search(r"\A\s*\[|\}\s*\n\s*\{", source.start_as_text):
        return True
    with source.open() as file:
        return file.readline(_LONGEST_FIRST_LINE).rstrip().endswith(b"}") and file.read(1) == b"{"


def read(source: Source, options: Options) -> Table:
    """Each key is a column, and the keys of an inner object `a` are the columns `a.b`."""
    check_fits(10 * source.size, f"Reading {source.name}")
    content, notes = source.read_text(options)
    content = _COMMENT.sub(b"", content)
    if b"NaN" in content or b"Infinity" in content:
        content = _BARE_WORD.sub(lambda found: _AS_JSON.get(found[0], found[0]), content)
    with source.parsing():
        if re.match(rb"\s*\[", content):
            content = "\n".join(map(json.dumps, json.loads(content))).encode()
        # Keys that differ from line to line make far more cells than the file has bytes.
        schema = pl.scan_ndjson(content, infer_schema_length=None).collect_schema()
        check_fits(16 * len(schema) * content.count(b"\n"), f"Reading {source.name}")
        frame = flattened(pl.read_ndjson(content, schema=schema).lazy()).collect()
        table = table_of(frame, source.name)

    # One "n/a" makes polars call a column text, but the file itself has numbers there.
    numeric = {key[1:-1].decode() for key in _KEY_OF_NUMBER.findall(content, 0, _FIRST_BYTES)}
    keys = {i: {table.name(i), table.name(i).rpartition(".")[2]} for i in table.declared}
    declared = {i: kind for i, kind in table.declared.items() if not keys[i] & numeric}
    return replace(table, declared=declared, notes=notes)
