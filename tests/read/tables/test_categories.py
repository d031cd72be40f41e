import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

from cass.read import load_samples
from cass.read.inspection import inspect_file

PEOPLE = pd.DataFrame(
    {
        "who": [f"p{i}" for i in range(12)],
        "town": ["New York", "Oslo", "Lima"] * 4,
        "age": [31.5, 40, 22, 58, None, 35, 47, 29, 63, 51, 38, 44],
        "smoker": [True, False] * 6,
        "ward": [7, 7, 12, 30] * 3,
        "remark": [f"came in on day {i} of the month" for i in range(12)],
    }
)
CSV = PEOPLE.to_csv(index=False)
WORDS = "colour,shape,class\n" + "red,round,a\nblue,flat,b\nred,flat,a\n" * 3


def parquet(frame):
    frame.to_parquet(file := io.BytesIO())
    return file.getvalue()


def test_without_the_option_categories_are_left_out_and_suggested(read):
    dataset = read(CSV)
    assert dataset.feature_names == ["age", "ward"]
    assert isinstance(dataset.data, np.ndarray)
    assert "--categories all would use 2 more columns" in dataset.description
    assert "--categories all" in dataset.origin.flags


def test_all_takes_words_in_the_order_of_the_file_but_no_id_or_free_text(read):
    dataset = read(CSV, categories="all")
    assert dataset.data.columns == ["town", "age", "smoker", "ward"]
    assert dataset.data.dtypes == [pl.Categorical, pl.Float64] * 2
    assert dataset.data.row(4) == ("Oslo", None, "True", 7)
    assert dataset.sample_names == PEOPLE.who.tolist()
    assert "left out as ids or free text: `remark`" in dataset.description


@pytest.mark.parametrize("named", ["ward,Town", ["town", "5"], ["town, ward", "remark"]])
def test_named_columns_may_be_codes(read, named):
    data = read(CSV, categories=named).data
    assert data.columns == ["town", "age", "ward"]
    assert data["ward"].to_list() == ["7", "7", "12", "30"] * 3


def test_a_wrong_name_or_input_is_refused(read, tmp_path):
    with pytest.raises(ValueError, match=r"--categories: data\.csv has no column `twon`"):
        read(CSV, categories="twon")
    np.save(tmp_path / "a.npy", np.eye(3))
    with pytest.raises(ValueError, match="--categories does not apply"):
        load_samples(tmp_path / "a.npy", categories="all")
    with pytest.raises(ValueError, match=r"`5more` is not a number.*--categories"):
        read("doors,a\n2,1\n3,1\n4,1\n5more,1\n", categories="all")


def test_a_table_with_no_numbers_uses_categories_unasked_but_not_its_labels(read):
    assert read(WORDS).data.rows() == [("red", "round"), ("blue", "flat"), ("red", "flat")] * 3
    asked = read(WORDS, categories="all")
    assert asked.feature_names == ["colour", "shape", "class"]
    assert "`class` is used as a feature, but may be" in asked.description


@pytest.mark.parametrize("above", ["", "Survey,\n,\n", "sep=,\n", "Answers,\n"])
def test_the_header_of_a_table_of_words_is_found(read, above):
    rows = [("red", "round"), ("blue", "flat"), ("red", "flat")] * 3
    dataset = read(above + "\n".join(map(",".join, [("colour", "shape"), *rows])))
    assert (dataset.feature_names, dataset.data.rows()) == (["colour", "shape"], rows)


def test_a_heading_may_also_be_a_level(read):
    content = "smoker,town,sex\n" + "smoker,Oslo,f\nnever,Lima,m\nnever,Oslo,m\n" * 3
    assert read(content).feature_names == ["smoker", "town", "sex"]
    assert len(read(content.partition("\n")[2]).data) == 9


def test_the_sheet_with_a_table_of_words_is_found(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"Read me": ["Asked in May"]}).to_excel(book, sheet_name="Notes", index=False)
        pd.read_csv(io.StringIO(WORDS)).to_excel(book, sheet_name="Answers", index=False)
    assert load_samples(tmp_path / "a.xlsx").feature_names == ["colour", "shape"]


def test_numerals_in_a_file_of_only_text_stay_numbers(read):
    content = PEOPLE[["town", "smoker", "ward"]].astype(str).to_json(orient="records", lines=True)
    assert read(content).feature_names == ["ward"]
    assert read(content, categories="all").data.row(0) == ("New York", "True", 7)


def test_texts_beside_one_category_still_ask_for_text(read):
    with pytest.raises(ValueError, match="--text remark"):
        read(PEOPLE[["remark", "town"]].to_csv(index=False))


def test_spellings_of_one_level_are_one_level(read):
    cells = ["New York", " New York ", "New  York", "Ｎew\u00a0York.", "NEW YORK", "NA", "?", ""]
    content = "town,a\n" + "".join(f"{cell},1.5\n" for cell in cells * 2)
    dataset = read(content, categories="all")
    assert dataset.data["town"].to_list()[:8] == ["New York"] * 5 + [None] * 3
    assert "`NEW YORK` is `New York` (--keep town" in dataset.description
    assert "`NA` is a gap" in dataset.description
    spelled = read(content, categories="all", keep="town").data["town"]
    assert spelled.to_list()[4:8] == ["NEW YORK", "NA", "?", None]


@pytest.mark.parametrize(("number", "level"), [("2", "None"), ("None", None)])
def test_none_is_a_level_unless_the_numbers_have_it_for_a_gap(read, number, level):
    content = "pain,a\n" + "mild,1\nsevere,3\n" * 3 + f"None,{number}\n"
    assert read(content, categories="all").data["pain"][-1] == level


def test_a_parquet_categorical_is_a_category_whatever_it_holds(read):
    frame = PEOPLE[["age", "ward"]].astype({"ward": "category"})
    frame["region"] = pd.Categorical(["NA", "EU", None] * 4)
    assert read(parquet(frame)).feature_names == ["age"]
    data = read(parquet(frame), categories="all").data
    assert data.rows()[:3] == [(31.5, "7", "NA"), (40, "7", "EU"), (22, "12", None)]
    assert read(parquet(frame.drop(columns="age"))).data.equals(data.drop("age"))


@pytest.mark.parametrize("n_rows", [1, 12])
def test_like_reads_categories_by_name_in_any_order_and_spelling(read, layout_of, n_rows):
    first = read(CSV, categories="all,ward")
    new = PEOPLE.iloc[:n_rows, ::-1].assign(
        town=PEOPLE.town.str.upper(), ward=PEOPLE.ward.astype(float)
    )
    for content in (new.rename(columns=str.title).to_csv(sep=";", decimal=","), parquet(new)):
        assert read(content, like=layout_of(first)).data.equals(first.data.head(n_rows))


def test_like_passes_on_a_new_level_and_a_column_of_gaps(read, layout_of):
    like = layout_of(read(WORDS))
    assert read("shape,colour\n,green\n", like=like).data.rows() == [("green", None)]
    with pytest.raises(ValueError, match=r"lacks 1 column .*`shape`"):
        read("colour,size\nred,big\n", like=like)


def test_like_may_only_name_the_categories(read):
    like = {"feature_names": ["ward", "age"], "categories": ["ward"]}
    assert read(CSV, like=like).data.row(0) == ("7", 31.5)


def test_headings_that_repeat_or_are_absent(read, layout_of):
    rows = "x,1.5,u\ny,2.5,u\nx,0.5,v\n" * 3
    for content, header, names in [
        ("a,b,a\n" + rows, True, ["a", "b", "a (2)"]),
        (rows, False, ["column 1", "column 2", "column 3"]),
    ]:
        first = read(content, categories="all", header=header)
        assert first.data.columns == first.feature_names == names
        assert read(content, like=layout_of(first)).data.equals(first.data)


def test_a_large_parquet_file_is_loaded_for_its_categories(save, monkeypatch):
    path = save(parquet(pd.concat([PEOPLE[["town", "age"]]] * 5, ignore_index=True)))
    whole = load_samples(path, categories="all").data
    monkeypatch.setattr("cass.read.streaming.MOST_BYTES_TO_LOAD", 0)
    monkeypatch.setattr("cass.read.tables.formats.parquet._HEAD_CELLS", 0)
    assert load_samples(path, categories="all").data.equals(whole)


def test_inspection_shows_levels_and_gaps(save):
    facts = inspect_file(str(save(CSV)), categories=("all",))
    assert (facts["first_rows"][4], facts["n_missing"]) == (["Oslo", None, "True", 7], 1)
    assert {"name": "town", "role": "feature", "why": "category"} in facts["columns"]
