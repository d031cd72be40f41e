"""What a fitted clusterer does with new samples."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from cass.estimators.validation import as_frame, places_by_name, validate_samples
from cass.pipeline.predictor import Predictor
from cass.prepare.categories import Encoding
from cass.prepare.frames import is_frame
from cass.prepare.rows import dense
from cass.prepare.source import Source, as_source
from cass.runtime.arrays import Array, Matrix
from cass.runtime.dask import connected
from cass.runtime.doubt import ClusteringWarning
from cass.runtime.parallel import workers

DRIFT_SAMPLE = 20_000  # About so many of the new samples are compared with the fitted ones.


class NewSamplesMixin(ClassNamePrefixFeaturesOutMixin, TransformerMixin):  # type: ignore[misc]
    n_jobs: int | None
    n_features_in_: int
    n_clusters_: int
    _predictor: Predictor
    _encoding: Encoding | None = None

    def predict(self, X: Matrix) -> Array:
        """The cluster of each new sample, or -1 if it is empty or an outlier.

        It warns if many samples fit no cluster, or if a column has left its range. Give another
        scene to a model of a cube as height × width × bands.
        """
        with self._reading(X) as source:
            smoothed = self._smoothed(source, getattr(X, "shape", ()))
            step = 1 + source.shape[0] // DRIFT_SAMPLE
            parts = source.map(partial(_labels, self._predictor, smoothed, step))
        labels, counts = zip(*parts, strict=True)
        if (baseline := self._predictor.baseline) is not None:
            names = getattr(self, "feature_names_in_", range(self.n_features_in_))
            names = self._encoding.names if self._encoding else list(names)
            totals, affine = np.sum(counts, axis=0), self._predictor.space.affine
            if doubt := baseline.doubt(totals, names, affine=affine):
                warnings.warn(doubt, ClusteringWarning, stacklevel=2)
        return np.concatenate(labels)

    def predict_proba(self, X: Matrix) -> Array:
        """The chance that each new sample is in each cluster, given that it is in one of them.

        The largest is that of the cluster that `predict` gives, unless that is -1.
        """
        with self._reading(X) as source:
            smoothed = self._smoothed(source, getattr(X, "shape", ()))
            return np.concatenate(source.map(partial(_chances, self._predictor, smoothed)))

    def transform(self, X: Matrix) -> Array:
        """Each sample's Euclidean distance from each subspace, in the original features."""
        return self._apply(Predictor.distances, X)

    def score_samples(self, X: Matrix) -> Array:
        """How well each sample fits its nearest subspace: 1 − distance / length, from 0 to 1.

        It is lower still for a sample that lies beyond the clusters' reach.
        """
        return self._apply(Predictor.scores, X)

    def score(self, X: Matrix, y: object = None) -> float:
        """The mean of `score_samples`. It rises with the number and dimension of the subspaces."""
        return float(self.score_samples(X).mean())

    def complete(self, X: Matrix) -> Matrix:
        """X with each gap filled from the cluster that best explains the rest of its row.

        A data frame with categories gives a data frame, and all else an array.
        """
        if (encoding := self._encoding) is None:
            completed, places = self._apply(Predictor.completed, dense(X)), places_by_name(self, X)
            return completed if places is None else completed[:, np.argsort(places)]
        with workers(self.n_jobs):
            frame = encoding.complete(as_frame(self, X), self._predictor.completed)
        return frame if is_frame(X) else frame.to_numpy()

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
            stacklevel=3,
        )
        return None


def _call(
    action: Callable[[Predictor, Matrix], Array], predictor: Predictor, block: Matrix, start: int
) -> Array:
    return action(predictor, block)


def _chances(predictor: Predictor, smoothed: Array | None, block: Matrix, start: int) -> Array:
    return predictor.chances(
        block, None if smoothed is None else smoothed[start:][: block.shape[0]]
    )


def _labels(
    predictor: Predictor, smoothed: Array | None, step: int, block: Matrix, start: int
) -> tuple[Array, Array]:
    own_scene = None if smoothed is None else smoothed[start:][: block.shape[0]]
    labels = predictor.labels(block, own_scene)
    return labels, predictor.drift(block[::step], labels[::step])
