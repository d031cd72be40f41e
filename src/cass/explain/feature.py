"""One way in which a cluster differs from the rest, in the feature's own units."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cass.runtime.arrays import Array

MAX_NAME_LENGTH = 40


class Spread(NamedTuple):
    """A median, and the 10th and 90th percentiles."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, values: Array, weights: Array) -> "Spread":
        """Of values that each stand for `weights` samples."""
        order = np.argsort(values)
        reached = np.cumsum(weights[order])
        places = np.array([0.5, 0.1, 0.9]) * reached[-1]
        below = values[order[np.searchsorted(reached, places, "left")]]
        above = values[order[np.searchsorted(reached, places, "right")]]
        return cls(*((below + above) / 2).tolist())


class Share(NamedTuple):
    """How much of the cluster, and of the rest, is in a `category`. None stands for "above 0"."""

    category: str | None
    own: float
    rest: float


@dataclass(frozen=True)
class Feature:
    """`difference` is "higher" or "lower" for the mean, "wider" or "narrower" for the spread.

    `name` is that of a column. A range of a curve has the name of its most telling band, and is
    called `bands`. Numbers have the spreads `own` and `rest`, categories have `shares`, and counts
    and columns of two values have both.
    """

    name: str
    difference: str
    effect: float
    own: Spread | None = None
    rest: Spread | None = None
    shares: tuple[Share, ...] = ()
    bands: str | None = None

    @property
    def title(self) -> str:
        return self.bands or self.name

    @property
    def text(self) -> str:
        """Such as "price higher: 25 (19 to 40) against 8 (3 to 12)", on one line."""
        return "{} {}: {} against {}".format(brief(self.title), *self.comparison)

    @property
    def comparison(self) -> tuple[str, str, str]:
        """What is compared, its figure in the cluster, and that in the rest."""
        if self.shares:
            category, own, rest = self.shares[0]
            if category is not None:
                return f"is {brief(category)}", percent(own), percent(rest)
            if self.rest is not None and not self.rest.median:
                return "present", percent(own), percent(rest)
        assert self.own is not None
        assert self.rest is not None
        span = float(np.ptp([self.own, self.rest]))

        def in_words(spread: Spread) -> str:
            median, low, high = (_number(value, span) for value in spread)
            return median if low == high else f"{median} ({low} to {high})"

        return self.difference, in_words(self.own), in_words(self.rest)


def brief(name: str) -> str:
    """A name on one short line."""
    return " ".join(name[:MAX_NAME_LENGTH].split()) + "…" * (len(name) > MAX_NAME_LENGTH)


def percent(share: float) -> str:
    """A whole percentage, never rounded to all or to nothing."""
    return f"{round(100 * (min(max(share, 0.01), 0.99) if 0 < share < 1 else share))} %"


def _number(value: float, span: float) -> str:
    """Three digits, or as many as tell apart values within `span`. A whole part is kept whole."""
    size = math.floor(math.log10(abs(value) or 1))
    digits = max(3, size + 2 - math.floor(math.log10(span or 1)), size + 1 if size < 15 else 0)
    grouping = "," if size > 3 else ""  # Years take no comma.
    return f"{value + 0:{grouping}.{min(digits, 15)}g}"
