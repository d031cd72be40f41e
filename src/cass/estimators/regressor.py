"""Linear regression under the trace Lasso."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import check_X_y
from sklearn.utils.validation import check_is_fitted, validate_data

from cass.runtime.arrays import Array
from cass.runtime.checks import check_count, check_finite, check_positive
from cass.runtime.linalg import singular_values, unit_rows
from cass.solvers.single import MAX_ITER, check_settings, solve_one
from cass.solvers.solution import warn_if_unconverged, warn_of_gaps

PATH_RANGE = 1e-3  # the smallest alpha of a default path, as a share of the largest


class TraceLasso(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Minimise ½ ‖y − Xw − b‖² + alpha ‖X Diag(w)‖_*.

    It selects among uncorrelated features as the Lasso does, and shares the weight among
    correlated ones as ridge regression does. The units of a feature do not matter. Unlike in
    scikit-learn's `Lasso`, the loss is not divided by the number of samples.

    Parameters
    ----------
    alpha
        The weight of the penalty.
    fit_intercept
        Whether to fit b. If so, the penalty is that of the centred features.
    warm_start
        Whether `fit` starts from the last `coef_`.
    tol, max_iter
        As in `trace_lasso`.

    Attributes
    ----------
    coef_, intercept_, n_iter_
    dual_gap_
        The duality gap, as a share of the objective.

    References
    ----------
    Grave, Obozinski and Bach. Trace Lasso: a trace norm regularization for correlated designs.
    NeurIPS 2011.

    Examples
    --------
    Two equal features share their weight, and one that is of no use gets none.

    >>> import cass
    >>> X = [[1, 1, 1], [1, 1, -1], [-1, -1, 1], [-1, -1, -1]]
    >>> model = cass.TraceLasso(alpha=0.01).fit(X, [2, 2, -2, -2])
    >>> abs(model.coef_).round(1).tolist()
    [1.0, 1.0, 0.0]
    """

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        fit_intercept: bool = True,
        warm_start: bool = False,
        tol: float = 1e-6,
        max_iter: int = MAX_ITER,
    ) -> None:
        self.alpha = alpha
        self.fit_intercept = fit_intercept
        self.warm_start = warm_start
        self.tol = tol
        self.max_iter = max_iter

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to X (samples × features) and y."""
        settings = check_settings("squared", "auto", self.tol, self.max_iter)
        check_positive(self.alpha, "alpha")
        features, target = validate_data(self, X, y, **_CHECKS)
        start = getattr(self, "coef_", None) if self.warm_start else None
        if start is not None and len(start) != features.shape[1]:
            start = None
        solution = solve_one(*self._centre(features, target), self.alpha, settings, start=start)
        warn_if_unconverged(solution, self.tol)
        self.coef_, self.n_iter_ = solution.coef, max(1, solution.n_iter)
        self.dual_gap_ = float(solution.relative_gap)
        self.intercept_ = (
            float(np.mean(target - features @ self.coef_)) if self.fit_intercept else 0.0
        )
        return self

    def predict(self, X: ArrayLike) -> Any:
        """Xw + b"""
        check_is_fitted(self)
        return validate_data(self, X, reset=False, dtype=float) @ self.coef_ + self.intercept_

    def path(
        self, X: ArrayLike, y: ArrayLike, alphas: ArrayLike | int = 30
    ) -> tuple[Array, Array, Array]:
        """Solve for falling alphas, each from the last solution. The estimator is not changed.

        Parameters
        ----------
        alphas
            The values, or how many to take below one at which every coefficient is 0.

        Returns
        -------
        alphas : array of shape (n_alphas,), largest first
        coefs : array of shape (n_features, n_alphas)
        dual_gaps : array of shape (n_alphas,), as shares of the objective
        """
        settings = check_settings("squared", "auto", self.tol, self.max_iter)
        features, target = self._centre(*check_X_y(X, y, **_CHECKS))
        if np.ndim(alphas) == 0:
            check_count(alphas, "alphas")
            alphas = _zeroing_alpha(features, target) * np.geomspace(1, PATH_RANGE, alphas)  # type: ignore[arg-type]
        values = np.sort(np.asarray(alphas, dtype=float))[::-1]
        solutions, start = [], None
        for alpha in values:
            check_positive(alpha, "alpha")
            solutions.append(solve_one(features, target, alpha, settings, start=start))
            start = solutions[-1].coef
        gaps = np.array([solution.relative_gap for solution in solutions])
        warn_of_gaps(gaps, self.tol)
        return values, np.column_stack([solution.coef for solution in solutions]), gaps

    def _centre(self, features: Array, target: Array) -> tuple[Array, Array]:
        check_finite(features, "X")
        target = np.asarray(target, dtype=float)
        if not self.fit_intercept:
            return features, target
        # A constant feature must become exactly 0, or its rounding would be scaled up and fitted.
        varies = np.ptp(features, axis=0) > 0
        return (features - features.mean(axis=0)) * varies, target - target.mean()


_CHECKS = {"dtype": float, "y_numeric": True, "ensure_all_finite": False}


def _zeroing_alpha(features: Array, target: Array) -> float:
    """An upper bound of Ω*(Xᵀy): ‖M‖₂ for M = X Diag(Xᵀy), with unit columns."""
    unit = unit_rows(features.T)
    return float(singular_values(unit * (unit @ target)[:, None])[0]) or 1.0
