import multiprocessing
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sklearn.preprocessing import FunctionTransformer
from threadpoolctl import threadpool_info, threadpool_limits

import cass
from cass.runtime import threads
from cass.runtime.parallel import map_blocks, meanwhile, workers

U, TRUTH = cass.make_subspaces(4, noise=0.02, random_state=0)


def fit(_=None):
    return cass.clustering_accuracy(TRUTH, cass.CASS(4, random_state=0).fit_predict(U))


def library_threads():
    """SciPy's Matrix Market reader lists a pool too, but no fit uses it."""
    pools = (pool for pool in threadpool_info() if pool["user_api"] in ("blas", "openmp"))
    return {pool["filepath"]: pool["num_threads"] for pool in pools}


def test_one_job_means_one_thread_in_every_library():
    def look(_):
        mine = (n for path, n in library_threads().items() if re.search("numpy|scipy|scikit", path))
        return threading.get_ident(), max(mine)

    with threadpool_limits(2), workers(1):
        assert set(map_blocks(look, range(8))) == {(threading.get_ident(), 1)}


def test_a_spare_thread_works_ahead_until_the_block_ends():
    begun, ticks = threading.Event(), []

    def tick(item):
        begun.set()
        time.sleep(0.01)
        ticks.append(item)

    with workers(2), meanwhile(tick, range(10_000)):
        assert begun.wait(30)
    assert 0 < len(ticks) < 10_000


def test_one_job_does_no_work_ahead():
    done = []
    with workers(1), meanwhile(done.append, range(3)):
        time.sleep(0.05)
    assert done == []


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_view_that_fails_ahead_of_time_raises_only_if_it_is_needed(n_jobs):
    def refuse(_):
        raise ValueError("no such features")

    model = cass.CASS(
        4, views=["linear", FunctionTransformer(refuse)], n_jobs=n_jobs, random_state=0
    )
    assert cass.clustering_accuracy(TRUTH, model.fit_predict(U)) == 1
    with pytest.raises(ValueError, match="no such features"):
        model.fit(np.random.default_rng(0).normal(size=U.shape))


def test_two_jobs_run_side_by_side():
    meeting = threading.Barrier(2, timeout=30)
    with workers(2):
        assert sorted(map_blocks(lambda _: meeting.wait(), range(2))) == [0, 1]


def test_an_idle_thread_helps_a_task_and_busy_ones_do_not_block_it():
    meeting = threading.Barrier(2, timeout=30)

    def meet(_):
        return sorted(map_blocks(lambda _: meeting.wait(), range(2)))

    def multiply(factor):
        return map_blocks(lambda number: factor * number, range(3))

    with workers(2):
        assert map_blocks(meet, [0], "meeting") == [[0, 1]]
        assert map_blocks(multiply, range(40)) == [[0, i, 2 * i] for i in range(40)]


def test_threads_that_fit_at_once_restore_the_settings():
    fit()
    with threadpool_limits(2):
        before = library_threads()
        with ThreadPoolExecutor(3) as pool:
            assert list(pool.map(fit, range(3))) == [1, 1, 1]
        assert library_threads() == before


def test_another_thread_can_set_limits_after_a_fit():
    def limits_under(limit):
        with threadpool_limits(limit, "blas"):
            return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with ThreadPoolExecutor(1) as other:
        before = [other.submit(limits_under, limit).result() for limit in (1, 2)]
        with workers(2):
            map_blocks(abs, range(4))
        assert [other.submit(limits_under, limit).result() for limit in (1, 2)] == before
    assert before[0] != before[1]


def test_a_library_with_a_limit_for_each_thread_is_limited_in_every_worker(monkeypatch):
    class LikeMKL(threading.local):
        num_threads = 8

        def set_num_threads(self, count):
            self.num_threads = count

    library = LikeMKL()
    monkeypatch.setattr(threads, "_libraries", lambda: [library])
    with workers(2):
        assert [library.num_threads, *map_blocks(lambda _: library.num_threads, range(4))] == [
            1
        ] * 5
    assert library.num_threads == 8


def test_ctrl_c_ends_the_wait_after_polars_was_imported():
    program = """
import os, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
import polars
from cass.runtime.parallel import map_blocks, workers
def never_end(first):
    if first:
        time.sleep(0.5)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    threading.Event().wait()
try:
    with workers(2):
        map_blocks(never_end, [True, False])
except KeyboardInterrupt:
    os._exit(130)
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=120).returncode == 130


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_fitting_after_a_fork():
    fit()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(fit).get(timeout=120) == 1
