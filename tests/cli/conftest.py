import json
from types import SimpleNamespace

import polars as pl
import pytest

import cass
from cass.cli import main, terminal


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(terminal, "LOG_SECONDS", float("inf"))  # however slow the machine is

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments]) or 0
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        parsed = json.loads(out) if "--json" in arguments and not code else None
        return SimpleNamespace(code=code, out=out, err=err, json=parsed)

    return run


@pytest.fixture
def table(tmp_path):
    """`spectra.csv`: 90 named samples of three kinds."""
    X, truth = cass.make_subspaces(
        3, n_samples=30, n_features=12, dimension=3, noise=0.02, random_state=0
    )
    names = ["=1+1", "<script>alert(1)</script>", *(f"s{i}" for i in range(2, 90))]
    frame = pl.DataFrame({"sample": names, "kind": [["oak", "elm", "ash"][t] for t in truth]})
    frame = frame.hstack(pl.DataFrame(X, schema=[f"band{i}" for i in range(12)]))
    frame.write_csv(tmp_path / "spectra.csv")
    return frame
