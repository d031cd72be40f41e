"""Weigh cuts without knowing the answer. No other code scales a weight."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from cass.runtime.arrays import Array
from cass.vote.agreement import agreements
from cass.vote.candidate import Candidate

# The floors make cuts that are nearly perfect alike.
STABILITY_FLOOR = 0.03
LEAK_FLOOR = 0.001


@dataclass(frozen=True)
class Exponents:
    """A weight is the product of its terms to these powers. benchmarks/votes.py fits them."""

    stability: float = 2.0
    eigengap: float = 2.0
    fullness: float = 2.0
    leak: float = 0.5
    support: float = 4.0
    coverage: float = 2.0
    breadth: float = 10.0
    gain: float = 40.0
    prior: float = 1.0


EXPONENTS = Exponents()


def weigh(candidates: Sequence[Candidate], exponents: Exponents = EXPONENTS) -> Array:
    """Each candidate's share of the vote."""
    logs = log_terms(candidates) @ astuple(exponents)
    weights: Array = np.exp(np.maximum(logs - logs.max(), -500))
    return weights / float(weights.sum())


def log_terms(candidates: Sequence[Candidate]) -> Array:
    """A row for each candidate, and a column for each of `Exponents`."""
    return np.array(
        [
            [
                -np.log(1 - m.stability + STABILITY_FLOOR),
                np.log(m.eigengap),
                np.log(m.fullness),
                -np.log(m.leak + LEAK_FLOOR),
                support,
                np.log(m.coverage),
                np.log(m.breadth),
                m.gain**2,
                np.log(m.prior),
            ]
            for m, support in zip(
                (each.measures for each in candidates), _support(candidates), strict=True
            )
        ]
    )


def _support(candidates: Sequence[Candidate]) -> Array:
    """Each cut's mean agreement with those of the other trials."""
    cuts = np.array([each.labels for each in candidates])
    trials = np.array([each.trial for each in candidates])
    others = trials[:, None] != trials
    support: Array = (agreements(cuts, cuts) * others).sum(axis=1) / others.sum(axis=1).clip(1)
    return support
