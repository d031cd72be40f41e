"""Each public class and function has an example, and it does what it shows."""

import doctest

import pytest

import cass

PUBLIC = {name: getattr(cass, name) for name in cass.__all__}
PUBLIC |= {f"plot.{name}": getattr(cass.plot, name) for name in cass.plot.__all__}


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ">>> " in PUBLIC[name].__doc__
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs={}):
        runner.run(test)
    assert (runner.failures, runner.tries > 0) == (0, True)
