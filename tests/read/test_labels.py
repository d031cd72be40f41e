import numpy as np
import pytest

from cass.read import input_files, load_samples

SAMPLES = "name,a\nu,1.5\nv,2.5\nw,0.5\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,label\nw,1\nv,2\nz,1\n", "no label for `u`. No sample is called `z`"),
        ("name,label\nx,1\ny,2\nz,1\n", "no label for `u`, `v`, `w`"),
        ("w,oak\nv,elm\nz,oak\n", "no label for `u`"),
        ("name,label\nu,1\nv,2\nw,1\nu,2\n", "gives `u` two different labels"),
    ],
)
def test_named_labels_are_never_matched_by_row(read, save, content, message):
    with pytest.raises(ValueError, match=message):
        read(SAMPLES, truth=save(content, "truth.csv"))


@pytest.mark.parametrize(
    "content",
    [
        "label,name\noak,w\nelm,v\nash,x\noak,u\n",
        "oak,w\nelm,v\noak,u\n",
        ",site,name,label\n0,n,w,oak\n1,n,v,elm\n2,s,u,oak\n",
        '"","x"\n"1","oak"\n"2","elm"\n"3","oak"\n',
    ],
)
def test_the_column_of_names_is_found(read, save, content):
    assert read(SAMPLES, truth=save(content, "truth.csv")).truth.tolist() == ["oak", "elm", "oak"]


def test_names_that_look_like_numbers_are_matched_as_spelled(read, save):
    truth = save("id,label\n7,oak\n007,elm\n", "truth.csv")
    assert read("id,a\n007,1.5\n7,2.5\n", truth=truth).truth.tolist() == ["elm", "oak"]


def test_partial_labels_may_omit_a_sample_but_not_misspell_one(read, save):
    truth = save("name,label\nw,oak\n", "truth.csv")
    assert read(SAMPLES, truth=truth, partial_truth=True).truth.tolist() == [None, None, "oak"]
    with pytest.raises(ValueError, match="No sample is called `z`"):
        read(SAMPLES, truth=save("name,label\nw,oak\nz,elm\n", "truth.csv"), partial_truth=True)


def test_a_column_of_another_file_is_named_after_a_colon(read, save):
    truth = save("who,site,wood\nw,a,oak\nv,a,elm\nu,b,ash\n", "a:b.csv")
    with pytest.raises(ValueError, match=r"`who`, `site`, `wood`.*--truth .*a:b\.csv:wood"):
        read(SAMPLES, truth=truth)
    assert read(SAMPLES, truth=f"{truth}:wood").truth.tolist() == ["ash", "elm", "oak"]
    assert input_files(f"{truth}:wood") == [truth]


def test_named_labels_meet_nameless_samples_only_on_request(read, save):
    truth = save("name,label\nw,oak\nv,elm\n", "truth.csv")
    with pytest.raises(ValueError, match=r"no names to match.*truth\.csv:label"):
        read("a\n1.5\n2.5\n", truth=truth)
    dataset = read("a\n1.5\n2.5\n", truth=f"{truth}:label")
    assert dataset.truth.tolist() == ["oak", "elm"]
    assert "in row order" in dataset.description


@pytest.mark.parametrize(
    "cells", [["1_11", "11_1", "007", "7"], ["1.1", "1.10"], ["2E3", "2000"], ["inf", "1"]]
)
def test_labels_keep_their_spelling(read, cells):
    content = "label,a\n" + "".join(f"{cell},0.5\n" for cell in cells * 2)
    assert read(content, truth="label").truth.tolist() == cells * 2


def test_whole_numbers_as_programs_write_them(read, save):
    truth = save("1.000000000000000000e+00\n1.0\n-2\n", "truth.txt")
    assert read(SAMPLES, truth=truth).truth.tolist() == [1, 1, -2]


@pytest.mark.parametrize(
    ("label_map", "expected"),
    [
        ([[0, 1, 1], [2, 0, 2]], [None, 1, 1, 2, None, 2]),
        ([[0, 2], [1, 0], [1, 2]], [None, 1, 1, 2, None, 2]),
        ([[0, 1, 1], [2, -1, 2]], [0, 1, 1, 2, None, 2]),
        ([[0, 1, 1], [1, 0, 0]], [0, 1, 1, 1, 0, 0]),
    ],
    ids=["zero", "transposed", "own mark", "mask"],
)
def test_a_label_map_has_unlabelled_pixels(tmp_path, label_map, expected):
    np.savez(tmp_path / "a.npz", cube=np.ones((2, 3, 5)), gt=label_map)
    assert load_samples(tmp_path / "a.npz", truth="gt").truth.tolist() == expected


@pytest.mark.parametrize("typo", ["OAK", "oak.", "ｏａｋ"])
def test_classes_that_look_alike_are_pointed_out(tmp_path, typo):
    (tmp_path / "t.csv").write_text(f"kind,a,b\noak,1,2\nelm,3,5\n{typo},4,1\n", encoding="utf-8")
    description = load_samples(tmp_path / "t.csv", truth="kind").description
    assert f"`{typo}`" in description
    assert "count as different classes" in description
