"""Each point's candidates: the other points of largest |cosine|.

The sign does not count, because x and −x lie in the same subspaces, unless a view says `signed`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from cass.runtime.arrays import Array, Matrix
from cass.runtime.borrowed import borrow
from cass.runtime.compiling import compiled_in_place
from cass.runtime.linalg import unit_rows
from cass.runtime.parallel import blocks, map_blocks

# A default: enough to span a subspace of about ten dimensions, and small enough to stay in cache.
N_CANDIDATES = 24

# Up to here comparing all pairs is about as quick as building and searching an index.
EXACT_SEARCH_LIMIT = 60_000

# Past it, the search visits more cells of its index until it finds this share of the true
# candidates of a sample of points.
TARGET_RECALL = 0.9
RECALL_SAMPLE = 256
MAX_CELLS_VISITED = 64

# Cosines are computed in tiles that stay in the last cache.
_BLOCK_ROWS, _TILE_COLUMNS = 512, 2560

# Cosines are tested in runs of this many, since most runs hold no candidate.
_RUN = 32
_STAGE = "finding candidates"


@dataclass(frozen=True)
class Candidates:
    """`indices` and `cosines` are n × m, nearest first. `recall` is 1 for an exact search."""

    indices: Array
    cosines: Array
    recall: float = 1.0


def find_candidates(points: Array, count: int, *, signed: bool = False) -> Candidates:
    """The `count` best candidates of every row, or all other rows if there are fewer."""
    n_points = len(points)
    count = min(count, n_points - 1)
    unit = np.empty(points.shape, np.float32)
    for rows in blocks(n_points, 4096):
        unit[rows] = unit_rows(points[rows])
    if n_points > EXACT_SEARCH_LIMIT:
        return _approximate(unit, count, signed)
    everyone = np.arange(n_points)
    parts = map_blocks(
        lambda rows: nearest_among(unit[rows], unit, count, everyone[rows], signed=signed),
        blocks(n_points, _BLOCK_ROWS),
        _STAGE,
    )
    indices, cosines = map(np.concatenate, zip(*parts, strict=True))
    return Candidates(indices, cosines)


def nearest_among(
    unit: Array, others: Array, count: int, own: Array | None = None, *, signed: bool
) -> tuple[Array, Array]:
    """For float32 unit rows, the best of `others` but their `own`: indices and cosines."""
    indices = np.zeros((len(unit), count), np.int32)
    cosines = np.full((len(unit), count), -2, np.float32)
    left_out = np.full(len(unit), -1) if own is None else own.astype(np.int64)
    for rows in blocks(len(unit), _BLOCK_ROWS):
        for tile in blocks(len(others), _TILE_COLUMNS):
            products = unit[rows] @ others[tile].T
            if not signed:
                np.abs(products, out=products)
            if tile.start == 0:
                cosines[rows] = _floors(products, count)
            _admit(products, tile.start, left_out[rows], indices[rows], cosines[rows])
    return indices, cosines


def _floors(products: Array, count: int) -> Array:
    """For each row, a number that more than `count` products exceed, and few others do.

    Starting from it spares most insertions. Each group of columns has a largest product, and the
    floor lies just under the best `count` + 1 of those.
    """
    n_groups = 4 * (count + 1)
    depth = products.shape[1] // n_groups
    if not depth:
        return np.full((len(products), 1), -2)
    largest = products[:, : depth * n_groups].reshape(-1, depth, n_groups).max(axis=1)
    floors: Array = np.partition(largest, -count - 1)[:, -count - 1, None] - 1e-6
    return floors


@compiled_in_place
def _admit(products: Array, first: int, left_out: Array, indices: Array, cosines: Array) -> None:
    """Insert into each row's sorted list the products that beat its last entry."""
    last, width = cosines.shape[1] - 1, products.shape[1]
    for row in range(len(products)):
        line, best, places = borrow(products)[row], borrow(cosines)[row], borrow(indices)[row]
        least, own = best[last], left_out[row] - first
        for start in range(0, width, _RUN):
            if start + _RUN <= width:
                wanted = False
                for column in range(_RUN):
                    wanted |= line[start + column] > least
                if not wanted:
                    continue
            for column in range(start, min(start + _RUN, width)):
                if line[column] > least and column != own:
                    at = last
                    while at > 0 and best[at - 1] < line[column]:
                        best[at], places[at] = best[at - 1], places[at - 1]
                        at -= 1
                    best[at], places[at] = line[column], first + column
                    least = best[last]


def _largest(indices: Array, cosines: Array, count: int) -> tuple[Array, Array]:
    order = np.argsort(-cosines, axis=1, kind="stable")[:, :count]
    chosen = np.take_along_axis(indices, order, axis=1).astype(np.int32)
    return chosen, np.take_along_axis(cosines, order, axis=1)


def _approximate(unit: Array, count: int, signed: bool) -> Candidates:
    """Search a FAISS inverted file. Unlike a graph index, it gives the same result every time."""
    import faiss

    def single_threaded(task: Any) -> Any:
        def run(item: Any) -> Any:
            before = faiss.omp_get_max_threads()
            faiss.omp_set_num_threads(1)
            try:
                return task(item)
            finally:
                faiss.omp_set_num_threads(before)

        return run

    n_points, n_features = unit.shape
    cells = faiss.IndexFlatIP(n_features)
    index = faiss.IndexIVFFlat(
        cells, n_features, int(2 * n_points**0.5), faiss.METRIC_INNER_PRODUCT
    )
    index.cp.max_points_per_centroid, index.cp.min_points_per_centroid = 32, 1
    single_threaded(index.train)(unit)
    single_threaded(index.add)(unit)
    search = single_threaded(lambda rows: _search_index(index, unit, rows, count, signed))

    sample = np.linspace(0, n_points - 1, RECALL_SAMPLE).astype(int)
    # Recall is judged by the cosine of the last true candidate, so that ties count as found.
    least = nearest_among(unit[sample], unit, count, sample, signed=signed)[1][:, -1:]
    index.nprobe = 2
    while (recall := float(np.mean(search(sample)[1] >= least - 1e-6))) < TARGET_RECALL:
        if index.nprobe >= MAX_CELLS_VISITED:
            break
        index.nprobe *= 2
    everyone = np.arange(n_points)
    parts = map_blocks(search, [everyone[rows] for rows in blocks(n_points, 4096)], _STAGE)
    indices, cosines = map(np.concatenate, zip(*parts, strict=True))
    return Candidates(indices, cosines, recall)


def _search_index(
    index: Any, unit: Array, rows: Array, count: int, signed: bool
) -> tuple[Array, Array]:
    """Search near x and near −x, and merge the two lists."""
    found = [index.search(sign * unit[rows], count + 1) for sign in ((1,) if signed else (1, -1))]
    cosines, indices = (np.hstack(halves) for halves in zip(*found, strict=True))
    # FAISS pads short lists with the index -1. A point that both searches found has a positive
    # cosine in only one of them.
    cosines[(indices < 0) | (indices == rows[:, None]) | (cosines <= 0)] = -1
    indices, cosines = _largest(indices, cosines, count)
    short = np.flatnonzero(cosines[:, -1] < 0)
    indices[short], cosines[short] = nearest_among(
        unit[rows[short]], unit, count, rows[short], signed=signed
    )
    return indices, cosines


def to_sparse(indices: Array, values: Array) -> Matrix:
    """The n × n matrix with `values[i, j]` in row i and column `indices[i, j]`."""
    n_points, count = indices.shape
    width = np.int32 if indices.size < 2**31 else np.int64
    starts = np.arange(n_points + 1, dtype=width) * count
    matrix = sp.csr_array((values.flatten(), indices.flatten(), starts), (n_points, n_points))
    matrix.sort_indices()
    return matrix
