"""From a vote's labels to final ones, their subspaces, and the rule for new samples."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from cass.cuts.normalized import number_by_appearance
from cass.pipeline.predictor import Predictor
from cass.prepare.blanks import Blanks
from cass.prepare.frames import MOST_COLUMNS
from cass.prepare.rows import dense, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.parallel import both, map_blocks
from cass.runtime.progress import report
from cass.subspaces.mixture import Mixture, column_units
from cass.subspaces.outliers import reach_of
from cass.subspaces.rule import Rule, fit_rule
from cass.subspaces.subspace import FEW_FEATURES, REFINEMENT_SIZE, Subspace, fit_subspace
from cass.views.view import Features, FittedView, Study
from cass.vote.ballot import Ballot
from cass.vote.trust import confidence, judge
from cass.vote.verdict import Verdict

MOST_FILLED = 20_000  # features of a mixture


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
    study: Study,
    view: FittedView,
    labels: Array,
    ballot: Ballot,
    blanks: Blanks,
    *,
    full: bool,
    guessed: Array | None = None,
) -> Partition:
    """`view` is the one that decided. Every cluster has a member among its distinct samples.

    A mixture is dear for wide samples, so they get one only in a `full` description. The rows
    whose gaps were only roughly `guessed` would teach it those guesses.
    """
    report("describing the clusters")
    space, samples, distinct = view.space, study.samples, view.copies.distinct
    members = [distinct[labels[distinct] == label] for label in range(labels.max() + 1)]

    def subspaces(features: Features | None) -> list[Subspace]:
        def fit(rows: Array) -> Subspace:
            some: Matrix = samples[spread_evenly(rows, REFINEMENT_SIZE)].astype(float, copy=False)
            some = some if features is None else features(some).astype(float)
            return fit_subspace(some, np.arange(some.shape[0]), affine=space.affine)

        return map_blocks(fit, members)

    def in_both_features() -> tuple[list[Subspace], list[Subspace] | None]:
        return subspaces(None), None if space.features is None else subspaces(space.features)

    def rule_and_confidence() -> tuple[Rule, Array]:
        rule = fit_rule(view.points, labels[distinct], signed=space.signed)
        return rule, confidence(ballot, labels)

    (rule, sure), (own, judges) = both(rule_and_confidence, in_both_features)
    typical = np.bincount(labels + 1, sure)[1:] / np.bincount(labels + 1)[1:]
    predictor = Predictor(space, rule, own, judges, blanks, sureness=typical)
    if (width := samples.shape[1]) <= (MOST_FILLED if full else MOST_COLUMNS):
        if guessed is not None:
            members = [m if guessed[m].mean() > 0.5 else m[~guessed[m]] for m in members]
        mixture = Mixture.fit(samples, members, column_units(samples))
        predictor = replace(predictor, filler=mixture)
        stays_sparse = sp.issparse(samples) and width > MOST_COLUMNS
        # In few features any direction is near a cluster's, so length counts in every view.
        if (space.affine or width <= FEW_FEATURES) and not stays_sparse:
            few = (dense(samples[spread_evenly(rows, 100)]) for rows in members)
            radii = [mixture.radii(rows, label) for label, rows in enumerate(few)]
            predictor = replace(predictor, reach=reach_of(np.concatenate(radii)))
    return Partition(study.rows, labels, sure, judge(ballot, labels), predictor)
