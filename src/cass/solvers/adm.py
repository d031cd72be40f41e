"""The paper's Algorithm 1: alternating directions on the splitting J = X Diag(w)."""

from dataclasses import dataclass

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import nonzero, svd


@dataclass(frozen=True)
class ADM:
    """Algorithm 1 of Lu et al. (2013), to pass as `solver`. `solver="adm"` means `ADM()`.

    Parameters
    ----------
    mu
        The penalty on the constraint at the start.
    rho
        The factor by which the penalty grows at each step.
    mu_max
        Its ceiling. A penalty that grows without end freezes the iterates short of the optimum,
        often by 1e-4. A ceiling near 1 goes all the way on samples of unit length, in more steps.
    epsilon
        The algorithm stops when no entry of J, w or J − X Diag(w) moves by more than this.

    Examples
    --------
    >>> import cass
    >>> solver = cass.ADM(mu=0.1, mu_max=1, epsilon=1e-9)
    >>> cass.trace_lasso([[1, 0], [0, 1]], [3, 1], alpha=0.5, solver=solver).coef.round(2)
    array([2.5, 0.5])
    """

    mu: float = 1e-4
    rho: float = 1.1
    mu_max: float = 1e10
    epsilon: float = 1e-6

    def __post_init__(self) -> None:
        if not (0 < self.mu <= self.mu_max and self.rho >= 1 and self.epsilon >= 0):
            raise ValueError(f"ADM needs 0 < mu <= mu_max, rho >= 1 and epsilon >= 0; got {self}.")


def run_adm(
    X: Array, y: Array, alpha: float, loss: str, options: ADM, max_iter: int
) -> tuple[Array, int]:
    """Return the coefficients and the number of steps, in the paper's notation.

    The paper treats the squared loss. The other two get a second splitting, e = y − Xw, with the
    multiplier z.
    """
    mu, squared_norms = options.mu, nonzero((X**2).sum(axis=0))
    # With X / ‖x_i‖ = U Σ Vᵀ, the paper's matrix A is known for every μ without an n × n inverse.
    norms = np.sqrt(squared_norms)
    _, sigma, Vt = svd(X / norms)

    def ridge(right_side: Array, penalty: float) -> Array:
        """(XᵀX + penalty Diag(diag(XᵀX)))⁻¹ right_side"""
        b = right_side / norms
        w: Array = (b - Vt.T @ (sigma**2 / (sigma**2 + penalty) * (Vt @ b))) / (penalty * norms)
        return w

    w, J, Y = np.zeros(X.shape[1]), np.zeros_like(X), np.zeros_like(X)
    e, z = np.zeros_like(y), np.zeros_like(y)
    for step in range(1, max_iter + 1):
        J_old, w_old = J, w
        U, s, Wt = svd(X * w - Y / mu)
        J = (U * _shrink(s, alpha / mu)) @ Wt
        pull = (X * (Y + mu * J)).sum(axis=0)
        if loss == "squared":
            w, misfit = ridge(X.T @ y + pull, mu), e
        else:
            if loss == "absolute":
                e = _shrink(y - X @ w + z / mu, 1 / mu)
            w = ridge(X.T @ (y - e + z / mu) + pull / mu, 1)
            misfit = y - X @ w - e
            z = z + mu * misfit
        violation = J - X * w
        Y = Y + mu * violation
        mu = min(options.rho * mu, options.mu_max)
        changes = (J - J_old, w - w_old, violation, misfit)
        if max(np.abs(change).max() for change in changes) <= options.epsilon:
            return w, step
    return w, max_iter


def _shrink(values: Array, amount: float) -> Array:
    shrunk: Array = np.sign(values) * np.maximum(np.abs(values) - amount, 0)
    return shrunk
