"""The caller's choices, in one value that every reader takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class Options:
    """The keywords of `load_samples`, which documents them."""

    truth: str | None = None
    partial_truth: bool = False
    variable: str | None = None
    sheet: str | int | None = None
    transpose: bool | None = None
    size: tuple[int, int] | None = None  # Width and height.
    image_shape: tuple[int, ...] | None = None  # Height, width and any channels.
    cube: bool | None = None
    text: str | None = None
    names: str | None = None
    ignore: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()  # Each is "all", a column, or several with commas between.
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    like: Mapping[str, Any] = field(default_factory=dict)
    as_typed: bool = False  # Internal: leave the cells of a text file as text, and stream nothing.

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"The decimal mark must be '.' or ',', not {self.decimal!r}.")

    @cached_property
    def annotation_columns(self) -> set[str]:
        """The columns that the caller names as something other than numbers, in lower case."""
        listed = (name.strip() for entry in self.categories for name in (entry, *entry.split(",")))
        categories = {*listed, *self.like.get("categories", ())} - {"all"}
        named = (self.truth, self.names, self.text, *self.ignore, *categories)
        return {name.casefold() for name in named if name}

    @property
    def earlier(self) -> Mapping[str, Any]:
        """The options that the file of `like` needed. They settle what a new file leaves open."""
        return self.like.get("options") or {}

    def to_remember(self) -> dict[str, Any]:
        """The options that were given, for a layout."""
        keywords = ("header", "delimiter", "decimal", "encoding", "names", "ignore", "keep")
        given = {keyword: getattr(self, keyword) for keyword in keywords}
        return {
            keyword: list(value) if isinstance(value, tuple) else value
            for keyword, value in given.items()
            if value not in (None, ())
        }

    def refuse(self, *keywords: str, source: str) -> None:
        """Raise if one of `keywords` is set, since it would have no effect on `source`."""
        for keyword in keywords:
            if getattr(self, keyword):
                raise ValueError(f"--{keyword.replace('_', '-')} does not apply to {source}.")
