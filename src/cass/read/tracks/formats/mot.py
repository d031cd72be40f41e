"""MOTChallenge text: frame, id, left, top, width, height and more for each box, with no header."""

from dataclasses import replace

import numpy as np

from cass.read.labels import are_whole
from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.formats import delimited
from cass.read.tables.table import Table
from cass.read.tracks.points import Tracks
from cass.read.tracks.tables import tracks_in_table
from cass.read.wording import counted

_BOX = ["frame", "track", "left", "top", "width", "height"]
# Ground truth since MOT16 has nine columns. Results have ten, of which some trackers write fewer.
_TRUTH = [*_BOX, "considered", "class", "visible"]
_RESULT = [*_BOX, "confidence", "world x", "world y", "world z"]
_FEWEST_COLUMNS = 7  # With six, they could as well be track, frame, x, y and two more.


def recognises(source: Source) -> bool:
    """Whether the first rows are seven to ten numbers: two whole ones, then a box."""
    start = Source(source.name, source.start_as_text.rpartition("\n")[0].encode())
    try:
        table = _without_empty_columns(delimited.read(start, Options()))
    except ValueError:
        return False
    if table.header is not None or not _FEWEST_COLUMNS <= table.width <= len(_RESULT):
        return False
    frame, track, _, _, width, height = (table.values(column) for column in range(len(_BOX)))
    has_sizes = np.mean((width >= 0) & (height >= 0)) > 0.9
    return are_whole(frame) and are_whole(track) and bool(has_sizes)


def read(source: Source, options: Options) -> Tracks:
    """The centres of the boxes."""
    table = _without_empty_columns(delimited.read(source, replace(options, header=False)))
    header = _TRUTH if table.width == len(_TRUTH) else _RESULT[: table.width]
    table = replace(table, columns=table.columns[: len(header)], header=list(header))
    if header is _TRUTH:
        is_considered, is_visible = table.values(6) != 0, table.values(8) != 0
        if not is_visible.any():  # Some data sets leave the column at zero.
            table = replace(table, header=[*_TRUTH[:-1], "unused"])
        if is_considered.any():
            note = f"skipped {counted(int(sum(~is_considered)), 'row')} marked to be ignored"
            table = table.only_rows(is_considered, note)
    tracks = tracks_in_table(table, options)
    return replace(tracks, notes=["read as MOTChallenge", *tracks.notes])


def _without_empty_columns(table: Table) -> Table:
    table = table.tidied()
    filled = [cells for column, cells in enumerate(table.columns) if not table.is_empty(column)]
    return replace(table, columns=filled)
