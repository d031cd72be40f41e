"""The default's own problem, 24 candidates a sample, against release 0.1.

Usage: python benchmarks/small_problems.py RELEASE_ENVIRONMENT [--no-avx512]

RELEASE_ENVIRONMENT is a virtual environment with the release installed. Each side runs in a process
of its own and compiles afresh, and the two take turns.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import cass
from cass.coefficients.candidates import find_candidates
from cass.coefficients.trace_lasso import represent
from cass.runtime.parallel import workers
from cass.solvers.stacked import Settings

ALPHA, N_CANDIDATES, TOL = 0.7, 24, 1e-3
N_ROUNDS = 5
WORKS = ("self_representation", "solving alone")

WITHOUT_AVX512 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}


def serve(path: str) -> None:
    """Do the work that each line of input names, and answer with its times and worst gap."""
    points = np.load(path)
    indices = find_candidates(points, N_CANDIDATES).indices
    for line in sys.stdin:
        wall, cpu = time.perf_counter(), time.process_time()
        if line.strip() == WORKS[0]:
            result = cass.self_representation(points, ALPHA, n_candidates=N_CANDIDATES, tol=TOL)
        else:
            with workers(-1):
                result = represent(points, ALPHA, indices, Settings("squared", TOL, 10_000))
        times = time.perf_counter() - wall, time.process_time() - cpu
        print(json.dumps([*times, result.relative_gap.max()]), flush=True)


def start(python: Path, folder: Path, name: str, settings: dict[str, str]) -> subprocess.Popen[str]:
    command = [str(python), __file__, "--serve", str(folder / "points.npy")]
    env = os.environ | settings | {"NUMBA_CACHE_DIR": str(folder / name)}
    return subprocess.Popen(
        command, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def ask(side: subprocess.Popen[str], work: str) -> list[float]:
    print(work, file=side.stdin, flush=True)
    return json.loads(side.stdout.readline())


def main(release: Path, settings: dict[str, str]) -> None:
    from common import heading, mnist_test, row  # The release's side needs none of these.
    from sklearn.preprocessing import normalize

    digits = normalize(mnist_test()[0])
    points = normalize(digits @ np.linalg.eigh(digits.T @ digits)[1][:, -100:])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "points.npy", points)
        with (
            start(release / "bin/python", folder, "old", settings | {"PYTHONPATH": ""}) as old,
            start(Path(sys.executable), folder, "new", settings) as new,
        ):
            first = [ask(side, WORKS[0])[0] for side in (old, new)]
            heading("work", "release, s", "now, s", "ratio", "ratio of CPU time", "worst gap")
            for work in WORKS:
                runs = np.array([[ask(old, work), ask(new, work)] for _ in range(N_ROUNDS)])
                wall, cpu = (runs[:, 0, :2] / runs[:, 1, :2]).T
                seconds = (f"{each:.2f}" for each in np.median(runs[:, :, 0], axis=0))
                ratio = f"{np.median(wall):.1f} ({wall.min():.1f} to {wall.max():.1f})"
                row(work, *seconds, ratio, f"{np.median(cpu):.1f}", f"{runs[:, 1, 2].max():.2e}")
    print(f"\nFirst call, with compiling: {first[0]:.1f} s for the release, {first[1]:.1f} s now.")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--serve", path]:
            serve(path)
        case [release]:
            main(Path(release), {})
        case [release, "--no-avx512"]:
            main(Path(release), WITHOUT_AVX512)
        case _:
            sys.exit(__doc__)
