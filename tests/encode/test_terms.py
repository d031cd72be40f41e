import numpy as np
import pytest

import cass
from cass.encode import features, with_features
from cass.encode.terms import count_terms


def texts(*texts):
    return cass.Dataset(np.empty((len(texts), 0)), texts=list(texts))


def test_words_that_two_texts_use_are_counted():
    counts, terms = count_terms(["The CAT, the cat!", "a ｃａｔ and a dog", "dog or emu", ""])
    assert terms == ["cat", "dog"]
    assert counts.toarray().tolist() == [[2, 0], [1, 1], [0, 1], [0, 0]]


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("Größe cafe\u0301", ["café", "größe"]),
        ("猫と犬 ok", ["ok", "と", "犬", "猫"]),
        ("แมวok", ["ok", "ม", "ว", "แ"]),
        ("ກາ ကာ កា", ["ກ", "າ", "က", "ာ", "ក", "ា"]),
        ("हिन्दी भाषा।", ["भाषा", "हिन्दी"]),
    ],
)
def test_words_of_other_scripts_stay_whole(text, terms):
    assert count_terms([text, text])[1] == terms


def test_a_model_that_counted_thai_by_phrase_still_does():
    assert count_terms(["แมว หมา แมว"], ["แมว", "หมา"])[0].toarray().tolist() == [[2, 1]]


def test_new_texts_are_counted_by_the_recorded_vocabulary():
    layout = with_features(texts("cat dog", "dog cat")).layout
    with pytest.warns(UserWarning, match="^1 text.* count as empty"):
        new = with_features(texts("dog emu dog", "emu", " "), like=layout)
    assert new.data.toarray().tolist() == [[0, 2], [0, 0], [0, 0]]


def test_a_long_text_is_cut_with_a_notice(monkeypatch):
    monkeypatch.setattr(features, "MAX_CHARACTERS", 12)
    with pytest.warns(UserWarning, match="^1 text.* cut to their first 12 characters"):
        assert with_features(texts("cat " * 50, "cat")).data.toarray().tolist() == [[3], [1]]


@pytest.mark.parametrize(
    ("dataset", "options", "cause"),
    [
        (texts("", " \n"), {}, "All 2 texts are empty"),
        (texts("cat", "dog"), {}, "No word occurs in two"),
        (texts("cat", "cat"), {"like": {"n_features": 3}}, "not fitted on texts"),
        (texts("cat"), {"like": {"vocabulary": ["cat"]}, "encoder": "x"}, "without an encoder"),
        (cass.Dataset(np.eye(3)), {"encoder": "x"}, "--text.*--image-shape"),
    ],
)
def test_what_cannot_be_encoded_is_named(dataset, options, cause):
    with pytest.raises(ValueError, match=cause):
        with_features(dataset, **options)
