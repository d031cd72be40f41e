"""The header of an ENVI file: lines of `key = value`, with lists in braces."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cass.read.arrays.conventions import Packing
from cass.read.arrays.raw import RawArray
from cass.read.options import Options
from cass.read.source import Source, UnreadableError
from cass.read.wording import counted, quoted

_TYPES = {1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 12: "u2", 13: "u4", 14: "i8", 15: "u8"}
_AXES = ("lines", "samples", "bands")
_INTERLEAVES = {
    "bsq": ("bands", "lines", "samples"),
    "bil": ("lines", "bands", "samples"),
    "bip": ("lines", "samples", "bands"),
}
_ENTRY = re.compile(r"(?m)^[ \t]*+([^=;{\n]++)=[ \t]*+(?:\{([^}]*+)\}|(.*))")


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
