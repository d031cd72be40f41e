"""Texts → embeddings, through the `sentence-transformers` library."""

import hashlib
import logging
import warnings
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from cass.encode.cache import Vectors, cached_vectors
from cass.encode.encoder import Encoder, import_library


def embed_texts(encoder: Encoder, texts: Sequence[str]) -> Vectors:
    """One row for each text, and NaN for an empty one. At least one must not be empty."""
    # Texts of similar length share a batch, since each is padded to the batch's longest.
    rows = sorted((i for i, text in enumerate(texts) if text), key=lambda i: -len(texts[i]))
    model = cache(lambda: _load(encoder))  # It is not needed if every text is cached.
    found = cached_vectors(
        f"texts-{encoder.revision}",
        [hashlib.sha256(texts[row].encode(errors="replace")).digest() for row in rows],
        lambda batch: model()([texts[rows[i]] for i in batch]),
    )
    vectors = np.full((len(texts), found.shape[1] - 1), np.nan, dtype=np.float32)
    vectors[rows], cut_at = found[:, :-1], found[:, -1]
    if cut_at.any():
        warnings.warn(
            f"{np.count_nonzero(cut_at):,} text(s) are longer than the encoder reads, and were "
            f"cut to their first {cut_at.max():,.0f} tokens (words or parts of words).",
            stacklevel=2,
        )
    return vectors


def _load(encoder: Encoder) -> Callable[[list[str]], Vectors]:
    """A function that embeds texts. Its last column is the length that a text was cut to, or 0."""

    def embed(texts: list[str]) -> Vectors:
        vectors = model.encode(texts, batch_size=len(texts), show_progress_bar=False)
        cut_at = np.zeros(len(texts))
        if (limit := model.max_seq_length) and np.isfinite(limit):
            tokens = model.tokenizer(texts, truncation=True, max_length=limit + 1)["input_ids"]
            cut_at[[len(each) > limit for each in tokens]] = limit
        return np.column_stack([vectors, cut_at]).astype(np.float32)

    library = import_library("sentence_transformers")
    logging.getLogger("sentence_transformers").setLevel(logging.ERROR)
    with encoder.opening() as folder:
        model = library.SentenceTransformer(folder, trust_remote_code=False, local_files_only=True)
        embed(["a", "a b"])  # A model that needs more than texts fails here.
    return embed
