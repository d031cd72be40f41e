"""Read tracked points from any supported file."""

import os
from dataclasses import replace

from cass.read.dataset import Dataset, Origin
from cass.read.options import Options
from cass.read.registry import identify, open_variables, read_table
from cass.read.samples import make_options
from cass.read.source import Source, open_source
from cass.read.tracks.arrays import tracks_in_arrays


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
    options = make_options(**{key: value for key, value in locals().items() if key != "source"})
    return read_tracks(open_source(os.fspath(source)), options)


def read_tracks(source: Source, options: Options) -> Dataset:
    """Hand a source to the family of its format."""
    source, found = identify(source, tracks=True)
    if found.name != "Excel":
        options.refuse("sheet", source=f"{source.name}, which is no workbook")
    if found.family in ("tables", "tracks"):
        options.refuse("variable", "transpose", source=f"the table {source.name}")
    tracks: Dataset
    if found.family == "tracks":
        tracks = found.reader.read(source, options)
    elif found.family == "tables":
        from cass.read.tracks.tables import tracks_in_table

        tracks = tracks_in_table(read_table(source, found, options).tidied(), options)
    else:
        with open_variables(source, found, options) as variables:
            tracks = tracks_in_arrays(variables, options)
    return replace(tracks, origin=Origin(found.name))
