"""The one judgement of a partition, which the warning, the summary and the report all give."""

from dataclasses import dataclass
from typing import Literal

# On the real sets of the benchmarks, the adjusted Rand index with the classes is typically under
# 0.3 below the first, and over 0.7 from the second.
DOUBTFUL_BELOW = 0.45
CLEAR_FROM = 0.8

_HEADLINES = {
    "clear": "The clusters are clear",
    "plausible": "The clusters are plausible, but not the only way to divide these samples",
    "doubtful": "The clusters are doubtful",
}


@dataclass(frozen=True)
class Verdict:
    """`trust` is from 0 to 1. `basis` says in plain sentences what was compared."""

    trust: float
    basis: str
    is_one_cluster: bool = False

    @property
    def level(self) -> Literal["clear", "plausible", "doubtful"]:
        shown = round(self.trust, 2)
        return (
            "doubtful" if shown < DOUBTFUL_BELOW else "plausible" if shown < CLEAR_FROM else "clear"
        )

    @property
    def doubtful(self) -> bool:
        return self.level == "doubtful"

    @property
    def headline(self) -> str:
        if self.is_one_cluster:
            return "The samples are all in one cluster."
        return f"{_HEADLINES[self.level]} (trust {self.trust:.2f} of 1)."

    def __str__(self) -> str:
        return f"{self.headline} {self.basis}"
