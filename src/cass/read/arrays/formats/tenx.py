"""Cell Ranger's folders: genes × cells in Matrix Market, with a list of each beside it."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from cass.read.arrays.formats import matrix_market
from cass.read.arrays.variables import Declared, Variable
from cass.read.options import Options
from cass.read.source import Source, UnreadableError, open_source
from cass.read.wording import counted, dimensions, listed

# GEO puts the name of the sample before each file's name.
_MATRIX = re.compile(r"(?i)(?!\.)(.*)matrix\.mtx(\.gz)?")
_GENES = "Gene Expression"


def recognises(source: Source) -> bool:
    if source.path is None:
        return False
    return bool(_matrices(source.path)) if source.is_folder else len(companions(source.path)) == 3


def companions(path: Path) -> list[Path]:
    """The matrix at or in `path`, then its barcodes and its features, as far as they exist."""
    files = []
    for matrix in _matrices(path):
        prefix = re.escape(re.sub(_MATRIX, r"\1", matrix.name))
        files.append(matrix)
        for kind in ("barcodes", "features|genes"):
            pattern = re.compile(rf"(?i){prefix}({kind})\.(tsv|txt)(\.gz)?")
            files += sorted(x for x in matrix.parent.iterdir() if pattern.fullmatch(x.name))[:1]
    return files


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    folder = source.path or Path()
    if len(matrices := _matrices(folder)) > 1:
        names = listed(str(path.relative_to(folder)) for path in matrices)
        raise UnreadableError(f"{source.name} holds several matrices: {names}. Pass one of them.")
    if len(files := companions(folder)) < 3:
        raise UnreadableError(
            f"{source.name} has {files[0].name}, but needs barcodes.tsv and features.tsv or "
            "genes.tsv beside it. To read the matrix alone, pass that file."
        )
    stored = replace(open_source(files[0]), format="Matrix Market") if source.is_folder else source
    with stored.parsing():
        (matrix,) = matrix_market.read(stored, options, opened)
    barcodes, features = _rows(files[1], options), _rows(files[2], options)
    if matrix.shape != (len(features), len(barcodes)):
        raise source.damaged(
            f"the matrix is {dimensions(matrix.shape)}, but there are "
            f"{counted(len(features), 'feature')} and {counted(len(barcodes), 'barcode')}"
        )
    symbols = [row[:2][-1] for row in features]
    kinds = [row[2] if row[2:] else _GENES for row in features]
    counts = replace(matrix, source=source)
    return [genes_by_cells(counts, symbols, kinds, lambda: [row[0] for row in barcodes])]


def genes_by_cells(
    counts: Variable, symbols: list[str], kinds: list[str], barcodes: Callable[[], list[str]]
) -> Variable:
    """Cells lie in columns. Antibodies, guides and peaks are on other scales, and are left out."""
    genes = [row for row, kind in enumerate(kinds) if kind == _GENES] or list(range(len(symbols)))
    others = Counter(kind for kind in kinds if kind != _GENES) if _GENES in kinds else {}

    def read_genes() -> Any:
        values = counts.read()
        if hasattr(values, "check_format"):
            values.check_format()
        return (values.tocsr() if hasattr(values, "tocsr") else values)[genes]

    declared = Declared(
        is_main=True,
        sample_axes=((1,),),
        names={0: lambda: [symbols[row] for row in genes], 1: barcodes},
        notes=[f"ignored: {counted(n, 'feature')} of {listed([x])}" for x, n in others.items()],
    )
    shape, read_all = (len(genes), counts.shape[1]), read_genes if others else counts.read
    return replace(counts, shape=shape, read=read_all, declared=declared)


def _matrices(path: Path) -> list[Path]:
    """Cell Ranger 2 puts them one folder down, under the name of the genome."""
    patterns = ("*.[mM][tT][xX]*", "*/*.[mM][tT][xX]*")
    places = (sorted(path.glob(pattern)) for pattern in patterns) if path.is_dir() else [[path]]
    found = ([file for file in files if _MATRIX.fullmatch(file.name)] for files in places)
    return next(filter(None, found), [])


def _rows(path: Path, options: Options) -> list[list[str]]:
    content, _ = open_source(path).read_text(options)
    return [line.split("\t") for line in content.decode().split("\n") if line.strip()]
