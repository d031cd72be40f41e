"""A partition of one fit's samples, and the steps from it to others."""

import copy
import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from cass.estimators.base import SubspaceClusterer
from cass.explore.fitted import Fitted
from cass.runtime.arrays import Array
from cass.runtime.doubt import ClusteringWarning
from cass.runtime.parallel import workers
from cass.vote import honouring, levels, recount, refinement
from cass.vote.alternatives import alternatives
from cass.vote.ballot import Ballot
from cass.vote.hints import Hints
from cass.vote.numbering import joined, numbered_like, renamed
from cass.vote.questions import questions
from cass.vote.trust import judge
from cass.vote.verdict import Verdict


@dataclass(frozen=True, eq=False)
class Partition:
    """`labels` are of every sample. `ballot` has cuts into as many clusters, and knows no hints.

    Hints always act together on the `unhinted` labels, so their order cannot matter.
    """

    fitted: Fitted
    labels: Array
    ballot: Ballot
    hints: Hints = field(default_factory=Hints)
    unhinted: Array | None = None

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def cut(self) -> Array:
        """The labels of the fitted samples."""
        cut: Array = self.labels[self.fitted.rows]
        return cut

    def verdict(self) -> Verdict:
        return self.fitted.model._verdict if self._is_the_fit else judge(self._informed, self.cut)

    def model(self) -> SubspaceClusterer:
        """An estimator of its own, so that changing or refitting it changes no partition."""
        if self._is_the_fit:
            model = copy.copy(self.fitted.model)
        else:
            model = self.fitted.model._relabelled(self.fitted.X, self.labels, self._informed)
        if self.count != self.fitted.model.n_clusters_:
            model.n_clusters, model.n_clusters_scores_ = self.count, {}
        model.labels_ = self.labels.copy()
        return model

    def alternatives(self) -> list["Partition"]:
        found = []
        for cut in alternatives(self._informed, self.cut):
            labels = numbered_like(self.fitted.for_all(cut, self.labels), self.labels)
            other = replace(self, labels=labels, unhinted=None)
            found.append(other._honouring(labels) if self.hints else other)
        return found

    def at(self, count: int) -> "Partition":
        with workers(self.fitted.model.n_jobs):
            if count < self.count:
                labels = renamed(self.labels, levels.coarser(self.fitted.near, self.cut, count))
            else:
                cut = levels.finer(self.fitted.near, self.cut, count)
                labels = self.fitted.for_all(cut, self.labels, nested=True)
            return self._then(labels, recount.recut(self.ballot, count))

    def merge(self, clusters: list[int]) -> "Partition":
        groups = np.arange(self.count)
        groups[clusters] = clusters[0]
        numbers = joined(groups)
        ballot = recount.merged(self.ballot, self.cut, numbers)
        return self._then(renamed(self.labels, numbers), ballot)

    def split(self, label: int, into: int) -> "Partition":
        with workers(self.fitted.model.n_jobs):
            cut = levels.split(self.fitted.near, self.cut, label, into)
            ballot = recount.divided(self.ballot, self.fitted.near, self.cut, label, into)
        return self._then(self.fitted.for_all(cut, self.labels, nested=True), ballot)

    def questions(self, count: int) -> Array:
        fitted, (cuts, weights) = self.fitted, self._beliefs()
        asked = fitted.places(self.hints.rows)[self.hints.places]
        return np.sort(fitted.rows[questions(fitted.near, cuts, weights, asked, count)])

    def refine(self, hints: Hints) -> "Partition":
        start = self.labels if self.unhinted is None else self.unhinted
        hinted = replace(self, hints=hints, unhinted=start)
        return hinted._honouring(self.fitted.for_all(refinement.agreed(*hinted._beliefs()), start))

    def _honouring(self, labels: Array) -> "Partition":
        """The nearest to these labels that breaks no hint."""
        fitted, hints, near = self.fitted, self.hints, self.fitted.near
        labels, places = numbered_like(labels, self.labels), fitted.places(hints.rows)
        if not hints.broken_by(labels[hints.rows]).any():
            return replace(self, labels=labels)
        cut = labels[fitted.rows]
        if (wanted := honouring.assigned(near, cut, hints, places)) is None:
            more = replace(self, labels=labels).at(labels.max() + 2)
            warnings.warn(
                f"The hints keep more samples apart than {more.count - 1} cluster(s) can, so there "
                "is one more.",
                ClusteringWarning,
                stacklevel=4,
            )
            return replace(more, hints=hints)._honouring(more.labels)
        if not np.array_equal(moved := honouring.followed(near, cut, places, wanted), cut):
            labels = fitted.for_all(moved, labels)
        # An outlier that was only said to differ from others stays one.
        joins = np.isin(hints.rows, hints.pairs[hints.same]) | (labels[hints.rows] >= 0)
        labels[hints.rows[joins]] = wanted[joins]
        return replace(self, labels=numbered_like(labels, self.labels))

    def _then(self, labels: Array, ballot: Ballot) -> "Partition":
        """A later decision overrules the hints that it contradicts."""
        return Partition(self.fitted, labels, ballot, self.hints.kept_by(labels))

    def _beliefs(self) -> tuple[Array, Array]:
        start = self.cut if self.unhinted is None else self.unhinted[self.fitted.rows]
        return refinement.beliefs(
            self.ballot, start, self.hints, self.fitted.places(self.hints.rows)
        )

    @property
    def _informed(self) -> Ballot:
        return refinement.reweighed(self.ballot, self.hints, self.fitted.places(self.hints.rows))

    @property
    def _is_the_fit(self) -> bool:
        return self.labels is self.fitted.model.labels_
