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

from cass.runtime.libraries import InPlaceCompiler, KernelCompiler, PartCompiler

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Kernels release the GIL and run in our own threads. Numba's threading layers are never started,
# so none of their limits under threads and forks apply.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Counting references to the rows of small matrices costs more than the arithmetic on them.
_NO_ALLOCATION = {"_nrt": False}
_PART = {**_NO_ALLOCATION, "no_cpython_wrapper": True, "pipeline_class": PartCompiler}

# The modules beside this one that shape the kernels of every stage.
_SHARED = ("borrowed", "compiling", "factorisations", "lanes", "libraries")

_NOTEBOOKS = ("ipykernel", "marimo")


def compiled(function: Kernel) -> Kernel:
    """Compile on first use, and cache the code beside the source or in the user's cache folder."""
    return _cached(function, pipeline_class=KernelCompiler)


def compiled_in_place(function: Kernel) -> Kernel:
    """The same for a kernel that creates no array. It compiles sooner, and runs faster."""
    return _cached(function, pipeline_class=InPlaceCompiler, **_NO_ALLOCATION)


def called(function: Kernel) -> Kernel:
    """Compile a part of a kernel. It creates and returns no array, and Python never calls it."""
    return cast(Kernel, numba.njit(**_OPTIONS, **_PART)(function))


def inlined(function: Kernel) -> Kernel:
    """Compile such a part into its callers."""
    return cast(Kernel, numba.njit(forceinline=True, **_OPTIONS, **_PART)(function))


def _cached(function: Kernel, **options: object) -> Kernel:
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
    """A hash of a stage's source, such as all of `cass.solvers`, and of what compiles it."""
    source = Path(inspect.getfile(sys.modules[stage]))
    files = sorted(source.parent.rglob("*.py")) if source.stem == "__init__" else [source]
    files += [Path(__file__).with_stem(name) for name in _SHARED]
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _tell(message: str) -> None:
    """Write to a terminal, a console or a notebook, but not to a log or a pipe."""
    interactive = hasattr(sys, "ps1") or any(name in sys.modules for name in _NOTEBOOKS)
    # Some progress bars put a stream of their own in front of the terminal.
    terminal = any(stream and stream.isatty() for stream in (sys.stderr, sys.__stderr__))
    if sys.stderr and (interactive or terminal):
        print(message, file=sys.stderr, flush=True)


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the pause, once. Loading from the cache raises no compile event."""

    shown = False

    def on_start(self, started: event.Event) -> None:
        # This hears all Numba code in the process, including functions that have no module.
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("cass.") and not self.shown:
            self.shown = True
            with suppress(OSError, ValueError, AttributeError):  # A stream may be closed or fake.
                _tell("cass: compiling the solver for this machine (first run only)")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())
