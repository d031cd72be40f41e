"""Run blocks of work on a `dask.distributed` cluster."""

import copy
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from types import ModuleType
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeVar

import numpy as np
from sklearn.base import BaseEstimator

from cass.runtime.arrays import Array
from cass.runtime.extras import require

if TYPE_CHECKING:
    from dask.delayed import Delayed
    from distributed import Client, Future

Item = TypeVar("Item")
Result = TypeVar("Result")

# An address, a client, or None for this machine alone.
Scheduler: TypeAlias = "str | Client | None"

CONNECT_SECONDS = 4
FIRST_WORKER_SECONDS = 60


class EstimatorWithScheduler(BaseEstimator):  # type: ignore[misc]
    """Its `scheduler`, if it has one, may be a client: a connection, which cannot be copied."""

    def __sklearn_clone__(self) -> Self:
        """A clone shares the client."""
        twin: Self = BaseEstimator.__sklearn_clone__(copy.copy(self))
        if hasattr(self, "scheduler"):
            twin.set_params(scheduler=self.scheduler)
        return twin

    def __getstate__(self) -> dict[str, object]:
        """A pickle or a copy has the address of the client's scheduler, or None if it is closed."""
        state = dict(super().__getstate__())
        if not isinstance(client := state.get("scheduler"), str | None):
            state["scheduler"] = getattr(getattr(client, "scheduler", None), "address", None)
        return state


@contextmanager
def connected(scheduler: Scheduler) -> Iterator["Client | None"]:
    """A client for the address, the given client itself, or None for None."""
    if scheduler is None:
        yield None
        return
    distributed = _distributed()
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    if not isinstance(scheduler, str):
        raise ValueError(f"scheduler must be an address or a Dask client; got {scheduler!r}.")
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        raise ConnectionError(
            f"No Dask scheduler answered at {scheduler} within {CONNECT_SECONDS} seconds. "
            "Start one with `dask scheduler`, or check the address."
        ) from error
    with client:
        yield client


def map_remotely(
    client: "Client", task: Callable[[Item], Result], items: Sequence[Item]
) -> Iterator[Result]:
    """Yield `task(item)` for each item, in order. Each worker receives `task` once.

    It travels as the result of a Dask task. So the scheduler restores it if its worker dies, which
    it cannot do for scattered data, and forgets it with the client, which it does not for a plugin.
    """

    # Being local, this is sent as code. Its annotations are text, so that Dask itself never has to
    # import cass: a worker that fails to do so never answers.
    def run(item: "Item", parts: "list[Array]") -> "Result":
        try:
            unpacked: Callable[[Item], Result] = pickle.loads(parts[0].data, buffers=parts[1:])
        except (ImportError, AttributeError) as error:
            raise ImportError(
                f"A Dask worker cannot load the work ({error}). Install the same version of "
                "cass-clustering on every worker."
            ) from None
        return unpacked(item)

    _wait_for_a_worker(client)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        packed: Future[list[Array]] = client.submit(list, _pack(task), pure=False)
    return _results(client, client.map(run, items, [packed] * len(items), pure=False))


def fetch(client: "Client", tasks: Sequence["Delayed"]) -> Iterator[Any]:
    """Compute the tasks, and yield their results in order."""
    return _results(client, client.compute(tasks))  # type: ignore[no-untyped-call]


def _results(client: "Client", futures: "Sequence[Future[Result]]") -> Iterator[Result]:
    try:
        for future in futures:
            yield future.result()
            future.release()  # type: ignore[no-untyped-call]
    except _distributed().KilledWorker as error:
        raise ConnectionError(
            "Dask gave up on a block after several workers died on it. They may lack memory."
        ) from error
    except CancelledError as error:
        raise ConnectionError("The connection to the Dask scheduler was lost.") from error
    finally:
        if client.status == "running":
            client.cancel(futures)  # type: ignore[no-untyped-call]


def _pack(task: object) -> list[Array]:
    """A pickle, and then the memory of its arrays. Unpacking that for each block copies nothing."""
    buffers: list[pickle.PickleBuffer] = []
    head = pickle.dumps(task, protocol=5, buffer_callback=buffers.append)
    return [np.frombuffer(head, np.uint8), *(np.asarray(each.raw()) for each in buffers)]


def _wait_for_a_worker(client: "Client") -> None:
    try:
        client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
    except TimeoutError as error:
        raise ConnectionError(
            "The Dask scheduler has no workers. Start some with `dask worker ADDRESS`."
        ) from error


def _distributed() -> ModuleType:
    return require("distributed", extra="dask", feature="Running on a cluster")
