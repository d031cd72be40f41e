"""Questions as a table that a person fills in, and the answers as they save it."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from cass.explain.descriptions import Descriptions, feature_names
from cass.explain.sampling import take_rows
from cass.prepare.rows import dense
from cass.read import Dataset
from cass.read.options import Options
from cass.read.registry import identify, read_table
from cass.read.source import open_source
from cass.read.tables.series import as_text
from cass.read.tables.table import Table
from cass.read.wording import quoted
from cass.runtime.arrays import Array
from cass.write import write_table
from cass.write.table import Cells

SIDES, ANSWER = ("first", "second"), "same"
MOST_FEATURES = 30
MOST_CHARACTERS = 2_000

# With the words in which spreadsheets of several languages save a boolean.
_YES = "yes y 1 true t same together ja oui si sí sim wahr vrai verdadero vero waar"
_NO = "no n 0 false f different apart nein non não nee falsch faux falso onwaar"
_OPEN = ("", "?", "-", "na", "n/a", "skip", "maybe", "unsure", "unknown")
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def write_questions(path: Path, pairs: Array, dataset: Dataset, found: Descriptions) -> None:
    """A row for each pair: the two row numbers, an empty answer, and both samples side by side."""
    columns: list[tuple[str, Cells]] = [*zip(SIDES, pairs.T, strict=True)]
    columns.append((ANSWER, [None] * len(pairs)))
    rows, places = np.unique(pairs, return_inverse=True)
    for name, cells in _shown(dataset, rows, found):
        for side, chosen in zip(SIDES, places.reshape(-1, 2).T, strict=True):
            columns.append((f"{name} ({side})", [cells[place] for place in chosen]))
    write_table(path, columns)


def read_hints(path: Path, dataset: Dataset) -> tuple[list[list[int]], list[list[int]]]:
    """The pairs that belong together, and those that do not. Unanswered ones are passed over."""
    table = _table(path)
    answers, names = table.require(ANSWER, "--hints"), dataset.sample_names or []
    uses = Counter(names)
    known = {name: row for row, name in enumerate(names) if uses[name] == 1}

    def sample(row: int, side: str) -> int:
        """By its name if that is known, so that the answers outlast a change of the input."""
        column, named = table.require(side, "--hints"), table.find_heading(f"name ({side})")
        cell = _cell(table, row, column)
        if named is not None and (name := _cell(table, row, named)) in known:
            return known[name]
        if 0 <= (number := _whole(table, row, column)) < dataset.data.shape[0]:
            return number
        if cell in known:
            return known[cell]
        last = dataset.data.shape[0] - 1
        raise table.error(
            row, column, f"{quoted(cell)} is no sample's name, or row of 0 to {last}."
        )

    pairs: dict[bool, list[list[int]]] = {True: [], False: []}
    for row, cell in enumerate(table.text(answers)):
        word = str(_whole(table, row, answers)) if cell[:1].isdigit() else cell.casefold()
        if word not in _OPEN:
            if (answer := _ANSWERS.get(word.rstrip(".!"))) is None:
                raise table.error(row, answers, f"{quoted(cell)} is not yes or no.")
            pairs[answer].append([sample(row, side) for side in SIDES])
    return pairs[True], pairs[False]


def has_answers(path: Path) -> bool:
    """Whether this is a sheet that someone has begun to fill in."""
    try:
        table = _table(path)
        return any(table.text(table.require(ANSWER, "--ask")))
    except (OSError, ValueError):
        return False


def _table(path: Path) -> Table:
    source, found = identify(open_source(path))
    if found.family != "tables":
        raise ValueError(f"--hints needs a table, as --ask writes one; {source.name} is none.")
    return read_table(source, found, Options(text=ANSWER, as_typed=True)).tidied()


def _cell(table: Table, row: int, column: int) -> str:
    return str(as_text(table.columns[column][row : row + 1])[0] or "")


def _whole(table: Table, row: int, column: int) -> int:
    number = float(table.values(column)[row])
    may_be_thousands = _cell(table, row, column).endswith(f"{table.decimal}000") and number > 0
    return int(number) if number.is_integer() and not may_be_thousands else -1


def _shown(
    dataset: Dataset, rows: Array, found: Descriptions
) -> Iterator[tuple[str, list[object]]]:
    """What tells a person who these samples are. Of many features, the distinctive ones."""
    if dataset.sample_names is not None:
        yield "name", [dataset.sample_names[row] for row in rows]
    if dataset.image_paths is not None:
        yield "file", [str(dataset.image_paths[row]) for row in rows]
    if dataset.map_shape is not None:
        yield "pixel", ["row {}, col {}".format(*divmod(row, dataset.map_shape[1])) for row in rows]
    if dataset.texts is not None:
        yield "text", [dataset.texts[row][:MOST_CHARACTERS] for row in rows]
    elif dataset.image_shape is None and (names := feature_names(dataset)):
        if len(chosen := list(range(len(names)))) > MOST_FEATURES:
            ranked = sorted((i, each.name) for own in found.clusters for i, each in enumerate(own))
            chosen = [*dict.fromkeys(names.index(name) for _, name in ranked)] or chosen
        values = dense(take_rows(dataset.data, rows)[:, chosen := chosen[:MOST_FEATURES]])
        columns = values.get_columns() if isinstance(values, pl.DataFrame) else values.T
        yield from ((names[i], list(cells)) for i, cells in zip(chosen, columns, strict=True))
