import csv
import datetime
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest
from PIL import Image

import cass


def rows_of(path, **options):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, **options))


@pytest.fixture
def typed(run, table):
    """`typed.csv`, with cells that a careless round trip would change."""
    extras = pl.DataFrame(
        {
            "zip": [f"{i:05}" for i in range(90)],
            "version": ["1.10", "1.1"] * 45,
            "year": ["2020", None, "2021"] * 30,
            "Cluster": ['said "a, b"\nthen left', "-", " padded "] * 30,
        }
    )
    numbers = table.select(pl.col(pl.Float64).map_elements("{:.3f}".format, pl.String))
    pl.concat([extras, table["sample", "kind"], numbers], how="horizontal").write_csv("typed.csv")
    return ["typed.csv", "-k3", "--join", "--ignore=zip", "--ignore=version", "--ignore=year"]


def test_join_keeps_each_cell_as_it_was_typed(run, table, typed):
    assert run("cluster", *typed, "-o", "out.csv").code == 0
    before, after = rows_of("typed.csv"), rows_of("out.csv")
    before[1][4] = "'=1+1"
    assert [row[:-3] for row in after] == before
    assert after[0][-3:] == ["cass_cluster", "fit", "confidence"]
    assert cass.clustering_accuracy(table["kind"], [int(row[-3]) for row in after[1:]]) == 1


def test_join_gives_excel_numbers_only_where_nothing_is_lost(run, table, typed):
    run("cluster", *typed, "-o", "out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active[2][:7]
    assert [cell.value for cell in cells] == [
        *("00000", "1.10", 2020, 'said "a, b"\nthen left', "=1+1"),
        *(table["kind"][0], round(table["band0"][0], 3)),
    ]
    assert "".join(cell.data_type for cell in cells) == "ssnsssn"


def test_join_keeps_repeated_headings_and_a_decimal_comma(run, table):
    table.drop("sample").with_columns(note=pl.lit("n/a"), again=pl.lit("x")).write_csv(
        "in.csv", separator=";", decimal_comma=True
    )
    Path("in.csv").write_text(Path("in.csv").read_text().replace("again", "note"))
    run("cluster", "in.csv", "-k3", "--join", "-o", "out.csv")
    after = rows_of("out.csv", delimiter=";")
    assert [row[:-3] for row in after] == rows_of("in.csv", delimiter=";")
    assert after[1][-2].startswith("0,9")
    run("cluster", "in.csv", "-k3", "--join", "-o", "out.xlsx")
    cell = openpyxl.load_workbook("out.xlsx").active["B2"]
    assert cell.value == pytest.approx(table["band0"][0])


def test_join_writes_the_types_of_parquet(run, table):
    more = {"id": 2**60 + 1, "day": datetime.date(2020, 1, 31), "tags": pl.lit(["a", "é"])}
    table.with_columns(**more).write_parquet("in.parquet")
    ignored = [f"--ignore={name}" for name in more]
    assert run("cluster", "in.parquet", "-k3", *ignored, "--join", "-o", "out.xlsx").code == 0
    cells = [cell.value for cell in openpyxl.load_workbook("out.xlsx").active[2][-6:-3]]
    assert cells == [str(2**60 + 1), "2020-01-31", '["a", "é"]']


def test_predict_and_classify_join_too(run, table):
    table.with_columns(kind=pl.when(pl.int_range(90) < 20).then("kind")).write_csv("some.csv")
    run("cluster", "spectra.csv", "-k3", "--model", "m.cass")
    run("predict", "m.cass", "some.csv", "--join", "-o", "a.csv")
    run("classify", "some.csv", "--labels", "kind", "--join", "-o", "b.csv")
    for name in ("a.csv", "b.csv"):
        assert rows_of(name)[0][:15] == [*table.columns, "cluster"]


def test_what_join_cannot_do_is_refused_before_the_work(run, table, monkeypatch):
    monkeypatch.delattr(cass.CASS.__mro__[1], "fit")
    np.save("x.npy", np.eye(9))
    table.with_columns(essay=pl.lit("word " * 7000)).write_csv("long.csv")
    assert "--join needs a table" in run("cluster", "x.npy", "--join", "-o", "out.csv").err
    assert "32,767 characters" in run("cluster", "long.csv", "--join", "-o", "out.xlsx").err


@pytest.mark.parametrize(
    "arguments",
    [
        "cluster ~/spectra.csv -o spectra.csv",
        "cluster spectra.csv -o ~/spectra.csv",
        "cluster spectra.csv --truth=~/labels.csv -o labels.csv",
        "cluster spectra.csv --truth=labels.csv:kind --save-completed labels.csv",
        "cluster scene.hdr --model scene.img",
        "cluster photos --report photos/cats/1.png",
        "cluster photos --encoder encoder --model encoder/config.json",
        "classify spectra.csv --labels ~/labels.csv -o labels.csv",
        "predict ~/labels.csv spectra.csv -o labels.csv",
        "motion ~/spectra.csv -o spectra.csv",
    ],
)
def test_no_input_is_overwritten(run, table, arguments, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    table["sample", "kind"].write_csv("labels.csv")
    Path("scene.hdr").write_text(
        "ENVI\nsamples = 1\nlines = 1\nbands = 4\ndata type = 1\ninterleave = bsq"
    )
    Path("scene.img").write_bytes(b"1234")
    Path("photos/cats").mkdir(parents=True)
    Image.new("L", (4, 4)).save("photos/cats/1.png")
    Path("encoder").mkdir()
    Path("encoder/config.json").write_text("{}")
    assert "would overwrite the input" in run(*arguments.split()).err


def test_a_file_given_as_standard_input_is_not_overwritten(run, table):
    command = [sys.executable, "-m", "cass", "cluster", "-", "-o", "spectra.csv"]
    with Path("spectra.csv").open() as file:
        done = subprocess.run(command, stdin=file, capture_output=True, text=True, check=False)
    assert "would overwrite the input" in done.stderr


@pytest.mark.parametrize("heading", ["-log(p)", "+ve", "=x", "@home"])
def test_predict_reads_the_file_of_save_completed(run, table, heading):
    table.rename({"band0": heading}).write_csv("in.csv")
    run("cluster", "in.csv", "-k3", "--model", "m.cass", "--save-completed", "full.csv")
    assert rows_of("full.csv")[0][0] == f"'{heading}"
    assert run("predict", "m.cass", "full.csv", "--json").json["sizes"] == [30, 30, 30]
