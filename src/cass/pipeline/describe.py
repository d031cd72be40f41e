"""From a verdict to final labels, their subspaces, and the rule for new samples."""

from dataclasses import dataclass

import numpy as np

from cass.cuts.normalized import number_by_appearance
from cass.pipeline.predictor import Predictor
from cass.pipeline.search import Verdict
from cass.prepare.blanks import Blanks
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.parallel import map_blocks
from cass.runtime.progress import report
from cass.subspaces.filler import Filler, mixed_units
from cass.subspaces.gaussians import evidence
from cass.subspaces.rule import fit_rule, members_of_each
from cass.subspaces.subspace import REFINEMENT_SIZE, Subspace, fit_subspace
from cass.views.standardised import Scaling
from cass.views.view import Features, Study


@dataclass(frozen=True)
class Clustering:
    """`labels` has an entry for each of `rows`, which are the study's places in the input."""

    rows: Array
    labels: Array
    verdict: Verdict
    predictor: Predictor
    evidence: float


def describe(study: Study, verdict: Verdict, blanks: Blanks) -> Clustering:
    report("describing the clusters")
    sight = verdict.trials[0].solved.sight
    space, copies, points = sight.space, sight.copies, sight.points
    in_input_order = copies.group[np.argsort(study.rows)]
    labels = verdict.labels[copies.distinct]
    labels[in_input_order] = number_by_appearance(labels[in_input_order])
    placed = labels >= 0
    rule = fit_rule(points, labels, signed=space.signed)
    members = members_of_each(labels)
    support = evidence(points[members], labels[members], signed=space.signed)
    if not placed.all():  # What the graphs leave out is treated as new.
        labels[~placed] = rule.predict(points[~placed])

    def subspaces(features: Features | None, affine: bool = space.affine) -> list[Subspace]:
        def fit(label: int) -> Subspace:
            rows = spread_evenly(copies.distinct[labels == label], REFINEMENT_SIZE)
            members: Matrix = study.samples[rows].astype(float, copy=False)
            members = members if features is None else features(members).astype(float)
            return fit_subspace(members, np.arange(len(rows)), affine=affine)

        return map_blocks(fit, range(labels.max() + 1))

    judges = None if space.features is None else subspaces(space.features)
    units = mixed_units(study.samples)
    filler = None if units is None else Filler(subspaces(Scaling(units), affine=True), units)
    predictor = Predictor(space, rule, subspaces(None), judges, blanks, filler=filler)
    return Clustering(study.rows, copies.by_row(labels), verdict, predictor, support)
