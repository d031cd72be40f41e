"""MOTChallenge text: frame, id, left, top, width, height and more for each box, with no header."""

import re
from dataclasses import replace

from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.formats import delimited
from cass.read.tracks.points import Tracks
from cass.read.tracks.tables import tracks_in_table
from cass.read.wording import counted

_BOX = ["frame", "track", "left", "top", "width", "height"]
# Ground truth since MOT16 has nine columns. Results have ten, of which some trackers write fewer.
_TRUTH = [*_BOX, "considered", "class", "visible"]
_RESULT = [*_BOX, "confidence", "world x", "world y", "world z"]
_NUMBER = r'"?[-+]?\d+([.,]\d*)?(e[-+]?\d+)?"?'


def recognises(source: Source) -> bool:
    """Whether the first line that is no comment has seven to ten numbers, the first two whole."""
    lines = (line.strip() for line in source.start_as_text.split("\n"))
    first = next((line for line in lines if line and not line.startswith("#")), "")
    cells = re.split(
        r"\s*[;\t]\s*" if re.search("[;\t]", first) else r"\s*,\s*|\s+", first.rstrip(",;")
    )
    if not (7 <= len(cells) <= len(_RESULT) and all(re.fullmatch(_NUMBER, x) for x in cells)):
        return False
    frame, track, _, _, width, height = (float(x.strip('"').replace(",", ".")) for x in cells[:6])
    return frame.is_integer() and track.is_integer() and min(frame, width, height) >= 0


def read(source: Source, options: Options) -> Tracks:
    """The centres of the boxes."""
    table = delimited.read(source, replace(options, header=False)).tidied()
    filled = [cells for column, cells in enumerate(table.columns) if not table.is_empty(column)]
    header = _TRUTH if len(filled) == len(_TRUTH) else _RESULT[: len(filled)]
    table = replace(table, columns=filled[: len(header)], header=list(header))
    if header is _TRUTH:
        is_considered, is_visible = table.values(6) != 0, table.values(8) != 0
        if not is_visible.any():  # Some data sets leave the column at zero.
            table = replace(table, header=[*_TRUTH[:-1], "unused"])
        if is_considered.any():
            note = f"skipped {counted(int(sum(~is_considered)), 'row')} marked to be ignored"
            table = table.only_rows(is_considered, note)
    tracks = tracks_in_table(table, options)
    return replace(tracks, notes=["read as MOTChallenge", *tracks.notes])
