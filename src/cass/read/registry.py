"""The formats that are read, and how each is told from its content.

A format is one module and one line of `FORMATS`. The module's first folder is its family, which
says what its function `read` returns. It is imported only when a file may be of its format.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from cass.read.arrays.variables import Variable
from cass.read.options import Options
from cass.read.source import Source

if TYPE_CHECKING:
    from cass.read.tables.table import Table


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    # A pattern for the start of a file: of its bytes, or of its text. None stands for a folder.
    signature: bytes | str | None
    # Whether the signature is too weak, so that the module's `recognises(source)` must agree.
    is_checked: bool = False

    @property
    def family(self) -> str:
        return self.module.partition(".")[0]

    @property
    def reader(self) -> ModuleType:
        return import_module(f"cass.read.{self.module}")

    def matches(self, source: Source) -> bool:
        if self.signature is None or source.is_folder:
            is_possible = self.signature is None and source.is_folder
        elif isinstance(self.signature, bytes):
            is_possible = bool(re.match(self.signature, source.start, re.DOTALL))
        else:
            is_possible = bool(re.match(self.signature, source.start_as_text))
        if not (is_possible and self.is_checked):
            return is_possible
        with replace(source, format=source.extension or self.name).parsing():
            return bool(self.reader.recognises(source))


TIFF = rb"II[*+]\x00|MM\x00[*+]"
_HDF5 = rb"(.{512})?\x89HDF\r\n"
_ZIP = rb"PK(\x03\x04|\x05\x06)"
_MATRIX_MARKET = rb"(?i)%%MatrixMarket"
_ARFF = r"(?i)(\s*+%.*+)*+\s*+@relation\s"
_NUMBER = r"[-+]?+[\d.]++([eE][-+]?\d++)?+"
_PAIR = rf"[ \t]++\d++:{_NUMBER}"
_LIBSVM = (
    rf"(\s*+#.*+|\s*+{_NUMBER}[ \t]*+\n)*+\n*+( *+{_NUMBER}(,{_NUMBER})*+)?+([ \t]++qid:\d++)?+"
    rf"(({_PAIR}){{8}}|({_PAIR})++[ \t]*+(#|\n|$))"
)

# The first that matches is taken, so a special case stands above the general one.
FORMATS = (
    Format("10x folder", "arrays.formats.tenx", None, is_checked=True),
    Format("folder of images", "pictures.folder", None),
    Format("NumPy", "arrays.formats.npy", rb"\x93NUMPY"),
    Format("NumPy archive", "arrays.formats.npz", _ZIP, is_checked=True),
    Format("Excel", "tables.formats.workbook", rb"\xd0\xcf\x11\xe0|" + _ZIP, is_checked=True),
    Format("MATLAB 7.3", "arrays.formats.matlab73", rb"MATLAB.{506}\x89HDF"),
    Format("MATLAB", "arrays.formats.matlab", rb"MATLAB.{118}(\x00\x01IM|\x01\x00MI)"),
    Format("AnnData", "arrays.formats.anndata", _HDF5, is_checked=True),
    Format("10x HDF5", "arrays.formats.tenx_hdf5", _HDF5, is_checked=True),
    Format("HDF5", "arrays.formats.hdf5", _HDF5),
    Format("NetCDF 3", "arrays.formats.netcdf3", rb"CDF[\x01\x02]"),
    Format("TIFF", "arrays.formats.tiff", TIFF),
    Format("Parquet", "tables.formats.parquet", rb"PAR1[\x00-\x1f]"),
    Format("10x matrix", "arrays.formats.tenx", _MATRIX_MARKET, is_checked=True),
    Format("Matrix Market", "arrays.formats.matrix_market", _MATRIX_MARKET),
    Format("ENVI", "arrays.formats.envi", "", is_checked=True),
    Format("MATLAB 4", "arrays.formats.matlab", rb".{0,3}\x00", is_checked=True),
    Format("IDX", "arrays.formats.idx", rb"\x00\x00[\x08\x09\x0b-\x0e][\x01-\x04]"),
    Format("sparse ARFF", "arrays.formats.sparse_arff", _ARFF, is_checked=True),
    Format("ARFF", "tables.formats.arff", _ARFF),
    Format("GEO series matrix", "tables.formats.geo", r'(?i)\s*"?!(series|sample)_'),
    Format(
        "JSON Lines",
        "tables.formats.json_lines",
        r'(\s*+(#|//).*+)*+\s*+\[?\s*+\{\s*+"',
        is_checked=True,
    ),
    Format("LIBSVM", "arrays.formats.libsvm", _LIBSVM),
    Format("DeepLabCut", "tracks.formats.deeplabcut", r'(?im)(.*\n){0,4}"?scorer"? *[,;\t|]'),
    Format("MOTChallenge", "tracks.formats.mot", "", is_checked=True),
    Format("word vectors", "tables.formats.word_vectors", r"\s*\S+ [-\d]", is_checked=True),
)
_TEXT = Format("text", "tables.formats.delimited", "")

# What people pass by mistake, and what to tell them.
_REFUSALS = {
    _ZIP + rb".{26,300}data\.pkl": "is a PyTorch file, which could run code. Save it as .npz.",
    _ZIP: "is a zip archive, but no workbook or .npz. Unpack it first.",
    rb".{257}ustar": "is a tar archive. Unpack it first.",
    rb"\x80[\x02-\x05]": "is a pickle, which could run code. Save it as .npy or .csv.",
    rb'(?i)\s*(\{\s*"|\[\s*[\[{]|<(\?xml|!doctype|html))': (
        "holds JSON, XML or a web page, not a table or an array. "
        "JSON needs an object for each sample."
    ),
    rb"\x89PNG|\xff\xd8\xff|BM....\x00{4}|P[2356]\s+(#|\d+\s+\d+\s+255)": (
        "is one image. Pass the folder that holds all the images."
    ),
    rb"CDF\x05|\x0e\x03\x13\x01": "is CDF-5 or HDF4, which are not read. Convert it to NetCDF 4.",
    rb"version https://git-lfs": "is a Git LFS pointer. Fetch the file itself with git lfs pull.",
}
_BINARY_EXTENSIONS = (".npy", ".npz", ".mat", ".h5", ".hdf5", ".h5ad", ".nc", ".parquet", ".xlsx")


def identify(source: Source, *, tracks: bool = False) -> tuple[Source, Format]:
    """The format of `source`, which then knows its name. Only `tracks` come in a tracker's."""
    if not source.is_folder and not source.start:
        raise ValueError(f"{source.name} is empty.")
    for candidate in FORMATS:
        if (tracks or candidate.family != "tracks") and candidate.matches(source):
            return replace(source, format=candidate.name), candidate
    for signature, refusal in _REFUSALS.items():
        if re.match(signature, source.start, re.DOTALL):
            raise ValueError(f"{source.name} {refusal}")
    if source.extension in (*_BINARY_EXTENSIONS, ".mtx"):
        raise ValueError(
            f"{source.name} is not a {source.extension} file: it is damaged or wrongly named."
        )
    return replace(source, format=_TEXT.name), _TEXT


def read_table(source: Source, found: Format, options: Options) -> "Table":
    """The table in a source of the family `tables`, before it is tidied."""
    options.refuse("variable", "size", "cube", source=f"the table {source.name}")
    if found.name != "Excel":
        options.refuse("sheet", source=f"{source.name}, which is no workbook")
    table: Table = found.reader.read(source, options)
    return table


@contextmanager
def open_variables(
    source: Source, found: Format, options: Options
) -> Iterator[dict[str, Variable]]:
    """The arrays in a source of the family `arrays`, by name. None is loaded until it is used."""
    if found.family != "arrays":
        raise IsADirectoryError(f"{source.name} is a folder, but a file is needed here.")
    with ExitStack() as opened:
        with source.parsing():
            variables = found.reader.read(source, options, opened)
        if not variables:
            raise ValueError(f"{source.name} holds no arrays that can be read.")
        yield {variable.name: variable for variable in variables}


def split_location(location: str) -> tuple[str, str | None]:
    """FILE:NAME as the file and a column or variable in it. Any other location has no NAME."""
    for colon in re.finditer(":", "" if Path(location).expanduser().exists() else location):
        file, name = location[: colon.start()], location[colon.end() :]
        if name and (file == "-" or Path(file).expanduser().is_file()):
            return file, name
    return location, None


def input_files(location: str | Path) -> list[Path]:
    """Every file that reading `location` opens, such as both files of an ENVI image."""
    from cass.read.arrays.formats import envi, tenx

    path = Path(split_location(str(location))[0]).expanduser()
    files = [path]
    for companions in (envi.companions, tenx.companions):
        with suppress(OSError, ValueError):  # Reading will report it.
            files += companions(path)
    return files
