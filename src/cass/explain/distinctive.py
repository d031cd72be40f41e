"""The features that set each cluster apart from the others.

A feature can differ in its mean or in its spread; clusters along subspaces through the origin often
differ in spread alone. Both differences are measured in standard deviations, pooled over the
cluster and the rest (Cohen's d, and the same for the mean distance from the centre). The larger of
the two is the feature's effect.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtri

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


class Lead(NamedTuple):
    """A `difference` that is greatest in `column`, and holds for the `span` of columns about it."""

    effect: float
    difference: str
    column: int
    span: range


@dataclass(frozen=True)
class Moments:
    """Each field is clusters × features, and counts observed values only.

    `scatter` is the mean distance of the values from their centre. The centre is the mean, or
    zero where most values are zero, so that a feature that is merely present more often in one
    cluster does not count as spread more widely too.
    """

    count: Array
    mean: Array
    variance: Array
    scatter: Array


def errors_for(n_features: int) -> float:
    """The standard errors that chance seldom gives. Each feature is tested twice, on both sides."""
    return float(-ndtri(FALSE_ALARMS / (4 * n_features)))


def leading_columns(
    values: Matrix, labels: Array, n_clusters: int, n_errors: float, *, only_raised: bool = False
) -> list[list[Lead]]:
    """For each cluster, the columns of largest effect among those that chance does not explain."""
    found: list[list[Lead]] = [[] for _ in range(n_clusters)]
    for start, block in _effect_blocks(values, labels, n_clusters, n_errors):
        effects = block[: 1 if only_raised else None]
        # On a tie the mean wins. Ties are usual where most values are zero.
        kinds, effects = effects.round(6).argmax(axis=0), effects.max(axis=0)
        for leads, kind, effect in zip(found, kinds, effects, strict=True):
            leads += [
                Lead(float(effect[j]), _DIFFERENCES[kind[j]], at := start + j, range(at, at + 1))
                for j in np.argsort(-effect, kind="stable")[:MAX_FEATURES].tolist()
                if effect[j] >= MIN_EFFECT
            ]
    return list(map(_strongest, found))


def leading_bands(
    values: Array, labels: Array, n_clusters: int, n_errors: float
) -> list[list[Lead]]:
    """The same for curves, where neighbouring columns that differ alike count as one range.

    A range holds the bands with at least half the effect of the strongest in their stretch.
    """
    blocks = _effect_blocks(values, labels, n_clusters, n_errors)
    effects = np.dstack([block for _, block in blocks])
    effects[2:] *= effects[:2].max(axis=0) < MIN_EFFECT  # The spread counts where the mean is even.
    found: list[list[Lead]] = [[] for _ in range(n_clusters)]
    gap = 1 + values.shape[1] // 50  # A few noisy bands do not end a range.
    for kind, label in np.ndindex(effects.shape[:2]):
        effect = effects[kind, label]
        for stretch in _runs(np.flatnonzero(effect >= MIN_EFFECT), gap):
            for run in _runs(stretch[effect[stretch] >= effect[stretch].max() / 2], gap):
                peak, span = int(run[effect[run].argmax()]), range(run[0], run[-1] + 1)
                found[label].append(Lead(float(effect[peak]), _DIFFERENCES[kind], peak, span))
    return list(map(_strongest, found))


def _runs(columns: Array, gap: int) -> list[Array]:
    return np.split(columns, np.flatnonzero(np.diff(columns) > gap + 1) + 1) if len(columns) else []


def _strongest(leads: list[Lead]) -> list[Lead]:
    return sorted(leads, key=lambda lead: -lead.effect)[:MAX_FEATURES]


def _effect_blocks(
    values: Matrix, labels: Array, n_clusters: int, n_errors: float
) -> Iterator[tuple[int, Array]]:
    step = max(_BLOCK_VALUES // max(n_clusters if sparse.issparse(values) else len(labels), 1), 1)
    for start in range(0, values.shape[1], step):
        moments = _moments(values[:, start : start + step], labels, n_clusters)
        yield start, _effects(moments, n_errors)


def _moments(values: Matrix, labels: Array, n_clusters: int) -> Moments:
    """Summarise dense or sparse `values`, whose rows all have a label from 0. NaN is left out."""
    entries = sparse.coo_array(values)  # Zeros are never listed; they are counted instead.
    shape = (n_clusters, values.shape[1])
    cells, listed = np.ravel_multi_index((labels[entries.row], entries.col), shape), entries.data

    def total(terms: Array | None = None) -> Array:
        return np.bincount(cells, terms, minlength=shape[0] * shape[1])

    n_zeros = np.repeat(np.bincount(labels, minlength=n_clusters), shape[1]) - total()
    observed = ~np.isnan(listed)
    cells, listed = cells[observed], listed[observed].astype(float)
    count = n_zeros + total()
    divisor = np.maximum(count, 1)
    mean = total(listed) / divisor
    variance = (total((listed - mean[cells]) ** 2) + n_zeros * mean**2) / divisor
    centre = np.where(2 * n_zeros > count, 0, mean)
    scatter = (total(np.abs(listed - centre[cells])) + n_zeros * np.abs(centre)) / divisor
    return Moments(*(each.reshape(shape) for each in (count, mean, variance, scatter)))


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
