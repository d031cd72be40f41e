"""Points on a union of subspaces."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cass.runtime.arrays import Array
from cass.runtime.checks import check_count
from cass.runtime.linalg import unit_rows


def make_subspaces(
    n_subspaces: int = 5,
    *,
    n_samples: int | Sequence[int] = 50,
    n_features: int = 30,
    dimension: int | Sequence[int] = 4,
    angle: float | None = None,
    noise: float = 0.0,
    n_outliers: int = 0,
    shuffle: bool = True,
    random_state: Any = None,
) -> tuple[Array, Array]:
    """Draw points of unit length, uniformly from each of several linear subspaces.

    Parameters
    ----------
    n_samples, dimension
        For each subspace: one number for all, or one each.
    angle
        In degrees, every principal angle between any two subspaces. None draws them at random.
    noise
        The length of the vector, of random direction, that is added to each point.
    n_outliers
        Further points of unit length and random direction, with the label -1.
    random_state
        A seed or generator, as for `numpy.random.default_rng`.

    Returns
    -------
    X : array of shape (total, n_features)
    labels : array of shape (total,)

    Examples
    --------
    >>> import cass
    >>> X, labels = cass.make_subspaces(2, n_samples=[3, 2], n_outliers=1, shuffle=False)
    >>> X.shape, labels.tolist()
    ((6, 30), [0, 0, 0, 1, 1, -1])
    """
    check_count(n_subspaces, "n_subspaces")
    check_count(n_features, "n_features")
    check_count(n_outliers, "n_outliers", also=[0])
    sizes = _one_each(n_samples, "n_samples", n_subspaces)
    dimensions = _one_each(dimension, "dimension", n_subspaces)
    if max(dimensions) > n_features:
        raise ValueError(f"dimension {max(dimensions)} exceeds n_features={n_features}.")
    if not 0 <= noise < np.inf:
        raise ValueError(f"noise must be 0 or more; got {noise!r}.")

    rng = np.random.default_rng(random_state)
    bases = [
        *_bases(dimensions, n_features, angle, rng),
        np.eye(n_features if n_outliers else 0, n_features).T,
    ]
    labels = np.repeat([*range(n_subspaces), -1], [*sizes, n_outliers])
    if shuffle:
        rng.shuffle(labels)
    X = np.empty((len(labels), n_features))
    for label in np.unique(labels):
        basis, count = bases[label], np.count_nonzero(labels == label)
        points = unit_rows(rng.normal(size=(count, basis.shape[1]))) @ basis.T
        if label >= 0:
            points += noise * unit_rows(rng.normal(size=points.shape))
        X[labels == label] = points
    return X, labels


def _one_each(value: Any, name: str, count: int) -> list[int]:
    values = [value] * count if np.ndim(value) == 0 else list(value)
    if len(values) != count:
        raise ValueError(f"{name} must be one number or {count}; got {len(values)}.")
    for each in values:
        check_count(each, name)
    return values


def _bases(
    dimensions: list[int], n_features: int, angle: float | None, rng: np.random.Generator
) -> list[Array]:
    def orthonormal(count: int) -> Array:
        return np.linalg.qr(rng.normal(size=(n_features, count)))[0]

    if angle is None:
        return [orthonormal(dimension) for dimension in dimensions]
    count, largest = len(dimensions), max(dimensions)
    if not 0 < angle <= 90:
        raise ValueError(f"angle must be above 0 and at most 90 degrees; got {angle!r}.")
    if count * largest > n_features:
        raise ValueError(f"Equal angles need n_features >= {count} × {largest}; got {n_features}.")
    # Mix orthogonal blocks by unit vectors whose inner products all equal the angle's cosine.
    cosine = np.cos(np.radians(angle))
    mixing = np.linalg.cholesky(cosine + (1 - cosine) * np.eye(count))
    mixed = orthonormal(count * largest).reshape(n_features, largest, count) @ mixing.T
    return [mixed[:, :dimension, i] for i, dimension in enumerate(dimensions)]
