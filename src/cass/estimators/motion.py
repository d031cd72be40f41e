"""The estimator that segments tracked points by their motion."""

import warnings
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import check_array, check_random_state
from sklearn.utils.validation import validate_data

from cass.estimators.parameters import NClusters, Seed, check_n_clusters
from cass.graphs.spectrum import SPARE_EIGENVALUES
from cass.motion.choice import VIEWS
from cass.motion.clip import segment_clip
from cass.motion.linear import SETTINGS
from cass.motion.result import Motions
from cass.motion.search import Request
from cass.motion.shots import find_cuts
from cass.motion.sightings import Sightings
from cass.motion.window import MIN_FRAMES
from cass.runtime.checks import check_choice, check_finite
from cass.runtime.doubt import ClusteringWarning
from cass.runtime.parallel import workers
from cass.solvers.solution import warn_of_gaps
from cass.vote.verdict import Verdict

# The cuts of a film that a warning lists.
_N_LISTED = 20


class MotionSegmentation(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Group points that were tracked through a video by the rigid motion that they follow.

    Several views make graphs of the tracks. One expresses each whole track by the others under the
    trace Lasso, which suits a distant camera. The others compare tracks on the pairs of frames that
    they share, and hold under perspective. The cuts of all graphs vote, each by how well rigid
    motions explain it. Long clips are taken in overlapping windows, and a film with cuts shot by
    shot. The result does not depend on the image's origin or size, on the order of the tracks, or
    on `n_jobs`.

    Parameters
    ----------
    n_clusters : int, (low, high) or "auto"
        The number of motions in each shot, the background included, or its bounds. "auto" chooses
        from 2 to 6, in a long clip from 2 to 6 at a time, and from 1 if there are several shots.
    views : "auto", a name, or a list of names
        The views that vote: "linear" (the trace Lasso), and the two-frame models "affine",
        "homography" and "epipolar". "auto" is all four. Where most tracks share their frames with
        fewer than 12 others, only "linear" can vote.
    n_jobs
        The number of threads; -1 means one for each core.
    random_state
        Seeds the two-frame models, and the k-means that cuts the graphs.

    Attributes
    ----------
    labels_ : array of shape (n_tracks,)
        The motions, numbered by first appearance. -1 marks a track seen in fewer than 3 frames,
        or in a long clip one that is seen along with too few others.
    n_clusters_ : int
        The number of motions found, in all shots together.
    trust_ : float
        From 0 to 1: how far the motions as a whole can be relied on. It is high if the proposed
        partitions agree with them, and they describe the tracks much better than one motion does.
        A doubtful result gives a `ClusteringWarning`.
    confidence_ : array of shape (n_tracks,)
        From 0 to 1: how sure each label is, and 0 for the label -1.
    n_clusters_scores_ : dict
        The score of each count, best first. It is empty if the count was given.
    view_weights_ : dict
        Each view's share of the vote, by name.
    n_components_ : int
        The rank at which the best graph of the linear view was built.
    representation_ : array of shape (n_tracks, n_tracks)
        Row i expresses track i by the others at that rank. Copies share a row, and only the first
        is used.
    affinity_matrix_ : array of shape (n_tracks, n_tracks)
        The graph whose cut was judged best.
    dual_gap_ : array of shape (n_tracks,)
        The relative duality gap of each track's problem, and 0 for a track that has none.
    eigenvalues_ : array
        The lowest eigenvalues of the graph's normalised Laplacian, a few more than `n_clusters_`.
    embedding_ : array of shape (n_tracks, n_clusters_)
        The spectral embedding, with zeros for a track that the graph does not place.
    scores_ : array of shape (n_tracks,)
        How well each track fits its motion, from 0 to 1, and NaN for a track labelled -1. The
        median track scores 0.9, and one three times as far from its motion scores 0.5.
    subspaces_ : list of Subspace
        Each motion's affine subspace, in the pixel coordinates (x₁, y₁, x₂, y₂, …).
    n_missing_ : int
        The number of positions (a point in a frame) that were not seen.
    n_features_in_ : int
        Twice the number of frames.

    Notes
    -----
    In a long clip, a track's row of the two matrices holds its 24 largest entries in the window
    that sees most of it, and above 2,000 tracks the matrices are sparse. `embedding_` holds the
    windows' votes. `n_components_` and `eigenvalues_` are those of the most clearly cut window.
    With several shots the matrices are likewise cut down, and `eigenvalues_` are of all shots.

    Examples
    --------
    Forty points drift to the right, and the next forty weave upwards.

    >>> import numpy as np, cass
    >>> starts, t = np.random.default_rng(0).uniform(0, 200, (80, 1, 2)), np.arange(10)
    >>> paths = np.repeat([np.c_[3 * t, 0 * t], np.c_[9 * np.sin(t), 2 * t]], 40, axis=0)
    >>> model = cass.MotionSegmentation(2, random_state=0).fit(starts + paths)
    >>> model.labels_[[0, 39, 40, 79]], model.trust_ > 0.8
    (array([0, 0, 1, 1]), True)
    """

    views: str | Sequence[str] = "auto"  # Estimators pickled by version 0.1.0 lack it.

    def __init__(
        self,
        n_clusters: NClusters = 2,
        *,
        views: str | Sequence[str] = "auto",
        n_jobs: int | None = -1,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.views = views
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: ArrayLike | Sightings, y: Any = None) -> Self:
        """Segment the tracks.

        Parameters
        ----------
        X : array of shape (n_tracks, n_frames, 2) or (n_tracks, 2 * n_frames)
            Pixel coordinates, NaN or masked where a point was not seen. Flat rows are x₁, y₁, x₂,
            y₂, …
        y
            Ignored.
        """
        count, bounds = check_n_clusters(self.n_clusters)
        low, high = bounds or (count or 2, count)
        views = self._check_views()
        sightings = X if isinstance(X, Sightings) else self._validate(X)
        seed = int(check_random_state(self.random_state).randint(2**31 - 1))
        self._cuts = find_cuts(sightings)
        with workers(self.n_jobs):
            result = segment_clip(sightings, self._cuts, Request(low, high, views, seed))
        self.n_features_in_ = 2 * sightings.n_frames
        self.n_missing_ = len(sightings) * sightings.n_frames - len(sightings.points)
        self._store(result, views)
        warn_of_gaps(result.gaps, SETTINGS.tol)
        for doubt in self._doubts(result, sightings, low if high else 1):
            warnings.warn(doubt, ClusteringWarning, stacklevel=2)
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.three_d_array = True
        return tags

    def _check_views(self) -> tuple[str, ...]:
        names = list(self.views) if isinstance(self.views, list | tuple) else [self.views]
        for name in names or [self.views]:
            check_choice(name, "views", ("auto", *VIEWS))
        return tuple(view for view in VIEWS if view in names or "auto" in names)

    def _validate(self, X: Any) -> Sightings:
        if np.ma.isMaskedArray(X):
            X = np.ma.filled(X.astype(float), np.nan)
        given = check_array(
            X, dtype=float, ensure_all_finite=False, allow_nd=True, ensure_min_samples=2
        )
        size = given[0].size
        if given.shape[2:] not in ((), (2,)) or size % 2 or not size:
            raise ValueError(
                "Tracks are points × frames × 2, or rows of x₁, y₁, x₂, y₂, … with an even number "
                f"of columns; got the shape {given.shape}, with {size} feature(s) a track."
            )
        points = given.reshape(len(given), -1, 2)
        check_finite(points, "X", allow_nan=True)
        flat = X if given.ndim == 2 else points.reshape(len(points), -1)
        validate_data(self, flat, skip_check_array=True)
        return Sightings.from_array(points)

    def _store(self, result: Motions, views: Sequence[str]) -> None:
        self.labels_, self.scores_ = result.labels, result.scores
        self.subspaces_ = result.subspaces
        self.trust_, self.confidence_ = result.trust, result.confidence
        self.n_clusters_, self.n_clusters_scores_ = len(result.subspaces), result.count_scores
        self.view_weights_ = {
            view: share for view, share in result.view_weights.items() if share or view in views
        }
        self.n_components_, self.dual_gap_ = result.rank, result.gaps
        self.representation_, self.affinity_matrix_ = result.representation, result.affinity
        self.eigenvalues_ = result.eigenvalues[: self.n_clusters_ + SPARE_EIGENVALUES]
        self.embedding_ = result.embedding
        self._verdict = Verdict(result.trust, self._basis(result))

    def _basis(self, result: Motions) -> str:
        if self.n_clusters_ == 1:
            return "All tracks are in one motion, and no division of them is known to do better."
        if result.weak:
            return (
                f"The clusters are weak: {self.n_clusters_} motions describe the tracks hardly "
                "better than one. The points may all move together, or follow no rigid motion."
            )
        return (
            "They were compared with one motion for all the tracks, and with the partitions that "
            f"these views propose: {', '.join(self.view_weights_)}."
        )

    def _doubts(self, result: Motions, sightings: Sightings, least: int) -> list[str]:
        doubts, needed = [], min(MIN_FRAMES, sightings.n_frames)
        if cuts := self._cuts:
            listed = ", ".join(map(str, cuts[:_N_LISTED])) + ", …" * (len(cuts) > _N_LISTED)
            doubts.append(
                f"The film is cut into {len(cuts) + 1:,} shots, at frame{'s' * (len(cuts) > 1)} "
                f"{listed} (counted from 0). Motions are found and counted within each shot."
            )
        if brief := np.count_nonzero(sightings.lengths < needed):
            doubts.append(
                f"{brief:,} of {len(sightings):,} tracks are seen in fewer than {needed} frames, "
                "and get the label -1."
            )
        if lonely := np.count_nonzero(result.labels < 0) - brief:
            doubts.append(
                f"{lonely:,} of {len(sightings):,} tracks are seen along with too few others, "
                "and get the label -1."
            )
        if self.n_clusters_ < (wanted := least * (len(cuts) + 1)) and least > 1:
            doubts.append(f"Only {self.n_clusters_} of {wanted} motions were found.")
        if self._verdict.doubtful:
            doubts.append(str(self._verdict))
        return doubts
