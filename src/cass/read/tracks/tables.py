"""A table with one row for each sighting of a point → tracks."""

import re
from dataclasses import replace

import numpy as np

from cass.read.dataset import Dataset
from cass.read.labels import Labels
from cass.read.options import Options
from cass.read.tables.cells import MISSING
from cass.read.tables.table import Table
from cass.read.tables.truth import labels_in_column
from cass.read.tracks.points import LEAST_LIKELIHOOD, tracks_of
from cass.read.truth import labels_in_file
from cass.read.vocabulary import words_of
from cass.read.wording import counted, listed, quoted
from cass.runtime.arrays import Array
from cass.runtime.memory import check_fits

_COORDINATE = (
    r"(position|pos|cent(er|re|roid)|pixel|image|img|c|p) ?{0}|{0} ?(pos(ition)?|px|coord)"
)
# Patterns for each column, best first: TrackMate, for one, writes both ID and TRACK_ID.
_HEADINGS = {
    "track": [
        r"(track(let|er)?|trajectory|traj|particle)( ?(id|no|nr|n|number|index|idx))?",
        r"(point|pt|feature|keypoint|marker|object|obj)( ?(id|no|nr|number|index|idx))?",
        r"id|tid|pid|name",
    ],
    "frame": [r"(frame|slice)( ?(id|no|nr|n|num|number|index|idx))?", r"t|f|time(stamp)?( .*)?"],
    "x": [r"x( (px|pixels?))?", _COORDINATE.format("x"), r"u|col(umn)?"],
    "y": [r"y( (px|pixels?))?", _COORDINATE.format("y"), r"v|row"],
}
_BOX = {
    "left": [r"(bb|bbox|box)? ?left|(bb|bbox|box) x"],
    "top": [r"(bb|bbox|box)? ?top|(bb|bbox|box) y"],
    "width": [r"(bb|bbox|box)? ?(w|width)"],
    "height": [r"(bb|bbox|box)? ?(h|height)"],
}
_VISIBILITY = {
    "visible": [r"(is )?visible|visibility"],
    "occluded": [r"(is )?occluded"],
    "likelihood": [r"likelihood"],
}


def tracks_in_table(table: Table, options: Options, *first_notes: str) -> Dataset:
    """Tracks and frames are sorted by value."""
    truth_column = table.find(options.truth) if options.truth else None
    columns, notes = _find_columns(table, truth_column)
    table = _linked_rows(table.without_summary(), columns["track"])
    names, point_of_row = _tracks(table, columns["track"])
    times = table.numbers([columns["frame"]])[:, 0]
    for row in np.flatnonzero(np.isnan(times))[:1]:
        raise table.error(row, columns["frame"], "the frame is missing.")
    frames, frame_of_row = np.unique(times, return_inverse=True)
    positions = _positions(table, columns)

    places = point_of_row * len(frames) + frame_of_row
    _, first_rows = np.unique(places, return_index=True)
    repeats = np.setdiff1d(np.arange(len(table)), first_rows)
    if len(repeats) and _is_trackmate(table):  # Its tracks branch where a cell divides.
        positions[np.isin(places, places[repeats])] = np.nan
        n_branched = len(np.unique(point_of_row[repeats]))
        notes.append(f"{counted(n_branched, 'track')} unseen where there are several spots")
    elif len(repeats):
        row, name = repeats[0], quoted(names[point_of_row[repeats[0]]])
        problem = f"track {name} is in frame {times[row]:g} a second time."
        raise table.error(row, columns["frame"], problem)
    size = f"{counted(len(names), 'track')} × {counted(len(frames), 'frame')}"
    check_fits(16 * len(names) * len(frames), f"Reading {size}")
    points = np.full((len(names), len(frames), 2), np.nan)
    points[point_of_row, frame_of_row] = positions

    labels = None
    if truth_column is not None:
        labels = _label_of_each_track(table, truth_column, names, point_of_row)
    elif options.truth:
        labels = labels_in_file(options, otherwise=table.contents)
    unused = [i for i in range(table.width) if i not in (*columns.values(), truth_column)]
    if ignored := [table.name(column) for column in unused if not table.is_empty(column)]:
        notes.append(f"ignored: {listed(ignored)}")
    return tracks_of(points, table.source, names, labels, [*first_notes, *notes, *table.notes])


def _find_columns(table: Table, truth_column: int | None) -> tuple[dict[str, int], list[str]]:
    """The column of each role that the table has, and a note unless the headings are the roles."""
    free = [i for i in range(table.width) if i != truth_column and not table.is_empty(i)]
    if table.header is None and len(free) == len(_HEADINGS):
        note = "no header, so the columns are taken as track, frame, x, y"
        return dict(zip(_HEADINGS, free, strict=True)), [note]
    headings = {column: words_of(table.name(column)) for column in free}

    def find(roles: dict[str, list[str]]) -> dict[str, int]:
        matches = {
            role: [i for pattern in patterns for i in free if re.fullmatch(pattern, headings[i])]
            for role, patterns in roles.items()
        }
        return {role: found[0] for role, found in matches.items() if found}

    columns, box = find(_HEADINGS), find(_BOX)
    has_box = len(box) == len(_BOX) and not {"x", "y"} <= columns.keys()
    for role in ("track", "frame") if has_box else _HEADINGS:
        if role not in columns:
            raise ValueError(
                f"Tracks need the columns track, frame, x and y, but {table.source} has no "
                f"values for `{role}`. {table.contents}"
            )
    columns |= (box if has_box else {}) | find(_VISIBILITY)
    notes = ["the points are the centres of the boxes"] if has_box else []
    if [headings[column] for column in columns.values()] != list(columns):
        notes.append(f"{', '.join(columns)}: {listed(map(table.name, columns.values()))}")
    return columns, notes


def _is_trackmate(table: Table) -> bool:
    headings = set(map(words_of, table.header or ()))
    return "track id" in headings and bool({"position x", "spot id"} & headings)


def _linked_rows(table: Table, track: int) -> Table:
    """Without the spots that the tracker found but joined to no track."""
    cells = np.array(table.text(track))
    is_linked = ~np.isin(cells, [*MISSING, "-1"])
    if not is_linked.any():
        raise ValueError(f"{table.source} holds detections, but none of them belongs to a track.")
    return table.only_rows(
        is_linked, f"skipped {counted(int(sum(~is_linked)), 'spot')} in no track"
    )


def _positions(table: Table, columns: dict[str, int]) -> Array:
    """Rows × 2, NaN where the table says that the point is not seen."""
    if "left" in columns:
        box = table.numbers([columns[role] for role in _BOX])
        positions = box[:, :2] + box[:, 2:] / 2
    else:
        positions = table.numbers([columns["x"], columns["y"]])
    for role in _VISIBILITY.keys() & columns.keys():
        words = np.char.lower(table.text(columns[role]))
        values = np.select([words == "true", words == "false"], [1, 0], table.values(columns[role]))
        hidden = {"visible": values == 0, "occluded": values >= 1}
        positions[hidden.get(role, values < LEAST_LIKELIHOOD)] = np.nan
    return positions


def _tracks(table: Table, column: int) -> tuple[list[str], Array]:
    """The names of the tracks in order, by value if they are numbers, and the track of each row."""
    cells = table.text(column)
    numbers = table.values(column)
    keys: Array = np.array(cells) if np.isnan(numbers).any() else numbers
    _, first_rows, track_of_row = np.unique(keys, return_index=True, return_inverse=True)
    return [cells[row].removesuffix(".0") for row in first_rows], track_of_row


def _label_of_each_track(
    table: Table, column: int, names: list[str], track_of_row: Array
) -> Labels:
    labels = labels_in_column(table, column)
    rows = np.flatnonzero(labels.values != "")
    of_track = np.zeros(len(names), dtype=labels.values.dtype)
    of_track[track_of_row[rows[::-1]]] = labels.values[rows[::-1]]
    for row in rows[labels.values[rows] != of_track[track_of_row[rows]]][:1]:
        name = quoted(names[track_of_row[row]])
        raise table.error(row, column, f"track {name} has more than one label.")
    return replace(labels, values=of_track)
