"""Give a data set of texts or pictures the features that it is clustered on."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cass.encode.encoder import Encoder, Kind, find_encoder
from cass.encode.pictures import Picture, embed_pictures
from cass.encode.terms import count_terms
from cass.encode.texts import embed_texts
from cass.read import Dataset

# About 40 pages. It bounds the time for one text; most encoders read less than a page anyway.
MAX_CHARACTERS = 100_000


def with_features(
    dataset: Dataset,
    encoder: str | None = None,
    like: Mapping[str, Any] | None = None,
    *,
    n_jobs: int = -1,
) -> Dataset:
    """The data set with embeddings or word counts as its `data`, or as it is if it needs neither.

    The result's `layout` records the encoder or the vocabulary. Pass that of an earlier result as
    `like` to get the same features; `encoder` then says where a moved encoder is now.
    """
    like = like or {}
    if encoder and like and "encoder" not in like:
        raise ValueError("The model was fitted without an encoder, so --encoder does not apply.")
    if encoder or "encoder" in like:
        chosen = _choose(encoder, like.get("encoder"), _kind(dataset))
        return _embedded(dataset, replace(chosen, n_jobs=n_jobs))
    if dataset.texts is not None:
        return _counted(dataset, _cleaned(dataset.texts), like)
    return dataset


def pictures_of(dataset: Dataset) -> Sequence[Picture] | None:
    """Each sample's picture: its file where it has one, since its pixels may have been shrunk."""
    if dataset.image_paths is not None:
        return dataset.image_paths
    return None if dataset.image_shape is None else _Rows(dataset)


class _Rows(Sequence[Picture]):
    """The rows of a data set as pictures, each read when it is asked for."""

    def __init__(self, dataset: Dataset) -> None:
        self.data, self.shape = dataset.data, dataset.image_shape or ()

    def __len__(self) -> int:
        return int(self.data.shape[0])

    def __getitem__(self, index: Any) -> Any:
        start = range(len(self))[index]
        row = self.data[start : start + 1]
        return (row.toarray() if hasattr(row, "toarray") else np.asarray(row)).reshape(self.shape)


def _kind(dataset: Dataset) -> Kind:
    if dataset.texts is None and dataset.image_shape is None:
        raise ValueError(
            "--encoder takes pictures or texts, and these samples are neither. Name a column of "
            "texts with --text, or give the shape of flat pictures with --image-shape."
        )
    return "pictures" if dataset.texts is None else "texts"


def _choose(name: str | None, recorded: Mapping[str, str] | None, kind: Kind) -> Encoder:
    """The encoder that the user names, or else the very version that a model recorded."""
    recorded = recorded or {"name": name or ""}
    same_name = name in (None, recorded["name"])
    encoder = find_encoder(
        name or recorded["name"], recorded.get("revision") if same_name else None
    )
    encoder.check_takes(kind)
    if encoder.revision != recorded.get("revision", encoder.revision):
        fact = f"The encoder {encoder.name} may differ from the one that the model was fitted with."
        if name is None:
            raise ValueError(f"{fact} Fit again, or name it with --encoder to use it anyway.")
        warnings.warn(fact, stacklevel=2)
    return encoder


def _embedded(dataset: Dataset, encoder: Encoder) -> Dataset:
    if dataset.texts is not None:
        vectors = embed_texts(encoder, _cleaned(dataset.texts))
    else:
        vectors = embed_pictures(encoder, pictures_of(dataset) or ())
    return replace(
        dataset,
        data=vectors,
        feature_names=None,
        image_shape=None,
        description=f"{vectors.shape[1]:,} for each sample, from the encoder {encoder.name}",
        layout={**dataset.layout, "encoder": {"name": encoder.name, "revision": encoder.revision}},
    )


def _counted(dataset: Dataset, texts: list[str], like: Mapping[str, Any]) -> Dataset:
    if like and "vocabulary" not in like:
        raise ValueError("The model was not fitted on texts, so --text does not apply.")
    counts, terms = count_terms(texts, like.get("vocabulary"))
    if not terms:
        raise ValueError(
            "No word occurs in two of the texts, so counting words cannot compare them. Check "
            "--text, or name an --encoder."
        )
    if n_wordless := np.count_nonzero((counts.sum(axis=1) == 0) & list(map(bool, texts))):
        warnings.warn(
            f"{n_wordless:,} text(s) hold only filler words or words that others do not use, and "
            "count as empty. An encoder can place such texts.",
            stacklevel=2,
        )
    return replace(
        dataset,
        data=counts,
        feature_names=terms,
        description=f"the counts of {len(terms):,} words",
        layout={**dataset.layout, "vocabulary": terms},
    )


def _cleaned(texts: Sequence[str]) -> list[str]:
    stripped = [text.strip() for text in texts]
    if not any(stripped):
        raise ValueError(f"All {len(texts):,} texts are empty. Check --text.")
    if n_long := sum(len(text) > MAX_CHARACTERS for text in stripped):
        warnings.warn(
            f"{n_long:,} text(s) were cut to their first {MAX_CHARACTERS:,} characters.",
            stacklevel=2,
        )
    return [text[:MAX_CHARACTERS] for text in stripped]
