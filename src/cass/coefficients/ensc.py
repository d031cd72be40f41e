"""EnSC: express every point by the others under the elastic net (You et al., CVPR 2016)."""

import numpy as np

from cass.coefficients.candidates import N_CANDIDATES, to_sparse
from cass.coefficients.method import Coefficients, Prepared
from cass.runtime.linalg import nonzero
from cass.runtime.parallel import map_problems
from cass.solvers.elastic_net import ElasticNets
from cass.solvers.others import Others

# alpha="auto", as a share of the weight at which all of a point's coefficients would be 0. They
# are the Lasso's: the first for noisy data, and the second for clean subspaces that intersect.
LEVELS = (0.5, 0.003)


def ensc_coefficients(
    prepared: Prepared,
    level: float,
    *,
    alpha: float | None,
    l1_ratio: float,
    n_candidates: int | None,
    tol: float,
    max_iter: int,
) -> Coefficients:
    """Minimise ½ ‖y − Xw‖² + alpha (l1_ratio ‖w‖₁ + (1 − l1_ratio) ½ ‖w‖²) for each point y.

    `level` sets each point's alpha if that is None.
    """
    points = prepared.points
    found = None if n_candidates is None else prepared.candidates(n_candidates)
    if alpha is None:
        nearest = (found or prepared.candidates(N_CANDIDATES)).indices[:, 0]
        alphas = level * nonzero(np.abs(np.vecdot(points, points[nearest]))) / l1_ratio
    else:
        alphas = np.full(len(points), float(alpha))
    others = Others(points, None if found is None else found.indices)
    task = ElasticNets(others, alphas * l1_ratio, alphas * (1 - l1_ratio), tol, max_iter)
    parts = map_problems(task, others.blocks(), "solving")
    coef, gaps, rounds = map(np.concatenate, zip(*parts, strict=True))
    if found is None:
        return Coefficients(coef, alpha or alphas, gaps, int(rounds.max()))
    matrix = to_sparse(found.indices, coef)
    matrix.eliminate_zeros()
    return Coefficients(
        matrix, alpha or alphas, gaps, int(rounds.max()), coef.shape[1], found.recall
    )
