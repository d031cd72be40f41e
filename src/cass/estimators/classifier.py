"""Classification by the trace Lasso."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags, check_consistent_length
from sklearn.utils.validation import check_is_fitted

from cass.estimators.targets import encode_targets
from cass.estimators.validation import as_rows, validate_samples
from cass.pipeline.classify import fit_rule
from cass.prepare.source import as_source
from cass.runtime.arrays import Array, Matrix
from cass.runtime.checks import check_finite
from cass.runtime.parallel import workers
from cass.solvers.single import MAX_ITER, check_settings
from cass.solvers.solution import warn_of_gaps
from cass.solvers.stacked import Settings
from cass.views.choice import LinearSettings, Views, check_views
from cass.views.neighbourhoods import Neighbourhoods
from cass.views.view import View


class TraceLassoClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Give each sample the class whose members leave the least residual of it.

    A sample is expressed by its 24 nearest labelled ones, under the trace Lasso. The view, the
    penalty, and how far the spread within classes is whitened, are chosen by leaving each labelled
    sample out. The best four choices are averaged. Nothing is random.

    Parameters
    ----------
    views
        The ways to look at the samples, as for `CASS`. It takes `picture_views`, but not
        `cube_views`.
    tol, max_iter, n_jobs
        As for `CASS`. A sample that misses `tol` brings a warning, in `predict` too.

    Attributes
    ----------
    classes_ : array of shape (n_classes,)
    view_weights_ : dict
        Each view's share in the answer, largest first.
    loo_accuracy_ : float
        The share of the samples left out, at most 2,000, that the best choice got right. Being the
        best of many, it is a little high. It is NaN if no class has two members.
    dual_gap_, n_iter_
        The largest duality gap among those samples, as a share of the objective, and the most
        iterations that one took.

    Examples
    --------
    >>> import cass
    >>> X, y = cass.make_subspaces(3, noise=0.05, random_state=0)
    >>> cass.TraceLassoClassifier().fit(X[:45], y[:45]).score(X[45:], y[45:])
    1.0
    """

    # What a model file holds.
    _stored = ("_rule", "classes_", "view_weights_", "loo_accuracy_", "dual_gap_", "n_iter_")

    def __init__(
        self,
        *,
        views: Views = "auto",
        tol: float = 1e-3,
        max_iter: int = MAX_ITER,
        n_jobs: int | None = -1,
    ) -> None:
        self.views = views
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs

    def fit(self, X: Matrix, y: ArrayLike) -> Self:
        """Learn from the rows of X, which all need a label. A gap in X gets its column's mean."""
        views, settings = self._views(), self._settings()
        samples = validate_samples(self, as_rows(X, views), reset=True)
        classes, labels = encode_targets(self, y, blanks=(None, ""))
        check_consistent_length(samples, labels)
        if n_blank := np.count_nonzero(labels < 0):
            raise ValueError(
                f"y has no label (None, NaN or empty) for {n_blank:,} of {len(labels):,} samples. "
                "Leave them out, or use RandomWalkClassifier, which learns from them."
            )
        if len(classes) < 2:
            raise ValueError(f"All samples are of one class, {classes[0]}. Give two or more.")
        with workers(self.n_jobs):
            self._rule, trials = fit_rule(samples, labels, views, settings)
        shares: dict[str, float] = {}
        for trial, weight in zip(trials, self._rule.weights / sum(self._rule.weights), strict=True):
            shares[trial.view.name] = shares.get(trial.view.name, 0) + float(weight)
        self.classes_ = classes
        self.view_weights_ = dict(sorted(shares.items(), key=lambda item: -item[1]))
        self.loo_accuracy_ = 1 - trials[0].errors / (len(trials[0].truth) or np.nan)
        gaps = np.max([trial.result.gaps for trial in trials], axis=0)
        self.dual_gap_ = float(gaps.max(initial=0))
        self.n_iter_ = int(np.max([trial.result.n_iter for trial in trials], initial=1))
        warn_of_gaps(gaps, self.tol)
        return self

    def predict(self, X: Matrix) -> Array:
        """The class that leaves the least residual of each sample."""
        best = self._from_odds(lambda odds: odds.argmax(axis=1), X)
        classes: Array = self.classes_[best]
        return classes

    def predict_proba(self, X: Matrix) -> Array:
        """The chance of each of `classes_`, calibrated on the samples that were left out."""
        return self._from_odds(partial(softmax, axis=1), X)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.allow_nan = True
        return tags

    def _from_odds(self, result: Callable[[Array], Array], X: Matrix) -> Array:
        """Only the `result` of a block's log-odds is kept."""
        check_is_fitted(self, "_rule")
        samples = validate_samples(self, as_rows(X, self._views()), reset=False, lazy=True)
        rule, settings = self._rule, self._settings()

        def classify(block: Matrix, start: int) -> tuple[Array, Array]:
            check_finite(block, f"X, from row {start:,} on,", allow_nan=True)
            odds, gaps = rule(block, settings)
            return result(odds), gaps

        with workers(self.n_jobs):
            results, gaps = zip(*as_source(samples).map(classify, "classifying"), strict=True)
        warn_of_gaps(np.concatenate(gaps), self.tol, stacklevel=4)
        return np.concatenate(results)

    def _views(self) -> tuple[str | View, ...]:
        views = check_views(self.views, LinearSettings(), exact=False)
        if any(isinstance(view, Neighbourhoods) for view in views):
            raise ValueError(
                "cube_views need a whole scene, but this classifier sees only the labelled pixels. "
                'Leave views at "auto", or use RandomWalkClassifier.'
            )
        return views

    def _settings(self) -> Settings:
        settings = check_settings("squared", "auto", self.tol, self.max_iter)
        return replace(settings, exact_objective=False)
