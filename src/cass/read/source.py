"""Open a file, a folder or standard input, and unpack it."""

import io
import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from cass.read.encoding import marked_encoding, to_utf8
from cass.read.options import Options
from cass.runtime.memory import check_fits

# The standard library's module for each kind of compression, and the bytes that start it.
_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY", "lzma": rb"\xfd7zXZ\x00"}
_START_BYTES = 2**16
_CHUNK_BYTES = 2**24


@dataclass(frozen=True)
class Source:
    """A file or folder on disk, or the bytes of a file that came through a pipe or was unpacked."""

    name: str
    content: Path | bytes
    path: Path | None = None  # Where it lies, even if it was unpacked. None for a pipe.
    format: str = ""

    @property
    def is_on_disk(self) -> bool:
        return isinstance(self.content, Path)

    @property
    def is_folder(self) -> bool:
        return isinstance(self.content, Path) and self.content.is_dir()

    @property
    def size(self) -> int:
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    @property
    def extension(self) -> str:
        return Path(re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())).suffix

    @cached_property
    def start(self) -> bytes:
        """Enough of the first bytes to tell the format."""
        with self.open() as file:
            return file.read(_START_BYTES)

    @cached_property
    def start_as_text(self) -> str:
        """The first bytes, decoded well enough to find keywords and numbers in them."""
        text = self.start.decode(marked_encoding(self.start) or "utf-8", errors="replace")
        return re.sub(r"(?m)\r\n?|^```.*", "\n", text.lstrip("\ufeff"))

    def open(self) -> BinaryIO:
        if isinstance(self.content, Path):
            return self.content.open("rb")
        return io.BytesIO(self.content)

    def read(self) -> bytes:
        if isinstance(self.content, bytes):
            return self.content
        check_fits(2 * self.size, f"Reading {self.name}")
        return self.content.read_bytes()

    def read_text(self, options: Options) -> tuple[bytes, list[str]]:
        """The content as UTF-8 with line feeds, and a note if its encoding had to be guessed."""
        return to_utf8(self.read(), self.name, options.encoding, options.earlier.get("encoding"))

    def damaged(self, cause: str) -> "UnreadableError":
        return UnreadableError(
            f"{self.name} is damaged or cut short, and cannot be read as {self.format}: {cause}"
        )

    @contextmanager
    def parsing(self) -> Iterator[None]:
        """Turn whatever a library raises on a broken file into one line."""
        try:
            yield
        except (MemoryError, ImportError, KeyboardInterrupt, SystemExit, UnreadableError):
            raise
        except BaseException as error:  # A panic in a Rust library is no Exception.
            cause = (str(error).strip() or type(error).__name__).splitlines()[0][:120]
            raise self.damaged(cause) from error


class UnreadableError(ValueError):
    """A refusal that names its own cause, so that `Source.parsing` does not call it damage."""


def open_source(location: str | Path) -> Source:
    """The file or folder at `location`, or standard input for "-"."""
    path = Path(location).expanduser()
    if location == "-":
        source = Source("standard input", _read_pipe(sys.stdin.buffer))
    elif not path.exists():
        raise FileNotFoundError(f"{location} does not exist.")
    elif path.is_dir():
        return Source(path.resolve().name, path, path)
    elif path.is_file():
        source = Source(path.name, path.absolute(), path.absolute())
    else:  # A pipe can be read only once.
        with path.open("rb") as pipe:
            source = Source(path.name, _read_pipe(pipe))

    for module, signature in _COMPRESSIONS.items():
        if re.match(signature, source.start):
            return replace(source, content=_unpack(replace(source, format=module), module))
    return source


def _read_pipe(pipe: BinaryIO) -> bytes:
    # Once Polars is imported, a wait for input would outlast Ctrl-C. Windows has no such call.
    if hasattr(signal, "siginterrupt") and threading.current_thread() is threading.main_thread():
        signal.siginterrupt(signal.SIGINT, True)
    return _read_within_memory(pipe, "Reading from a pipe")


def _read_within_memory(stream: BinaryIO, what: str) -> bytes:
    """All of a stream whose length is not known beforehand."""
    chunks: list[bytes] = []
    while chunk := stream.read(_CHUNK_BYTES):
        chunks.append(chunk)
        check_fits(sum(map(len, chunks)), what)
    return b"".join(chunks)


def _unpack(source: Source, module: str) -> bytes:
    # The size in a gzip trailer wraps at 4 GiB, so only unpacking tells the true one.
    with source.open() as packed, source.parsing(), import_module(module).open(packed) as file:
        return _read_within_memory(file, f"Unpacking {source.name}")
