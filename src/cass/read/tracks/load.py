"""Read tracked points from any supported file."""

import os

import numpy as np

from cass.read.dataset import Dataset, Origin
from cass.read.labels import match_labels
from cass.read.options import Options
from cass.read.registry import identify, open_variables, read_table
from cass.read.source import Source, open_source
from cass.read.tracks.arrays import tracks_in_arrays
from cass.read.tracks.points import Tracks
from cass.read.wording import counted


def load_tracks(
    source: str | os.PathLike[str],
    *,
    truth: str | os.PathLike[str] | None = None,
    variable: str | None = None,
    sheet: str | int | None = None,
    transpose: bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Dataset:
    """Read tracked points as points × frames × 2 pixel coordinates, NaN where unseen.

    `source` is an array of tracks in any format, a table with a row for each sighting, or the
    output of a tracker. `transpose` says whether an array has its frames first; by default the
    values decide. The other options are those of `load_samples`.

    Examples
    --------
    >>> import cass
    >>> from pathlib import Path
    >>> _ = Path("tracks.csv").write_text("track,frame,x,y\\n1,0,5,6\\n1,1,7,8\\n2,1,3,4\\n")
    >>> cass.load_tracks("tracks.csv").description
    '2 points × 2 frames from tracks.csv; 1 of 4 positions unseen'
    """
    options = Options(
        truth=None if truth is None else str(truth),
        variable=variable,
        sheet=sheet,
        transpose=transpose,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
    )
    return read_tracks(open_source(os.fspath(source)), options)


def read_tracks(source: Source, options: Options) -> Dataset:
    """Hand a source to the family of its format."""
    source, found = identify(source, tracks=True)
    if found.name != "Excel":
        options.refuse("sheet", source=f"{source.name}, which is no workbook")
    if found.family in ("tables", "tracks"):
        options.refuse("variable", "transpose", source=f"the table {source.name}")
    if found.family == "tracks":
        tracks = found.reader.read(source, options)
    elif found.family == "tables":
        from cass.read.tracks.tables import tracks_in_table

        tracks = tracks_in_table(read_table(source, found, options).tidied(), options)
    else:
        with open_variables(source, found, options) as variables:
            tracks = tracks_in_arrays(variables, options)
    return _dataset(tracks, found.name)


def _dataset(tracks: Tracks, format_name: str) -> Dataset:
    n_points, n_frames, _ = tracks.points.shape
    unseen = np.isnan(tracks.points).any(axis=2)
    tracks.points[unseen] = np.nan
    parts = [f"{counted(n_points, 'point')} × {counted(n_frames, 'frame')} from {tracks.origin}"]
    if unseen.any():
        parts.append(f"{unseen.sum():,} of {unseen.size:,} positions unseen")
    truth, truth_notes = match_labels(tracks.labels, n_points, tracks.names, partial=False)
    return Dataset(
        tracks.points,
        sample_names=tracks.names,
        truth=truth,
        description="; ".join(parts + truth_notes + tracks.notes),
        layout={"n_frames": n_frames},
        origin=Origin(format_name),
    )
