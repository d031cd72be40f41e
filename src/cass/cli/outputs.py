"""The files that a command writes. They are checked before the work, and written after it."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from cass.cli import options
from cass.cli.terminal import Summary

if TYPE_CHECKING:
    from cass.read import Dataset
    from cass.runtime.arrays import Array
    from cass.write.table import Columns

Writer = Callable[[Path], None]

JOIN = options.Group(
    options.option("--join", is_flag=True,
                   help="With -o, write the input table's own columns beside the results."),
)  # fmt: skip

_TABLES = ("save_tracks", "output")
_MATRICES = ("save_affinity", "save_completed")
# In the order of writing. The labels come last, as the sign of a whole run.
_OUTPUTS = (*_MATRICES, "report", "model", "ask", *_TABLES)
_INPUTS = ("file", "truth", "labels", "model_file", "like")
_JOINED = (".csv", ".tsv", ".xlsx")


def check_outputs() -> None:
    """Refuse, before any work, an output that cannot be written or that would destroy an input."""
    paths, given = _requested(), click.get_current_context().params
    if given.get("join") and paths.get("output", Path()).suffix.lower() not in _JOINED:
        raise click.UsageError("--join needs -o with a .csv, .tsv or .xlsx file.")
    if "ask" in paths and paths["ask"].suffix.lower() not in _JOINED:
        raise click.UsageError("--ask needs a .csv, .tsv or .xlsx file.")
    if not paths:
        return
    from cass import write

    write.check_outputs(paths.values(), _inputs())
    for name, path in paths.items():
        if name == "output" and path.suffix.lower() == ".h5ad" and "ask" in given:
            from cass.explore.annotation import check_copy

            check_copy(given["file"])
        elif name in (*_TABLES, "ask"):
            write.check_table_format(path)
        elif name in _MATRICES:
            write.check_matrix_format(path)


def own_columns(dataset: "Dataset") -> "Columns":
    """The input's columns if --join asks for them. Call it before the work, since it may refuse."""
    from cass import write

    paths = _requested()
    if "output" in paths and paths["output"].suffix.lower() != ".h5ad":
        write.check_table_format(paths["output"], is_map=dataset.map_shape is not None)
    if path := paths.get("save_completed"):
        write.check_matrix_format(path, has_categories="categories" in dataset.layout)
    if not click.get_current_context().params["join"]:
        return ()
    from cass.write.joining import columns_to_join

    if dataset.origin.own_columns is None:
        raise ValueError("--join needs a table with one row for each sample. Leave it out.")
    features = {column.name for column in dataset.origin.columns if column.role == "feature"}
    features.update(dataset.feature_names or ())
    output, decimal = paths["output"], dataset.layout.get("decimal", ".")
    return columns_to_join(dataset.origin.own_columns(), output, features, decimal)


def write_outputs(
    summary: Summary,
    dataset: "Dataset",
    results: "Mapping[str, Array]",
    own: "Columns" = (),
    writers: Mapping[str, Writer] | None = None,
) -> None:
    """Write each file that was asked for: the table of `results`, and those of `writers`."""
    from cass.write import write_table
    from cass.write.joining import beside

    def write_labels(path: Path) -> None:
        if own:  # The results follow the conventions of the table that they join.
            semicolons = dataset.layout.get("delimiter") == ";"
            decimal = dataset.layout.get("decimal", ".")
            write_table(path, beside(own, results), semicolons=semicolons, decimal=decimal)
        else:
            names = {} if dataset.sample_names is None else {"name": dataset.sample_names}
            shape, place = dataset.map_shape, dataset.origin.georeference
            write_table(path, {**names, **results}, map_shape=shape, georeference=place)

    writers = {"output": write_labels, **(writers or {})}
    paths = _requested()
    with summary.working("writing"):
        for name, path in paths.items():
            writers[name](path)
    summary.add("Wrote", ", ".join(map(str, paths.values())) or "nothing; -o FILE saves the labels")


def _requested() -> dict[str, Path]:
    given = click.get_current_context().params
    return {name: given[name].expanduser() for name in _OUTPUTS if given.get(name)}


def _inputs() -> list[Path]:
    """Every file that the command may read, under whichever name the user gave it."""
    from cass.read import input_files
    from cass.read.pictures.files import EXTENSIONS

    given = click.get_current_context().params
    locations = [given[name] for name in _INPUTS if given.get(name)] + [*given.get("hints", ())]
    files = [file for location in locations for file in input_files(location)]
    for folder in [file.resolve() for file in files if file.is_dir()]:
        pictures = (path for path in _requested().values() if path.suffix.lower() in EXTENSIONS)
        files += [path for path in pictures if path.exists() and folder in path.resolve().parents]
    if "-" in locations:
        files.append(Path("/dev/stdin"))  # The shell may have opened a file as standard input.
    if given.get("encoder"):
        files += Path(given["encoder"]).expanduser().rglob("*")
    return files
