import polars as pl
import pytest

RESIDUAL = ("classify", "some.csv", "--labels", "known", "--method", "residual")


@pytest.mark.parametrize("more", [[], ["--image-shape", "3x4"], ["--views", "linear"]])
@pytest.mark.parametrize("as_numbers", [False, True])
def test_residuals_fill_in_a_column(run, table, as_numbers, more):
    kind = pl.col("kind").rank("dense") * 10 if as_numbers else pl.col("kind")
    table = table.with_columns(kind).with_columns(known=pl.when(pl.int_range(90) < 30).then("kind"))
    table.write_csv("some.csv")
    done = run(*RESIDUAL, "--truth", "kind", "--json", "-o", "out.csv", *more)
    assert [done.json[key] for key in ("n_given", "n_scored", "accuracy")] == [30, 60, 1]
    written = pl.read_csv("out.csv")
    assert written["cluster"].to_list() == table["kind"].to_list()
    assert written["probability"][:30].min() == 1 > written["probability"][30:].max()


def test_an_empty_row_gets_no_class(run, tmp_path):
    lines = ["a,b,known", "1,9,x", "2,8,x", ",,", "9,1,y", "8,2,y", "1,8,", "9,2,"]
    (tmp_path / "some.csv").write_text("\n".join(lines))
    assert run(*RESIDUAL, "-o", "out.csv", "--json").json["n_unplaced"] == 1
    assert pl.read_csv("out.csv")["cluster"].to_list() == ["x", "x", None, "y", "y", "x", "y"]


@pytest.mark.parametrize("option", ["--n-steps", "--alpha", "--max-samples"])
def test_options_of_the_walk_and_the_graph_are_refused(run, option):
    done = run(*RESIDUAL, option, 3)
    assert done.code == 2
    assert f"{option} does not apply" in done.err
