"""Give clusters the numbers that they had in an earlier model."""

import warnings
from dataclasses import dataclass

import numpy as np

from cass.encode import with_features
from cass.estimators.base import SubspaceClusterer
from cass.explore.samples import Samples
from cass.prepare.frames import is_frame
from cass.read.matching import match_features
from cass.runtime.arrays import Array, Matrix
from cass.runtime.doubt import ClusteringWarning
from cass.vote.numbering import overlaps, partners

LEAST_SHARE = 0.2  # of a cluster's members must be of an earlier one, or it is new


@dataclass(frozen=True)
class Earlier:
    """The `labels` that an earlier model gives today's samples, and how well each `fits` there."""

    labels: Array
    fits: Array
    n_clusters: int

    @classmethod
    def of(cls, model: SubspaceClusterer, samples: Samples) -> "Earlier":
        if not isinstance(model, SubspaceClusterer) or not hasattr(model, "labels_"):
            raise ValueError(
                f"like must be a fitted clusterer of cass; got {type(model).__name__}."
            )
        try:
            with warnings.catch_warnings(action="ignore", category=ClusteringWarning):
                X = _as_it_saw(model, samples)
                labels, scores = model.predict(X), model.score_samples(X)
        except ValueError as error:
            raise ValueError(f"The model of `like` cannot place these samples. {error}") from error
        # A new group is placed in some old cluster too, but fits it worse than its true members do.
        misfits, fits = np.maximum(1 - scores, 0.01), np.zeros(len(labels))
        for label in np.unique(labels[labels >= 0]):
            own = misfits[labels == label]
            fits[labels == label] = np.minimum(1, np.quantile(own, 0.1) / own) ** 2
        if (baseline := model._predictor.baseline) is not None:
            is_stray = scores < baseline.floors[labels]
            # If hardly any sample fits, all have shifted, and that says nothing of one cluster.
            labels = np.where(is_stray & (is_stray.mean() < 1 - LEAST_SHARE), -1, labels)
        return cls(labels, fits, model.n_clusters_)

    def forerunners(self, labels: Array) -> Array:
        """For each cluster the earlier one that it continues, or -1 if it is new."""
        sizes = np.bincount(labels[labels >= 0])[:, None]
        if self.labels.max() < 0:
            return np.full(len(sizes), -1)
        found = partners(overlaps(labels, self.labels, self.fits) / np.sqrt(sizes))
        shares = (overlaps(labels, self.labels) / sizes)[np.arange(len(found)), found]
        return np.where(shares >= LEAST_SHARE, found, -1)


def _as_it_saw(model: SubspaceClusterer, samples: Samples) -> Matrix:
    """The samples in the model's own features: its words, its encoder, or its order of columns."""
    layout, dataset = getattr(model, "layout_", None) or {}, samples.dataset
    if layout.get("encoder") and layout["encoder"] == samples.encoded.layout.get("encoder"):
        return samples.encoded.data
    if dataset.texts is not None or "encoder" in layout:
        return with_features(dataset, like=layout).data
    X, offered = dataset.data, dataset.feature_names
    names = layout.get("feature_names") or list(getattr(model, "feature_names_in_", ()))
    if names and offered and names != offered and not is_frame(X):
        return X[:][:, match_features(names, dict(enumerate(offered)), "The input")]
    return X if dataset.map_shape is None else X[:].reshape(*dataset.map_shape, -1)
