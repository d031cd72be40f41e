"""Weigh cuts without knowing the answer. No other code scales a weight."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields

import numpy as np

from cass.cuts.way import REAL_GAP
from cass.runtime.arrays import Array
from cass.vote.agreement import agreements
from cass.vote.candidate import Candidate

# The floors make cuts that are nearly perfect alike.
STABILITY_FLOOR = 0.03
LEAK_FLOOR = 0.001


@dataclass(frozen=True)
class Exponents:
    """A weight is the product of its terms to these powers.

    Most terms are `Measures`. `tightness` is 1 / leak, and `lead` is that beside the tightest cut
    of the same view. `support` is from the other views' cuts. `modularity_share` holds back cuts
    that only trim an unstable graph with no real gap. benchmarks/votes.py fits the first seven
    exponents. The others are set on made-up cases of the failures that they are for.
    """

    stability: float = 2.0
    eigengap: float = 2.0
    fullness: float = 2.0
    tightness: float = 0.5
    lead: float = 1.0
    support: float = 3.0
    modularity_share: float = 6.0
    coverage: float = 2.0
    breadth: float = 10.0
    gain: float = 200.0
    prior: float = 1.0


EXPONENTS = Exponents()


def weigh(candidates: Sequence[Candidate], exponents: Exponents = EXPONENTS) -> Array:
    """Each candidate's share of the vote."""
    logs = log_terms(candidates) @ astuple(exponents)
    weights: Array = np.exp(np.maximum(logs - logs.max(), -500))
    return weights / float(weights.sum())


def log_terms(candidates: Sequence[Candidate]) -> Array:
    """A row for each candidate, and a column for each of `Exponents`."""

    def measured(name: str) -> Array:
        return np.array([getattr(each.measures, name) for each in candidates])

    cuts = np.array([each.labels for each in candidates])
    trials = np.array([each.trial for each in candidates])

    def beside_the_best(values: Array) -> Array:
        shares: Array = values / np.max(values * (trials[:, None] == trials), axis=1)
        return shares

    tightness, instability = 1 / (measured("leak") + LEAK_FLOOR), 1 - measured("stability")
    evenness = [1 - np.sum((np.bincount(cut + 1) / len(cut)) ** 2) for cut in cuts]
    modularity = np.maximum(measured("modularity") * evenness, LEAK_FLOOR)  # Newman's own
    lacks_gap = measured("eigengap") < REAL_GAP
    terms = {
        "stability": 1 / (instability + STABILITY_FLOOR),
        "tightness": tightness,
        "lead": beside_the_best(tightness),
        "support": np.exp(_support(cuts, trials)),
        "modularity_share": beside_the_best(modularity) ** (instability * lacks_gap),
        "gain": np.exp(measured("gain") ** 3),
        **{
            name: measured(name)
            for name in ("eigengap", "fullness", "coverage", "breadth", "prior")
        },
    }
    return np.log([terms[field.name] for field in fields(Exponents)]).T


def _support(cuts: Array, trials: Array) -> Array:
    """Each cut's mean agreement with those of the other trials."""
    others = trials[:, None] != trials
    support: Array = (agreements(cuts, cuts) * others).sum(axis=1) / others.sum(axis=1).clip(1)
    return support
