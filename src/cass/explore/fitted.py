"""The one fit that all the partitions of an exploration share."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from cass.estimators.base import SubspaceClusterer
from cass.explore.samples import Samples
from cass.pipeline.predictor import Predictor
from cass.prepare.rows import map_rows
from cass.runtime.arrays import Array, Matrix
from cass.subspaces.rule import Rule, fit_rule
from cass.vote.neighbourhood import Neighbourhood
from cass.vote.numbering import overlaps, renamed


@dataclass(frozen=True, eq=False)
class Fitted:
    """Cuts have a label for each of `rows`. Results have one for every sample."""

    samples: Samples
    model: SubspaceClusterer

    @property
    def X(self) -> Matrix:
        return self.samples.encoded.data

    @property
    def rows(self) -> Array:
        return self.model._expansion.rows

    @cached_property
    def near(self) -> Neighbourhood:
        signed = self.model._predictor.space.signed
        return Neighbourhood.of(self.model._ballot, self._points(self.rows), signed)

    def places(self, rows: Array) -> Array:
        """Each row's place among the fitted ones, or that of the most similar."""
        places: Array = self.model._expansion.places[rows]
        if len(others := rows[places < 0]):
            points = self._points(others)
            for row in others[~points.any(axis=1)][:1]:
                raise ValueError(f"Row {row} is empty, so a hint cannot name it.")
            places[places < 0] = self.near.nearest(points, np.arange(len(self.rows)))
        return places

    def for_all(self, cut: Array, before: Array, *, nested: bool = False) -> Array:
        """Label every sample that had a label `before`. A `nested` cut only divides clusters."""
        cut = np.where(before[self.rows] < 0, -1, cut)
        if len(left := np.flatnonzero((cut < 0) & (before[self.rows] >= 0))):
            cut[left] = cut[self.near.nearest(self.near.points[left], np.flatnonzero(cut >= 0))]
        labels = renamed(self.model._expansion.places, cut)
        labels[self.rows] = cut
        allowed = (overlaps(before[self.rows], cut) > 0) | (not nested)
        labels[~allowed[before, labels]] = -1  # A hint has parted it from its copy.
        if ((labels < 0) & (before >= 0)).any():
            rule = fit_rule(self.near.points, cut, signed=self.near.signed)
            with self.model._reading(self.X) as source:
                smoothed = self.model._smoothed(source, ())
                place = partial(_place, self.model._predictor, rule, allowed, before, smoothed)
                labels = np.where(labels < 0, np.concatenate(source.map(place)), labels)
        return np.where(before < 0, -1, labels).astype("i4")

    def _points(self, rows: Array) -> Array:
        """These rows in the view that decided. Those of empty samples are zeros."""
        (wanted, places), points = (
            np.unique(rows, return_inverse=True),
            self.model._predictor.points,
        )
        with self.model._reading(self.X) as source:
            samples, scene = source.take(wanted), self.model._smoothed(source, ())
            found = map_rows(points, samples) if scene is None else points(samples, scene[wanted])
        return np.asarray(found[places], "f4")


def _place(
    predictor: Predictor, rule: Rule, allowed: Array, before: Array, smoothed: Array | None,
    block: Matrix, start: int,
) -> Array:  # fmt: skip
    rows = slice(start, start + block.shape[0])
    chances = rule.chances(predictor.points(block, None if smoothed is None else smoothed[rows]))
    return np.asarray(np.where(allowed[before[rows]], chances, -1).argmax(axis=1))
