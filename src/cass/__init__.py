"""Subspace clustering by the trace Lasso.

Names are imported on first use, so that `cass --help` need not load the numerical stack.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"

_HOMES = {
    "ADM": "solvers.adm",
    "CASS": "estimators.cass",
    "Clustering": "explore.clustering",
    "ClusteringWarning": "runtime.doubt",
    "LRR": "estimators.lrr",
    "LSR": "estimators.lsr",
    "EnSC": "estimators.ensc",
    "OMP": "estimators.omp",
    "SSC": "estimators.ssc",
    "Dataset": "read",
    "KNNGraph": "estimators.knn",
    "LatLRR": "estimators.latent_lrr",
    "MotionSegmentation": "estimators.motion",
    "RandomWalkClassifier": "estimators.random_walk",
    "SelfExpressive": "estimators.self_expressive",
    "Solution": "solvers.solution",
    "Subspace": "subspaces.subspace",
    "TraceLasso": "estimators.regressor",
    "TraceLassoClassifier": "estimators.classifier",
    "cluster": "explore.clustering",
    "clustering_accuracy": "metrics",
    "cube_views": "views.neighbourhoods",
    "load_model": "estimators.storage",
    "load_samples": "read",
    "load_tracks": "read",
    "make_subspaces": "datasets",
    "picture_views": "views.gradients",
    "save_model": "estimators.storage",
    "self_representation": "coefficients.trace_lasso",
    "trace_lasso": "solvers.single",
}

if TYPE_CHECKING:
    from cass import plot as plot
    from cass.coefficients.trace_lasso import self_representation as self_representation
    from cass.datasets import make_subspaces as make_subspaces
    from cass.estimators.cass import CASS as CASS
    from cass.estimators.classifier import TraceLassoClassifier as TraceLassoClassifier
    from cass.estimators.ensc import EnSC as EnSC
    from cass.estimators.knn import KNNGraph as KNNGraph
    from cass.estimators.latent_lrr import LatLRR as LatLRR
    from cass.estimators.lrr import LRR as LRR
    from cass.estimators.lsr import LSR as LSR
    from cass.estimators.motion import MotionSegmentation as MotionSegmentation
    from cass.estimators.omp import OMP as OMP
    from cass.estimators.random_walk import RandomWalkClassifier as RandomWalkClassifier
    from cass.estimators.regressor import TraceLasso as TraceLasso
    from cass.estimators.self_expressive import SelfExpressive as SelfExpressive
    from cass.estimators.ssc import SSC as SSC
    from cass.estimators.storage import load_model as load_model
    from cass.estimators.storage import save_model as save_model
    from cass.explore.clustering import Clustering as Clustering
    from cass.explore.clustering import cluster as cluster
    from cass.metrics import clustering_accuracy as clustering_accuracy
    from cass.read import Dataset as Dataset
    from cass.read import load_samples as load_samples
    from cass.read import load_tracks as load_tracks
    from cass.runtime.doubt import ClusteringWarning as ClusteringWarning
    from cass.solvers.adm import ADM as ADM
    from cass.solvers.single import trace_lasso as trace_lasso
    from cass.solvers.solution import Solution as Solution
    from cass.subspaces.subspace import Subspace as Subspace
    from cass.views.gradients import picture_views as picture_views
    from cass.views.neighbourhoods import cube_views as cube_views
else:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "plot":
            return import_module("cass.plot")
        if name not in _HOMES:
            raise AttributeError(f"module 'cass' has no attribute {name!r}")
        return getattr(import_module(f"cass.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "plot"]
