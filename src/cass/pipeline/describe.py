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
from cass.runtime.parallel import map_blocks
from cass.runtime.progress import report
from cass.subspaces.drift import Baseline
from cass.subspaces.mixture import Mixture, column_units
from cass.subspaces.outliers import reach_of
from cass.subspaces.rule import fit_rule
from cass.subspaces.subspace import REFINEMENT_SIZE, Subspace, fit_subspace
from cass.views.view import Features, FittedView, Study
from cass.vote.ballot import Ballot
from cass.vote.trust import confidence, judge
from cass.vote.verdict import Verdict

BASELINE_MEMBERS = 120  # of each cluster, that show how well its members usually fit
MOST_FILLED = 20_000  # features of a sparse table with categories, whose gaps a mixture fills

# In so few features any direction is near a cluster's, so length counts in every view.
FEW_FEATURES = 20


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
    space, samples, distinct = view.space, study.samples, view.copies.distinct
    members = [distinct[labels[distinct] == label] for label in range(labels.max() + 1)]

    def subspaces(features: Features | None, groups: list[Array]) -> list[Subspace]:
        def fit(rows: Array) -> Subspace:
            some: Matrix = samples[spread_evenly(rows, REFINEMENT_SIZE)].astype(float, copy=False)
            some = some if features is None else features(some).astype(float)
            return fit_subspace(some, np.arange(some.shape[0]), affine=space.affine)

        return map_blocks(fit, groups)

    rule = fit_rule(view.points, labels[distinct], signed=space.signed)
    judges = None if space.features is None else subspaces(space.features, members)
    sure = confidence(ballot, labels)
    typical = np.bincount(labels + 1, sure)[1:] / np.bincount(labels + 1)[1:]
    mixture, reach = _mixture(samples, members, affine=space.affine)
    predictor = Predictor(
        space, rule, subspaces(None, members), judges, blanks, None, mixture, typical, reach
    )

    # A subspace fits its own members better than it will fit new ones, so half are held out.
    few = [spread_evenly(rows, BASELINE_MEMBERS) for rows in members]
    halved = replace(predictor, judges=subspaces(space.features, [rows[::2] for rows in few]))
    held = np.concatenate([rows[len(rows) > 1 :: 2] for rows in few])
    block = samples[held].astype(float, copy=False)
    scores = np.minimum(*(each.scores(block, labels[held]) for each in (predictor, halved)))
    predictor = replace(predictor, baseline=Baseline.fit(samples, labels[held], scores))
    return Partition(study.rows, labels, sure, judge(ballot, labels), predictor)


def _mixture(
    samples: Matrix, members: list[Array], *, affine: bool
) -> tuple[Mixture | None, float | None]:
    """The clusters as Gaussians, and how far they reach if that is to count."""
    width = samples.shape[1]
    is_wide_and_sparse = sp.issparse(samples) and width > MOST_COLUMNS
    if is_wide_and_sparse and not (affine and width <= MOST_FILLED):
        return None, None
    mixture = Mixture.fit(samples, members, column_units(samples))
    if is_wide_and_sparse or not (affine or width <= FEW_FEATURES):
        return mixture, None
    radii = [
        mixture.radii(dense(samples[spread_evenly(rows, BASELINE_MEMBERS)]), label)
        for label, rows in enumerate(members)
    ]
    return mixture, reach_of(np.concatenate(radii))
