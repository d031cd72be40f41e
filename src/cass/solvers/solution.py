"""What every solver returns."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from cass.runtime.arrays import Array, Matrix

Value = TypeVar("Value", float, Array)
Count = TypeVar("Count", int, Array)
Flag = TypeVar("Flag", bool, Array)


@dataclass(frozen=True)
class Solution(Generic[Value, Count, Flag]):
    """Coefficients, with a proof of how near they are to the optimum.

    From `trace_lasso` every field but `coef` is a number. From `self_representation` every field
    has one entry for each row of the data.

    Attributes
    ----------
    coef
        The coefficients.
    objective
        The objective at `coef`.
    dual_gap
        `objective - dual_gap` is a proven lower bound of the optimum.
    n_iter
        The iterations that the solver took.
    converged
        Whether `dual_gap <= tol * objective`.

    Examples
    --------
    >>> import cass
    >>> solution = cass.trace_lasso([[1, 0], [0, 1]], [3, 1], alpha=0.5)
    >>> round(solution.objective, 3), solution.converged, solution.relative_gap <= 1e-6
    (1.75, True, True)
    """

    coef: Matrix
    objective: Value
    dual_gap: Value
    n_iter: Count
    converged: Flag

    @property
    def relative_gap(self) -> Value:
        """`dual_gap / objective`, and 0 where the objective is 0."""
        gap: Value = self.dual_gap / (self.objective + (self.objective <= 0))
        return gap


OneSolution: TypeAlias = Solution[float, int, bool]
Solutions: TypeAlias = Solution[Array, Array, Array]


def concatenate(parts: Iterable[Solutions]) -> Solutions:
    """Join the solutions of several batches."""
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Solution(*map(np.concatenate, columns))


def warn_if_unconverged(solution: OneSolution | Solutions, tol: float) -> None:
    """Give one warning for all the problems that missed the tolerance."""
    warn_of_gaps(np.where(solution.converged, 0, solution.relative_gap), tol, stacklevel=4)


def warn_of_gaps(gaps: float | Array, tol: float, stacklevel: int = 3) -> None:
    """The same, from relative gaps."""
    if missed := np.count_nonzero(~(np.asarray(gaps) <= tol)):
        total = np.size(gaps)
        which = f"on {missed:,} of {total:,} samples, at worst " if total > 1 else ""
        warnings.warn(
            f"The solver stopped {which}with a relative duality gap of {np.max(gaps):.2g}, "
            f"above tol={tol:g}. Raise max_iter or tol.",
            ConvergenceWarning,
            stacklevel=stacklevel,
        )
