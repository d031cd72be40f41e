"""Cell Ranger's .h5 files: one group `matrix`, or before version 3 a group for each genome."""

from contextlib import ExitStack
from functools import partial

from cass.read.arrays.formats.hdf5 import Node, is_group, names_in, open_hdf5, read_compressed
from cass.read.arrays.formats.tenx import genes_by_cells
from cass.read.arrays.variables import Variable
from cass.read.options import Options
from cass.read.source import Source

_PARTS = {"barcodes", "data", "indices", "indptr", "shape"}


def recognises(source: Source) -> bool:
    with open_hdf5(source) as file:
        return bool(_groups(file))


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    file = opened.enter_context(open_hdf5(source))
    return [_counts(source, name, group) for name, group in _groups(file).items()]


def _groups(file: Node) -> dict[str, Node]:
    return {name: node for name, node in file.items() if is_group(node) and set(node) >= _PARTS}


def _counts(source: Source, name: str, group: Node) -> Variable:
    shape = tuple(map(int, group["shape"][:2]))
    read_all = partial(read_compressed, source, group, shape, by_rows=False)
    counts = Variable(source, name, shape, "f", read_all, n_stored=len(group["data"]))
    symbols = names_in(source, group["features/name" if "features" in group else "gene_names"])()
    if len(symbols) != shape[0]:
        raise source.damaged(f"it names {len(symbols):,} of its {shape[0]:,} features")
    kinds = group.get("features/feature_type")
    kinds = [] if kinds is None else names_in(source, kinds)()
    return genes_by_cells(counts, symbols, kinds, names_in(source, group["barcodes"]))
