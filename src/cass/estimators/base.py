"""What CASS and its rivals share: everything but the coefficients."""

import copy
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from numbers import Real
from typing import Any, Self

import numpy as np
from sklearn.base import (
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from cass.coefficients.method import Coefficients, Prepared
from cass.cuts.normalized import embed
from cass.estimators.parameters import (
    Affine,
    Affinity,
    Limit,
    NClusters,
    Outliers,
    Seed,
    Whitening,
    check_n_clusters,
)
from cass.estimators.validation import as_rows, validate_samples
from cass.graphs.affinity import RULES, check_angular_fits
from cass.graphs.spectrum import SPARE_EIGENVALUES
from cass.pipeline.describe import Partition
from cass.pipeline.doubts import doubts
from cass.pipeline.expand import Expansion
from cass.pipeline.place import Placing
from cass.pipeline.predictor import Predictor
from cass.pipeline.recipe import Recipe
from cass.pipeline.relabel import relabel
from cass.pipeline.run import Result, run
from cass.prepare.rows import dense
from cass.prepare.source import Source, as_source
from cass.runtime.arrays import Array, Matrix
from cass.runtime.checks import check_choice, check_count, check_positive
from cass.runtime.dask import EstimatorWithScheduler, connected
from cass.runtime.doubt import ClusteringWarning
from cass.runtime.parallel import workers
from cass.solvers.solution import warn_of_gaps
from cass.views.choice import LinearSettings, Views, check_views
from cass.views.neighbourhoods import SCENE_SAMPLES, Neighbourhoods
from cass.views.view import View
from cass.vote.ballot import Ballot
from cass.vote.trust import mean_agreement

# max_samples="auto" fits on this many samples, or on this many for each cluster if that is more.
AUTO_SAMPLES = 50_000
AUTO_SAMPLES_A_CLUSTER = 100

# These are 0 outside the fitted sample, so after a fit on a sample they are made when first read.
_EXPANDED = ("representation_", "affinity_matrix_", "embedding_", "dual_gap_", "alpha_")

_InScene = Callable[[Predictor, Matrix, Array | None], Array]


class SubspaceClusterer(
    ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin, EstimatorWithScheduler, ABC  # type: ignore[misc]
):  # fmt: skip
    """A method subclasses this, lists its parameters, and gives `_levels` and `_coefficients`."""

    n_clusters: NClusters
    n_components: Limit
    whitening: Whitening
    affinity: Affinity
    affine: Affine
    normalize: bool
    outliers: Outliers
    n_jobs: int | None
    random_state: Seed
    n_features_in_: int
    feature_names_in_: Array
    layout_: dict[str, Any] | None  # of a model that was loaded from a file

    # Estimators that release 0.1 pickled lack these two.
    views: Views = "auto"
    max_samples: Limit = "auto"

    # The rivals' graphs sort faces by lighting, in the centred views, about as stably as they sort
    # them by person in the linear one. So for them the other views must win by this much more.
    _signed_prior = 0.05

    @abstractmethod
    def _levels(self, n_samples: int) -> tuple[float, ...]:
        """Check the method's own parameters and limits, and give the penalty levels to try."""

    @abstractmethod
    def _coefficients(self, prepared: Prepared, level: float) -> Coefficients:
        """Express each prepared sample by the others."""

    def fit(self, X: Matrix, y: object = None) -> Self:
        """Cluster the rows of X. NaN, or a mask, means not observed.

        X is an array, a sparse matrix, a data frame, a Dask array, or anything that gives its rows
        by slices, such as an HDF5 data set. With the views of pictures or of a cube, it may have
        their shape.
        """
        self._check_parameters()
        linear = LinearSettings(self.n_components, self.whitening, self.affine, self.normalize)
        views = check_views(self.views, linear, exact=self._is_exact)
        samples = validate_samples(self, as_rows(X, views), reset=True, lazy=True)
        recipe = self._recipe(samples.shape[0], views, linear)
        with connected(getattr(self, "scheduler", None)) as client, workers(self.n_jobs, client):
            source = as_source(samples, client)
            result = run(source, recipe)
            self._store_labels(result, source)
            self._store_graph(result, recipe)
        for doubt in doubts(result):
            warnings.warn(doubt, ClusteringWarning, stacklevel=2)
        warn_of_gaps(result.fit.vote.dual_gaps, getattr(self, "tol", np.inf))
        return self

    def predict(self, X: Matrix) -> Array:
        """The cluster of each new sample, or -1 if it is empty or an outlier.

        Give another scene to a model of a cube as height × width × bands.
        """
        return self._apply_in_scene(Predictor.labels, X)

    def predict_proba(self, X: Matrix) -> Array:
        """The chance that each new sample is in each cluster, given that it is in one of them.

        The largest is that of the cluster that `predict` gives, unless that is -1.
        """
        return self._apply_in_scene(Predictor.chances, X)

    def transform(self, X: Matrix) -> Array:
        """Each sample's Euclidean distance from each subspace, in the original features."""
        return self._apply(Predictor.distances, X)

    def score_samples(self, X: Matrix) -> Array:
        """How well each sample fits its nearest subspace: 1 − distance / length, from 0 to 1."""
        return self._apply(Predictor.scores, X)

    def score(self, X: Matrix, y: object = None) -> float:
        """The mean of `score_samples`. It rises with the number and dimension of the subspaces."""
        return float(self.score_samples(X).mean())

    def complete(self, X: Matrix) -> Array:
        """X with each NaN filled from the subspace that is nearest to the rest of its row."""
        return self._apply(Predictor.completed, dense(X))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = ["float64"]
        return tags

    def __getattr__(self, name: str) -> Any:
        if name in _EXPANDED and "_expansion" in vars(self):
            return vars(self).setdefault(name, getattr(self._expansion, name.rstrip("_")))
        return object.__getattribute__(self, name)  # It raises the usual error.

    @property
    def _is_exact(self) -> bool:
        return getattr(self, "loss", None) == "exact"

    @property
    def _n_features_out(self) -> int:
        return self.n_clusters_

    @contextmanager
    def _reading(self, X: Matrix) -> Iterator[Source]:
        """New samples, with the threads, or for a Dask array the cluster, to work on them."""
        check_is_fitted(self, "_predictor")
        if getattr(X, "ndim", 0) > 2:  # a cube, or a stack of pictures
            is_cube = X.shape[-1] == self.n_features_in_
            X = X.reshape(X.shape[0] * X.shape[1] if is_cube else X.shape[0], -1)
        samples = validate_samples(self, X, reset=False, lazy=True)
        scheduler = getattr(self, "scheduler", None) if hasattr(X, "dask") else None
        with connected(scheduler) as client, workers(self.n_jobs):
            yield as_source(samples, client)

    def _apply(self, action: Callable[[Predictor, Matrix], Array], X: Matrix) -> Array:
        with self._reading(X) as source:
            return np.concatenate(source.map(partial(_call, action, self._predictor)))

    def _apply_in_scene(self, action: _InScene, X: Matrix) -> Array:
        with self._reading(X) as source:
            smoothed = self._smoothed(source, getattr(X, "shape", ()))
            return np.concatenate(source.map(partial(_in_scene, action, self._predictor, smoothed)))

    def _relabelled(self, X: Matrix, labels: Array, ballot: Ballot | None = None) -> Self:
        """A copy that has these labels for the X that it was fitted on, and all that follows.

        Trust and confidence come from the cuts of `ballot`, which is by default its own.
        """
        model, fitted = copy.copy(self), self._expansion
        model._ballot = ballot or self._ballot
        with self._reading(X) as source:
            model._store_partition(
                *relabel(source, fitted.rows, fitted.places, labels, model._ballot, self._predictor)
            )
        return model

    def _smoothed(self, source: Source, shape: tuple[int, ...]) -> Array | None:
        """New pixels as the view that decided sees them in their scene, if it smooths."""
        if (smoothing := self._predictor.space.smoothing) is None:
            return None
        height, width = shape[:2] if len(shape) == 3 else smoothing.shape
        if height * width == source.shape[0]:
            return smoothing(source, (height, width))
        warnings.warn(
            "This model looks at each pixel's neighbours, but these samples are no scene, so each "
            "is placed alone. Give a scene as height × width × bands.",
            ClusteringWarning,
            stacklevel=4,
        )
        return None

    def _check_parameters(self) -> None:
        check_n_clusters(self.n_clusters)
        check_count(self.n_components, "n_components", also=["auto", None])
        check_count(self.max_samples, "max_samples", also=["auto", None])
        check_positive(self.whitening, "whitening", also=["auto", None])
        check_count(self.affinity, "affinity", also=["auto", *RULES])
        check_choice(self.affine, "affine", ["auto", True, False])
        check_choice(self.normalize, "normalize", [True, False])
        is_share = isinstance(self.outliers, Real) and 0 < float(self.outliers) <= 0.5
        if not is_share and self.outliers not in (None, "auto"):
            raise ValueError(
                f'outliers must be None, "auto" or a share up to 0.5; got {self.outliers!r}.'
            )

    def _recipe(
        self, n_samples: int, views: tuple[str | View, ...], linear: LinearSettings
    ) -> Recipe:
        n_clusters, bounds = check_n_clusters(self.n_clusters)
        fewest = n_clusters or (bounds or (1,))[0]
        if self.max_samples == "auto":
            is_scene = any(isinstance(view, Neighbourhoods) for view in views)
            limit = max(
                SCENE_SAMPLES if is_scene else AUTO_SAMPLES,
                AUTO_SAMPLES_A_CLUSTER * fewest,
            )
        else:
            n_samples = limit = min(n_samples, self.max_samples or n_samples)
            if self.max_samples and self.max_samples < (least := 2 * fewest):
                raise ValueError(
                    f"max_samples must be at least {least} for n_clusters={self.n_clusters}; "
                    f"got {self.max_samples}."
                )
        if self.affinity == "angular":
            check_angular_fits(n_samples)
        return Recipe(
            method=self._coefficients,
            levels=self._levels(n_samples),
            n_clusters=n_clusters,
            bounds=bounds,
            views=views,
            linear=linear,
            as_given=linear != LinearSettings() or self._is_exact,
            affinity=None if self.affinity == "auto" else self.affinity,
            outliers=self.outliers,
            max_samples=limit,
            robust=getattr(self, "loss", None) == "absolute",
            seed=check_random_state(self.random_state).randint(2**31 - 1),
            signed_prior=self._signed_prior,
        )

    def _store_partition(self, partition: Partition, placing: Placing) -> None:
        self._predictor, self._verdict = partition.predictor, partition.verdict
        self.labels_, self.scores_ = placing.labels, placing.scores
        self.trust_, self.confidence_ = partition.verdict.trust, placing.confidence
        self.agreement_ = mean_agreement(self._ballot, partition.labels)
        self.view_weights_ = self._ballot.view_weights
        self.subspaces_ = partition.predictor.subspaces
        self.n_clusters_: int = len(self.subspaces_)

    def _store_labels(self, result: Result, source: Source) -> None:
        found, self._ballot = result.fit, result.fit.vote.ballot
        self._store_partition(found.partition, result.placing)
        self.n_clusters_scores_ = found.vote.count_scores
        self.view_description_ = found.vote.leader.solved.view.description
        self.sample_indices_ = np.sort(found.rows) if result.sampled else None
        self.n_missing_, self.completed_ = result.census.n_missing, None
        if self.n_missing_ and source.in_memory:
            parts = source.map(partial(_call, Predictor.completed, self._predictor))
            self.completed_, places = np.concatenate(parts), result.census.places_among(found.rows)
            self.completed_[places >= 0] = found.completed[places[places >= 0]]

    def _store_graph(self, result: Result, recipe: Recipe) -> None:
        """The coefficients and the graph of the view that decided, with a row for every sample."""
        vote, rows = result.fit.vote, result.fit.partition.rows
        solved, graph, n_clusters = vote.leader.solved, vote.leader.graph, vote.ballot.n_clusters
        coefficients, space = solved.coefficients, solved.fitted.space
        self._expansion = Expansion(
            *(rows, result.census.places_among(rows), solved.fitted.copies, coefficients),
            *(graph.links, graph.by_point(embed(graph.spectrum.vectors, n_clusters))),
            vote.dual_gaps,
        )
        for name in _EXPANDED:
            vars(self).pop(name, None)
            if not result.sampled:
                getattr(self, name)
        self.eigenvalues_ = graph.spectrum.values[: n_clusters + SPARE_EIGENVALUES]
        self.n_iter_, self.candidate_recall_ = vote.n_iter, vote.recall
        self.n_candidates_, self.affinity_ = coefficients.n_candidates, recipe.rules[0]
        self.n_components_ = (space.centring or space.projection).axes.shape[1]
        self.whitening_, self.affine_ = space.whitening, space.affine


def _call(
    action: Callable[[Predictor, Matrix], Array], predictor: Predictor, block: Matrix, start: int
) -> Array:
    return action(predictor, block)


def _in_scene(
    action: _InScene, predictor: Predictor, smoothed: Array | None, block: Matrix, start: int
) -> Array:
    rows = slice(start, start + block.shape[0])
    return action(predictor, block, None if smoothed is None else smoothed[rows])
