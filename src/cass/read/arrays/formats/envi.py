"""ENVI: a header of `key = value` lines, beside a file of raw values. Either file may be named."""

import re
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cass.read.arrays.conventions import Packing
from cass.read.arrays.raw import RawArray
from cass.read.arrays.variables import Declared, Variable
from cass.read.encoding import is_binary
from cass.read.options import Options
from cass.read.source import Source, UnreadableError, open_source
from cass.read.wording import counted, listed, quoted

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


@dataclass(frozen=True)
class _Header:
    source: Source
    entries: dict[str, str]

    @classmethod
    def of(cls, source: Source) -> "_Header":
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

    def numbers(self, key: str, length: int) -> NDArray[np.float64] | None:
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


@dataclass(frozen=True)
class _Scene:
    raw: RawArray
    packing: Packing
    bands: list[int]  # The good ones.

    def part(self, axis: int, start: int, stop: int) -> NDArray[Any]:
        if axis == 2:
            return self.part(0, 0, self.raw.shape[0])[:, :, start:stop]
        return self.packing.unpack(self.raw.part(axis, start, stop))[:, :, self.bands]


def recognises(source: Source) -> bool:
    return _is_header(source) or bool(source.path and companions(source.path))


def companions(path: Path) -> list[Path]:
    """The header and the data file of the scene that `path` is one of."""
    if not path.is_file():
        return []
    named = Source(path.name, path, path)
    if _is_header(named):
        return [path, _data_file(_Header.of(named), path, path)]
    headers = [
        path.with_name(f"{x}.{end}") for x in (path.name, path.stem) for end in ("hdr", "HDR")
    ]
    if is_binary(named.start) and not any(map(Path.is_file, headers)):
        headers = sorted(path.parent.glob("*.hdr"))
    for header in (Source(each.name, each, each) for each in headers if each.is_file()):
        with suppress(ValueError):  # It may belong to another scene.
            if (
                header.path
                and _is_header(header)
                and _data_file(_Header.of(header), header.path, path) == path
            ):
                return [header.path, path]
    return []


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    if not (files := companions(source.path) if source.path else []):
        raise UnreadableError(f"{source.name} is an ENVI header. Pass it by its path, unpacked.")
    header = _Header.of(open_source(files[0]))
    data = Source(files[1].name, files[1], files[1])
    if data.size < header.raw(data).end:  # It may be compressed.
        data = open_source(files[1])
    raw = header.raw(data := replace(data, format="ENVI"))
    if data.size < raw.end:
        raise data.damaged(f"it has {data.size:,} bytes, but its header describes {raw.end:,}")

    n_lines, _, n_bands = raw.shape
    is_good = header.numbers("bbl", n_bands if n_bands > 1 else len(header.words("bbl")))
    bands = (
        list(range(n_bands))
        if is_good is None or n_bands == 1
        else np.flatnonzero(is_good).tolist()
    )
    scene = _Scene(raw, _packing(header, n_bands), bands)
    notes = scene.packing.notes
    if len(bands) < n_bands:
        notes.append(f"ignored: {counted(n_bands - len(bands), 'bad band')}")
    read_all = partial(scene.part, 0, 0, n_lines)
    named = replace(data, name=source.name)
    if n_bands == 1:  # A label map, or a spectral library with a spectrum on each line.
        keys = enumerate(zip(("spectra names", "wavelength"), raw.shape, strict=False))
        names = {
            i: partial(header.words, key) for i, (key, n) in keys if len(header.words(key)) == n
        }
        declared = Declared(sample_axes=((0,), (1,)), names=names, marks_missing=True, notes=notes)
        return [
            Variable(named, "", raw.shape[:2], "f", lambda: read_all()[:, :, 0], None, declared)
        ]

    titles = [header.words(key) for key in ("wavelength", "band names")]
    titles = [[words[band] for band in bands] for words in titles if len(words) == n_bands]
    declared = Declared(
        sample_axes=((0, 1), (2,)), names={2: titles[0].copy} if titles else {}, notes=notes
    )
    shape = (*raw.shape[:2], len(bands))
    return [Variable(named, "", shape, "f", read_all, None, declared, scene.part)]


def _is_header(source: Source) -> bool:
    return bool(re.match(r"\s*ENVI[ \t]*\n", source.start_as_text))


def _packing(header: _Header, n_bands: int) -> Packing:
    mark = header.numbers("data ignore value", 1)
    gain = header.numbers("data gain values", n_bands)
    offset = header.numbers("data offset values", n_bands)
    divisor = header.numbers("reflectance scale factor", 1)
    share = 1.0 if divisor is None or not divisor[0] else 1 / float(divisor[0])
    return Packing(
        marks=() if mark is None or np.isnan(mark[0]) else (float(mark[0]),),
        scale=share if gain is None else share * gain,
        offset=0.0 if offset is None else share * offset,
    )


def _data_file(header: _Header, path: Path, named: Path) -> Path:
    """The file that the header describes, told by its name and then by its size."""
    size = header.raw(header.source).end
    files = [
        x for x in path.parent.iterdir() if x.is_file() and x.suffix.lower() not in _OTHER_FILES
    ]
    stem = path.stem.casefold()
    alike = [
        x
        for x in files
        if stem in (x.name.casefold(), x.stem.casefold(), x.name.casefold().partition(".")[0])
    ]
    exact = [file for file in files if file.stat().st_size == size]
    headed = {x.stem for x in path.parent.glob("*.hdr")}
    choices = (
        [file for file in alike if file in exact and file == named],
        [file for file in alike if file in exact],
        [file for file in alike if file.stat().st_size > size and file.suffix.lower() != ".txt"],
        [file for file in exact if not {file.name, file.stem} & headed],
        [file for file in alike if file.suffix.lower() != ".txt"],
    )
    found = next(filter(None, choices), [])
    if len(found) != 1:
        problem = f"{listed(x.name for x in found)} could each be it" if found else "there is none"
        raise UnreadableError(
            f"{path.name} needs a data file of {size:,} bytes beside it, but {problem}."
        )
    return found[0]
