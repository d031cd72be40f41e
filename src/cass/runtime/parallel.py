"""Spread blocks of work over threads.

Libraries run on one thread each, and blocks are cut without regard to `n_jobs`. So the cores are
never oversubscribed, and results are the same to the last bit however many are used.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import Context, ContextVar
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, TypeVar

import joblib

from cass.runtime import dask
from cass.runtime.progress import report
from cass.runtime.threads import single_threaded_libraries

if TYPE_CHECKING:
    from distributed import Client

Item = TypeVar("Item")
Result = TypeVar("Result")

_n_threads: ContextVar[int] = ContextVar("n_threads", default=1)
_client: ContextVar["Client | None"] = ContextVar("client", default=None)


@contextmanager
def workers(n_jobs: int | None, scheduler: dask.Scheduler = None) -> Iterator[None]:
    """Let `map_blocks` use `n_jobs` threads, and `map_problems` a Dask cluster if one is given."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(
            f"n_jobs must be a positive integer, or -1 for every core; got {n_jobs!r}."
        )
    count = 1 if n_jobs is None else n_jobs if n_jobs > 0 else max(1, _cores() + 1 + n_jobs)
    with dask.connected(scheduler) as client, single_threaded_libraries():
        threads_token, client_token = _n_threads.set(count), _client.set(client)
        try:
            yield
        finally:
            _n_threads.reset(threads_token)
            _client.reset(client_token)


def blocks(count: int, size: int) -> list[slice]:
    """Cut range(count) into nearly equal blocks of at most `size`."""
    pieces = -(-count // max(1, size))
    return [slice(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]


def map_blocks(
    task: Callable[[Item], Result], items: Sequence[Item], stage: str | None = None
) -> list[Result]:
    """Run `task` on each item. Calls nested in a task run in that task's thread."""
    n_threads = min(_n_threads.get(), len(items))
    if len(items) == 1 and stage is None:
        return [task(items[0])]

    def run(item: Item) -> Result:
        return Context().run(_alone, task, item)

    if n_threads <= 1:
        return _collect(map(run, items), len(items), stage)
    pool = ThreadPoolExecutor(n_threads)
    try:
        futures = [pool.submit(run, item) for item in items]
        return _collect(map(_wait_for, futures), len(items), stage)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # Ctrl-C must not wait for the queue.


def map_problems(task: Callable[[Item], Result], items: Sequence[Item], stage: str) -> list[Result]:
    """Like `map_blocks`, but on the Dask cluster if there is one. `task` must pickle."""
    if (client := _client.get()) is None:
        return map_blocks(task, items, stage)
    return _collect(dask.map_remotely(client, partial(_alone, task), items), len(items), stage)


def _alone(task: Callable[[Item], Result], item: Item) -> Result:
    with single_threaded_libraries():
        return task(item)


def _wait_for(future: Future[Result]) -> Result:
    """Ctrl-C cannot end a wait without a time limit once Polars has set SA_RESTART on SIGINT."""
    while not future.done():
        wait([future], timeout=0.2)
    return future.result()


def _collect(results: Iterator[Result], total: int, stage: str | None) -> list[Result]:
    collected: list[Result] = []
    if stage:
        report(stage, 0, total)
    for result in results:
        collected.append(result)
        if stage:
            report(stage, len(collected), total)
    return collected


def _cores() -> int:
    """The cores to use. joblib and Dask give each worker its share through OMP_NUM_THREADS."""
    share = os.environ.get("OMP_NUM_THREADS", "")
    cores = int(joblib.cpu_count())
    return min(cores, int(share)) if share.isdigit() and int(share) > 0 else cores
