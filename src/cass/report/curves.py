"""Each cluster's mean spectrum and its spread, for the page's script to draw."""

from collections.abc import Sequence

import numpy as np

from cass.explain.descriptions import feature_names
from cass.explain.profiles import axis_title, cluster_profiles
from cass.read import Dataset
from cass.report.wording import shortened
from cass.runtime.arrays import Array

# The points of all curves together, which then take under 0.4 MB, and of one, about a pixel each.
MAX_POINTS = 25_000
MAX_POINTS_EACH = 500


def describe_curves(
    dataset: Dataset, labels: Array, axis: Array | None, clusters: Sequence[int], room: float
) -> dict[str, object] | None:
    """The axis, the mean of all samples, and for each cluster its mean and standard deviation."""
    if axis is None or not clusters:
        return None
    n_points = min(len(axis), MAX_POINTS_EACH, int(room * MAX_POINTS) // len(clusters))
    shown = np.linspace(0, len(axis) - 1, n_points).round().astype(int)
    mean, deviation = (each[:, shown] for each in cluster_profiles(dataset.data, labels))
    sizes = np.bincount(labels[labels >= 0])
    overall = np.ma.filled(np.ma.average(np.ma.masked_invalid(mean), 0, sizes), np.nan)
    return {
        "title": shortened(axis_title(feature_names(dataset) or [""]), 30),
        "axis": _rounded(axis[shown], 7),
        "overall": _rounded(overall),
        "clusters": {
            label: {"mean": _rounded(mean[label]), "deviation": _rounded(deviation[label], 3)}
            for label in clusters
        },
    }


def _rounded(values: Array, digits: int = 5) -> list[float | None]:
    return [float(f"{value:.{digits}g}") if np.isfinite(value) else None for value in values]
