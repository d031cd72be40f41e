import pytest

from cass import SSC, make_subspaces
from cass.reproduce import bench
from cass.reproduce.bench import Bench
from cass.reproduce.data import Task
from cass.reproduce.readings import accuracies

TASK = Task(*make_subspaces(2, n_samples=15, noise=0.1, random_state=0))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "scores.jsonl"


def plain(coef, task):
    return accuracies(coef, task, ["plain"])


def is_fitted_anew(path, task=TASK, n_jobs=1, **settings):
    model = SSC(2, whitening=None, random_state=0, **settings)
    assert Bench(path, n_jobs).score(model, task) == 100
    return hasattr(model, "labels_")


def test_a_score_is_reused_only_for_the_same_data_settings_and_code(path, monkeypatch):
    assert is_fitted_anew(path)
    assert not is_fitted_anew(path, n_jobs=2)
    assert is_fitted_anew(path, alpha=0.1)
    assert is_fitted_anew(path, Task(2 * TASK.samples, TASK.truth))
    assert is_fitted_anew(path, Task(TASK.samples, 1 - TASK.truth))
    monkeypatch.setattr(bench, "code_digest", lambda: "another release")
    assert is_fitted_anew(path)


def test_a_line_cut_short_loses_only_its_own_score(path):
    is_fitted_anew(path)
    is_fitted_anew(path, alpha=0.1)
    path.write_bytes(path.read_bytes()[:-5])
    assert not is_fitted_anew(path)
    assert is_fitted_anew(path, alpha=0.1)
    assert not is_fitted_anew(path, alpha=0.1)


def test_poor_settings_are_scored_and_counted_without_warnings(path):
    scorer = Bench(path, 1)
    useless, good = scorer.score_grid("SSC", [1e3, 0.01], TASK, plain)
    assert (useless.max(), good.min()) == (0, 100)
    scorer.score(SSC(2, max_iter=1, whitening=1e-3), TASK)
    assert (scorer.n_unconverged, scorer.n_fits) == (1, 3)
