"""Guess which columns of numbers are ids, codes or classes, and not measurements."""

import re

import numpy as np

from cass.read.labels import are_whole, look_like_labels
from cass.read.tables.cells import is_word
from cass.read.tables.table import Table
from cass.read.vocabulary import (
    names_annotation,
    names_gene_fact,
    names_genes,
    names_labels,
    names_position,
    words_of,
)

# A shorter column may count 1, 2, 3 by chance.
_FEWEST_TELLING_ROWS = 5
# As many headings as this, if they are numbers, make a spectrum and not a few odd names.
_FEWEST_POSITIONS = 8
_FEWEST_GENES = 1000  # A table with as many columns has names that nobody chose as headings.
_MOST_ANNOTATIONS = 10  # Columns before the counts.
# An id has five digits or more, and dwarfs the measurements. In the Wisconsin breast cancer files,
# whose measurements reach the thousands, it is still over a thousand times the largest median.
_SMALLEST_ID, _ID_OVER_MEASUREMENT = 10_000, 50


def no_features(table: Table, columns: list[int]) -> dict[int, str]:
    """Those of these columns of numbers that seem to be no features, each with the reason."""
    if table.declared_names is not None:  # The format says that all else is features.
        return {}
    if table.header is None:
        is_first = len(columns) > 1 and columns[0] == 0 and len(table) >= _FEWEST_TELLING_ROWS
        if is_first and counts_rows(table, 0):
            return {0: "it counts the rows"}
        return {0: "it looks like an id"} if is_first and _is_like_id(table, 0, columns[1:]) else {}

    reasons = {i: why for i in columns if (why := _by_heading(table, i, table.header[i]))}
    rest = [column for column in columns if column not in reasons]
    if rest and (table.transposed or len(columns) >= _FEWEST_GENES):
        # Among thousands of names, some end in `Id` or `class` by chance. Facts stand at the ends.
        for column in [i for i in reasons if names_annotation(table.header[i])]:
            depth = min(column - rest[0], rest[-1] - column)
            n_words = len(words_of(table.header[column]).split())
            is_deep = depth > _MOST_ANNOTATIONS and not names_labels(table.header[column])
            if is_deep or n_words > (1 if depth > 0 else 2):
                del reasons[column]
    scale = [column for column in rest if names_position(table.header[column])]
    if len(scale) >= max(_FEWEST_POSITIONS, 2 * (len(rest) - len(scale))):
        beside = (column for column in rest if not scale[0] <= column <= scale[-1])
        words = [column for column in beside if _is_plain_word(table.header[column])]
        reasons |= dict.fromkeys(words, "the other headings form a scale, and this one is a word")
    return reasons


def lists_genes(table: Table) -> bool:
    """Whether one of the first headings says that the rows are genes or probes."""
    return any(map(names_genes, (table.header or [])[:_MOST_ANNOTATIONS]))


def describes_genes(table: Table, column: int) -> bool:
    """Whether a column holds the lengths or places of the genes in a table of counts."""
    return names_gene_fact(table.name(column)) and lists_genes(table)


def doubtful_features(table: Table, features: list[int]) -> set[int]:
    """The features that may be an index or labels, though nothing proves it."""
    if table.declared_names is not None:
        return set()
    features = [column for column in features if not table.is_list(column)]
    doubtful = {column for column in features if names_annotation(table.name(column))}
    if len(features) <= 2 or len(table) < _FEWEST_TELLING_ROWS:
        return doubtful
    for column, beside in ((features[0], features[1]), (features[-1], features[-2])):
        values = table.values(column)
        if not are_whole(values):
            continue
        inner = [table.values(other) for other in (beside, features[len(features) // 2])]
        # Whole numbers stand out among fractions, and a few values among many.
        if any(map(are_whole, inner)):
            fewest = min(len(np.unique(other)) for other in inner)
            stands_out = look_like_labels(values) and 3 * len(np.unique(values)) <= fewest
        else:
            stands_out = look_like_labels(values) or bool((values[1:] > values[:-1]).all())
        if stands_out or counts_rows(table, column) or _is_like_id(table, column, [beside]):
            doubtful.add(column)
    return doubtful


def counts_rows(table: Table, column: int) -> bool:
    """Whether a column runs 0, 1, 2, … or 1, 2, 3, …"""
    values = table.values(column)
    return np.array_equal(values, np.arange(len(table)) + (values[0] == 1))


def _by_heading(table: Table, column: int, heading: str) -> str | None:
    if column == 0 and len(table) >= _FEWEST_TELLING_ROWS and counts_rows(table, column):
        return "it counts the rows"
    if not heading:
        return None if column else "a first column without a heading is an index"
    if names_annotation(heading) and are_whole(table.values(column)):
        return "whole numbers, under the heading of an id, a code or a class"
    if describes_genes(table, column):
        return "it describes the genes"
    # Beside `x`, a column `y` is a coordinate. Otherwise it is often the class.
    if heading in ("y", "Y") and table.find("x") is None and look_like_labels(table.values(column)):
        return "a few whole numbers, under the heading of a class"
    return None


def _is_plain_word(heading: str) -> bool:
    """`Fat` and `PC1` are, but `680 nm (ref)` is still a place on the scale."""
    return is_word(heading) and not re.search(r"\d{3}", heading)


def _is_like_id(table: Table, column: int, others: list[int]) -> bool:
    """Whether a column holds long whole numbers that seldom repeat, far above the `others`."""
    values = table.values(column)
    values = values[~np.isnan(values)]
    if not (len(values) and are_whole(values) and values.min() >= 0):
        return False
    if np.median(values) < _SMALLEST_ID:
        return False
    medians = table.parsed(others).fill_nan(None).median().fill_null(0).to_numpy()
    is_distinct = len(np.unique(values)) > len(values) / 2
    return is_distinct and bool(np.median(values) > _ID_OVER_MEASUREMENT * np.abs(medians).max())
