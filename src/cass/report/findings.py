"""What a report is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from cass.encode.features import pictures_of
from cass.encode.pictures import Picture
from cass.read import Dataset
from cass.runtime.arrays import Array
from cass.video.stills import Still
from cass.vote.verdict import Verdict


@dataclass(frozen=True)
class Partition:
    """One way to cluster the samples. `line` says what separates it from the first."""

    name: str
    line: str
    labels: Array
    confidence: Array
    verdict: Verdict


@dataclass(frozen=True, kw_only=True)
class Run:
    """What a command knows of a fit, beyond its samples and its model.

    `source` names the input, `command` repeats the run, and `stills` are frames of a tracked film.
    In `warnings`, text between backticks is set as code.
    """

    source: str = ""
    command: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    stills: Sequence[Still] = ()


@dataclass(frozen=True)
class Findings:
    """The samples as they were read, before any encoding, and the model that was fitted to them."""

    dataset: Dataset
    model: Any  # A clusterer or a MotionSegmentation, which share no base class.
    run: Run

    @cached_property
    def images(self) -> Sequence[Picture] | None:
        return pictures_of(self.dataset)

    @property
    def image_shape(self) -> tuple[int, ...] | None:
        """The shape of the pixels that were clustered. An encoder leaves only tiny copies."""
        is_encoded = getattr(self.model, "n_features_in_", None) != self.dataset.data.shape[1]
        return None if is_encoded else self.dataset.image_shape

    def name(self, index: int) -> str:
        """What the page calls a sample."""
        if self.dataset.sample_names is not None:
            return str(self.dataset.sample_names[index])
        if self.dataset.map_shape is not None:
            return "row {}, col {}".format(*divmod(index, self.dataset.map_shape[1]))
        return f"sample {index}"
