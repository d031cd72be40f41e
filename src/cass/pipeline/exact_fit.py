"""Subspaces that meet: a fit that explains the samples far better than the cuts overrules them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cass.pipeline.trial import Trial
from cass.subspaces.polish import MAX_FEATURES, polish
from cass.views.view import Study
from cass.vote.consensus import agreement
from cass.vote.graph_cuts import REAL_GAP

# In nats a feature. Planes and lines that meet gain 0.16 to 1.6, and real tables up to 0.12.
LEAST_GAIN = 0.15
SMALL_CHANGE = 0.25  # A smaller one to a linear view's own cut needs less gain, in proportion.

# Samples with a zero in some column lie exactly in a subspace, which says nothing of their cluster.
MOST_ZEROS = 0.02


def exact_fit(study: Study, ranked: Sequence[Trial], n_clusters: int) -> Trial | None:
    """The best linear trial, with the fitted labels in place of its cuts, if they are so good.

    It does not overrule another view whose graph has a real gap.
    """
    spaces = ((trial, trial.solved.sight.space) for trial in ranked)
    linear = [trial for trial, space in spaces if not space.signed and space.smoothing is None]
    if not linear or (linear[0] is not ranked[0] and min(ranked[0].gaps) > REAL_GAP):
        return None
    sight = linear[0].solved.sight
    if sight.points.shape[1] > MAX_FEATURES or (study.samples != 0).mean() < 1 - MOST_ZEROS:
        return None
    cuts = [ranked[0].cuts[int(np.argmax(ranked[0].weights))]]
    cuts += [cut for trial in linear for cut in trial.cuts[::3]]
    found = polish(sight.points, [cut[sight.copies.distinct] for cut in cuts], n_clusters)
    if found is None:
        return None
    labels, gain = sight.copies.by_row(found[0]), found[1]
    change = 1 - agreement(labels, cuts[0]) if linear[0] is ranked[0] else 1
    if change <= 0 or gain < LEAST_GAIN * min(1, change / SMALL_CHANGE):
        return None
    return replace(linear[0], cuts=[labels], weights=[1.0])
