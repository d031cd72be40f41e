"""Texts → how often each word occurs in each."""

import unicodedata
from collections.abc import Sequence

import numpy as np
from scipy import sparse

# The commonest words are kept. This bounds the size of a model, which stores each subspace densely.
MAX_TERMS = 20_000

# Chinese and Japanese put no spaces between words, so each of their characters is a term.
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"
# Accents, and the vowel signs of Semitic, Indic and Thai scripts, which `\w` does not match.
_MARKS = "\u0300-\u036f\u05b0-\u05bd\u064b-\u065f\u0900-\u0963\u0981-\u0e4e"
_TERM = rf"[{_UNSPACED}]|(?:[^\W{_UNSPACED}]|[{_MARKS}]){{2,}}"


def count_terms(
    texts: Sequence[str], vocabulary: Sequence[str] | None = None
) -> tuple[sparse.csr_array, list[str]]:
    """Texts × terms as whole numbers, and the terms.

    Without a `vocabulary`, the terms are the words that two texts or more use, less the filler
    words of English. There may be none.
    """
    from sklearn.feature_extraction.text import CountVectorizer

    counter = CountVectorizer(
        preprocessor=lambda text: unicodedata.normalize("NFKC", text).lower(),
        token_pattern=_TERM,
        stop_words="english",
        min_df=2,
        max_features=MAX_TERMS,
        vocabulary=vocabulary,
        dtype=np.float32,
    )
    if vocabulary is not None:
        return sparse.csr_array(counter.transform(texts)), list(vocabulary)
    try:
        counts = counter.fit_transform(texts)
    except ValueError:  # No term is left.
        return sparse.csr_array((len(texts), 0), dtype=np.float32), []
    return sparse.csr_array(counts), counter.get_feature_names_out().tolist()
