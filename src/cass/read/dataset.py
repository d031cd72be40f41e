"""What a reader returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from numpy.typing import NDArray

if TYPE_CHECKING:
    import polars as pl


# A tag of a TIFF file: its code, type, count and value.
Tag = tuple[int, int, int, object]
Use = Literal["feature", "samples", "names", "truth", "text", "ignored"]


class Role(NamedTuple):
    """What a column or a variable was taken for, and why."""

    name: str
    role: Use
    why: str


@dataclass(frozen=True)
class Origin:
    """How a file was read, in more detail than a description has room for.

    Attributes
    ----------
    format : str
        The name of the file's format.
    columns, variables : sequence of Role
        Each column of a table, or each array of a file of arrays.
    flags : mapping
        Options that would change the reading, ready for a shell, and what each would do.
    own_columns : callable or None
        For a table: reads its columns again as they were typed, with one row for each sample.
    georeference : sequence of tuple
        For a GeoTIFF: the tags that place it on the earth.
    """

    format: str = ""
    columns: Sequence[Role] = ()
    variables: Sequence[Role] = ()
    flags: Mapping[str, str] = field(default_factory=dict)
    own_columns: "Callable[[], list[pl.Series]] | None" = None
    georeference: Sequence[Tag] = ()


@dataclass(frozen=True, eq=False)
class Dataset:
    """Samples, with all else that their file tells about them.

    Attributes
    ----------
    data : ndarray, scipy.sparse.csr_array, polars.DataFrame or FileRows
        Floats: samples × features, or for tracks points × frames × 2. NaN means not observed.
        A table with categories gives a data frame of floats and levels, with null for a gap.
        A very large file stays on disk, and `data[start:stop]` reads some of its rows.
    sample_names, feature_names : list of str or None
        Names, where the file has them.
    truth : ndarray or None
        A whole number or text for each sample. If some are unlabelled, it holds objects, and None
        for those.
    image_shape : tuple of int or None
        Height, width and for colour the channels of one sample, if samples are images.
    map_shape : tuple of int or None
        Height and width, if the samples are the pixels of a cube, row by row.
    description : str
        One line that says what was read, inferred and left out.
    layout : dict
        How the input was prepared, fit for JSON. Pass it as `like` to read another file alike.
    texts : list of str or None
        The cells of the column that `text` named, as written. `data` then has no features.
    image_paths : list of Path or None
        The file of each sample, for a folder of images.
    origin : Origin
        The role of each column or variable, as `cass inspect` shows it.

    Examples
    --------
    >>> import cass
    >>> import numpy as np
    >>> np.save("points.npy", np.ones((5, 3)))
    >>> cass.load_samples("points.npy").description
    '5 samples × 3 features from points.npy'
    """

    data: Any
    sample_names: list[str] | None = None
    feature_names: list[str] | None = None
    truth: NDArray[Any] | None = None
    image_shape: tuple[int, ...] | None = None
    map_shape: tuple[int, int] | None = None
    description: str = ""
    layout: dict[str, Any] = field(default_factory=dict)
    texts: list[str] | None = None
    image_paths: list[Path] | None = None
    origin: Origin = field(default_factory=Origin, repr=False)
