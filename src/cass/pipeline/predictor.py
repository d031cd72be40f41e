"""All that is needed to treat new samples. Its size does not grow with the training set."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from cass.prepare.blanks import Blanks
from cass.prepare.projection import Projection
from cass.prepare.rows import dense, lengths
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import nonzero
from cass.subspaces.drift import Baseline
from cass.subspaces.filler import Filler
from cass.subspaces.gaussians import Gaussians
from cass.subspaces.mixture import Mixture
from cass.subspaces.rule import Rule
from cass.subspaces.subspace import Subspace
from cass.views.view import Space

# Most chances are nearly 0 or 1. This power of them ranks the errors of the suite's sets better.
TEMPERING = 0.25


@dataclass(frozen=True)
class Predictor:
    """Its methods take a block of rows. Samples that score below `threshold` are outliers.

    `space` is that of the view that decided. `subspaces` are in the caller's features, and
    `judges`, which give the scores, are in the view's own features if it has any. `filler` fills
    gaps, and a sample scores less beyond its `reach`. `sureness` is the mean confidence of each
    cluster's fitted members. Earlier releases' models lack some of the fields that have defaults.
    """

    space: Space
    rule: Rule
    subspaces: list[Subspace]
    judges: list[Subspace] | None
    blanks: Blanks
    threshold: float | None = None
    filler: Mixture | Filler | None = None
    sureness: Array | None = None
    reach: float | None = None
    baseline: Baseline | None = None

    @classmethod
    def of_format_1(
        cls,
        projection: Projection,
        whitening: float | None,
        gaussians: Gaussians,
        subspaces: list[Subspace],
        threshold: float | None,
    ) -> "Predictor":
        """From the fields that it has in model format 1, and in the pickles of that release."""
        blanks = Blanks(zero_is_blank=projection.lift.centre is None)
        return cls(Space(projection, whitening), gaussians, subspaces, None, blanks, threshold)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "space" in state else vars(self.of_format_1(**state)))

    def labels(self, block: Matrix, smoothed: Array | None = None) -> Array:
        """`smoothed` are the rows as part of their scene, for a view that smooths."""
        return self.placed(block, smoothed)[0]

    def placed(self, block: Matrix, smoothed: Array | None = None) -> tuple[Array, Array]:
        """The labels, and the confidence in each."""
        (completed, features), fits = self._features(block), ~self.blanks(block)
        if self.threshold is not None:
            fits &= self._scores(completed, features) >= self.threshold
        chances = self.rule.chances(self._points(features, smoothed))
        labels = np.where(fits, chances.argmax(axis=1), -1)
        return labels, self.confidence(chances, labels)

    def chances(self, block: Matrix, smoothed: Array | None = None) -> Array:
        """The chance of each cluster. A blank row is as likely to be in any."""
        chances = self.rule.chances(self._points(self._features(block)[1], smoothed))
        return np.where(self.blanks(block)[:, None], 1 / chances.shape[1], chances)

    def confidence(self, chances: Array, labels: Array) -> Array:
        """A placed row is no surer than the cluster that it joins, and less so near another."""
        ceiling = 1 if self.sureness is None else self.sureness[labels]
        is_own = np.arange(chances.shape[1]) == labels[:, None]
        own, rival = (np.max(chances * chosen, axis=1) ** TEMPERING for chosen in (is_own, ~is_own))
        return np.where(labels >= 0, ceiling * own / nonzero(own + rival), 0)

    def points(self, block: Matrix, smoothed: Array | None = None) -> Array:
        """The rows in the space where the graph was built, and zeros for blank ones."""
        points = self._points(self._features(block)[1], smoothed)
        return np.where(self.blanks(block)[:, None], 0, points)

    def scores(self, block: Matrix, labels: Array | None = None) -> Array:
        """How well each row fits the cluster of its label, or the nearest one if it has none."""
        completed, features = self._features(block)
        labels = np.full(block.shape[0], -1) if labels is None else labels
        scores = np.zeros(len(labels))
        for label in np.unique(labels):
            rows = np.flatnonzero(labels == label)
            scores[rows] = self._scores(
                completed[rows], features[rows], None if label < 0 else label
            )
        return np.where(self.blanks(block), 0, scores)

    def drift(self, block: Matrix, labels: Array) -> Array:
        """What the baseline counts in these rows, which were given these labels."""
        if self.baseline is None:
            return np.zeros(0)
        rows = np.flatnonzero(~self.blanks(block))
        return self.baseline.count(block[rows], labels[rows], self.scores(block, labels)[rows])

    def with_baseline(self, samples: Matrix, labels: Array, scores: Array) -> "Predictor":
        """Remember what the fitted samples were like."""
        taken = [each.dimension + self.space.affine for each in self.judges or self.subspaces]
        return replace(self, baseline=Baseline.fit(samples, labels, scores, np.array(taken)))

    def distances(self, block: Matrix) -> Array:
        completed = self.completed(block)
        return np.column_stack([subspace.distance(completed) for subspace in self.subspaces])

    def completed(self, block: Matrix) -> Matrix:
        return block if sp.issparse(block) else (self.filler or Filler(self.subspaces))(block)

    def _features(self, block: Matrix) -> tuple[Matrix, Matrix]:
        """The rows without gaps, and those in the view's features."""
        block = self.completed(block)
        if not sp.issparse(block):
            block = np.where(self.blanks(block)[:, None], 0, block)
        return block, block if self.space.features is None else self.space.features(block)

    def _points(self, features: Matrix, smoothed: Array | None) -> Array:
        if self.space.smoothing is None:
            return self.space.from_features(features)
        if smoothed is None:
            smoothed = np.nan_to_num(self.space.smoothing.project(features))
        return self.space.from_features(smoothed)

    def _scores(self, block: Matrix, features: Matrix, label: int | None = None) -> Array:
        """1 − distance / length: for a linear subspace, 1 − the sine of the angle to it."""
        judges = self.judges or self.subspaces
        chosen = judges if label is None else [judges[label]]
        distances = np.min([judge.distance(features) for judge in chosen], axis=0)
        if self.space.smoothing is None:
            features = self.space.projection.lift.unscaled(features)
        scores: Array = np.maximum(1 - distances / nonzero(lengths(features)), 0)
        if self.reach is not None and isinstance(self.filler, Mixture):
            scores *= self.reach / np.maximum(self.filler.radii(dense(block), label), self.reach)
        return scores
