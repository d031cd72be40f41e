import re
import runpy
import shlex
from pathlib import Path

import matplotlib
import pytest

import cass
from cass.cli import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def snippets(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if snippets(page)], ids=lambda page: page.name
)
def test_the_python_snippets_run(page):
    exec("\n".join(snippets(page)), names := {})
    assert names["cass"] is cass


@each_page
def test_commands_parse_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for line in re.findall(r"^    (cass \w.*)", text, re.MULTILINE):
        _, name, *arguments = shlex.split(line, comments=True)
        assert command.commands[name].make_context(name, arguments).params
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists()


def test_the_reference_names_everything_public():
    text = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    flags = {option.opts[-1] for each in command.commands.values() for option in each.params}
    wanted = {*cass.__all__, *cass.plot.__all__, *(flag for flag in flags if flag[0] == "-")}
    assert {name for name in wanted if name not in text} == set()


@pytest.mark.parametrize(
    ("name", "least"), [("images", 86), ("motion", 99), ("pipeline", 99), ("table", 95)]
)
def test_the_examples_work(name, least, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert float(re.search(r"accuracy: (.*)%", capsys.readouterr().out)[1]) >= least
