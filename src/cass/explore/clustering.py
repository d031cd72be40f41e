"""`cass.cluster`, and the result that it gives."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from sklearn.base import clone

from cass.estimators.base import SubspaceClusterer
from cass.estimators.cass import CASS
from cass.estimators.parameters import NClusters
from cass.explain.descriptions import Descriptions, describe
from cass.explore import telling
from cass.explore.earlier import Earlier
from cass.explore.fitted import Fitted
from cass.explore.partition import Partition
from cass.explore.samples import AnnData, Samples, views_for
from cass.prepare.frames import Frame
from cass.read import Dataset
from cass.read.wording import counted
from cass.runtime.arrays import Array, Matrix
from cass.runtime.checks import check_count
from cass.runtime.doubt import ClusteringWarning
from cass.views.choice import LinearSettings
from cass.vote.hints import Pairs
from cass.vote.numbering import granted, renamed
from cass.vote.verdict import Verdict

if TYPE_CHECKING:
    from cass.report import Partition as Shown

SMALLEST_LEVEL = 5  # samples a cluster, on average, in a level that the report offers unasked


def cluster(
    data: "Matrix | Dataset | AnnData",
    n_clusters: NClusters = "auto",
    *,
    method: SubspaceClusterer | None = None,
    like: "SubspaceClusterer | Clustering | None" = None,
) -> "Clustering":
    """Fit once, and give a result that can be explored, questioned and corrected.

    Parameters
    ----------
    data : array, sparse matrix, data frame, Dataset or AnnData
        Whatever `CASS.fit` takes. A `Dataset` may hold texts, pictures or a cube. Of an AnnData,
        `X` is used.
    n_clusters : int, (int, int) or "auto"
        The number of clusters, or its bounds. With "auto" it is chosen from the data, unless
        `method` has been given one.
    method : clusterer, optional
        It is cloned. The default is `CASS(random_state=0)`.
    like : fitted clusterer or Clustering, optional
        An earlier result, whose numbers the clusters take as far as 0 … k − 1 allows.

    Examples
    --------
    >>> import cass
    >>> X, truth = cass.make_subspaces(3, n_samples=30, random_state=0)
    >>> result = cass.cluster(X, 3)
    >>> cass.clustering_accuracy(truth, result.labels)
    1.0
    >>> bool((cass.cluster(X[::-1], 3, like=result).labels[::-1] == result.labels).all())
    True
    """
    if not isinstance(method, SubspaceClusterer | None):
        raise TypeError(f"method must be a clusterer of cass, such as cass.SSC(); got {method!r}.")
    model = CASS(random_state=0) if method is None else clone(method)
    if n_clusters != "auto" or model.n_clusters == CASS().n_clusters:
        model.set_params(n_clusters=n_clusters)
    samples = data if isinstance(data, Samples) else _with_views(Samples.of(data), model)
    like = like.model if isinstance(like, Clustering) else like
    earlier = None if like is None else Earlier.of(like, samples)
    model.fit(samples.encoded.data)
    if samples.encoded.layout:
        model.layout_ = samples.encoded.layout
    partition = Partition(Fitted(samples.as_fitted(model), model), model.labels_, model._ballot)
    if earlier is None:
        return Clustering(partition)
    numbers = granted(forerunners := earlier.forerunners(model.labels_))
    if ((numbers != forerunners) & (numbers < earlier.n_clusters)).any():
        said = telling.renumbering(forerunners[np.argsort(numbers)], earlier.n_clusters)
        warnings.warn(f"Some numbers have changed hands: {said}.", ClusteringWarning, stacklevel=2)
    return Clustering(replace(partition, labels=renamed(model.labels_, numbers)), earlier)


def _with_views(samples: Samples, model: SubspaceClusterer) -> Samples:
    """The samples get the views of their kind, unless the caller has chosen how to look."""
    linear = LinearSettings(model.n_components, model.whitening, model.affine, model.normalize)
    if model.views == "auto" and linear == LinearSettings() and not model._is_exact:
        model.set_params(views=views_for(samples.encoded))
    return samples


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """A partition from `cluster`. It never changes: each correction gives a new one.

    No method solves anything again. Rows are counted from 0, by position.

    Attributes
    ----------
    labels : ndarray
        Each sample's cluster, or -1 if it is in none.
    confidence : ndarray
        From 0 to 1: how sure each label is.
    trust : float
        From 0 to 1: how far the partition as a whole can be relied on.
    model : clusterer
        A fitted estimator, which predicts, scores and saves these clusters.

    Examples
    --------
    >>> import cass
    >>> X, _ = cass.make_subspaces(4, n_samples=30, random_state=0)
    >>> result = cass.cluster(X, 4)
    >>> result.labels.shape, result.trust > 0.8, result.model.n_clusters_
    ((120,), True, 4)

    The methods' examples go on from this `result`.
    """

    _partition: Partition
    _earlier: Earlier | None = None
    _rival: "Clustering | None" = None  # to which this is an alternative

    @cached_property
    def model(self) -> SubspaceClusterer:
        return self._partition.model()

    @property
    def labels(self) -> Array:
        return _read_only(self._partition.labels)

    @property
    def confidence(self) -> Array:
        return _read_only(self.model.confidence_)

    @property
    def trust(self) -> float:
        return self._verdict.trust

    def alternatives(self) -> list["Clustering"]:
        """Up to three other plausible partitions, best first. None, if all cuts agree.

        Examples
        --------
        >>> result.alternatives()
        []
        """
        return list(self._alternatives)

    def at(self, k: int) -> "Clustering":
        """The partition into `k` clusters that is nested with this one and its other levels.

        Examples
        --------
        >>> result.at(6).model.n_clusters_
        6
        """
        check_count(k, "k")
        return self if k == self._partition.count else self._then(self._partition.at(k))

    def merge(self, clusters: Iterable[int]) -> "Clustering":
        """Join these clusters under the lowest of their numbers. The last ones fill the gaps.

        Examples
        --------
        >>> result.merge([0, 2]).labels[result.labels == 3][:3].tolist()
        [2, 2, 2]
        """
        chosen = self._checked(clusters if isinstance(clusters, Iterable) else [clusters])
        if len(chosen) < 2:
            raise ValueError(f"merge needs at least two different clusters; got {chosen}.")
        return self._then(self._partition.merge(chosen))

    def split(self, cluster: int, into: int = 2) -> "Clustering":
        """Divide this cluster. Its largest part keeps the number, and the others come last.

        Examples
        --------
        >>> set(result.split(1).labels[result.labels == 1].tolist())
        {1, 4}
        """
        if not isinstance(into, Integral) or into < 2:
            raise ValueError(f"into must be a whole number from 2 up; got {into!r}.")
        return self._then(self._partition.split(self._checked([cluster])[0], into))

    def questions(self, n: int = 10) -> Array:
        """The n × 2 rows of the pairs whose answer would settle most, for `refine`.

        Several rounds of a few teach more than one long round.

        Examples
        --------
        >>> result.questions(5).shape
        (5, 2)
        """
        check_count(n, "n")
        return self._partition.questions(n)

    def refine(self, together: Pairs = (), apart: Pairs = ()) -> "Clustering":
        """The partition that follows these pairs of rows, and the earlier hints.

        Raises
        ------
        ValueError
            If hints contradict each other. It names them.

        Examples
        --------
        >>> labels = result.refine(together=[(0, 1)], apart=[(0, 2)]).labels
        >>> bool(labels[0] == labels[1] != labels[2])
        True
        """
        hints = self._partition.hints.extended(together, apart, len(self.labels))
        if len(hints) == len(self._partition.hints):
            return self
        return self._then(self._partition.refine(hints))

    def describe(self) -> Frame:
        """What sets each cluster apart: a row for each of its features, in their own units.

        Examples
        --------
        >>> result.describe().columns
        ['cluster', 'feature', 'category', 'difference', 'effect', 'median', ..., 'text']
        """
        return self._samples.frame(self._descriptions.frame())

    def table(self) -> Frame:
        """A row for each sample: its `cluster`, `fit` and `confidence`, after any `name`.

        Examples
        --------
        >>> result.table().columns
        ['cluster', 'fit', 'confidence']
        """
        names = None if self._samples.index is not None else self._samples.dataset.sample_names
        columns = {"cluster": self.labels, "fit": self.model.scores_, "confidence": self.confidence}
        table = pl.DataFrame({"name": names, **columns} if names else columns)
        return self._samples.frame(table, by_sample=True)

    def report(self, path: str | PathLike[str]) -> None:
        """Write the HTML page, with the alternatives and a coarser and a finer level.

        Examples
        --------
        >>> result.report("report.html")
        """
        from cass.report import write_report

        dataset, others = self._samples.dataset, self._others()
        write_report(path, dataset, self.model, others, descriptions=self._descriptions)

    def annotate(self, adata: AnnData, key: str = "cass") -> None:
        """Set `obs[key]`, `obs[key + "_confidence"]` and the map `obsm["X_" + key]`, in place.

        Examples
        --------
        >>> from anndata import AnnData
        >>> result.annotate(adata := AnnData(X))
        >>> list(adata.obs), list(adata.obsm)
        (['cass', 'cass_confidence'], ['X_cass'])
        """
        from cass.explore.annotation import add_results, map_of, rows_of

        rows = rows_of(adata, self._samples.index, len(self.labels))
        columns = {"cluster": self.labels[rows], "confidence": self.confidence[rows]}
        add_results(adata, key, columns, map_of(self._partition.fitted)[rows])

    def __repr__(self) -> str:
        return telling.as_text(self._opening(), self.labels, self._descriptions.lines(2))

    def _repr_html_(self) -> str:
        return telling.as_html(self._opening(), self.labels, self._descriptions.lines(3))

    @property
    def _samples(self) -> Samples:
        return self._partition.fitted.samples

    @cached_property
    def _verdict(self) -> Verdict:
        return self._partition.verdict()

    @cached_property
    def _descriptions(self) -> Descriptions:
        return describe(self._samples.dataset, self.labels)

    @cached_property
    def _alternatives(self) -> list["Clustering"]:
        return [Clustering(each, self._earlier, self) for each in self._partition.alternatives()]

    @cached_property
    def _difference(self) -> str:
        assert self._rival is not None
        return telling.difference(self._samples.dataset, self._rival.labels, self.labels)

    def _then(self, partition: Partition) -> "Clustering":
        return Clustering(partition, self._earlier)

    def _checked(self, clusters: Iterable[int]) -> list[int]:
        given, count = list(clusters), self._partition.count
        for each in given:
            if not isinstance(each, Integral) or not 0 <= each < count:
                raise ValueError(f"There is no cluster {each!r}: they are 0 to {count - 1}.")
        return sorted({int(each) for each in given})

    def _opening(self) -> list[str]:
        clusters = counted(self._partition.count, "cluster")
        lines = [f"{counted(len(self.labels), 'sample')} in {clusters}. {self._verdict.headline}"]
        if self._rival is not None:
            lines.append(f"As an alternative, it {self._difference}.")
        if n_hints := len(self._partition.hints):
            lines.append(f"It follows {counted(n_hints, 'hint')}.")
        if (earlier := self._earlier) is not None:
            forerunners = earlier.forerunners(self.labels)
            lines.append(f"{telling.renumbering(forerunners, earlier.n_clusters)}.")
        return lines

    def _others(self, levels: "Sequence[Clustering] | None" = None) -> "list[Shown]":
        """What the report lets a reader switch to."""
        from cass.report import Partition as Shown

        count, others = self._partition.count, []
        if levels is None:
            most = self._partition.fitted.near.links.shape[0] // SMALLEST_LEVEL
            levels = [self.at(k) for k in (count // 2, 2 * count) if 2 <= k <= most]
        for number, each in enumerate(self._alternatives, 1):
            others.append((f"Alternative {number}", each._difference, each))
        for each in levels:
            k = each._partition.count
            line = "joins clusters of the result" if k < count else "divides clusters of the result"
            others += [(counted(k, "cluster"), line, each)] * (k != count)
        return [
            Shown(name, line, each.labels, each.confidence, each._verdict)
            for name, line, each in others
        ]


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view
