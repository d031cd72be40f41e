"""ENVI: a header of lines `key = value` beside a file of raw values. Either may be named."""

import re
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cass.read.arrays.conventions import Packing
from cass.read.arrays.raw import RawArray
from cass.read.arrays.variables import Declared, Variable
from cass.read.encoding import is_binary
from cass.read.options import Options
from cass.read.source import Source, UnreadableError, open_source
from cass.read.wording import counted, listed, quoted
from cass.runtime.arrays import Array

_TYPES = {1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 12: "u2", 13: "u4", 14: "i8", 15: "u8"}
_AXES = ("lines", "samples", "bands")
_INTERLEAVES = {
    "bsq": ("bands", "lines", "samples"),
    "bil": ("lines", "bands", "samples"),
    "bip": ("lines", "samples", "bands"),
}
_ENTRY = re.compile(r"(?m)^[ \t]*+([^=;{\n]++)=[ \t]*+(?:\{([^}]*+)\}|(.*))")

# Files that lie beside a scene under its name, and are not its values.
_OTHER_FILES = (".hdr", ".xml", ".png", ".jpg", ".tif", ".tiff", ".csv", ".npy", ".mat", ".sta")


def is_header(source: Source) -> bool:
    return bool(re.match(r"\s*ENVI([ \t]*\n|\s[\w ]+=)", source.start_as_text))


@dataclass(frozen=True)
class Header:
    source: Source
    entries: dict[str, str]

    @classmethod
    def of(cls, source: Source) -> "Header":
        content, _ = source.read_text(Options())
        found = _ENTRY.findall(content.decode())
        entries = {" ".join(key.lower().split()): (a or b).strip() for key, a, b in found}
        header = cls(replace(source, format="ENVI"), entries)
        for key in (key for key, value in entries.items() if value.startswith("{")):
            raise header.source.damaged(f"the list {quoted(key)} is never closed")
        return header

    def whole(self, key: str, default: str = "") -> int:
        if not re.fullmatch(r"[0-9]{1,18}", value := self.entries.get(key, default)):
            raise self.source.damaged(f"it needs a whole number for {quoted(key)}")
        return int(value)

    def words(self, key: str) -> list[str]:
        words = [word.strip() for word in self.entries.get(key, "").split(",")]
        return words if words[-1] else words[:-1]

    def numbers(self, key: str, length: int) -> Array | None:
        if not (words := self.words(key)):
            return None
        with suppress(ValueError):
            return np.array(words, dtype=float).reshape(length)
        raise self.source.damaged(f"{quoted(key)} must hold {counted(length, 'number')}")

    def raw(self, data: Source) -> RawArray:
        """The values, as lines × samples × bands."""
        code, is_flat = self.whole("data type"), self.whole("bands") == 1
        if code not in _TYPES:
            raise UnreadableError(f"{self.source.name} has the data type {code}: no real numbers.")
        stored = _INTERLEAVES.get(self.entries.get("interleave", "bsq" * is_flat).lower())
        if stored is None:
            raise self.source.damaged("its `interleave` must be bsq, bil or bip")
        dtype = np.dtype((">" if self.whole("byte order", "0") else "<") + _TYPES[code])
        shape, order = tuple(map(self.whole, stored)), tuple(map(stored.index, _AXES))
        return RawArray(data, self.whole("header offset", "0"), dtype, shape, order)

    def packing(self) -> Packing:
        n_bands = self.whole("bands")
        mark = self.numbers("data ignore value", 1)
        gain = self.numbers("data gain values", n_bands)
        offset = self.numbers("data offset values", n_bands)
        divisor = self.numbers("reflectance scale factor", 1)
        share = 1.0 if divisor is None or not divisor[0] else 1 / float(divisor[0])
        return Packing(
            marks=() if mark is None or np.isnan(mark[0]) else (float(mark[0]),),
            scale=share if gain is None else share * gain,
            offset=0.0 if offset is None else share * offset,
        )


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

    def whole(self) -> Array:
        return self.part(0, 0, self.raw.shape[0])

    def part(self, axis: int, start: int, stop: int) -> Array:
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
