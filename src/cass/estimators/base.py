"""What CASS and its rivals share: everything but the coefficients."""

import copy
import warnings
from abc import ABC, abstractmethod
from dataclasses import replace
from numbers import Real
from typing import Any, Self

import numpy as np
from sklearn.base import ClusterMixin
from sklearn.utils import Tags, check_random_state

from cass.coefficients.method import Coefficients, Prepared
from cass.cuts.normalized import embed
from cass.estimators.new_samples import NewSamplesMixin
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
from cass.pipeline.recipe import Recipe
from cass.pipeline.relabel import relabel
from cass.pipeline.run import Result, run
from cass.prepare.source import Source, as_source
from cass.runtime.arrays import Array, Matrix
from cass.runtime.checks import check_choice, check_count, check_positive
from cass.runtime.dask import EstimatorWithScheduler, connected
from cass.runtime.doubt import ClusteringWarning
from cass.runtime.parallel import workers
from cass.solvers.solution import warn_of_gaps
from cass.views.choice import LinearSettings, Views, check_views
from cass.views.mixed import with_mixed_views
from cass.views.neighbourhoods import SCENE_SAMPLES, Neighbourhoods
from cass.views.view import View
from cass.vote.ballot import Ballot
from cass.vote.trust import mean_agreement

# max_samples="auto" fits on this many samples, or on this many for each cluster if that is more.
AUTO_SAMPLES = 50_000
AUTO_SAMPLES_A_CLUSTER = 100

# These are 0 outside the fitted sample, so after a fit on a sample they are made when first read.
_EXPANDED = ("representation_", "affinity_matrix_", "embedding_", "dual_gap_", "alpha_")


class SubspaceClusterer(ClusterMixin, NewSamplesMixin, EstimatorWithScheduler, ABC):  # type: ignore[misc]
    """A method subclasses this, lists its parameters, and gives `_levels` and `_coefficients`."""

    n_clusters: NClusters
    n_components: Limit
    whitening: Whitening
    affinity: Affinity
    affine: Affine
    normalize: bool
    outliers: Outliers
    random_state: Seed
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
        their shape. A data frame may have categorical, text and boolean columns.
        """
        self._check_parameters()
        linear = LinearSettings(self.n_components, self.whitening, self.affine, self.normalize)
        views = check_views(self.views, linear, exact=self._is_exact)
        samples = validate_samples(self, as_rows(X, views), reset=True, lazy=True)
        recipe = self._recipe(samples.shape[0], views, linear)
        if self._encoding is not None and self._encoding.categories:
            recipe = replace(recipe, views=with_mixed_views(views, self._encoding), as_given=True)
        with connected(getattr(self, "scheduler", None)) as client, workers(self.n_jobs, client):
            source = as_source(samples, client)
            result = run(source, recipe)
            self._store_labels(result)
            self._store_completed(X, result, source)
            self._store_graph(result, recipe)
        for doubt in doubts(result):
            warnings.warn(doubt, ClusteringWarning, stacklevel=2)
        warn_of_gaps(result.fit.vote.dual_gaps, getattr(self, "tol", np.inf))
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = ["float64"]
        return tags

    def __getattr__(self, name: str) -> Any:
        if name in _EXPANDED and "_expansion" in vars(self):
            return self.__dict__.setdefault(name, getattr(self._expansion, name.rstrip("_")))
        return object.__getattribute__(self, name)  # It raises the usual error.

    @property
    def _is_exact(self) -> bool:
        return getattr(self, "loss", None) == "exact"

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
        self.n_clusters_ = len(self.subspaces_)

    def _store_labels(self, result: Result) -> None:
        found, self._ballot = result.fit, result.fit.vote.ballot
        self._store_partition(found.partition, result.placing)
        self.n_clusters_scores_ = found.vote.count_scores
        self.view_description_ = found.vote.leader.solved.view.description
        self.sample_indices_ = np.sort(found.rows) if result.sampled else None

    def _store_completed(self, X: Matrix, result: Result, source: Source) -> None:
        self.n_missing_, self.completed_ = result.census.n_missing, None
        if self._encoding is not None:
            self.n_missing_ = int(np.isnan(self._encoding.read(X)).sum())
            self.completed_ = self.complete(X) if self.n_missing_ else None
        elif self.n_missing_ and source.in_memory:
            parts = source.map(lambda block, _: self._predictor.completed(block))
            self.completed_ = np.concatenate(parts)
            if (filled := result.fit.completed) is not None:
                places = result.census.places_among(result.fit.rows)
                self.completed_[places >= 0] = filled[places[places >= 0]]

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
            self.__dict__.pop(name, None)
            if not result.sampled:
                getattr(self, name)
        self.eigenvalues_ = graph.spectrum.values[: n_clusters + SPARE_EIGENVALUES]
        self.n_iter_, self.candidate_recall_ = vote.n_iter, vote.recall
        self.n_candidates_, self.affinity_ = coefficients.n_candidates, recipe.rules[0]
        self.n_components_ = (space.centring or space.projection).axes.shape[1]
        self.whitening_, self.affine_ = space.whitening, space.affine
