"""Results → Markdown, with a plain verdict under each table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cass.reproduce.bench import Bench
from cass.reproduce.protocol import METHODS, Grids
from cass.runtime.arrays import Array

# A printed figure counts as reproduced if ours falls short by no more than this share of its error.
SLACK = 0.1

_NONE = "–"


@dataclass(frozen=True)
class Cell:
    """A figure in per cent. `detail` follows it in the table."""

    value: float
    detail: str = ""

    @classmethod
    def over(cls, scores: Array, setting: str = "") -> "Cell":
        """The mean and standard deviation of repeated runs."""
        return cls(float(np.mean(scores)), f"± {np.std(scores):.2f} {setting}")


@dataclass(frozen=True)
class Comparison:
    """Each method's figures on one task. A column may lack some methods, or be empty.

    `tuned` matches clusters to classes one to one, and `lenient` lets clusters share a class.
    """

    title: str
    printed: Mapping[str, Cell]
    tuned: Mapping[str, Cell]
    lenient: Mapping[str, Cell]
    default: Mapping[str, Cell]
    is_error: bool = False

    def columns(self) -> dict[str, Mapping[str, Cell]]:
        named = {
            "Printed": self.printed,
            "Tuned on labels": self.tuned,
            "Tuned, lenient score": self.lenient,
            "Untuned default": self.default,
        }
        return {heading: column for heading, column in named.items() if column}

    def rows(self) -> list[list[str]]:
        return [
            [method, *(self._text(column, method) for column in self.columns().values())]
            for method in {**self.tuned, **self.default}
        ]

    def verdict(self) -> str:
        if self._reproduces(self.tuned):
            outcome = "reproduced"
        elif self.lenient and self._reproduces(self.lenient):
            outcome = "reproduced **only by the lenient score**"
        else:
            outcome = "**not reproduced**"
        winners = [
            f"Best {how}: {', '.join(self._best(column))}."
            for how, column in (("when tuned", self.tuned), ("by default", self.default))
            if column
        ]
        return " ".join([f"The printed figure for CASS is {outcome}.", *winners])

    def _reproduces(self, column: Mapping[str, Cell]) -> bool:
        printed, ours = self.printed["CASS"].value, column["CASS"].value
        return self._error(ours) <= (1 + SLACK) * self._error(printed)

    def _error(self, value: float) -> float:
        return round(value if self.is_error else 100 - value, 2)

    def _best(self, column: Mapping[str, Cell]) -> list[str]:
        least = min(self._error(cell.value) for cell in column.values())
        return [method for method, cell in column.items() if self._error(cell.value) == least]

    def _text(self, column: Mapping[str, Cell], method: str) -> str:
        if method not in column:
            return _NONE
        bold = "**" if len(column) > 1 and method in self._best(column) else ""
        return f"{bold}{column[method].value:.2f}{bold} {column[method].detail}".strip()


def page(comparisons: Iterable[Comparison], notes: str, grids: Grids, bench: Bench) -> str:
    """The tables, how they were measured, and the grids."""
    parts = []
    for comparison in comparisons:
        parts += [
            f"**{comparison.title}**",
            _table(["Method", *comparison.columns()], comparison.rows()),
            comparison.verdict(),
        ]
    tried = [
        [method, f"`{METHODS[method].parameter}`", ", ".join(f"{value:g}" for value in values)]
        for method, values in grids.items()
    ]
    converged = (
        f"{bench.n_unconverged:,} of {bench.n_fits:,} fits stopped short of their tolerance."
    )
    return "\n\n".join([*parts, f"{notes} {converged}", _table(["Method", "Tuned", "Grid"], tried)])


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [heading, ["---"] * len(heading), *rows])
