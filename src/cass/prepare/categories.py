"""A data frame with categories as a matrix: each number standardised, each category one-hot."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from cass.prepare.columns import Categories, Numbers, fit_column, holds_numbers
from cass.prepare.frames import (
    MOST_COLUMNS,
    Frame,
    column,
    kind_of,
    listed,
    places_of,
    with_cells,
)
from cass.runtime.arrays import Array, Matrix
from cass.runtime.doubt import ClusteringWarning
from cass.runtime.parallel import blocks, map_blocks


def has_categories(frame: Frame) -> bool:
    """Very many booleans are no categories: they say which terms or genes are present."""
    kinds = [kind_of(dtype) for dtype in frame.dtypes]
    texts = (column(frame, place) for place, kind in enumerate(kinds) if kind == "text")
    is_declared = "category" in kinds or ("boolean" in kinds and len(kinds) <= MOST_COLUMNS)
    return is_declared or not all(map(holds_numbers, texts))


@dataclass(frozen=True)
class Encoding:
    """The `columns` that are used, in the order of their encoded features."""

    columns: list[Numbers | Categories]

    @classmethod
    def fit(cls, frame: Frame) -> "Encoding":
        """Columns are put in the order of their names, so that the frame's cannot matter."""
        names = [str(name) for name in frame.columns]
        used: list[Numbers | Categories] = []
        left_out = defaultdict(list)
        for name, place in zip(names, places_of(frame, names), strict=True):
            fitted = fit_column(column(frame, place), name)
            left_out[fitted].append(name) if isinstance(fitted, str) else used.append(fitted)
        notice = "; ".join(f"{listed(these)} ({why})" for why, these in left_out.items())
        if not used:
            raise ValueError(f"X has no numbers or categories to cluster by, only {notice}.")
        if notice:
            warnings.warn(f"Left out {notice}.", ClusteringWarning, stacklevel=4)
        if not cls(used).categories:  # Then the numbers are treated as any others.
            return cls([Numbers(each.name) for each in used])
        return cls(sorted(used, key=lambda each: (isinstance(each, Categories), each.name)))

    @property
    def names(self) -> list[str]:
        """Of the encoded features, of which the numbers come first."""
        return [name for each in self.columns for name in each.names]

    @property
    def categories(self) -> list[str]:
        return [each.name for each in self.columns if isinstance(each, Categories)]

    @property
    def layout(self) -> dict[str, object]:
        """What `load_samples` takes as `like`, to read a file as the fitted frame was."""
        levels = {
            each.name: [str(level) for level in each.levels]
            for each in self.columns
            if isinstance(each, Categories)
        }
        names = {"feature_names": [each.name for each in self.columns]}
        return {**names, "categories": levels} if levels else {**names}

    def read(self, frame: Frame) -> Array:
        """The frame's cells, with a column for each of `columns`."""
        cells, unseen = np.empty((frame.shape[0], len(self.columns)), order="F"), []
        for i, (each, place) in enumerate(zip(self.columns, self._places(frame), strict=True)):
            cells[:, i] = each.read(series := column(frame, place))
            if isinstance(each, Categories) and len(rows := np.flatnonzero(cells[:, i] < 0)):
                values = list(dict.fromkeys(np.asarray(series.to_list(), object)[rows].tolist()))
                unseen.append(f"{listed(values, 'level')} of {each.name!r} ({len(rows):,} cells)")
        if unseen:
            message = f"Never seen in the fit, and so taken as missing: {'; '.join(unseen)}."
            warnings.warn(message, ClusteringWarning, stacklevel=4)
        return cells

    def encode(self, cells: Array, *, dense: bool = False) -> Matrix:
        """Gaps are NaN, but 0 in a matrix that is so wide that it stays sparse."""
        starts = self._starts()
        shape, rows = (len(cells), starts[-1]), np.arange(len(cells))
        parts = (each.encode(cells[:, i]) for i, each in enumerate(self.columns))
        if self.categories:  # Another unit leaves other rounding errors.
            parts = ((places, values.round(8)) for places, values in parts)
        if not dense and starts[-1] > max(MOST_COLUMNS, 8 * len(self.columns)):
            places, values = map(np.column_stack, zip(*parts, strict=True))
            entries = np.nan_to_num(values).ravel(), (places + starts[:-1]).ravel()
            return sp.csr_array((*entries, np.arange(len(cells) + 1) * cells.shape[1]), shape)
        encoded = np.zeros(shape)
        for start, stop, (places, values) in zip(starts, starts[1:], parts, strict=False):
            encoded[rows, start + places] = values
            encoded[np.isnan(values), start:stop] = np.nan
        return encoded

    def complete(self, frame: Frame, fill: Callable[[Array], Array]) -> Frame:
        """A copy of the frame whose gaps hold what `fill` makes of their encoded rows."""
        cells, starts = self.read(frame), self._starts()
        gaps = np.isnan(cells)
        rows = np.flatnonzero(gaps.any(axis=1) & ~gaps.all(axis=1))

        def decoded(block: slice) -> list[list[object]]:
            filled = fill(self.encode(cells[rows[block]], dense=True))
            return [
                each.decode(filled[gaps[rows[block], i], starts[i] : starts[i + 1]])
                for i, each in enumerate(self.columns)
            ]

        parts = map_blocks(decoded, blocks(len(rows), 1 + 2**19 // starts[-1]))
        changes = {
            place: (rows[gaps[rows, i]], [value for part in parts for value in part[i]])
            for i, place in enumerate(self._places(frame))
            if gaps[rows, i].any()
        }
        return with_cells(frame, changes)

    def _places(self, frame: Frame) -> list[int]:
        return places_of(frame, [each.name for each in self.columns])

    def _starts(self) -> Array:
        return np.cumsum([0, *(len(each.names) for each in self.columns)])
