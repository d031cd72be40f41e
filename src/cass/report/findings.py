"""What a report is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from cass.encode.pictures import Picture
from cass.explain.feature import Feature
from cass.explain.links import Links, weigh_links
from cass.explain.profiles import Profiles
from cass.explain.scores import Scores
from cass.video.stills import Still


@dataclass(frozen=True, kw_only=True)
class Findings:
    """Everything that the report says about a run with n samples and k clusters.

    Attributes
    ----------
    source
        The name of the input file, for the title.
    description
        What was read. Here and in `warnings`, text between backticks is set as code.
    command
        The shell command that repeats the run.
    settings
        Names and values, already formatted.
    warnings
        Plain sentences.
    labels : (n,)
        From 0 to k - 1, or -1 for a sample in no cluster.
    scores : (n,)
        How well each sample fits its cluster, from 0 to 1. May be NaN.
    sample_indices : (m,), optional
        The samples that were fitted, if not all n were. Only they have links and an embedding.
    affinity : (n, n), dense or sparse
    eigenvalues
        The smallest of the normalised Laplacian, ascending. May be empty.
    embedding : (n, any)
        The spectral embedding.
    dimensions : (k,)
        Of each cluster's subspace.
    alternatives
        Other plausible numbers of clusters, best first.
    agreement : optional
        Among the cuts that voted, from 0 to 1.
    truth : (n,), optional
        The true classes, as numbers or text, and None for a sample without one.
    truth_scores : optional
        How well the labels match them.
    distinctive : (k,), optional
        The features that set each cluster apart; for texts, words.
    profiles : optional
        Each cluster's mean, drawn as a curve along `axis` or as a picture of `image_shape`.
    sample_names, texts : (n,), optional
    images : (n,), optional
        Files, or arrays of any numeric type and range, which may hold NaN.
    stills
        Frames of the film that the samples were tracked in.
    tracks : (n, frames, 2), optional
        NaN where a point was not seen.
    map_shape : (height, width), optional
        Given when the samples are the pixels of an image, row by row.
    """

    source: str
    description: str
    command: str
    settings: Mapping[str, str]
    warnings: Sequence[str]
    labels: NDArray[Any]
    scores: NDArray[Any]
    affinity: NDArray[Any] | sparse.sparray | sparse.spmatrix
    eigenvalues: NDArray[Any]
    embedding: NDArray[Any]
    dimensions: Sequence[int]
    alternatives: Sequence[int] = ()
    sample_indices: NDArray[np.intp] | None = None
    agreement: float | None = None
    truth: NDArray[Any] | None = None
    truth_scores: Scores | None = None
    distinctive: Sequence[Sequence[Feature]] | None = None
    profiles: Profiles | None = None
    axis: NDArray[Any] | None = None
    image_shape: tuple[int, ...] | None = None
    sample_names: Sequence[str] | None = None
    texts: Sequence[str] | None = None
    images: Sequence[Picture] | None = None
    stills: Sequence[Still] = ()
    tracks: NDArray[Any] | None = None
    map_shape: tuple[int, int] | None = None

    @property
    def fitted(self) -> NDArray[np.intp]:
        """The samples that are in the graph."""
        return np.arange(len(self.labels)) if self.sample_indices is None else self.sample_indices

    @cached_property
    def links(self) -> Links:
        """How firmly each sample is tied to its cluster."""
        return weigh_links(self.affinity, self.labels)

    def name(self, index: int) -> str:
        """What the page calls a sample."""
        if self.sample_names is not None:
            return str(self.sample_names[index])
        if self.map_shape is not None:
            return "row {}, col {}".format(*divmod(index, self.map_shape[1]))
        return f"sample {index}"
