"""Each cluster's mean spectrum and its spread, for the page's script to draw."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cass.plot._colours import cluster_colour
from cass.report.findings import Findings
from cass.runtime.arrays import Array

# The points of all curves together, which then take under 1 MB, and of one, about a pixel each.
MAX_POINTS = 30_000
MAX_POINTS_EACH = 500


def describe_curves(findings: Findings, clusters: Sequence[int]) -> dict[str, Any] | None:
    """The axis, the mean of all samples, and for each cluster its mean and standard deviation."""
    if findings.axis is None or findings.profiles is None or not clusters:
        return None
    n_points = min(len(findings.axis), MAX_POINTS_EACH, MAX_POINTS // len(clusters))
    shown = np.linspace(0, len(findings.axis) - 1, n_points).round().astype(int)
    mean, deviation = findings.profiles.mean[:, shown], findings.profiles.deviation[:, shown]
    sizes = np.bincount(findings.labels[findings.labels >= 0])
    overall = np.ma.filled(np.ma.average(np.ma.masked_invalid(mean), 0, sizes), np.nan)
    return {
        "axis": _rounded(findings.axis[shown], 7),
        "overall": _rounded(overall),
        "clusters": {
            label: {
                "colour": cluster_colour(label),
                "mean": _rounded(mean[label]),
                "deviation": _rounded(deviation[label], 3),
            }
            for label in clusters
        },
    }


def _rounded(values: Array, digits: int = 5) -> list[float | None]:
    return [float(f"{value:.{digits}g}") if np.isfinite(value) else None for value in values]
