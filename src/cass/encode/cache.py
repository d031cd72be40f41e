"""Keep each sample's embedding on disk, so that no run repeats the work of an earlier one."""

import sqlite3
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_path

from cass.runtime.memory import check_fits
from cass.runtime.progress import report

Vectors = NDArray[np.float32]

# Raise this when the way of embedding changes, so that older results are no longer found.
VERSION = 2
# Small enough for the memory of a laptop, and for an interrupted run to lose little.
BATCH_SIZE = 32


def cache_folder() -> Path:
    """The user's folder for cached embeddings. It may be deleted at any time."""
    return user_cache_path("cass") / "embeddings"


def cached_vectors(
    store: str, keys: Sequence[bytes], embed: Callable[[list[int]], Vectors]
) -> Vectors:
    """One row for each key. `embed` gets the positions of those that `store` lacks, in batches."""
    with closing(_Store(cache_folder() / f"{store}.v{VERSION}.sqlite")) as stored:
        positions = {key: position for position, key in enumerate(keys)}
        found = stored.get(list(positions))
        missing = [position for key, position in positions.items() if key not in found]
        for start in range(0, len(missing), BATCH_SIZE):
            batch = missing[start : start + BATCH_SIZE]
            vectors = embed(batch).astype("<f4")
            if start == 0:
                check_fits(2 * len(keys) * vectors[0].nbytes, f"Embedding {len(keys):,} samples")
            new = {keys[i]: vector.tobytes() for i, vector in zip(batch, vectors, strict=True)}
            stored.put(new)
            found |= new
            report("embedding", start + len(batch), len(missing))
    joined = bytearray().join(found[key] for key in keys)
    return np.frombuffer(joined, "<f4").reshape(len(keys), -1)


class _Store:
    """Bytes by key, in SQLite. If the file cannot be used, the run goes on without it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.database = sqlite3.connect(":memory:")
        with self._or_in_memory():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._open(path)

    def get(self, keys: Sequence[bytes]) -> dict[bytes, bytes]:
        found: dict[bytes, bytes] = {}
        with self._or_in_memory():
            for key in keys:
                found.update(self.database.execute("SELECT * FROM vectors WHERE key = ?", [key]))
        return found

    def put(self, vectors: dict[bytes, bytes]) -> None:
        with self._or_in_memory(), self.database:
            self.database.executemany("REPLACE INTO vectors VALUES (?, ?)", vectors.items())

    def close(self) -> None:
        self.database.close()

    def _open(self, location: Path | str) -> None:
        self.close()
        self.database = sqlite3.connect(location, timeout=30)
        self.database.execute("CREATE TABLE IF NOT EXISTS vectors (key PRIMARY KEY, vector)")

    @contextmanager
    def _or_in_memory(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            warnings.warn(f"Embeddings cannot be kept in {self.path} ({error}).", stacklevel=2)
            self._open(":memory:")
