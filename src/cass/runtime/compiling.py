"""Compile kernels with Numba: once, with a notice, and also where nothing can be written."""

import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Kernels release the GIL and run in our own threads. Numba's threading layers are never started,
# so none of their limits under threads and forks apply.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Counting references to the rows of small matrices costs more than the arithmetic on them.
_NO_ALLOCATION = {"_nrt": False}
_PART = {**_NO_ALLOCATION, "no_cpython_wrapper": True}


def compiled(function: Kernel) -> Kernel:
    """Compile on first use, and cache the code beside the source or in the user's cache folder."""
    return _cached(function)


def compiled_in_place(function: Kernel) -> Kernel:
    """The same for a kernel that creates no array. It compiles sooner, and runs faster."""
    return _cached(function, **_NO_ALLOCATION)


def called(function: Kernel) -> Kernel:
    """Compile a part of a kernel. It creates and returns no array, and Python never calls it."""
    return cast(Kernel, numba.njit(**_OPTIONS, **_PART)(function))


def inlined(function: Kernel) -> Kernel:
    """Compile such a part into its callers."""
    return cast(Kernel, numba.njit(forceinline=True, **_OPTIONS, **_PART)(function))


def _cached(function: Kernel, **options: bool) -> Kernel:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    with suppress(RuntimeError, OSError):  # Numba found no folder that it can write to.
        dispatcher._cache = _Cache(function)
    return cast(Kernel, dispatcher)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache, except that it sees changes in a kernel's helpers and never ends a run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = _digest(".".join(function.__module__.split(".")[:2]))
        self._cache_file = caching.IndexDataCacheFile(
            self.cache_path, self._impl.filename_base, stamp
        )

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged or outdated file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, result: object) -> None:
        try:
            super().save_overload(signature, result)
        except OSError:
            # The index is written first, and must not point at the code of an older version.
            with suppress(OSError):
                self.flush()


@cache
def _digest(stage: str) -> str:
    """A hash of this file and of a stage's source, such as all of `cass.solvers`."""
    source = Path(inspect.getfile(sys.modules[stage]))
    files = sorted(source.parent.rglob("*.py")) if source.stem == "__init__" else [source]
    return sha256(b"".join(file.read_bytes() for file in [Path(__file__), *files])).hexdigest()


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the pause on a terminal. Loading from the cache raises no compile event."""

    shown = False

    def on_start(self, started: event.Event) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("cass.")
        if ours and not self.shown and sys.stderr is not None and sys.stderr.isatty():
            self.shown = True
            print("cass: compiling the solver for this machine (first run only)", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())
