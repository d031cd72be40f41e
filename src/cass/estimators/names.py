"""The estimators by the names that `--method` and model files use. Nothing heavy is imported."""

from typing import Any

import cass

METHODS = {
    "cass": "CASS",
    "ssc": "SSC",
    "lrr": "LRR",
    "lsr": "LSR",
    "latlrr": "LatLRR",
    "knn": "KNNGraph",
    "ensc": "EnSC",
    "omp": "OMP",
}

# TraceLassoClassifier, which is no clusterer.
RESIDUAL = "residual"

# The general methods that `cass compare` runs beside them.
PEER_NAMES = ("kmeans", "ward", "spectral")


def method_class(name: str) -> Any:
    return getattr(cass, "TraceLassoClassifier" if name == RESIDUAL else METHODS[name])
