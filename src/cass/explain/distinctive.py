"""The features that set each cluster apart from the others.

A feature can differ in its mean or in its spread; clusters along subspaces through the origin often
differ in spread alone. Both differences are measured in standard deviations, pooled over the
cluster and the rest (Cohen's d, and the same for the mean distance from the centre). The larger of
the two is the feature's effect.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtri

from cass.explain.moments import Moments, cluster_moments
from cass.explain.sampling import clustered_rows
from cass.runtime.arrays import Array, Matrix

MAX_FEATURES = 10
# Cohen's convention for the smallest effect worth noticing.
MIN_EFFECT = 0.2
# How often a cluster of normal noise is to list any feature at all.
FALSE_ALARMS = 0.05
# Words are too rare for that rule, which would leave a small cluster with one or two. This many
# standard errors admits a word that a cluster alone uses in four texts.
ERRORS_FOR_WORDS = 2.5
# The distance of a normal variable from its mean has this standard deviation, relative to its own.
_NOISE_OF_SPREAD = np.sqrt(1 - 2 / np.pi)
# A feature that is constant on both sides would have an infinite effect. Its deviation is taken to
# be this share of the difference instead, which caps the effect at 100.
_LEAST_DEVIATION = 0.01
# Differences below this share of a feature's size are rounding errors.
_ROUNDING = 1e-9
_BLOCK_VALUES = 2**20
_DIFFERENCES = ("higher", "lower", "wider", "narrower")


@dataclass(frozen=True)
class Feature:
    """`difference` is "higher" or "lower" for the mean, "wider" or "narrower" for the spread."""

    name: str
    difference: str
    effect: float


def distinctive_features(
    data: Matrix, labels: Array, names: Sequence[str], *, are_words: bool = False
) -> list[list[Feature]]:
    """For each cluster, the features of largest effect among those that chance does not explain.

    Samples labelled -1 take no part. Words are listed only where they are used more, since
    their absence says little.
    """
    n_clusters = int(labels.max()) + 1
    if n_clusters < 2 or not len(names):
        return [[] for _ in range(n_clusters)]
    values, labels = clustered_rows(data, labels)
    is_sparse = sparse.issparse(values)
    if is_sparse:
        values = values.tocsc()
        if (values.data >= 0).all() and not (values.data % 1).any():
            values = values.log1p()  # Counts: a few large ones would swamp all the others.

    # Each feature is tested twice, on both sides.
    n_errors = ERRORS_FOR_WORDS if are_words else -ndtri(FALSE_ALARMS / (4 * len(names)))
    step = max(_BLOCK_VALUES // (n_clusters if is_sparse else len(labels)), 1)
    found: list[list[Feature]] = [[] for _ in range(n_clusters)]
    for start in range(0, len(names), step):
        moments = cluster_moments(values[:, start : start + step], labels, n_clusters)
        effects = _effects(moments, n_errors)[: 1 if are_words else None]
        # On a tie the mean wins. Ties are usual where most values are zero.
        kinds, effects = effects.round(6).argmax(axis=0), effects.max(axis=0)
        for features, kind, effect in zip(found, kinds, effects, strict=True):
            features += [
                Feature(names[start + j], _DIFFERENCES[kind[j]], float(effect[j]))
                for j in np.argsort(-effect, kind="stable")[:MAX_FEATURES]
                if effect[j] >= MIN_EFFECT
            ]
    return [sorted(features, key=lambda each: -each.effect)[:MAX_FEATURES] for features in found]


def _effects(own: Moments, n_errors: float) -> Array:
    """Differences × clusters × features; zero where within `n_errors` standard errors of none."""
    n_others = own.count.sum(axis=0) - own.count

    def of_others(means: Array) -> Array:
        totals = own.count * means
        return np.asarray((totals.sum(axis=0) - totals) / np.maximum(n_others, 1))

    # Centring first keeps the variance exact for a feature far from zero.
    overall = (own.count * own.mean).sum(axis=0) / np.maximum(own.count.sum(axis=0), 1)
    mean = own.mean - overall
    shift, spread = mean - of_others(mean), own.scatter - of_others(own.scatter)
    variance_of_others = np.maximum(of_others(own.variance + mean**2) - of_others(mean) ** 2, 0)
    deviation = np.sqrt((own.variance + variance_of_others) / 2)
    deviation = np.maximum(deviation, _LEAST_DEVIATION * np.abs(shift))
    comparable = (deviation > _ROUNDING * np.abs(overall)) & (own.count > 0) & (n_others > 0)
    deviation[~comparable] = np.inf

    margin = n_errors * np.sqrt(1 / np.maximum(own.count, 1) + 1 / np.maximum(n_others, 1))
    shift, spread = shift / deviation, spread / deviation
    # Where most values are zero, the spread is the mean over again, and is as noisy.
    noise = np.where(np.isclose(np.abs(spread), np.abs(shift)), 1, _NOISE_OF_SPREAD)
    shift[np.abs(shift) < margin] = 0
    spread[np.abs(spread) < noise * margin] = 0
    return np.stack([shift, -shift, spread, -spread])
