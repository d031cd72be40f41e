import json
import os
import pickle
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import pytest
from distributed import Client, LocalCluster
from sklearn.base import clone

import cass
from cass.cli import main
from cass.runtime.progress import watching

X, _ = cass.make_subspaces(5, n_samples=1200, n_features=9, dimension=6, random_state=0)
OPTIONS = {"whitening": None, "affinity": 8, "alpha": 0.01, "random_state": 0}


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=2, **settings) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def local_labels():
    return cass.CASS(5, **OPTIONS).fit_predict(X)


def tasks_run(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count).values()


def assert_nothing_is_left(client):
    def held(dask_scheduler):
        return [*dask_scheduler.tasks, *(set(dask_scheduler.worker_plugins) - {"shuffle"})]

    deadline = time.monotonic() + 30
    while client.run_on_scheduler(held) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert client.run_on_scheduler(held) == []


def test_both_workers_solve_and_the_labels_equal_the_local_ones(client, local_labels):
    labels = cass.CASS(5, scheduler=client.scheduler.address, **OPTIONS).fit_predict(X)
    np.testing.assert_array_equal(labels, local_labels)
    assert min(tasks_run(client)) > 0
    assert_nothing_is_left(client)


def test_the_whole_dictionary_with_a_client(client):
    remote = cass.self_representation(X[:400], 0.1, scheduler=client)
    np.testing.assert_array_equal(remote.coef, cass.self_representation(X[:400], 0.1).coef)


def test_the_command(client, tmp_path, capsys):
    np.save(tmp_path / "x.npy", X[:600])
    before = sum(tasks_run(client))
    main(
        [
            "cluster",
            str(tmp_path / "x.npy"),
            "-k5",
            "--json",
            "--scheduler",
            client.scheduler.address,
        ]
    )
    assert json.loads(capsys.readouterr().out)["n_clusters"] == 5
    assert sum(tasks_run(client)) > before


def test_a_worker_without_cass_is_a_clear_error_and_harms_nothing(client):
    def hide():
        sys.hidden = {name: sys.modules[name] for name in list(sys.modules) if name[:5] == "cass."}
        sys.modules.update(dict.fromkeys([*sys.hidden, "cass.runtime.parallel"]))

    def show():
        del sys.modules["cass.runtime.parallel"]
        sys.modules.update(sys.hidden)

    client.run(hide)
    try:
        with pytest.raises(ImportError, match="same version of cass-clustering on every worker"):
            cass.self_representation(X, 0.1, n_candidates=8, scheduler=client)
    finally:
        client.run(show)
    assert_nothing_is_left(client)


def test_a_caller_that_is_killed_leaves_nothing_behind(client):
    program = f"""
import os, signal, numpy, cass
from cass.runtime.progress import watching
def die(stage, done, total):
    if stage == "solving" and done:
        os.kill(os.getpid(), signal.SIGTERM)
with watching(die):
    X = numpy.random.default_rng(0).normal(size=(2000, 5))
    cass.self_representation(X, 0.1, n_candidates=8, scheduler={client.scheduler.address!r})
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == -signal.SIGTERM
    assert_nothing_is_left(client)


def test_a_clone_shares_the_client_and_a_pickle_keeps_its_address(client):
    model = cass.CASS(5, scheduler=client)
    assert clone(model).scheduler is client
    assert pickle.loads(pickle.dumps(model)).scheduler == client.scheduler.address
    assert model.scheduler is client
    assert clone(cass.RandomWalkClassifier(model)).method.scheduler is client


def test_a_worker_killed_midway_changes_nothing(client, local_labels):
    victims = list(client.run(os.getpid).values())[:1]

    def kill_one(stage, done, total):
        if stage == "solving" and done == 1 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    with watching(kill_one):
        labels = cass.CASS(5, scheduler=client, **OPTIONS).fit_predict(X)
    assert not victims
    np.testing.assert_array_equal(labels, local_labels)


def test_an_unreachable_scheduler_is_named():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"No Dask scheduler answered at {address}"):
            cass.CASS(5, scheduler=address, random_state=0).fit(X)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match=r"pip install 'cass-clustering\[dask\]'"):
        cass.CASS(5, scheduler="tcp://127.0.0.1:8786", random_state=0).fit(X)
