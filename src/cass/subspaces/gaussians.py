"""Each cluster as an angular Gaussian: a subspace with soft edges, for directions only.

Unlike the distance to a subspace, it needs no dimension, and it weighs each direction by how much
the cluster varies along it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_softmax, softmax

from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.linalg import eigh, nonzero, unit_rows

MAX_FEATURES = 100  # the leading coordinates that are modelled
MEMBERS = 500  # that shape a cluster's covariance
JUDGES = 400  # samples that choose among the ridges

# Added to each covariance, as a multiple of its mean eigenvalue.
RIDGES = (3.0, 0.3, 0.03, 0.001)

# Coordinates are not independent, so costs are divided by one of these before they give chances.
TEMPERATURES = (1.0, 2.0, 4.0, 8.0, 16.0)

EVIDENCE_FEATURES = 30
MOST_POSITION_FEATURES = 3

# Structureless data score -1.5 to 0 nats a sample; faces, digits and noisy subspaces 1 and more.
WEAK_EVIDENCE = 0.25


@dataclass(frozen=True)
class Gaussians:
    """`axes` is clusters × d × d, with the `variances` along them."""

    axes: Array
    variances: Array
    signed: bool = False
    temperature: float = 1.0

    @classmethod
    def fit(cls, points: Array, labels: Array, *, signed: bool) -> tuple["Gaussians", float]:
        """Fit with the ridge that recovers most labels when left out, and give that share."""
        fit = _LeftOut(_directions(points, MAX_FEATURES, signed), labels)
        options = {ridge: fit.costs(ridge) for ridge in RIDGES}
        shares = {
            ridge: np.mean(costs.argmin(axis=0) == fit.own) for ridge, costs in options.items()
        }
        ridge = max(shares, key=shares.__getitem__)
        judges = fit.own, np.arange(len(fit.own))
        heat = max(TEMPERATURES, key=lambda t: log_softmax(-options[ridge] / t, 0)[judges].sum())
        variances = fit.variances + ridge / fit.axes.shape[1]
        return cls(fit.axes, variances, signed, heat), float(shares[ridge])

    def predict(self, points: Array) -> Array:
        chosen: Array = self.chances(points).argmax(axis=1)
        return chosen

    def chances(self, points: Array) -> Array:
        unit = _directions(points, MAX_FEATURES, self.signed)
        costs = [
            _cost(np.log(variances).sum(), (unit @ axes) ** 2 @ (1 / variances), len(variances))
            for axes, variances in zip(self.axes, self.variances, strict=True)
        ]
        chances: Array = softmax(np.transpose(costs) / -self.temperature, axis=1)
        return chances


def evidence(points: Array, labels: Array, *, signed: bool) -> float:
    """The nats a sample that the clusters save over one Gaussian, after paying for the label.

    Samples are scored by models that leave them out, so structureless data come out near 0.
    """
    unit = _directions(points, EVIDENCE_FEATURES, signed)

    def least_cost(groups: Array) -> float:
        fit, frequency = _LeftOut(unit, groups), np.bincount(groups) / len(groups)
        judges = np.arange(len(fit.own))
        costs = min(fit.costs(ridge)[fit.own, judges].mean() for ridge in (30, *RIDGES))
        return float(costs - np.log(frequency[fit.own]).mean())

    return least_cost(np.zeros_like(labels)) - least_cost(labels)


def evidence_of_positions(positions: Array, labels: Array) -> float:
    """The same for ordinary Gaussians in a few features, which need no samples left out.

    Slices of one cloud lose about 0.2 nats by their sharp edges, which is given back.
    """
    ridge = 1e-3 * positions.var() * np.eye(positions.shape[1])

    def cost(rows: Array) -> float:
        spread = np.linalg.slogdet(np.cov(rows.T, ddof=0) + ridge)[1] / 2
        share = len(rows) / len(positions)
        return float(share * (spread - np.log(share) + ridge.size / len(rows)))

    return cost(positions) - sum(cost(positions[labels == label]) for label in set(labels)) + 0.2


def _directions(points: Array, count: int, signed: bool) -> Array:
    """The leading coordinates at unit length. Where the sign counts, a constant joins them."""
    leading = points[:, :count]
    return unit_rows(np.column_stack([np.ones(len(points)), leading]) if signed else leading)


class _LeftOut:
    """The clusters' covariances, and what some points cost under them without their own part."""

    def __init__(self, unit: Array, labels: Array) -> None:
        groups = [
            spread_evenly(np.flatnonzero(labels == label), MEMBERS)
            for label in range(labels.max() + 1)
        ]
        judges = spread_evenly(np.concatenate(groups), JUDGES)
        self.own, self.sizes = labels[judges], np.array([len(group) for group in groups])
        variances, self.axes = eigh(np.array([unit[g].T @ unit[g] / len(g) for g in groups]))
        self.variances = np.maximum(variances, 0)
        self.squares = (unit[judges] @ self.axes) ** 2

    def costs(self, ridge: float) -> Any:
        """Clusters × judges. The Sherman–Morrison formula takes each judge out of its cluster."""
        size = self.axes.shape[1]
        variances = self.variances + ridge / size
        forms = (self.squares @ (1 / variances)[:, :, None])[:, :, 0]
        is_member = self.own == np.arange(len(forms))[:, None]
        remaining = 1 - is_member * forms / self.sizes[:, None]
        log_volume = np.log(variances).sum(axis=1, keepdims=True) + np.log(remaining)
        return _cost(log_volume, forms / remaining, size)


def _cost(log_volume: Any, forms: Array, size: int) -> Any:
    """−log density on the sphere, up to a constant, from log det Σ and xᵀ Σ⁻¹ x."""
    return (log_volume + size * np.log(nonzero(forms))) / 2
