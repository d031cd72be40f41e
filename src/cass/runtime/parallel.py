"""Spread blocks of work over threads.

Libraries run on one thread each, and blocks are cut without regard to `n_jobs`. So the cores are
never oversubscribed, and results are the same to the last bit however many are used.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import Context, ContextVar
from functools import partial
from itertools import takewhile
from numbers import Integral
from threading import Event
from typing import TYPE_CHECKING, TypeVar, cast

import joblib

from cass.runtime import dask
from cass.runtime.progress import report
from cass.runtime.threads import single_threaded_libraries

if TYPE_CHECKING:
    from distributed import Client

Item = TypeVar("Item")
Result = TypeVar("Result")

_pool: ContextVar[ThreadPoolExecutor | None] = ContextVar("pool", default=None)
_is_worker: ContextVar[bool] = ContextVar("is_worker", default=False)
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
        pool = ThreadPoolExecutor(count) if count > 1 else None
        pool_token, client_token = _pool.set(pool), _client.set(client)
        try:
            yield
        finally:
            _pool.reset(pool_token)
            _client.reset(client_token)
            if pool:
                pool.shutdown(wait=False, cancel_futures=True)  # Ctrl-C must not wait for them.


def blocks(count: int, size: int) -> list[slice]:
    """Cut range(count) into nearly equal blocks of at most `size`."""
    pieces = -(-count // max(1, size))
    return [slice(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]


def map_blocks(
    task: Callable[[Item], Result], items: Sequence[Item], stage: str | None = None
) -> list[Result]:
    """Run `task` on each item. A task's own calls get help only from threads that are idle."""
    if len(items) == 1 and stage is None:
        return [task(items[0])]
    pool, client = _pool.get(), _client.get()

    def work(item: Item) -> Result:
        _pool.set(pool)
        _client.set(client)
        _is_worker.set(True)
        return _alone(task, item)

    def run(item: Item) -> Result:
        return Context().run(work, item)

    if pool is None:
        return _collect(map(run, items), len(items), stage)
    futures = [pool.submit(run, item) for item in items]
    try:
        if _is_worker.get():  # It might wait for ever for tasks that no thread is free to begin.
            own = {i: run(items[i]) for i, future in enumerate(futures) if future.cancel()}
            return [own[i] if i in own else future.result() for i, future in enumerate(futures)]
        return _collect(map(_wait_for, futures), len(items), stage)
    finally:
        for future in futures:
            future.cancel()


def both(first: Callable[[], Item], second: Callable[[], Result]) -> tuple[Item, Result]:
    """Run two tasks side by side."""
    tasks: list[Callable[[], object]] = [first, second]
    return cast(tuple[Item, Result], tuple(map_blocks(lambda task: task(), tasks)))


@contextmanager
def meanwhile(task: Callable[[Item], object], items: Sequence[Item]) -> Iterator[None]:
    """Let a spare thread work ahead on the items while the block runs, if there is one.

    `task` must keep its own results. An error only ends the work: it will recur where it counts.
    """
    pool, ended = _pool.get(), Event()

    def work() -> None:
        for item in takewhile(lambda _: not ended.is_set(), items):
            _alone(task, item)

    futures = [] if pool is None else [pool.submit(Context().run, work)]
    try:
        yield
    finally:
        ended.set()
    for future in futures:
        if not future.cancel():
            with suppress(Exception):
                _wait_for(future)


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
