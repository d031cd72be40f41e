"""Fit models quietly, and save each score as it comes, so that an interrupted run resumes."""

import json
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cass.estimators.base import SubspaceClusterer
from cass.metrics import clustering_accuracy
from cass.reproduce.data import Task
from cass.reproduce.protocol import METHODS
from cass.runtime.arrays import Array
from cass.runtime.progress import report, watching

Item = TypeVar("Item")

# Scores the coefficients of a task.
Measure: TypeAlias = Callable[[Array, Task], ArrayLike]


def accuracy(model: SubspaceClusterer, task: Task) -> float:
    """In per cent, with clusters matched to classes one to one."""
    return 100 * clustering_accuracy(task.truth, model.labels_)


class Bench:
    """Scores fits. It counts them, and those among them that missed their solver's tolerance."""

    def __init__(self, path: Path, n_jobs: int | None) -> None:
        self.path, self.n_jobs = path, n_jobs
        self.n_fits = self.n_unconverged = 0
        self._saved: dict[str, tuple[ArrayLike, bool]] = {}
        for line in path.read_bytes().splitlines() if path.exists() else []:
            with suppress(ValueError, TypeError):  # An interruption may have cut a line short.
                self._saved.update(json.loads(line))

    def fit(self, model: SubspaceClusterer, task: Task) -> SubspaceClusterer:
        """Warnings are no news here: the tables show how well each fit did."""
        with watching(None), warnings.catch_warnings(action="ignore", category=UserWarning):
            model.set_params(n_jobs=self.n_jobs).fit(task.samples)
        return model

    def solve(self, method: str, value: float, task: Task) -> tuple[Array, bool]:
        """`Method.solve`, without reports of its progress."""
        with watching(None):
            return METHODS[method].solve(value, task)

    def score(
        self,
        model: SubspaceClusterer,
        task: Task,
        measure: Callable[[SubspaceClusterer, Task], ArrayLike] = accuracy,
    ) -> Array:
        """What `measure` makes of the fitted model."""

        def compute() -> tuple[ArrayLike, bool]:
            gaps = self.fit(model, task).dual_gap_
            return measure(model, task), bool(np.all(gaps <= getattr(model, "tol", np.inf)))

        settings = model.get_params() | {"n_jobs": None}
        return self._recall(compute, type(model).__name__, settings, task.digest, measure.__name__)

    def score_grid(self, method: str, grid: Sequence[float], task: Task, measure: Measure) -> Array:
        """What `measure` makes of the method's coefficients at each value of its parameter."""

        def compute(value: float) -> tuple[ArrayLike, bool]:
            coef, converged = self.solve(method, value, task)
            return measure(coef, task), converged

        identity = method, task.digest, measure.__name__
        return np.array([self._recall(partial(compute, value), value, *identity) for value in grid])

    def _recall(self, compute: Callable[[], tuple[ArrayLike, bool]], *identity: object) -> Array:
        key = sha256(repr((code_digest(), identity)).encode()).hexdigest()[:32]
        if key not in self._saved:
            scores, converged = compute()
            self._saved[key] = np.asarray(scores).tolist(), converged
            with self.path.open("a") as file:
                file.write("\n" + json.dumps({key: self._saved[key]}))
        scores, converged = self._saved[key]
        self.n_fits += 1
        self.n_unconverged += not converged
        return np.array(scores)


def tracked(items: Sequence[Item], stage: str) -> Iterator[Item]:
    """Yield the items, and report how many are done."""
    for done, item in enumerate(items):
        report(stage, done, len(items))
        yield item
    report(stage, len(items), len(items))


@cache
def code_digest() -> str:
    """Changes with any line of the library, as its scores may."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
