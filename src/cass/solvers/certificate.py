"""The two numbers behind a duality gap, in float64, whatever precision the iteration used.

The dual norm of the trace Lasso is Ω*(u) = min ‖M‖₂ over all M with diag(XᵀM) = u. For any S ≻ 0,
M = S⁻¹ X Diag(u / weights) with weights_i = x_iᵀ S⁻¹ x_i meets that constraint, so ‖M‖₂ ≥ Ω*(u).
"""

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.linalg import eigenvalues, nonzero, singular_values
from cass.solvers.dictionaries import Shared
from cass.solvers.kernels import excess_over_one, suits_lanes

# Products such as X Diag(w²) Xᵀ carry an error of 1e-16 of their largest eigenvalue. They are used
# only while the smallest is above this share of it.
_WELL_CONDITIONED = 1e-9


def certify(atoms: Array, scales: Array, coef: Array, correlations: Array) -> tuple[Array, Array]:
    """Ω(coef) and an upper bound of Ω*(correlations), for atoms in a basis where S is diagonal."""
    witness = atoms / scales[:, :, None]
    weights = np.einsum("bpi,bpi->bi", atoms, witness)
    witness *= (correlations / nonzero(weights))[:, None, :]
    norms = singular_values(atoms * coef[:, None, :]).sum(axis=1)
    return norms, np.sqrt(_largest_eigenvalue(witness @ witness.mT))


def certify_shared(
    dictionary: Shared, bases: Array, scales: Array, coef: Array, correlations: Array
) -> tuple[Array, Array]:
    """The same, for a shared float64 dictionary and S⁻¹ = basesᵀ Diag(1 / scales) bases."""
    bases, scales = bases.astype(float), scales.astype(float)
    squares = eigenvalues(dictionary.scatter(coef**2))
    norms = np.sqrt(np.abs(squares)).sum(axis=1)

    inverse = bases.mT @ (bases / scales[:, :, None])
    ratios = correlations / nonzero(dictionary.quadratic_forms(inverse))
    scatter = dictionary.scatter(ratios**2)
    rounding = 1e-15 * np.einsum("bii->b", scatter) / scales.min(axis=1) ** 2
    dual_norms = np.sqrt(_largest_eigenvalue(inverse @ scatter @ inverse) + rounding)

    for i in np.flatnonzero(squares[:, 0] < _WELL_CONDITIONED * squares[:, -1]):
        rotation = np.linalg.qr(bases[i].T)[0].T  # from float32 it is not quite orthogonal
        atoms = (rotation @ dictionary.atoms.exact)[None]
        norms[[i]], dual_norms[[i]] = certify(atoms, scales[[i]], coef[[i]], correlations[[i]])
    return norms, dual_norms


def _largest_eigenvalue(grams: Array) -> Array:
    """An upper bound. Near an optimum the value is just above 1, where bisection is tight."""
    if suits_lanes(grams):
        return 1 + excess_over_one(grams, 1e-14, 1e6, 12)
    return np.abs(eigenvalues(grams)[:, -1])
