"""Accelerated reweighted least squares for a batch of trace-Lasso problems.

Each step solves a ridge problem and refits its weights to the smoothed magnitudes √(w² + ε²).
Smoothing would spoil optimality, so ε falls whenever it causes much of the duality gap, and a
problem leaves the batch only when its unsmoothed gap is proven to be small enough.
"""

from dataclasses import dataclass

import numpy as np

from cass.runtime.arrays import Array
from cass.solvers.batch import Batch
from cass.solvers.losses import Loss
from cass.solvers.penalties import Penalty

# Chosen on faces, digits and synthetic subspaces. The neighbouring values tried changed
# the number of iterations by a fifth at most.
FIRST_SMOOTHING = 0.03  # ε at the start, as a share of the mean |coefficient|
WARM_SMOOTHING = 0.01  # the same after a warm start
SMOOTHING_FALL = 0.4
SMOOTHING_SHARE = 0.1  # ε falls while it causes more than this share of the gap

# No cold start is near the optimum sooner, so its first gaps are not worth estimating.
UNCHECKED_ITERATIONS = 4

# Targets and atoms have unit length, so smaller values of ε would drown in rounding.
LEAST_SMOOTHING = 1e-14


@dataclass
class Outcome:
    """Coefficients and proven bounds for each problem of a batch."""

    coef: Array
    objective: Array
    bound: Array
    n_iter: Array

    @classmethod
    def at_zero(cls, loss: Loss) -> "Outcome":
        """What w = 0 achieves, where it may be optimal. For unit atoms ‖u‖_∞ ≤ Ω*(u) ≤ ‖u‖₂."""
        coef = np.zeros_like(loss.design.correlate(loss.targets))
        dual = loss.dual_at(coef)
        correlations = np.abs(loss.design.correlate(dual)) / loss.alpha[:, None]
        objective = np.where(correlations.max(axis=1) <= 1, loss.value(coef), np.inf)
        bound = loss.lower_bound(dual, np.linalg.norm(correlations, axis=1))
        return cls(coef, objective, bound, np.zeros(len(coef), int))

    def improve(self, problems: Array, coef: Array, objective: Array, bound: Array) -> None:
        """Keep the best coefficients and the best bound seen so far."""
        better = objective < self.objective[problems]
        self.coef[problems[better]] = coef[better]
        self.objective[problems[better]] = objective[better]
        self.bound[problems] = np.fmax(self.bound[problems], bound)

    def within(self, tol: float) -> Array:
        return self.objective * (1 - tol) <= self.bound


def minimise(
    loss: Loss,
    penalty: Penalty,
    outcome: Outcome,
    tol: float,
    max_iter: int,
    start: Array | None = None,
) -> None:
    """Improve `outcome` for the problems that are not yet within `tol`.

    A problem stops when it has had `max_iter` iterations in all, or when it breaks down.
    """
    problems = np.flatnonzero(~outcome.within(tol) & (outcome.n_iter < max_iter))
    if not len(problems):
        return
    start = (outcome.coef if start is None else start)[problems]
    unchecked = 0 if start.any() else UNCHECKED_ITERATIONS
    # A breakdown shows as NaN, and leaves its problem open for a more careful attempt.
    with np.errstate(all="ignore"):
        state = _Iterate.begin(problems, loss.take(problems), penalty.take(problems), start)
        while True:
            outcome.n_iter[state.problems] += 1
            sound = np.isfinite(state.anchor.sum(axis=1))
            if not sound.all():
                state = state.take(sound)
                if not sound.any():
                    return
            state.refit()
            if outcome.n_iter[state.problems].max() > unchecked:
                state.estimate_gap(tol)
            spent = outcome.n_iter[state.problems] >= max_iter
            if (due := spent | (state.gap <= tol)).any():
                state.take(due).certify(outcome)
            running = ~spent & ~outcome.within(tol)[state.problems]
            if not running.any():
                return
            if not running.all():
                state = state.take(running)
            state.advance()


@dataclass
class _Iterate(Batch):
    """The problems that are still running."""

    problems: Array
    loss: Loss
    penalty: Penalty
    coef: Array
    dual: Array
    smoothing: Array
    anchor: Array  # where the weights were last fitted
    weights: Array
    streak: Array  # steps since the momentum was last reset
    gap: Array  # estimated, relative to the objective

    @classmethod
    def begin(cls, problems: Array, loss: Loss, penalty: Penalty, start: Array) -> "_Iterate":
        """Take the first step: from `start`, or by plain ridge regression if that is zero."""
        weights = np.ones_like(start)
        if start.any(axis=1).all():
            smoothing = WARM_SMOOTHING * np.abs(start).mean(axis=1)
            weights = penalty.reweight(np.hypot(start, smoothing[:, None]))
            loss.reweight(start, smoothing)
            coef, dual = loss.step(weights)
        else:
            coef, dual = loss.step(weights)
            smoothing = FIRST_SMOOTHING * np.abs(coef).mean(axis=1) + LEAST_SMOOTHING
        streak, gap = np.zeros(len(coef)), np.ones(len(coef))
        return cls(problems, loss, penalty, coef, dual, smoothing, coef, weights, streak, gap)

    def advance(self) -> None:
        coef, self.dual = self.loss.step(self.weights)
        self.anchor, self.coef = self._extrapolate(coef), coef

    def refit(self) -> None:
        self.weights = self.penalty.reweight(np.sqrt(self._squares()))
        self.loss.reweight(self.anchor, self.smoothing)

    def estimate_gap(self, tol: float) -> None:
        """Estimate the gap, and lower the smoothing where it causes much of it."""
        loss, alpha, weights = self.loss, self.loss.alpha, self.weights
        norm = np.sqrt(np.vecdot(weights, self._squares()) * np.vecdot(weights, self.coef**2))
        upper = loss.value(self.coef) + alpha * norm
        ratios = loss.design.correlate(self.dual) / (alpha[:, None] * weights)
        dual_norm = self.penalty.estimate_dual_norm(ratios, tol)
        self.gap = 1 - loss.lower_bound(self.dual, dual_norm) / upper

        curvature = alpha * weights.sum(axis=1) + loss.curvature()
        coarse = self.smoothing**2 * curvature / 2 > SMOOTHING_SHARE * self.gap * upper
        self.smoothing[coarse & (self.smoothing > LEAST_SMOOTHING)] *= SMOOTHING_FALL

    def certify(self, outcome: Outcome) -> None:
        loss, coef, dual = self.loss, self.coef, self.dual
        correlations = loss.design.correlate(dual) / loss.alpha[:, None]
        norm, dual_norm = self.penalty.certify(coef, correlations)
        objective = loss.value(coef) + loss.alpha * norm
        outcome.improve(self.problems, coef, objective, loss.lower_bound(dual, dual_norm))

    def _squares(self) -> Array:
        squares: Array = self.anchor**2 + self.smoothing[:, None] ** 2
        return squares

    def _extrapolate(self, coef: Array) -> Array:
        """Nesterov's momentum, reset wherever the last step went against it."""
        change = coef - self.coef
        opposed = np.vecdot(self.weights * (self.anchor - coef), change) > 0
        self.streak = np.where(opposed, 0, self.streak + 1)
        anchor: Array = coef + (self.streak / (self.streak + 3))[:, None] * change
        return anchor
