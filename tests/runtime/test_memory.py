import subprocess
import sys

import pytest

from cass.runtime import memory

MIB = 2**20


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces these limits.")
@pytest.mark.parametrize(("limit", "used"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_a_ulimit_counts_less_what_is_in_use(limit, used):
    program = f"""
import psutil, resource
from cass.runtime.memory import available_bytes
room = psutil.Process().memory_info().{used} + {100 * MIB}
resource.setrlimit(resource.{limit}, (room, room))
print(available_bytes())
"""
    assert 90 * MIB < int(subprocess.check_output([sys.executable, "-c", program])) <= 100 * MIB


@pytest.mark.parametrize(
    ("line", "root", "limit", "unlimited", "used"),
    [
        ("0::", "", "memory.max", "max", "anon"),
        ("4:memory:", "memory", "memory.limit_in_bytes", str(2**63 - 4096), "total_rss"),
    ],
)
@pytest.mark.parametrize("limited", ["", "slurm", "slurm/job"])
def test_the_limit_of_any_enclosing_control_group_counts(
    line, root, limit, unlimited, used, limited, tmp_path, monkeypatch
):
    (tmp_path / "own").write_text(f"3:cpu:/other\n{line}/slurm/job/hidden\n")
    for group in ("", "slurm", "slurm/job"):
        folder = tmp_path / root / group
        folder.mkdir(parents=True, exist_ok=True)
        (folder / limit).write_text(str(50 * MIB) if group == limited else unlimited)
        (folder / "memory.stat").write_text(f"file {15 * MIB}\n{used} {20 * MIB}\n")
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUP_ROOT", tmp_path)
    assert memory.available_bytes() == 30 * MIB
    with pytest.raises(MemoryError, match="This needs about"):
        memory.check_fits(31 * MIB, "This")
