"""Replace a file in one step, so that a failed or interrupted run leaves the old one whole."""

import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def replace_atomically(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a binary file that takes the place of `path` when the block ends without error.

    An existing file keeps its permissions and a new one gets the usual ones. A symbolic link
    stays, and the file that it points to is replaced.
    """
    path = Path(path)
    if path.exists() and not path.is_file():
        # A pipe or a device such as /dev/null has no content to protect, and must stay what it is.
        with path.open("wb") as stream:
            yield stream
        return

    target = path.resolve()
    # A rename is atomic only within one file system, so the draft lies beside the target.
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.tmp")
    try:
        with _removed_if_ended(draft), draft.open("x+b") as file:
            with suppress(OSError):  # There is no old file, or its file system has no permissions.
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
            file.close()
            draft.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, str(draft)):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _removed_if_ended(draft: Path) -> Iterator[None]:
    """SIGTERM and SIGHUP end Python on the spot, with no `finally`, unless they have a handler."""

    def end(number: int, _: object) -> None:
        with suppress(OSError):
            draft.unlink()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    is_main = threading.current_thread() is threading.main_thread()
    ends = [x for x in signal.Signals if is_main and x.name in ("SIGTERM", "SIGHUP")]
    ends = [number for number in ends if signal.getsignal(number) is signal.SIG_DFL]
    for number in ends:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in ends:
            signal.signal(number, signal.SIG_DFL)
