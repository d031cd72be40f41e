import gc
import os
import pty
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.experimental import jitclass

import cass.runtime.lanes  # noqa: F401  Registers the listener and the types.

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


def run_into_a_pipe(program, cache):
    env = {**os.environ, "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-c", program]
    return subprocess.run(command, env=env, capture_output=True, text=True, check=True)


def test_a_notebook_is_told_and_a_log_is_not(tmp_path):
    notebook = "import sys, types; sys.modules['ipykernel'] = types.ModuleType('ipykernel')"
    assert "compiling" in run_into_a_pipe(notebook + SOLVE, tmp_path / "notebook").stderr
    assert run_into_a_pipe(SOLVE, tmp_path / "log").stderr == ""


def test_other_numba_code_is_left_alone():
    @jitclass([("values", numba.float64[:])])
    class Box:
        def __init__(self, values):
            self.values = values

        def last(self):
            return self.values[-1] + len(self.values)

    assert Box(np.arange(3.0)).last() == 5
    assert gc.isenabled()


def test_threads_may_compile_at_once(tmp_path):
    program = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np, cass
X = np.random.default_rng(0).normal(size=(60, 8))
def solve(_):
    return cass.self_representation(X, 0.5, n_candidates=9).coef.toarray()
at_once = list(ThreadPoolExecutor(3).map(solve, range(3)))
print(all(np.array_equal(coef, solve(0)) and coef.any() for coef in at_once))
"""
    assert run_into_a_pipe(program, tmp_path).stdout == "True\n"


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
