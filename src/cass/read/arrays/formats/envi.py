"""ENVI: a header beside a file of raw values. Either file may be named."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cass.read.arrays.conventions import Packing
from cass.read.arrays.envi_header import Header, is_header
from cass.read.arrays.raw import RawArray
from cass.read.arrays.variables import Declared, Variable
from cass.read.encoding import is_binary
from cass.read.options import Options
from cass.read.source import Source, UnreadableError, open_source
from cass.read.wording import counted, listed

# Files that lie beside a scene under its name, and are not its values.
_OTHER_FILES = (".hdr", ".xml", ".png", ".jpg", ".tif", ".tiff", ".csv", ".npy", ".mat", ".sta")


@dataclass(frozen=True)
class _Scene:
    raw: RawArray
    packing: Packing
    bands: list[int]  # The good ones.

    @property
    def notes(self) -> list[str]:
        notes = self.packing.notes + _on_bad_bands(self.raw.shape[2] - len(self.bands))
        if n_spare := self.raw.source.size - self.raw.end:
            notes.append(f"the data file has {counted(n_spare, 'byte')} more than its header says")
        return notes

    def whole(self) -> NDArray[Any]:
        return self.part(0, 0, self.raw.shape[0])

    def part(self, axis: int, start: int, stop: int) -> NDArray[Any]:
        if axis == 2:
            return self.whole()[:, :, start:stop]
        return self.packing.unpack(self.raw.part(axis, start, stop))[:, :, self.bands]


def recognises(source: Source) -> bool:
    return is_header(source) or bool(source.path and companions(source.path))


def companions(path: Path) -> list[Path]:
    """The header and the data file of the scene that `path` is one of."""
    if not path.is_file():
        return []
    if is_header(named := _on_disk(path)):
        return [path, _data_file(path, named=path)]
    bases = (path.name, path.stem)
    headers = [path.with_name(base + ending) for base in bases for ending in (".hdr", ".HDR")]
    if is_binary(named.start) and not any(map(Path.is_file, headers)):
        headers = sorted(path.parent.glob("*.hdr"))
    for header in filter(Path.is_file, headers):
        with suppress(ValueError):  # It may belong to another scene.
            if is_header(_on_disk(header)) and _data_file(header, named=path) == path:
                return [header, path]
    return []


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    if not (files := companions(source.path) if source.path else []):
        raise UnreadableError(f"{source.name} is an ENVI header. Pass it by its path, unpacked.")
    header = Header.of(open_source(files[0]))
    data = _on_disk(files[1])
    if data.size < header.raw(data).end:  # It may be compressed.
        data = open_source(files[1])
    raw = header.raw(data := replace(data, format="ENVI"))
    if data.size < raw.end:
        raise data.damaged(f"it has {data.size:,} bytes, but its header describes {raw.end:,}")

    if raw.shape[2] == 1:
        return [_single_band(source, header, raw)]
    return [_cube(source, header, raw)]


def _single_band(source: Source, header: Header, raw: RawArray) -> Variable:
    """A label map, or a spectral library with a spectrum on each line."""
    scene, n_columns = _Scene(raw, header.packing(), [0]), raw.shape[1]
    good = _good_bands(header, n_columns) if header.words("bbl")[1:] else list(range(n_columns))
    spectra = header.words("spectra names")
    names = {0: spectra.copy} if len(spectra) == raw.shape[0] else {}
    if len(wavelengths := header.words("wavelength")) == n_columns:
        names[1] = [wavelengths[band] for band in good].copy
    notes = scene.notes + _on_bad_bands(n_columns - len(good))
    declared = Declared(sample_axes=((0,), (1,)), names=names, marks_missing=True, notes=notes)
    shape = (raw.shape[0], len(good))
    return Variable(source, "", shape, "f", lambda: scene.whole()[:, good, 0], declared=declared)


def _cube(source: Source, header: Header, raw: RawArray) -> Variable:
    n_bands = raw.shape[2]
    scene = _Scene(raw, header.packing(), _good_bands(header, n_bands))
    titles = [header.words(key) for key in ("wavelength", "band names")]
    titles = [[words[band] for band in scene.bands] for words in titles if len(words) == n_bands]
    names = {2: titles[0].copy} if titles else {}
    declared = Declared(sample_axes=((0, 1), (2,)), names=names, notes=scene.notes)
    shape = (*raw.shape[:2], len(scene.bands))
    return Variable(source, "", shape, "f", scene.whole, declared=declared, read_part=scene.part)


def _good_bands(header: Header, n_bands: int) -> list[int]:
    is_good = header.numbers("bbl", n_bands)
    if is_good is None or not is_good.any():  # Some cameras leave the list at zero.
        is_good = np.ones(n_bands)
    return list(map(int, np.flatnonzero(is_good)))


def _on_bad_bands(n_bad: int) -> list[str]:
    return [f"ignored: {counted(n_bad, 'bad band')}"] if n_bad else []


def _on_disk(path: Path) -> Source:
    """A file as it lies. Raw values may start like a compressed file by chance."""
    return Source(path.name, path, path)


def _data_file(path: Path, named: Path) -> Path:
    """The file that the header at `path` describes, told by its name and then by its size."""
    header = Header.of(_on_disk(path))
    size, stem = header.raw(header.source).end, path.stem.casefold()
    files = [file for file in path.parent.iterdir() if file.suffix.lower() not in _OTHER_FILES]
    sizes = {file: file.stat().st_size for file in files if file.is_file()}
    exact = [file for file in sizes if sizes[file] == size]
    alike = [file for file in sizes if f"{file.name.casefold()}.".startswith(f"{stem}.")]
    binary = [file for file in alike if file.suffix.lower() not in (".txt", ".log")]
    with_header = {file.stem for file in path.parent.glob("*.hdr")}
    choices = (  # Best first.
        [file for file in alike if file in exact and file == named],
        [file for file in alike if file in exact],
        [file for file in binary if sizes[file] > size],
        [file for file in exact if not {file.name, file.stem} & with_header],
        binary,  # It is compressed or cut short.
    )
    found = next(filter(None, choices), [])
    if len(found) != 1:
        problem = f"{listed(x.name for x in found)} could each be it" if found else "there is none"
        raise UnreadableError(
            f"{path.name} needs a data file of {size:,} bytes beside it, but {problem}."
        )
    return found[0]
