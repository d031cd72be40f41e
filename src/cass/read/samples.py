"""Read samples from any supported file or folder."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from cass.read.arrays.samples import samples_in_arrays
from cass.read.dataset import Dataset
from cass.read.options import Options
from cass.read.pictures.pixels import parse_image_shape, parse_size, with_image_shape
from cass.read.registry import identify, open_variables
from cass.read.source import Source, open_source


def load_samples(
    source: str | os.PathLike[str],
    *,
    truth: str | os.PathLike[str] | None = None,
    partial_truth: bool = False,
    variable: str | None = None,
    sheet: str | int | None = None,
    transpose: bool = False,
    size: int | str | tuple[int, int] | None = None,
    image_shape: str | tuple[int, ...] | None = None,
    cube: bool | None = None,
    text: str | None = None,
    names: str | None = None,
    ignore: Iterable[str] = (),
    keep: Iterable[str] = (),
    categories: str | Iterable[str] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    like: Mapping[str, Any] | None = None,
) -> Dataset:
    """Read a table, a file of arrays or a folder of images, one sample a row.

    Whatever is left at its default is inferred, and the result's `description` says how. A column
    goes by its heading, in any case, or by its number from 1.

    Parameters
    ----------
    source : path
        A file, a folder of images or of 10x files, or "-" for standard input.
    truth : str or path, optional
        The known classes: a column, a variable, another file, "FILE:COLUMN", or "folders" for
        subfolder names.
    partial_truth : bool
        Let an empty label, or -1, mean that a sample is unlabelled.
    variable : str, optional
        The array to read from a file that holds several.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1.
    transpose : bool
        The samples lie in columns, or along the last axes of an array.
    size : int, str or (int, int), optional
        Resize images to this width and height: 32, "32x24" or (32, 24).
    image_shape : str or tuple of int, optional
        Flat rows are pictures of this height, width and channels: "28x28" or (32, 32, 3).
    cube : bool, optional
        Whether an array of three axes is height × width × bands, or a stack of images.
    text : str, optional
        The samples are this column's texts. They are returned as `texts`, with no features.
    names : str, optional
        The column or variable that names the samples.
    ignore, keep : iterable of str
        Columns to leave out, and columns to use although they look like an index or labels.
    categories : "all" or iterable of str, optional
        Use every column of repeated words, or these columns, as categories. `data` is then a
        Polars data frame. A table with no numbers needs no such option.
    header : bool, optional
        Whether the first row of a table names the columns.
    delimiter : str, optional
        What separates cells in text: one character, "tab" or "space".
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The encoding of text, such as "cp1251".
    like : dict, optional
        The `layout` of an earlier result. The same features are returned in the same order.

    Raises
    ------
    ValueError, OSError, MemoryError, ImportError
        With one line that names the cause, and the option that settles it if there is one.

    Examples
    --------
    >>> import cass
    >>> from pathlib import Path
    >>> _ = Path("trees.csv").write_text("id;height;soil\\na;1,5;clay\\nb;2,5;sand\\nc;4;clay\\n")
    >>> cass.load_samples("trees.csv").data.tolist()
    [[1.5], [2.5], [4.0]]
    >>> cass.load_samples("trees.csv", categories="all").data.rows()
    [(1.5, 'clay'), (2.5, 'sand'), (4.0, 'clay')]
    """
    text = (like or {}).get("text") if text is None else text
    options = make_options(**{key: value for key, value in locals().items() if key != "source"})
    return read_samples(open_source(os.fspath(source)), options)


def make_options(**keywords: Any) -> Options:
    """The keywords of `load_samples`, each brought to the one form that readers take."""
    forms: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("truth", "text", "names"), str),
        **dict.fromkeys(("ignore", "keep", "categories"), _column_names),
        "size": parse_size,
        "image_shape": parse_image_shape,
    }
    given = {key: value for key, value in keywords.items() if value is not None}
    return Options(**given | {key: form(given[key]) for key, form in forms.items() if key in given})


def read_samples(source: Source, options: Options) -> Dataset:
    """Hand a source to the family of its format."""
    source, found = identify(source)
    dataset: Dataset
    if found.family != "tables":
        options.refuse("categories", source=f"{source.name}, which is no table")
    if found.family == "tables":
        from cass.read.tables.samples import samples_in_table

        dataset = samples_in_table(source, found, options)
    elif found.family == "pictures":
        dataset = found.reader.read(source, options)
    else:
        with open_variables(source, found, options) as variables:
            dataset = samples_in_arrays(variables, options)
    dataset = replace(dataset, origin=replace(dataset.origin, format=found.name))
    return with_image_shape(dataset, options)


def _column_names(columns: Iterable[str]) -> tuple[str, ...]:
    return (columns,) if isinstance(columns, str) else tuple(map(str, columns))
