"""A Gaussian mixture of a view's positions. It needs no graph, so few values cannot mislead it."""

from collections.abc import Iterator, Sequence

import numpy as np

from cass.cuts.kmeans import quick_kmeans
from cass.cuts.way import Cut, Task
from cass.prepare.rows import spread_evenly

N_FEATURES = 10
LEAST_MEMBERS = 20
N_STEPS = 20
RIDGE = 1e-3


def mixture_cuts(task: Task, earlier: Sequence[Cut]) -> Iterator[Cut]:
    space, points, count = task.view.space, task.view.points, task.n_clusters
    if not (space.signed and space.affine) or len(points) < LEAST_MEMBERS * count or count > 40:
        return
    start = quick_kmeans(points.astype(np.float32), None, count, task.seed)
    yield Cut("plain k-means", start)
    E = points[:, 1 : N_FEATURES + 1] / points[:, :1]
    E = E / (np.sqrt(E.var(0).mean()) or 1)
    d = E.shape[1]
    rows = spread_evenly(np.arange(len(E)), 1500)
    Qa = np.c_[(E[:, :, None] * E[:, None]).reshape(len(E), -1), E]
    Q, R = Qa[rows], np.eye(count)[start[rows]]
    for _ in range(N_STEPS):
        n = R.sum(0) + 1e-9
        m = R.T @ Q / n[:, None]
        mu = m[:, -d:]
        C = m[:, :-d].reshape(count, d, d) - mu[:, :, None] * mu[:, None]
        C = (C * n[:, None, None] + d * np.tensordot(n, C, 1) / len(Q)) / (n + d)[:, None, None]
        C += RIDGE * np.eye(d)
        P = np.linalg.inv(C)
        b = (P @ mu[..., None])[..., 0]
        W = np.c_[-P.reshape(count, -1) / 2, b].T
        c = np.log(n) - (np.linalg.slogdet(C)[1] + (b * mu).sum(1)) / 2
        L = Q @ W + c
        R = np.exp(L - L.max(1, keepdims=True))
        R /= R.sum(1, keepdims=True)
    yield Cut("mixture", (Qa @ W + c).argmax(1))
