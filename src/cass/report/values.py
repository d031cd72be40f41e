"""Each row's own values, for the page to show when a sample is chosen."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy import sparse

from cass.explain.descriptions import Descriptions, feature_names
from cass.explain.sampling import Indices, take_rows
from cass.prepare.rows import dense
from cass.read import Dataset
from cass.read.streaming import blocks
from cass.report.wording import shortened
from cass.runtime.arrays import Matrix

MAX_COLUMNS = 60
MAX_COUNTS = 15
# These take up to 1.7 MB of the page.
MAX_CELLS = 300_000


def own_values(
    dataset: Dataset, descriptions: Descriptions, rows: Indices, n_needed: int
) -> dict[str, object] | None:
    """The `cells` of all these rows if there is room, and otherwise of the first `n_needed`.

    They follow `names`, except for counts, whose cells are each a name and its count.
    """
    names, kind = feature_names(dataset), descriptions.kind
    if names is None or kind in (None, "words") or dataset.image_shape is not None:
        return None
    width = min(len(names), MAX_COUNTS if kind == "counts" else MAX_COLUMNS, MAX_CELLS // n_needed)
    rows = rows if len(rows) * width <= MAX_CELLS else rows[:n_needed]
    parts = (take_rows(dataset.data, rows[slice(*each)]) for each in blocks(len(rows), len(names)))
    if kind == "counts":
        cells = [row for part in parts for row in _largest(part, names, width)]
        return {"cells": cells, "note": "Its largest values"}
    if descriptions.axis is not None:
        shown = np.linspace(0, len(names) - 1, width).round().astype(int).tolist()
    else:
        telling = {each.name for features in descriptions.clusters for each in features}
        shown = sorted(sorted(range(len(names)), key=lambda j: names[j] not in telling)[:width])
    tables = (dense(part[:, shown]) for part in parts)
    lists = (each.rows() if isinstance(each, pl.DataFrame) else each.tolist() for each in tables)
    return {
        "names": [shortened(names[j]) for j in shown],
        "cells": [list(map(_cell, row)) for each in lists for row in each],
        "axis": None if descriptions.axis is None else descriptions.axis[shown].tolist(),
        "note": f"{width} of its {len(names):,} values" if width < len(names) else "Its values",
    }


def _largest(block: Matrix, names: Sequence[str], n: int) -> list[list[tuple[str, object]]]:
    block = sparse.csr_array(block)
    ends = block.indptr[1:-1]
    return [
        [(shortened(names[at[j]]), _cell(float(row[j]))) for j in np.argsort(-row)[:n] if row[j]]
        for at, row in zip(np.split(block.indices, ends), np.split(block.data, ends), strict=True)
    ]


def _cell(value: object) -> object:
    if not isinstance(value, float | int):
        return None if value is None else shortened(str(value))
    if not np.isfinite(value):
        return None
    return float(f"{value:.7g}") if value % 1 or abs(value) > 2**53 else int(value)
