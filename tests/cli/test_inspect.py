import json
import re
import shlex

import numpy as np
import openpyxl
import pytest

from cass.cli import main

ROWS = [f"s{i},{i % 2},{i * 7 % 5}.5,{i % 3 or ''},{i * 5 % 7}.25,{i // 4}" for i in range(8)]
TABLE = "\n".join(["name,Batch Code:,a,b,c,it's $kind", *ROWS])


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {
        "table.csv": TABLE,
        "bare.csv": "\n".join(f"{i},{row.split(',', 2)[2]}" for i, row in enumerate(ROWS)),
        "my labels.csv": "name,site,a wood\n" + "\n".join(f"s{i},n,{i % 2}" for i in range(8)),
        "texts.csv": "my text,topic\n" + "one two three four five,a\nsix seven eight nine,b\n" * 3,
        "lists.csv": 'a b,c d\n"[1, 2]","[3, 4]"\n"[5, 6]","[7, 8]"\n',
        "tracks.csv": "track,frame,x,y\n1,0,5,6\n1,1,7,8\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    np.savez("arrays.npz", **{"a b": np.eye(4, 5), "c d": np.ones((4, 4, 3)), "y": [0, 1, 0, 1]})
    book = openpyxl.Workbook()
    for sheet in (book.create_sheet("Day 1"), book.create_sheet("Day 2")):
        for row in ([5, 2], [3, 9], [4, 1]):
            sheet.append(row)
    book.save("book.xlsx")


@pytest.fixture
def facts(capsys):
    def facts(line):
        main(["inspect", *shlex.split(line), "--json"])
        return json.loads(capsys.readouterr().out)

    return facts


def test_it_shows_rows_roles_and_gaps(capsys):
    main(["inspect", "table.csv"])
    shown = capsys.readouterr().out
    assert "8 samples × 4 features" in shown
    assert "Missing:    3 values" in shown
    assert re.search(r"s0 +0\.5 +NaN +0\.25 +0\n", shown)
    assert re.search(r"Batch Code: +ignored +whole numbers", shown)


def test_json_has_the_same_facts(facts):
    found = facts("table.csv --truth 6")
    assert (found["shape"], found["n_missing"]) == ([8, 3], 3)
    assert found["classes"] == {"0": 4, "1": 4}
    assert found["first_rows"][0] == [0.5, None, 0.25]
    roles = [column["role"] for column in found["columns"]]
    assert roles == ["names", "ignored", "feature", "feature", "feature", "truth"]


def test_variables_and_tracks_are_shown(facts):
    variables = facts("arrays.npz --variable 'a b'")["variables"]
    assert [each["role"] for each in variables] == ["samples", "ignored", "ignored"]
    assert facts("tracks.csv")["as_tracks"].startswith("1 point × 2 frames")


@pytest.mark.parametrize(
    "line",
    [
        *("table.csv", "bare.csv", "bare.csv --transpose", "book.xlsx --sheet 2"),
        *("arrays.npz --variable 'a b'", "arrays.npz --variable 'c d'"),
    ],
)
def test_every_suggested_flag_can_be_pasted_and_changes_the_reading(facts, line):
    first = facts(line)
    flags = [*first["flags"], *re.findall(r"(--\w+ .+?) (?:leaves it out|uses it)", first["read"])]
    assert flags
    for flag in flags:
        assert facts(f"{line} {flag}")["read"] != first["read"]


@pytest.mark.parametrize(
    "line",
    ["texts.csv", "lists.csv", "arrays.npz", "book.xlsx", "table.csv --truth 'my labels.csv'"],
)
def test_the_flag_that_ends_an_error_can_be_pasted(facts, capsys, line):
    with pytest.raises(SystemExit):
        facts(line)
    error = capsys.readouterr().err
    assert facts(f"{line} {error[error.rindex('--') :]}")["read"]


def test_a_table_of_one_row_can_be_inspected_but_not_clustered(facts, run, tmp_path):
    (tmp_path / "one.csv").write_text("a,b,c\n1.5,2,3\n")
    assert facts("one.csv")["n_samples"] == 1
    assert "only one: 1 sample × 3 features from one.csv. If its" in run("cluster", "one.csv").err
