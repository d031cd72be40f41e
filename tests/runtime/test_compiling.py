import os
import pty
import subprocess
import sys

import pytest

SOLVE = """
import numpy as np
from cass.solvers.kernels import cholesky_solve
print(cholesky_solve(np.full((1, 1, 1), 4.0), np.full((1, 1), 8.0)).item())
"""


def run_on_a_terminal(**environment):
    """What the program prints, and what it says on a terminal's standard error."""
    ours, theirs = pty.openpty()
    command, env = [sys.executable, "-c", SOLVE], {**os.environ, **environment}
    printed = subprocess.run(
        command, env=env, stdout=subprocess.PIPE, stderr=theirs, text=True
    ).stdout
    os.write(theirs, b"end")
    said = os.read(ours, 10_000).decode()
    os.close(ours)
    os.close(theirs)
    return printed.strip(), said


def test_kernels_compile_once_and_say_so(tmp_path):
    first, second = (run_on_a_terminal(NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first[0] == "2.0"
    assert first[1].count("compiling the solver") == 1
    assert second == ("2.0", "end")


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    only_there = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
    }
    assert run_on_a_terminal(**only_there)[0] == "2.0"


@pytest.fixture
def run_kernel(tmp_path):
    """Runs a cached kernel that returns what a helper in another file returns."""
    stage = tmp_path / "package" / "stage"
    stage.mkdir(parents=True)
    (stage / "__init__.py").write_text(
        "from cass.runtime.compiling import compiled\nfrom .helper import part\n"
        "@compiled\ndef kernel(): return part()"
    )

    def run(value, before=""):
        (stage / "helper.py").write_text(
            f"from cass.runtime.compiling import inlined\n@inlined\ndef part(): return {value}"
        )
        program = f"from package.stage import kernel\n{before}\nprint(kernel())"
        env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", program]
        return int(subprocess.check_output(command, cwd=tmp_path, env=env))

    return run


def test_a_changed_helper_a_full_disk_and_a_damaged_cache_give_fresh_kernels(run_kernel, tmp_path):
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    assert run_kernel(1) == 1
    assert run_kernel(2, full_disk) == 2
    assert run_kernel(2) == 2
    (saved,) = (tmp_path / "cache").rglob("*.nbc")
    saved.write_bytes(saved.read_bytes()[:100])
    assert run_kernel(2) == 2
