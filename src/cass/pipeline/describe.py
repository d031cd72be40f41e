"""From a vote's labels to final ones, their subspaces, and the rule for new samples."""

from dataclasses import dataclass

import numpy as np

from cass.cuts.normalized import number_by_appearance
from cass.pipeline.predictor import Predictor
from cass.prepare.blanks import Blanks
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.parallel import map_blocks
from cass.runtime.progress import report
from cass.subspaces.filler import Filler, mixed_units
from cass.subspaces.rule import fit_rule
from cass.subspaces.subspace import REFINEMENT_SIZE, Subspace, fit_subspace
from cass.views.standardised import Scaling
from cass.views.view import Features, FittedView, Study
from cass.vote.ballot import Ballot
from cass.vote.trust import confidence, judge
from cass.vote.verdict import Verdict


@dataclass(frozen=True)
class Partition:
    """`labels` and `confidence` have an entry for each of `rows`, which are places in the input."""

    rows: Array
    labels: Array
    confidence: Array
    verdict: Verdict
    predictor: Predictor


def final_labels(study: Study, view: FittedView, voted: Array) -> Array:
    """Number the clusters as they appear in the input, and place what the cuts left out."""
    copies, points = view.copies, view.points
    in_input_order = copies.group[np.argsort(study.rows)]
    labels = voted[copies.distinct]
    labels[in_input_order] = number_by_appearance(labels[in_input_order])
    if (unplaced := labels < 0).any():
        rule = fit_rule(points, labels, signed=view.space.signed)
        labels[unplaced] = rule.predict(points[unplaced])
    return copies.by_row(labels)


def describe(
    study: Study, view: FittedView, labels: Array, ballot: Ballot, blanks: Blanks
) -> Partition:
    """`view` is the one that decided. Every cluster has a member among its distinct samples."""
    report("describing the clusters")
    space, distinct = view.space, view.copies.distinct

    def subspaces(features: Features | None, affine: bool = space.affine) -> list[Subspace]:
        def fit(label: int) -> Subspace:
            rows = spread_evenly(distinct[labels[distinct] == label], REFINEMENT_SIZE)
            members: Matrix = study.samples[rows].astype(float, copy=False)
            members = members if features is None else features(members).astype(float)
            return fit_subspace(members, np.arange(len(rows)), affine=affine)

        return map_blocks(fit, range(labels.max() + 1))

    rule = fit_rule(view.points, labels[distinct], signed=space.signed)
    judges = None if space.features is None else subspaces(space.features)
    units = mixed_units(study.samples)
    filler = None if units is None else Filler(subspaces(Scaling(units), affine=True), units)
    sure = confidence(ballot, labels)
    typical = np.bincount(labels + 1, sure)[1:] / np.bincount(labels + 1)[1:]
    predictor = Predictor(space, rule, subspaces(None), judges, blanks, None, filler, typical)
    return Partition(study.rows, labels, sure, judge(ballot, labels), predictor)
