"""Named arrays that are sized before they are loaded, and the choice among them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cass.read.dataset import Tag
from cass.read.options import Options
from cass.read.source import Source
from cass.read.streaming import blocks
from cass.read.wording import dimensions, flag, listed, quoted
from cass.runtime.arrays import Array
from cass.runtime.memory import check_fits

# Reads the positions from `start` to `stop` along one axis: (axis, start, stop) → array.
ReadPart = Callable[[int, int, int], Array]

_USUAL_NAMES = ("X", "data", "fea", "features", "samples", "images")


@dataclass(frozen=True)
class Declared:
    """What a file says about an array, beyond its shape."""

    is_main: bool = False  # The format keeps its samples here.
    is_hidden: bool = False  # A coordinate or a part of another array: read only if it is named.
    # The axes that may count the samples, the usual choice first. Two axes make a cube.
    sample_axes: tuple[tuple[int, ...], ...] = ()
    names: Mapping[int, Callable[[], list[str]]] = field(default_factory=dict)  # By axis.
    marks_missing: bool = False  # An empty label is the format's way to say "unlabelled".
    is_one_image: bool = False  # It may be a label map, but it holds no samples.
    notes: Sequence[str] = ()
    georeference: Sequence[Tag] = ()
    layout: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Variable:
    """An array in a file. Its name is "" in a format that holds only one."""

    source: Source
    name: str
    shape: tuple[int, ...]
    kind: str  # As `numpy.dtype.kind`; "O" stands for pickled objects.
    read: Callable[[], Any]
    n_stored: int | None = None  # Of a sparse matrix.
    declared: Declared = field(default_factory=Declared)
    # If parts can be read alone. It must survive pickling, so it holds no open file.
    read_part: ReadPart | None = None
    outer_axis: int = 0  # The axis along which parts lie together in the file.

    def __str__(self) -> str:
        return quoted(self.name) if self.name else self.source.name

    @property
    def extent(self) -> tuple[int, ...]:
        """The shape without axes of length 1."""
        return tuple(length for length in self.shape if length != 1)

    @property
    def is_numeric(self) -> bool:
        return self.kind in "biuf"

    def check_fits(self, n_bytes: int) -> None:
        check_fits(n_bytes, f"Reading {self} ({dimensions(self.shape)})")

    def load(self, bytes_each: int = 8) -> Any:
        """The values, as an ndarray or a sparse array. Each will end up as `bytes_each` bytes."""
        if self.kind == "O":
            raise ValueError(
                f"{self} holds pickled objects, which could run code. Save plain numbers or text."
            )
        # A sparse matrix adds an index for each value and each row.
        stored = self.n_stored
        n_words = math.prod(self.shape) if stored is None else 3 * stored + max(self.shape)
        self.check_fits(bytes_each * n_words)
        with self.source.parsing():
            values = self.read()
            if hasattr(values, "check_format"):
                values.check_format()  # Indices beyond the shape would crash compiled code.
        return values

    def load_dense(self) -> Array:
        self.check_fits(8 * math.prod(self.shape))
        values = self.load()
        return np.asarray(values.toarray() if hasattr(values, "toarray") else values)

    def load_numbers(self, bytes_each: int = 8) -> Any:
        """The values in their own type. They must be real and finite, or NaN."""
        values = self.load(bytes_each)
        if values.dtype.kind not in "biuf":
            content = "complex numbers" if values.dtype.kind == "c" else "text or records"
            raise ValueError(f"{self} holds {content}, but samples must be real numbers.")
        if 0 in values.shape:
            raise ValueError(f"{self} is empty.")
        self.check_finite(values)
        return values

    def check_finite(self, values: Any) -> None:
        if values.dtype.kind == "f" and (index := _first_infinity(values)):
            axes = "row {}, column {}" if len(index) == 2 else ", ".join(["{}"] * len(index))
            place = axes.format(*(position + 1 for position in index))
            raise ValueError(f"{self} has an infinite value at {place} (counted from 1).")


def find_variable(variables: Mapping[str, Variable], name: str | None) -> Variable | None:
    """The variable of this name, in any case. `wood` also finds `obs/wood` or `Data.wood`."""
    if not name:
        return None
    name = name.strip("/")
    if name in variables:
        return variables[name]
    wanted = name.casefold()
    alike = [found for key, found in variables.items() if key.casefold() == wanted]
    endings = (f"/{wanted}", f".{wanted}")
    inner = [found for found in shown(variables) if found.name.casefold().endswith(endings)]
    return next(iter(alike or (inner if len(inner) == 1 else [])), None)


def shown(variables: Mapping[str, Variable]) -> list[Variable]:
    """The variables that are on offer."""
    return [found for found in variables.values() if not found.declared.is_hidden]


def require_variable(variables: Mapping[str, Variable], name: str, flag: str) -> Variable:
    """Like `find_variable`, for a variable that must exist."""
    if found := find_variable(variables, name):
        return found
    raise ValueError(f"{flag}: there is no variable {quoted(name)}. {contents(variables)}")


def contents(variables: Mapping[str, Variable]) -> str:
    """A sentence that lists the variables."""
    if "" in variables:
        return "The file holds one array without a name."
    return f"The file holds {listed(found.name for found in shown(variables)) or 'no arrays'}."


def _first_infinity(values: Any) -> list[int]:
    if isinstance(values, np.ndarray):
        values = np.atleast_1d(values)
        for start, stop in blocks(len(values), values[:1].size):
            if (infinite := np.isinf(values[start:stop])).any():
                first, *others = np.argwhere(infinite)[0].tolist()
                return [start + first, *others]
        return []
    if values.format in ("csr", "csc") and not np.isinf(values.data).any():
        return []
    entries = values.tocoo()
    infinite = np.flatnonzero(np.isinf(entries.data))
    return [int(axis[infinite[0]]) for axis in entries.coords] if len(infinite) else []


def choose_variable(variables: Mapping[str, Variable], options: Options) -> tuple[Variable, str]:
    """The variable, and why it was chosen."""
    if options.variable:
        return require_variable(variables, options.variable, "--variable"), "--variable"
    if options.like.get("variable") in variables:
        return variables[options.like["variable"]], "the model was fitted on it"
    if len(variables) == 1:
        return next(iter(variables.values())), "it is the only array"
    truth = find_variable(variables, options.truth)
    found = [each for each in matrices(variables) if each is not truth]
    choices = {
        "the format keeps its samples here": [x for x in shown(variables) if x.declared.is_main],
        "it is the only matrix": found,
        "it has a usual name": [each for each in found if each.name in _USUAL_NAMES],
    }
    for why, candidates in choices.items():
        if len(candidates) == 1:
            return candidates[0], why
    if not found:
        raise ValueError(f"There is no matrix of numbers to read. {contents(variables)}")
    raise ValueError(
        f"{found[0].source.name} holds several matrices: {listed(each.name for each in found)}. "
        f"Choose one with {flag('--variable', found[0].name)}"
    )


def matrices(variables: Mapping[str, Variable]) -> list[Variable]:
    """The variables that could hold samples. A map of the pixels of a cube is none of them."""
    found = [
        each
        for each in shown(variables)
        if (each.is_numeric or each.kind == "O") and len(each.extent) > 1 and 0 not in each.shape
    ]
    maps = set()
    for cube in (each for each in found if len(each.shape) == 3):
        pixel_axes = next(iter(cube.declared.sample_axes), (0, 1))
        maps.add(tuple(cube.shape[axis] for axis in pixel_axes))
    return [each for each in found if each.shape not in maps]
