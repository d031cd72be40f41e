"""Each cluster's mean and spread along the features, for samples that are curves or pictures."""

import re
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from cass.explain.sampling import clustered_rows
from cass.prepare.rows import dense
from cass.runtime.arrays import Array, Matrix

# Fewer features than this make no curve.
MIN_POINTS = 8
# Neighbouring bands of measured spectra correlate above 0.95; unrelated columns far less.
MIN_CORRELATION = 0.9

# A number with the same letters around it in every heading: 400, nm400, X1100.5 or 400 nm.
_POSITION = re.compile(r"(\D*?)(-?\d+(?:[.,]\d+)?)(\D*)")


def cluster_profiles(data: Matrix, labels: Array) -> tuple[Array, Array]:
    """Clusters × features: the means and the standard deviations, NaN where nothing was seen."""
    values, kept = clustered_rows(data, labels)
    mean, deviation = np.full((2, labels.max() + 1, data.shape[1]), np.nan)
    for label in np.unique(kept):
        seen = np.ma.masked_invalid(dense(values[kept == label]))
        mean[label] = seen.mean(axis=0, dtype=float).filled(np.nan)
        deviation[label] = seen.std(axis=0, dtype=float).filled(np.nan)
    return mean, deviation


def spectral_axis(
    values: Matrix, names: Sequence[str] | None, *, is_cube: bool = False
) -> Array | None:
    """Each feature's place along the axis if the samples are spectra or other curves, else None.

    They are curves if they are the pixels of a cube, if their headings are measured positions in
    order, or if they are numbered or nameless and each feature closely follows the one before.
    """
    if sparse.issparse(values) or values.shape[1] < MIN_POINTS:
        return None
    numbered = np.arange(1.0, values.shape[1] + 1)
    axis = numbered if names is None else _positions(names)
    if axis is None:
        return numbered if is_cube else None
    # Headings such as V2, V3, V5 are serial numbers, wherever they start.
    is_serial = names is None or (names[0][0].isalpha() and np.median(np.diff(axis)) == 1)
    is_measured = not is_serial and (axis.min() > 1 or (axis % 1).any())
    return axis if is_cube or is_measured or _is_smooth(values) else None


def axis_title(names: Sequence[str]) -> str:
    """The letters about the numbers of the headings, such as "nm" or "band"."""
    match = _POSITION.fullmatch(names[0])
    return (match and (match[3].strip(" _.()[]") or match[1].strip(" _.-"))) or "band"


def range_title(first: str, last: str) -> str:
    """Such as "400 to 440 nm" or "band 3 to 9"."""
    start, end = map(_POSITION.fullmatch, (first, last))
    if start and end and (start[1], start[3]) == (end[1], end[3]):
        return f"{start[1]}{start[2]} to {end[2]}{end[3]}"
    return f"{first} to {last}"


def _positions(names: Sequence[str]) -> Array | None:
    parts = [match.groups() for match in map(_POSITION.fullmatch, names) if match]
    if len(parts) < len(names) or len({(before, after) for before, _, after in parts}) > 1:
        return None
    positions = np.array([float(number.replace(",", ".")) for _, number, _ in parts])
    if parts[0][0] and (positions < 0).all():  # The hyphen of "band-1" is no sign.
        positions = -positions
    steps = np.diff(positions)
    return positions if (steps > 0).all() or (steps < 0).all() else None


def _is_smooth(values: Array) -> bool:
    seen = np.ma.masked_invalid(values[:: len(values) // 500 + 1])
    scores = (seen - seen.mean(axis=0)) / seen.std(axis=0)
    correlations = (scores[:, 1:] * scores[:, :-1]).mean(axis=0).filled(0)
    return bool(np.median(correlations) > MIN_CORRELATION)
