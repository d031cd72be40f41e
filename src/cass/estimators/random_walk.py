"""Semi-supervised classification on the graph of any of the clusterers."""

import warnings
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils import Tags, check_consistent_length
from sklearn.utils.validation import check_is_fitted

from cass.coefficients.knn import neighbour_weights
from cass.estimators.base import SubspaceClusterer
from cass.estimators.cass import CASS
from cass.estimators.parameters import Count, Seed
from cass.estimators.targets import decode_targets, encode_targets
from cass.estimators.validation import validate_samples
from cass.graphs.random_walk import choose_steps, class_probabilities
from cass.prepare.rows import map_rows
from cass.runtime.arrays import Array, Matrix
from cass.runtime.checks import check_count
from cass.runtime.doubt import ClusteringWarning
from cass.runtime.linalg import nonzero, unit_rows
from cass.runtime.parallel import blocks, map_blocks, workers

# A new sample is linked to this many fitted ones. Of 1 to 24, it is best on faces and digits.
N_LINKS = 4

_BLOCK_ENTRIES = 2**21

# The last three are what NumPy makes of -1 and NaN in a list that also holds text.
_NO_LABEL = (None, -1, "", "-1", "-1.0", "nan")


class RandomWalkClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Fill in missing labels by a Markov random walk on the graph of a subspace clustering.

    A walk starts at a labelled sample and takes `n_steps` steps along the links of the graph. A
    sample's chance of a class is the chance that a walk which ends there began in that class.

    Parameters
    ----------
    method
        An unfitted clusterer, such as `CASS` or `SSC`. None means `CASS()`. A copy is fitted on all
        the samples, with the number of classes as `n_clusters`.
    n_steps
        The length of the walk. "auto" chooses it by cross-validation on the given labels.
    random_state
        If given, it replaces the seed of `method`. The walk itself is computed, not drawn.

    Attributes
    ----------
    classes_ : array of shape (n_classes,)
    transduction_ : array of shape (n_samples,)
        Each sample's class. Given labels are kept. A sample that no label reaches has -1, or None
        if the labels are text.
    label_distributions_ : array of shape (n_samples, n_classes)
        The chance of each class, and zeros for a sample that no label reaches.
    n_steps_ : int
    method_
        The fitted clusterer, whose `affinity_matrix_` is the graph.

    References
    ----------
    Szummer and Jaakkola. Partially Labeled Classification with Markov Random Walks. NIPS 2001.

    Examples
    --------
    >>> import cass
    >>> X, truth = cass.make_subspaces(3, noise=0.05, random_state=0)
    >>> y = truth.copy()
    >>> y[15:] = -1
    >>> model = cass.RandomWalkClassifier(random_state=0).fit(X, y)
    >>> bool((model.transduction_ == truth).all())
    True
    """

    def __init__(
        self,
        method: SubspaceClusterer | None = None,
        *,
        n_steps: Count = "auto",
        random_state: Seed = None,
    ) -> None:
        self.method = method
        self.n_steps = n_steps
        self.random_state = random_state

    def fit(self, X: Matrix, y: ArrayLike) -> Self:
        """Label every row of X. In y, each of -1, None, NaN and "" means unlabelled."""
        check_count(self.n_steps, "n_steps", also=["auto"])
        if not isinstance(self.method, SubspaceClusterer | None):
            raise ValueError(
                f"method must be a clusterer such as CASS() or SSC(), or None; got {self.method!r}."
            )
        samples = validate_samples(self, X, reset=True)
        self.classes_, labels = encode_targets(self, y, blanks=_NO_LABEL)
        check_consistent_length(samples, labels)

        method = CASS() if self.method is None else clone(self.method)
        if self.random_state is not None:
            method.set_params(random_state=self.random_state)
        if method.max_samples == "auto":  # A walk needs every sample in the graph.
            method.set_params(max_samples=None)
        self.method_ = method.set_params(n_clusters=len(self.classes_)).fit(samples)
        graph = self.method_.affinity_matrix_
        with workers(self.method_.n_jobs):
            steps = choose_steps(graph, labels) if isinstance(self.n_steps, str) else self.n_steps
            self.n_steps_ = steps
            self.label_distributions_ = class_probabilities(graph, labels, steps)
            self._directions = map_rows(self._direction, samples)
        self.transduction_ = decode_targets(self.classes_, self.label_distributions_)

        if unreached := np.count_nonzero(~self.label_distributions_.any(axis=1)):
            advice = "" if self.n_steps == "auto" else ", or raise n_steps"
            warnings.warn(
                f"No label reaches {unreached:,} of {len(labels):,} samples, so they stay "
                f"unlabelled. Label some of them{advice}.",
                ClusteringWarning,
                stacklevel=2,
            )
        return self

    def predict(self, X: Matrix) -> Array:
        """The likeliest class of each new sample, or the mark of `transduction_` if it has none."""
        probabilities = self.predict_proba(X)
        return decode_targets(self.classes_, probabilities)

    def predict_proba(self, X: Matrix) -> Array:
        """The chance of each class, from one more step: to the fitted samples nearest in angle.

        A row is zeros if the sample is empty, or lies mostly among samples that no label reached.
        """
        check_is_fitted(self, "transduction_")
        samples = validate_samples(self, X, reset=False)
        with workers(self.method_.n_jobs):
            directions = map_rows(self._direction, samples)
            parts = blocks(len(directions), _BLOCK_ENTRIES // len(self._directions))
            return np.concatenate(map_blocks(lambda rows: self._step(directions[rows]), parts))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.allow_nan = True
        return tags

    def _direction(self, block: Matrix) -> Array:
        """Unit vectors in the space where the graph was built, and zeros for empty samples."""
        return unit_rows(self.method_._predictor.points(block))

    def _step(self, directions: Array) -> Array:
        cosines = directions @ self._directions.T
        if not self.method_._predictor.space.signed:
            cosines = np.abs(cosines)
        count = min(N_LINKS, cosines.shape[1])
        nearest = np.argpartition(cosines, -count, axis=1)[:, -count:]
        weights = neighbour_weights(np.take_along_axis(cosines, nearest, axis=1))
        votes = (weights[:, None] @ self.label_distributions_[nearest])[:, 0]
        reached = votes.sum(axis=1, keepdims=True)
        return np.where(reached > weights.sum(axis=1)[:, None] / 2, votes / nonzero(reached), 0)
