"""Series matrices of the Gene Expression Omnibus: facts about samples, then probes × samples."""

import re
from dataclasses import replace

from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.formats.delimited import read_rows
from cass.read.tables.header import Outline
from cass.read.tables.table import Table
from cass.read.tables.text import Text

_BEGIN = re.compile(rb'(?im)^"?!series_matrix_table_begin.*\n\s*')
_END = re.compile(rb'(?i)"?!series_matrix_table_end')


def read(source: Source, options: Options) -> Table:
    """The probes, with the facts about the samples as rows beside the header."""
    content, notes = source.read_text(options)
    begin = _BEGIN.search(content)
    end = begin and _END.search(content, max(begin.end(), len(content) - 2**16))
    if not begin or not end:
        raise source.damaged(
            f"it lacks the line !series_matrix_table_{'end' if begin else 'begin'}"
        )
    # A spreadsheet may have saved it with another delimiter.
    mark = re.compile(rb"[^\t,;\n]*([\t,;])").match(content, begin.end())
    text = Text(
        source.name, content[begin.end() : end.start()], mark[1].decode() if mark else "\t", notes
    )
    head = text.head()
    if len(head) < 2 or len(head[0]) < 2:
        raise ValueError(
            f"{source.name} lists samples but no values. For sequencing, GEO keeps the counts in "
            "the supplementary files of the series."
        )
    header = head[0]
    outline = Outline(header, 1, [False] + [True] * (len(header) - 1))
    plain = Options(decimal=options.decimal, as_typed=options.as_typed)
    probes = read_rows(text, head, outline, plain)
    return replace(
        probes,
        row_numbers=probes.row_numbers + content.count(b"\n", 0, begin.end()),
        samples_in_columns=True,
        side_rows=_facts(replace(text, content=content[: begin.start()]), len(header)),
        declared_names=0,
        marks_missing=True,
    )


def _facts(preamble: Text, width: int) -> dict[str, list[str]]:
    """Titles, sources, and characteristics such as `tissue: liver`, by name."""
    facts: dict[str, list[str]] = {}
    for line in preamble.content.splitlines():
        wanted = re.match(rb'"?!Sample_(title|source_name|characteristics)(_ch\d)?', line)
        if wanted is None:
            continue
        if preamble.delimiter == "\t":  # GEO does not escape the quotation marks within a cell.
            _, *cells = (re.sub(r'^ *"|" *$', "", x) for x in line.decode().split("\t"))
        else:
            _, *cells = next(replace(preamble, content=line).rows())
        field, channel = wanted[1].decode(), (wanted[2] or b"").decode().replace("_ch1", "")
        # A sample that lacks one characteristic has the next in its place, so each cell is named.
        for sample, cell in enumerate(cells[: width - 1], 1):
            key, colon, value = cell.partition(":")
            name, value = (key, value) if colon and field == "characteristics" else (field, cell)
            if value.strip():
                facts.setdefault(name.strip() + channel, [""] * width)[sample] = value.strip()
    return facts
