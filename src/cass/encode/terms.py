"""Texts → how often each word occurs in each."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from scipy import sparse

# The commonest words are kept. This bounds the size of a model, which stores each subspace densely.
MAX_TERMS = 20_000

# These scripts put no spaces between words, so each of their characters is a term.
_CHINESE_AND_JAPANESE = "\u3040-\u30ff\u3400-\u9fff"
_THAI_LAO_TIBETAN_BURMESE_KHMER = "\u0e01-\u0edf\u0f40-\u0fbc\u1000-\u1049\u1780-\u17d3"
# Accents, and the vowel signs of Semitic, Indic and Thai scripts, which `\w` does not match.
_MARKS = "\u0300-\u036f\u05b0-\u05bd\u064b-\u065f\u0900-\u0963\u0981-\u0e4e"


def count_terms(
    texts: Sequence[str], vocabulary: Sequence[str] | None = None
) -> tuple[sparse.csr_array, list[str]]:
    """Texts × terms as whole numbers, and the terms.

    Without a `vocabulary`, the terms are the words that two texts or more use, less the filler
    words of English. There may be none.
    """
    from sklearn.feature_extraction.text import CountVectorizer

    unspaced = _CHINESE_AND_JAPANESE + _THAI_LAO_TIBETAN_BURMESE_KHMER
    if any(re.search(f"[{unspaced}]", term) for term in vocabulary or () if len(term) > 1):
        unspaced = _CHINESE_AND_JAPANESE  # An older model counted whole phrases of the others.
    counter = CountVectorizer(
        preprocessor=lambda text: unicodedata.normalize("NFKC", text).lower(),
        token_pattern=rf"[{unspaced}]|(?:(?![{unspaced}])[\w{_MARKS}]){{2,}}",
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
