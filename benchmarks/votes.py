"""Store every task's candidate cuts once, and then try a rule for the vote in seconds.

Usage: python benchmarks/votes.py store|fit|ablate FOLDER

`fit` chooses the weights' exponents, and scores each task under those that the other folds chose.
`ablate` switches off each term, way and view in turn, and chooses the exponents again.
"""

import itertools
import pickle
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from common import heading, row
from scipy.special import softmax
from sets import N_FOLDS, REAL, Task, tasks

import cass
from cass.vote.agreement import agreement, agreements
from cass.vote.ballot import Ballot
from cass.vote.candidate import Candidate
from cass.vote.weights import EXPONENTS, Exponents, log_terms, weigh

# The other exponents are for failures that these sets seldom show, and are set on made-up cases.
GRID = {
    "stability": (1, 2, 3),
    "eigengap": (1, 2, 3),
    "fullness": (1, 2),
    "tightness": (0, 0.5, 1),
    "lead": (0, 1, 2),
    "support": (0, 3, 6),
    "modularity_share": (0, 4, 8),
}
# Settings are averaged, and one that scores this much less than the best has 1/e of its share.
TOLERANCE = 0.003
PARTS = (*REAL, "shapes", "a few classes", "pictures", "few pictures", "cubes")
PARTS += ("short texts", "subspaces", "rare groups")


@dataclass(frozen=True)
class Stored:
    """`task.truth` is of the fitted samples, which are this `share` of them all."""

    task: Task
    ballot: Ballot
    share: float

    def score(self, labels: Any) -> tuple[float, float]:
        known = self.task.truth >= 0
        truth, labels = self.task.truth[known], labels[known]
        return self.share * cass.clustering_accuracy(truth, labels), agreement(truth, labels)

    def vote(self, exponents: Exponents) -> tuple[float, float]:
        weights = weigh(self.ballot.candidates, exponents)
        return self.score(replace(self.ballot, weights=weights).consensus())

    def without(self, drop: Callable[[Candidate], bool]) -> "Stored":
        kept = [each for each in self.ballot.candidates if not drop(each)] or self.ballot.candidates
        return replace(self, ballot=replace(self.ballot, candidates=kept))

    def estimates(self, settings: Sequence[Exponents]) -> Any:
        """The score under each setting, of the cuts that agree most with the weighted others."""
        cuts, terms = self.ballot.cuts, log_terms(self.ballot.candidates)
        weights = softmax(np.array([*map(astuple, settings)]) @ terms.T, axis=1)
        known = self.task.truth >= 0
        scores = agreements(cuts[:, known], self.task.truth[None, known])[:, 0]
        return softmax(20 * weights @ agreements(cuts, cuts), axis=1) @ scores


def store(folder: Path, chosen: Any = None) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for task in chosen or tasks():
        if not (path := folder / f"{task.name}.pickle").exists():
            model = cass.CASS(task.k, views=task.views, random_state=0).fit(task.X)
            fitted = replace(task, X=None, truth=task.truth[model._expansion.rows])
            stored = fitted, model._ballot, np.mean(model.labels_ >= 0)
            path.write_bytes(pickle.dumps(stored))


def load(folder: Path) -> list[Stored]:
    return [Stored(*pickle.loads(path.read_bytes())) for path in sorted(folder.glob("*.pickle"))]


def choose(stored: Sequence[Stored], **fixed: float) -> list[Exponents]:
    """The exponents that all folds but one choose, for each fold, and last those of all folds."""
    grid = GRID | {name: (value,) for name, value in fixed.items()}
    settings = [
        Exponents(**dict(zip(grid, each, strict=True)))
        for each in itertools.product(*grid.values())
    ]
    estimates = np.array([each.estimates(settings) for each in stored])
    folds, values = np.array([each.task.fold for each in stored]), [*map(astuple, settings)]
    shares = (softmax(estimates[folds != fold].mean(0) / TOLERANCE) for fold in range(N_FOLDS + 1))
    return [Exponents(*(share @ values).round(1).tolist()) for share in shares]


def show(name: str, stored: Sequence[Stored], by_fold: Sequence[Exponents]) -> Any:
    scores = np.array([each.vote(by_fold[each.task.fold]) for each in stored])
    parts = np.array([each.task.part for each in stored])
    right = (f"{100 * scores[parts == part, 0].mean():.1f}" for part in PARTS)
    row(name, *right, f"{scores[np.isin(parts, REAL), 1].mean():.3f}", f"{scores[:, 1].mean():.3f}")
    return scores


def fit(folder: Path) -> None:
    stored = load(folder)
    print("All folds choose", (chosen := choose(stored))[-1])
    heading("exponents", *PARTS, "ARI, real sets", "ARI, all tasks")
    show("out of fold", stored, chosen)
    show("as shipped", stored, [EXPONENTS] * N_FOLDS)


def ablate(folder: Path) -> None:
    stored = load(folder)
    heading("without", *PARTS, "ARI, real sets", "ARI, all tasks")
    show("nothing", stored, choose(stored))
    for term in asdict(EXPONENTS):
        show(f"the term {term}", stored, choose(stored, **{term: 0}))
    for field in ("way", "view"):
        for name in sorted({getattr(c, field) for each in stored for c in each.ballot.candidates}):
            rest = [each.without(lambda c, f=field, n=name: getattr(c, f) == n) for each in stored]
            show(f"the {field} {name}", rest, choose(rest))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    parts = {part.__name__: part for part in (store, fit, ablate)}
    if len(sys.argv) != 3 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](Path(sys.argv[2]))
