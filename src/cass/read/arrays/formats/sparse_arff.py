"""ARFF with rows such as `{0 1.5, 7 red}`, which list only the values that are not zero."""

import math
import re
from array import array
from contextlib import ExitStack

import numpy as np

from cass.read.arrays.variables import Declared, Variable
from cass.read.options import Options
from cass.read.source import Source
from cass.read.tables.cells import is_number
from cass.read.tables.formats.arff import QUOTED, Attribute, parse, unquote
from cass.read.vocabulary import names_annotation
from cass.read.wording import listed, quoted
from cass.runtime.memory import check_fits

_PAIR = re.compile(rf"\s*+([0-9]{{1,18}})\s++({QUOTED}|[^,\s]++)\s*+(?:,|$)|(.)")


def recognises(source: Source) -> bool:
    _, lines, _ = parse(source, Options())
    return next(lines, (0, ""))[1].startswith("{")


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    """The features as the sparse matrix `X`, and each other attribute under its own name."""
    from scipy.sparse import csr_array

    attributes, lines, notes = parse(source, options)
    check_fits(10 * source.size, f"Reading {source.name}")
    features = _features(attributes, options)
    places = {attribute: place for place, attribute in enumerate(features)}
    others: dict[int, dict[int, str]] = {i: {} for i in range(len(attributes)) if i not in places}
    # An absent nominal value is the first that was declared, which need not be 0.
    defaults = {i: each.classes[0] if each.classes else "0" for i, each in enumerate(attributes)}
    unusual = {i: defaults[i] for i in features if float(defaults[i])}

    values, columns, ends = array("d"), array("q"), array("q", [0])
    for row, (number, line) in enumerate(lines):
        for attribute, cell in (unusual | _pairs(line, number, len(attributes), source)).items():
            if attribute in others:
                others[attribute][row] = "" if cell == "?" else cell
            else:
                values.append(_number(cell, number, source))
                columns.append(places[attribute])
        ends.append(len(values))
    n_rows = len(ends) - 1
    matrix = csr_array((values, columns, ends), shape=(n_rows, len(features))).sorted_indices()

    def column(attribute: int) -> Variable:
        def read_all() -> object:
            cells = others[attribute]
            return np.array([cells.get(row, defaults[attribute]) for row in range(n_rows)])

        name, declared = attributes[attribute].name, Declared(marks_missing=True)
        return Variable(source, name, (n_rows,), "U", read_all, declared=declared)

    names = [attributes[attribute].name for attribute in features]
    if ignored := [attributes[i].name for i in others if not _is_named(attributes[i], options)]:
        notes.append(f"ignored: {listed(ignored)}")
    declared = Declared(True, sample_axes=((0,), (1,)), names={1: names.copy}, notes=notes)
    main = Variable(source, "X", matrix.shape, "f", lambda: matrix, matrix.nnz, declared)
    return [*map(column, others), main]


def _is_named(attribute: Attribute, options: Options) -> bool:
    return attribute.name.casefold() in {
        (x or "").casefold() for x in (options.truth, options.names)
    }


def _features(attributes: list[Attribute], options: Options) -> list[int]:
    """The numeric attributes, or if there are none, those whose classes are numbers."""
    free = {
        place: each
        for place, each in enumerate(attributes)
        if not _is_named(each, options)
        # Ids and labels stand at an end. Elsewhere `name` is just one of the counted words.
        and not (place in (0, len(attributes) - 1) and names_annotation(each.name))
    }
    numeric = [place for place, each in free.items() if each.kind == "numeric"]
    return numeric or [i for i, x in free.items() if x.classes and all(map(is_number, x.classes))]


def _pairs(line: str, number: int, n_attributes: int, source: Source) -> dict[int, str]:
    found = _PAIR.findall(line[1:-1].strip())
    if line[0] + line[-1] != "{}" or any(x or int(i) >= n_attributes for i, _, x in found):
        raise source.damaged(f"line {number} is no list of attributes and values in braces")
    return {int(index): unquote(cell) for index, cell, _ in found}


def _number(cell: str, number: int, source: Source) -> float:
    try:
        return math.nan if cell == "?" else float(cell)
    except ValueError:
        raise source.damaged(f"{quoted(cell)} in line {number} is not a number") from None
