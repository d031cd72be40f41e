"""DeepLabCut's CSV: a row for each frame, below the rows scorer, individuals, bodyparts, coords."""

import numpy as np

from cass.read.dataset import Dataset
from cass.read.labels import Labels
from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.formats.delimited import read_rows
from cass.read.tables.header import Outline
from cass.read.tables.text import open_text
from cass.read.tracks.points import LEAST_LIKELIHOOD, tracks_of
from cass.read.truth import labels_in_file
from cass.read.wording import listed, quoted

_COORDINATES = ("x", "y", "likelihood")


def read(source: Source, options: Options) -> Dataset:
    """One track for each body part of each animal. Frames labelled by hand have no likelihoods."""
    text = open_text(source, options)
    head = text.head()
    titles = [row[0].lower() if row else "" for row in head]
    if not {"bodyparts", "coords"} <= set(titles):
        raise source.damaged("it lacks the row `bodyparts` or `coords`")
    levels = [head[titles.index(x)] for x in ("individuals", "bodyparts", "coords") if x in titles]
    if len(set(map(len, levels))) > 1:
        raise source.damaged("its headers differ in length")

    parts: dict[str, dict[str, int]] = {}
    header = [" ".join(cells) for cells in zip(*levels, strict=True)]
    for column, (*name, coordinate) in enumerate(zip(*levels, strict=True)):
        if (coordinate := coordinate.lower()) in _COORDINATES:
            if coordinate in (part := parts.setdefault(" ".join(name), {})):
                raise source.damaged(f"it has the column {quoted(header[column])} twice")
            part[coordinate] = column
    if not parts or not all({"x", "y"} <= part.keys() for part in parts.values()):
        raise source.damaged("each body part needs the columns x and y")

    used = {column for part in parts.values() for column in part.values()}
    numeric = [column in used for column in range(len(header))]
    outline = Outline(header, titles.index("coords") + 1, numeric)
    table = read_rows(text, head, outline, Options(decimal=options.decimal)).tidied()
    points = np.stack([table.numbers([part["x"], part["y"]]) for part in parts.values()])
    notes = table.notes
    for track, part in zip(points, parts.values(), strict=True):
        if "likelihood" in part:
            track[table.numbers([part["likelihood"]])[:, 0] < LEAST_LIKELIHOOD] = np.nan
            notes = [f"a likelihood below {LEAST_LIKELIHOOD} is unseen", *table.notes]
    if others := [x for x in levels[-1][1:] if x and x.lower() not in _COORDINATES]:
        notes = [*notes, f"ignored: {listed(others)}, since only x and y are used"]

    labels = None
    if options.truth == "individuals" and len(levels) == 3:
        animals = [levels[0][part["x"]] for part in parts.values()]
        labels = Labels(np.array(animals), "`individuals`")
    elif options.truth:
        labels = labels_in_file(options, otherwise="With several animals, pass `individuals`.")
    return tracks_of(points, source.name, list(parts), labels, notes)
