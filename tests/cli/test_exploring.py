import re

import numpy as np
import polars as pl
import pytest

import cass

FIT = ("cluster", "spectra.csv", "--ignore", "kind")
pytestmark = pytest.mark.usefixtures("table")


def labels(path="out.csv"):
    return pl.read_csv(path)["cluster"].to_numpy()


def test_corrections_give_what_the_library_gives_and_are_saved(run):
    steps = ("--split", "0:3", "--merge", "1,3", "--merge", "2,4", "--levels", "2,6")
    done = run(*FIT, "-k", "2-4", *steps, "-o", "out.csv", "--model", "m.cass", "--json")
    result = cass.cluster(cass.load_samples("spectra.csv", ignore="kind"), (2, 4)).split(0, 3)
    result = result.merge([2, 4]).merge([1, 3])
    out = pl.read_csv("out.csv")
    assert out.columns == ["name", "cluster", "fit", "confidence", "cluster_2", "cluster_6"]
    assert (labels() == result.labels).all()
    assert (out["cluster_6"].to_numpy() == result.at(6).labels).all()
    assert done.json["corrections"][1:] == ["1 + 3 became 1", "2 + 4 became 2"]
    run("predict", "m.cass", "spectra.csv", "-o", "new.csv")
    assert pl.read_csv("new.csv").columns == out.columns[:4]
    assert (labels("new.csv") == result.labels).mean() > 0.9


def test_one_verdict_is_in_the_summary_the_report_and_the_warning(run, tmp_path):
    needless = [f"--split={label}:9" for label in range(3)]
    done = run(*FIT, "-k", "3", *needless, "--report", "page.html")
    (headline,) = re.findall(r"Trust: +(The clusters are doubtful.*)", done.out)
    assert done.err.count("doubtful") == done.err.count(headline) == 1
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert re.findall(r'class="verdict doubtful">(.*?)<', page)[0] == headline


def test_an_alternative_is_listed_and_taken(run):
    first = run(*FIT, "-k", "5", "--json").json
    second = run(*FIT, "-k", "5", "--alternative", "1", "-o", "out.csv", "--json").json
    assert second["trust"] == pytest.approx(first["other_partitions"][0]["trust"])
    result = cass.cluster(cass.load_samples("spectra.csv", ignore="kind"), 5)
    assert (labels() == result.alternatives()[0].labels).all()


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_questions_are_answered_in_a_spreadsheet(run, table, tmp_path, separator):
    run(*FIT, "-k", "3", "--ask", "ask.csv")
    asked = pl.read_csv("ask.csv")
    assert asked.columns[:5] == ["first", "second", "same", "name (first)", "name (second)"]
    assert (asked["band3 (second)"] == table["band3"][asked["second"]]).all()
    answers = pl.Series(["Yes", "FALSE", " n", "1", "?", *[None] * 15])
    text = asked.with_columns(same=answers).write_csv(separator=separator, line_terminator="\r\n")
    (tmp_path / "hints.csv").write_text(text, encoding="utf-8-sig")
    done = run(*FIT, "-k", "3", "--hints", "hints.csv", "-o", "out.csv", "--json")
    assert done.json["n_hints"] == 4
    found = labels()[asked["first"]] == labels()[asked["second"]]
    assert found[:4].tolist() == [True, False, False, True]


@pytest.mark.parametrize("answer", ["", "yes"])
def test_asking_again_replaces_a_sheet_unless_it_holds_answers(run, tmp_path, answer):
    (sheet := tmp_path / "ask.csv").write_text(text := f"first,second,same\n1,2,\n3,4,{answer}\n")
    done = run(*FIT, "-k", "3", "--ask", "ask.csv")
    assert ("holds answers" in done.err) == (sheet.read_text() == text) == bool(answer)


def test_hints_may_name_samples_and_come_in_several_files(run, tmp_path):
    (tmp_path / "a.csv").write_text("first,second,same\ns2,s3,yes\n")
    (tmp_path / "b.csv").write_text("Same,First,Second\nyes,3,4\nno,5,2\n")
    run(*FIT, "-k", "3", "--hints", "a.csv", "--hints", "b.csv", "-o", "out.csv")
    assert labels()[2] == labels()[3] == labels()[4] != labels()[5]


def test_a_workbook_of_questions_reads_back(run):
    pytest.importorskip("xlsxwriter")
    run(*FIT, "-k", "3", "--ask", "ask.xlsx")
    assert "has no answers" in run(*FIT, "-k", "3", "--hints", "ask.xlsx").err
    book = pytest.importorskip("openpyxl").load_workbook("ask.xlsx")
    for row, answer in enumerate([True, "No ", 0, 1], 2):
        book.active.cell(row, 3, answer)
    book.save("ask.xlsx")
    done = run(*FIT, "-k", "3", "--hints", "ask.xlsx")
    assert "2 together and 2 apart" in done.out


@pytest.mark.parametrize(
    ("hints", "arguments", "message"),
    [
        ("1,2,perhaps", (), "row 2, column `same`: `perhaps` is not yes or no"),
        ("1,90,yes", (), "`90` is no sample's name, or row of 0 to 89"),
        ("1,2,yes\n2,1,no", (), "(1, 2) apart, but (1, 2) together"),
        ("1,2,yes", ("--ask", "hints.csv"), "would overwrite the input"),
        ("1,2,yes", ("--ask", "ask.npy"), "--ask needs"),
        ("1,2,yes", ("--merge", "1"), "N,N"),
        ("1,2,yes", ("--merge", "1,7"), "no cluster 7"),
        ("1,2,yes", ("--alternative", "9"), "--alternative 9"),
        ("1,2,yes", ("-k", "5-2"), "rising bounds"),
        ("1,2,yes", ("-o", "out.h5ad"), "must be an .h5ad file"),
    ],
)
def test_mistakes_are_named(run, tmp_path, hints, arguments, message):
    (tmp_path / "hints.csv").write_text(f"first,second,same\n{hints}\n")
    done = run(*FIT, "-k", "3", "--hints", "hints.csv", *arguments)
    assert done.code
    assert message in done.err


def test_numbers_follow_a_saved_model_whatever_the_order_of_rows_and_columns(run, table):
    old = (table["kind"] != table["kind"][0]).to_numpy()
    table.filter(old).write_csv("old.csv")
    table.select(table.columns[::-1]).write_csv("new.csv")
    run("cluster", "old.csv", "-k", "2", "--model", "m.cass", "-o", "old-out.csv")
    done = run("cluster", "new.csv", "-k", "3", "--like", "m.cass", "-o", "out.csv", "--json")
    assert (labels()[old] == labels("old-out.csv")).all()
    assert done.json["new_clusters"] == [2]


def test_an_annotated_copy_loses_nothing(run):
    anndata = pytest.importorskip("anndata")
    X, truth = cass.make_subspaces(3, n_samples=30, random_state=0)
    adata = anndata.AnnData(X, layers={"twice": 2 * X}, uns={"notes": {"by": "me"}})
    adata.obs["cass"], adata.obsm["X_pca"], adata.raw = truth, X[:, :2], adata
    adata.write_h5ad("in.h5ad", compression="gzip")
    assert not run("cluster", "in.h5ad", "-k", "3", "--levels", "2", "-o", "out.h5ad").code
    copy = anndata.read_h5ad("out.h5ad")
    assert list(copy.obs) == ["cass", "cass2", "cass2_fit", "cass2_confidence", "cass2_2"]
    assert cass.clustering_accuracy(copy.obs.cass, copy.obs.cass2.astype(int)) == 1
    assert set(copy.obsm) == {"X_pca", "X_cass2"}
    assert copy.uns == adata.uns
    assert np.array_equal([copy.X, copy.raw.X, copy.layers["twice"] / 2], [X] * 3)
