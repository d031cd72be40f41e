"""MOTChallenge text: frame, id, left, top, width, height and more for each box, with no header."""

from dataclasses import replace

import numpy as np

from cass.read.dataset import Dataset
from cass.read.labels import are_whole
from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.formats import delimited
from cass.read.tables.table import Table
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


def read(source: Source, options: Options) -> Dataset:
    """The centres of the boxes."""
    table = _without_empty_columns(delimited.read(source, replace(options, header=False)))
    # Truth has 0 or 1 where results have a confidence. BoxMOT's results have nine columns too, but
    # end in the number of a detection.
    is_flagged = bool(np.isin(table.values(6), (0, 1)).all())
    is_truth = is_flagged and table.width == len(_TRUTH) and not (table.values(8) > 1).any()
    header = list(_TRUTH if is_truth else _RESULT[: table.width])
    if table.width == len(_TRUTH) and not (is_truth and table.values(8).any()):
        header[-2:] = ["class", "column 9"]  # Some data sets leave the visibility at zero.
    table = replace(table, columns=table.columns[: len(header)], header=header)
    if is_flagged and (is_considered := table.values(6) != 0).any():
        note = f"skipped {counted(int(sum(~is_considered)), 'row')} marked to be ignored"
        table = table.only_rows(is_considered, note)
    return tracks_in_table(table, options, "read as MOTChallenge")


def _without_empty_columns(table: Table) -> Table:
    table = table.tidied()
    filled = [cells for column, cells in enumerate(table.columns) if not table.is_empty(column)]
    return replace(table, columns=filled)
