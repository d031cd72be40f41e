"""Known classes: their values, and their match with the samples."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from cass.read.vocabulary import unescaped
from cass.read.wording import counted, listed, quoted
from cass.runtime.arrays import Array

_UNLABELLED = ("", "NaN", "nan", "<NA>")
_OFTEN_UNLABELLED = ("NA", "N/A", "#N/A", "?")
# A number as programs write one. 007, 1_11 and 2E3 are names.
_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*)(\.\d*)?([eE][-+]\d{1,3})?", re.ASCII)


@dataclass(frozen=True)
class Labels:
    """Labels as their file holds them: numbers or text, in a vector or a map."""

    values: Array
    origin: str
    keys: Sequence[list[str]] = ()  # The columns of the file that may name the samples.
    in_row_order: str | None = None  # The option that lets named labels meet nameless samples.
    may_start_with_heading: bool = False
    may_be_missing: bool = False  # The format itself marks samples as unlabelled.
    is_declared: bool = False  # The format lists the classes, so `NA` may be one.
    notes: Sequence[str] = ()

    def fits(self, n_samples: int) -> bool:
        return 0 <= self.values.size - n_samples <= self.may_start_with_heading

    def count_known(self, names: Sequence[str]) -> int:
        """How many of `names` the file has labels for."""
        return max((len(set(names) & set(keys)) for keys in self.naming_keys), default=0)

    def as_map(self, shape: tuple[int, ...] | None) -> "Labels":
        """The labels of pixels, for a cube of this `shape`. In a map, 0 means unlabelled."""
        values = self.values.squeeze()
        if values.ndim != 2 or values.dtype.kind not in "biuf":
            return self
        shape = shape or values.shape
        if values.shape != shape and values.T.shape == shape:
            values = values.T
        if values.shape != shape:
            raise ValueError(
                f"The label map {self.origin} is {values.shape[0]} × {values.shape[1]}, "
                f"but the cube is {shape[0]} × {shape[1]}."
            )
        # A map with a mark of its own counts its classes from 0, and so does a mask of 0 and 1.
        is_unlabelled = values < 0
        if not is_unlabelled.any() and len(np.unique(values[values > 0])) > 1:
            is_unlabelled = values == 0
        return replace(self, values=np.where(is_unlabelled, np.nan, values), may_be_missing=True)

    def for_samples(self, n_samples: int, names: Sequence[str] | None, *, partial: bool) -> Array:
        """One whole number or text for each sample, or None for the unlabelled."""
        cells = self._by_name(names, partial)
        if cells is None and not self.fits(n_samples):
            raise ValueError(
                f"{self.origin} has {counted(self.values.size, 'label')}, "
                f"but there are {counted(n_samples, 'sample')}."
            )
        if cells is None:
            cells = self.values.ravel()[-n_samples:].tolist()
        labels = self._typed([_text(cell) for cell in cells], partial)
        if partial or (self.may_be_missing and None in labels):
            return np.array(labels, dtype=object)
        if None in labels:
            raise ValueError(
                f"{self.origin} has no label for {counted(labels.count(None), 'sample')}; "
                f"the first is number {labels.index(None) + 1:,}."
            )
        return np.array(labels)

    @property
    def naming_keys(self) -> list[list[str]]:
        """The keys without those that only count the rows."""
        return [keys for keys in self.keys if not _counts(keys[self.may_start_with_heading :])]

    def _by_name(self, names: Sequence[str] | None, partial: bool) -> list[Any] | None:
        """The labels in the order of `names`, or None if the file goes by row order."""
        if not self.keys:
            return None
        if not names:
            if self.naming_keys and self.in_row_order:
                raise ValueError(
                    f"{self.origin} names its samples, but the data have no names to match. Pass "
                    f"--names, or if the rows are in the same order, {self.in_row_order}"
                )
            return None

        pairs = [(list(map(_plain, k)), s) for k in self.keys for s in _spellings(names)]
        keys, spelled = max(pairs, key=lambda pair: len(set(pair[0]) & set(pair[1])))
        if keys == spelled:
            return None
        is_count = _counts(keys[self.may_start_with_heading :])
        if not self.naming_keys and is_count and not set(spelled) <= set(keys):
            return None
        known: dict[str, Any] = {}
        for key, label in zip(keys, self.values.tolist(), strict=True):
            if known.setdefault(key, label) != label and key in spelled:
                raise ValueError(f"{self.origin} gives {quoted(key)} two different labels.")
        absent = [name for name in spelled if name not in known]
        present = set(spelled)
        unknown = [key for key in keys[self.may_start_with_heading :] if key not in present]
        if absent and (unknown or not partial):
            raise ValueError(
                f"{self.origin} is matched with the samples by name, and has no label for "
                f"{listed(absent)}."
                + (f" No sample is called {listed(unknown)}." if unknown else "")
            )
        return [known.get(name, "") for name in spelled]

    def _typed(self, texts: list[str], partial: bool) -> list[Any]:
        """Whole numbers if all the labels are such, and otherwise text as it is spelled."""
        spellings = set(texts) - {*_UNLABELLED, *(() if self.is_declared else _OFTEN_UNLABELLED)}
        typed: dict[str, Any] = {text: text for text in spellings}
        if all(map(_NUMBER.fullmatch, spellings)):
            fractions = sorted(text for text in spellings if not float(text).is_integer())
            if not fractions:
                typed = {text: int(Decimal(text)) for text in spellings}
            elif len(spellings) > len(texts) / 2:  # Measurements, since few of them repeat.
                raise ValueError(
                    f"{self.origin} holds {quoted(fractions[0])}, "
                    "but labels are whole numbers or text."
                )
        if partial:
            typed = {text: label for text, label in typed.items() if label not in (-1, "-1")}
        return [typed.get(text) for text in texts]


def match_labels(
    labels: Labels | None, n_samples: int, names: Sequence[str] | None, *, partial: bool
) -> tuple[Array | None, list[str]]:
    """The truth of the samples, if any, and a note whose count of classes gives away a typo."""
    if labels is None:
        return None, []
    truth = labels.for_samples(n_samples, names, partial=partial)
    listing = truth.tolist()
    classes = set(listing) - {None}
    note = f"{len(classes):,} {'class' if len(classes) == 1 else 'classes'} from {labels.origin}"
    if labels.keys and not names:
        note += ", in row order"
    if not partial and None in listing:
        note += f", with {counted(listing.count(None), 'sample')} unlabelled"
    return truth, [note, *labels.notes, *_lookalikes(classes)]


def _plain(name: str) -> str:
    """A name without the differences that do not show, such as a no-break space."""
    return unicodedata.normalize("NFKC", unescaped(name))


def _spellings(names: Sequence[str]) -> list[list[str]]:
    """The names, and for files also their names without the folder and without the extension."""
    names = list(map(_plain, names))
    paths = [PurePosixPath(name) for name in names]
    shorter = [path.name for path in paths], [path.stem for path in paths]
    distinct = [spelled for spelled in shorter if len(set(spelled)) == len(set(names))]
    return [names, *distinct]


def _counts(keys: list[str]) -> bool:
    first = int(keys[:1] == ["1"])
    return all(key == str(number) for number, key in enumerate(keys, first))


def _lookalikes(classes: set[Any]) -> list[str]:
    """A note on the first two classes that may be one, mistyped. `a` and `A` can both be meant."""
    seen: dict[str, str] = {}
    for name in sorted(name for name in classes if isinstance(name, str)):
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if seen.setdefault(plain, name) != name:
            return [f"{quoted(seen[plain])} and {quoted(name)} count as different classes"]
    return []


def look_like_labels(values: Array) -> bool:
    """Whether `values` are a few whole numbers or words, each repeated."""
    if values.dtype.kind not in "US" and not are_whole(values):
        return False
    return 1 < len(np.unique(values)) <= values.size / 2


def are_whole(values: Array) -> bool:
    """Whether all of `values` that are not NaN are whole numbers."""
    return values.dtype.kind in "biu" or bool(((values == values.round()) | np.isnan(values)).all())


def _text(cell: object) -> str:
    if isinstance(cell, bytes):
        return cell.decode(errors="replace").strip()
    if isinstance(cell, float) and math.isnan(cell):
        return ""
    return str(int(cell) if isinstance(cell, bool) else cell).strip()
