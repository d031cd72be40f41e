"""Pieces of descriptions and error messages."""

import shlex
from collections.abc import Iterable

_LONGEST_LIST = 8
_LONGEST_NAME = 40


def counted(number: int, noun: str) -> str:
    """As in "2,414 samples"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def dimensions(shape: Iterable[int]) -> str:
    """As in "1,024 × 2,414"."""
    return " × ".join(f"{length:,}" for length in shape)


def quoted(name: str) -> str:
    """Text from a file, in backticks, short and on one line."""
    text = "".join(letter if letter.isprintable() else " " for letter in name[:_LONGEST_NAME])
    return f"`{text}{'…' if len(name) > _LONGEST_NAME else ''}`"


def listed(names: Iterable[str]) -> str:
    """The first few different names, and a count of the others."""
    every = list(dict.fromkeys(names))
    shown = ", ".join(map(quoted, every[:_LONGEST_LIST]))
    return shown + (f" and {len(every) - _LONGEST_LIST:,} more" if every[_LONGEST_LIST:] else "")


def flag(option: str, value: str) -> str:
    """An option with its value, quoted so that it can be pasted into a shell."""
    return f"{option} {shlex.quote(value)}"


def describe(shape: tuple[int, ...], origin: str, transposed: bool, notes: Iterable[str]) -> str:
    """As in "2,414 samples × 1,024 features from `fea`, transposed; ignored: `id`"."""
    size = f"{counted(shape[0], 'sample')} × {counted(shape[1], 'feature')}"
    return "; ".join([f"{size} from {origin}{', transposed' if transposed else ''}", *notes])
