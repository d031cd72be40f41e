import numpy as np
import pytest

from cass import CASS, make_subspaces
from cass.reproduce import readings
from cass.reproduce.data import Task, sequences
from cass.reproduce.protocol import METHODS


def test_the_lenient_score_lets_two_clusters_share_a_class():
    truth, labels = np.array([0, 0, 0, 0, 0, 1, 1, 1]), np.array([0, 0, 0, 1, 1, 1, -1, -1])
    assert readings.purity(truth, labels) == 5 / 8


def test_the_protocol_solves_what_the_estimator_does():
    X, y = make_subspaces(2, n_samples=15, noise=0.1, random_state=0)
    plain = {"n_components": None, "whitening": None, "normalize": False, "affine": False}
    model = CASS(2, alpha=0.1, n_candidates=None, affinity="symmetric", **plain).fit(X)
    coef, converged = METHODS["CASS"].solve(0.1, Task(X, y))
    assert converged
    assert coef == pytest.approx(model.representation_, abs=1e-3)


def test_lsr_gives_its_authors_figures_on_hopkins_155(data_dir):
    tasks = [readings.project_tracks(sequence) for sequence in sequences(data_dir)]
    scores = [
        readings.accuracies(METHODS["LSR"].solve(0.0048, task)[0], task, ["plain"])
        for task in tasks
    ]
    errors = 100 - np.array(scores)[:, 0, list(readings.CUTS).index("degree"), 1]
    assert [errors.mean(), errors.max(), errors.std()] == pytest.approx(
        [2.5, 36.36, 5.62], abs=0.05
    )
