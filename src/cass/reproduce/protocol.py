"""The methods as the paper runs them, and as a user gets them."""

from dataclasses import dataclass

import numpy as np

from cass.coefficients.method import Prepared
from cass.estimators.base import SubspaceClusterer
from cass.estimators.cass import CASS
from cass.estimators.ensc import EnSC
from cass.estimators.knn import KNNGraph
from cass.estimators.latent_lrr import LatLRR
from cass.estimators.lrr import LRR
from cass.estimators.lsr import LSR
from cass.estimators.omp import OMP
from cass.estimators.ssc import SSC
from cass.prepare.rows import dense
from cass.reproduce.data import Task
from cass.runtime.arrays import Array


@dataclass(frozen=True)
class Method:
    """An estimator, and the one parameter of it that is tuned."""

    estimator: type[SubspaceClusterer]
    parameter: str = "alpha"

    def default(self, task: Task, seed: int) -> SubspaceClusterer:
        """The estimator with nothing set but the number of clusters."""
        model = self.estimator()
        model.set_params(n_clusters=task.n_classes, random_state=seed)
        return model

    def solve(self, value: float, task: Task) -> tuple[Array, bool]:
        """Each sample's coefficients on all the others, and whether they met the tolerance."""
        model = self.estimator()
        model.set_params(**{self.parameter: value})
        if hasattr(model, "n_candidates"):
            model.set_params(n_candidates=None)
        found = model._coefficients(Prepared(task.samples), level=0)  # The value replaces a level.
        return dense(found.matrix), bool(np.all(found.gap <= getattr(model, "tol", np.inf)))


METHODS = {
    "kNN": Method(KNNGraph, "n_neighbors"),
    "SSC": Method(SSC),
    "OMP": Method(OMP, "n_nonzero_coefs"),
    "EnSC": Method(EnSC),
    "LRR": Method(LRR),
    "LSR": Method(LSR),
    "LatLRR": Method(LatLRR),
    "CASS": Method(CASS),
}

# The values that are tried of each method's one parameter. All methods get equally many.
Grids = dict[str, tuple[float, ...]]

IMAGE_GRIDS: Grids = {
    "kNN": (2, 3, 4, 6, 8, 12, 16),
    "SSC": (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.6),
    "OMP": (2, 3, 5, 7, 10, 15, 20),
    "EnSC": (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.6),
    "LRR": (0.01, 0.03, 0.1, 0.3, 1, 3, 10),
    "LSR": (0.004, 0.02, 0.1, 0.4, 1, 4, 16),
    "LatLRR": (0.03, 0.1, 0.3, 1, 3, 10, 30),
    "CASS": (0.0001, 0.0004, 0.002, 0.008, 0.03, 0.1, 0.4),
}
