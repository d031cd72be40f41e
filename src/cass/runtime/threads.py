"""Hold BLAS and OpenMP to one thread each, and leave them as they were found.

Some libraries have one limit for the whole process (OpenBLAS), and others one for each thread
(OpenMP, MKL). Both kinds are served without knowing which is which.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

import sklearn.cluster  # noqa: F401  Loads every BLAS and OpenMP library before they are listed.
from threadpoolctl import LibController, ThreadpoolController

Limits = list[tuple[LibController, int]]


@contextmanager
def single_threaded_libraries() -> Iterator[None]:
    """Limit the libraries for the calling thread. Any number of threads may do so at once."""
    with _process_limit:
        lowered = _lower()
        try:
            yield
        finally:
            _restore(lowered)


class _ProcessLimit:
    """The limits that all threads share: the first user lowers them, and the last restores them.

    It is done from a short-lived thread. That leaves limits of the other kind alone, and
    threadpoolctl reserves OpenBLAS's limit for the thread that set it for as long as that lives.
    """

    def __init__(self) -> None:
        self.lock, self.users = threading.Lock(), 0
        self.lowered: Limits = []

    def __enter__(self) -> None:
        with self.lock:
            if not self.users:
                self.lowered = []
                _in_new_thread(lambda: self.lowered.extend(_lower()))
            self.users += 1

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                _in_new_thread(lambda: _restore(self.lowered))


_process_limit = _ProcessLimit()
if hasattr(os, "register_at_fork"):  # Another thread may hold the lock at the moment of a fork.
    os.register_at_fork(after_in_child=lambda: setattr(_process_limit, "lock", threading.Lock()))


def _lower() -> Limits:
    """Set each library to one thread, and list the former limits of those that changed."""
    high = [(library, n) for library in _libraries() if (n := library.num_threads or 1) > 1]
    for library, _ in high:
        library.set_num_threads(1)
    return [(library, limit) for library, limit in high if library.num_threads == 1]


def _restore(limits: Limits) -> None:
    for library, limit in limits:
        library.set_num_threads(limit)


def _in_new_thread(action: Callable[[], None]) -> None:
    thread = threading.Thread(target=action)
    thread.start()
    thread.join()


@cache
def _libraries() -> list[LibController]:
    return list(ThreadpoolController().select(user_api=["blas", "openmp"]).lib_controllers)
