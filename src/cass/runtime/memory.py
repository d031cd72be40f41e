"""Refuse work that cannot fit in memory before it starts."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUP_ROOT = Path("/sys/fs/cgroup")

# For control groups of versions 2 and 1: the file with the limit, and the line of `memory.stat`
# with what is in use. Cached files do not count, since the kernel drops them when it must.
_GROUP_FILES = {"": ("memory.max", "anon"), "memory": ("memory.limit_in_bytes", "total_rss")}

# Reading the limits takes milliseconds, which is more than filling this many bytes does.
_TRIVIAL_BYTES = 2**24


def available_bytes() -> int:
    """The memory that this process can still expect to get, under every limit in force."""
    free = int(psutil.virtual_memory().available)
    return max(0, min([free, *_room_under_ulimits(), *_room_in_control_groups()]))


def check_fits(n_bytes: float, what: str, advice: str = "") -> None:
    """Raise `MemoryError`, with the estimate and the advice, if `n_bytes` are not available."""
    if n_bytes < _TRIVIAL_BYTES:
        return
    available = available_bytes()
    if n_bytes > available:
        raise MemoryError(
            f"{what} needs about {n_bytes / 2**30:,.1f} GiB, "
            f"but {available / 2**30:,.1f} GiB are available. {advice}".strip()
        )


def _room_under_ulimits() -> Iterator[int]:
    """`ulimit -v` and `ulimit -d`, on the systems that enforce them."""
    process = psutil.Process()
    if hasattr(process, "rlimit"):
        used = process.memory_info()
        for kind, amount in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield limit - amount


def _room_in_control_groups() -> Iterator[int]:
    """Containers and batch systems may set a limit on our group or on any that holds it."""
    try:
        memberships = _OWN_GROUPS.read_text().splitlines()
    except OSError:
        return
    for line in memberships:
        _, controller, path = line.split(":", 2)
        if controller not in _GROUP_FILES:
            continue
        limit_file, usage = _GROUP_FILES[controller]
        own = PurePosixPath(path.lstrip("/"))
        for group in (own, *own.parents):
            folder = _GROUP_ROOT / controller / group
            with suppress(OSError, ValueError):  # The group is hidden, or its limit is "max".
                yield int((folder / limit_file).read_text()) - _statistic(folder, usage)


def _statistic(group: Path, name: str) -> int:
    with suppress(OSError, KeyError):
        lines = (group / "memory.stat").read_text().splitlines()
        return int(dict(map(str.split, lines))[name])
    return 0
