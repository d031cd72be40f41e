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
    names = {}  # A method's example goes on from that of its class.
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs={}):
        test.globs = names
        runner.run(test, clear_globs=False)
    assert (runner.failures, runner.tries > 0) == (0, True)


def test_each_method_of_a_clustering_has_an_example():
    public = [each for name, each in vars(cass.Clustering).items() if not name.startswith("_")]
    assert [each for each in filter(callable, public) if ">>> " not in each.__doc__] == []
