"""Groups of options that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from cass.estimators.names import METHODS
from cass.views import VIEW_NAMES

FILE = click.Path(dir_okay=False, path_type=Path)


class NumberOr(click.ParamType):  # type: ignore[type-arg]
    """A number, or one of some words. Each word stands for the value that it maps to."""

    def __init__(self, kind: type, **words: Any) -> None:
        self.kind, self.words = kind, words
        self.name = "|".join(["N" if kind is int else "X", *words])

    def get_metavar(self, param: Any, ctx: Any) -> str:
        return self.name

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if str(value).lower() in self.words:
            return self.words[str(value).lower()]
        try:
            return self.kind(value)
        except ValueError:
            kind = "a whole number" if self.kind is int else "a number"
            self.fail(f"{value!r} is not {kind}, nor {' or '.join(self.words)}.", param, ctx)


class Count(NumberOr):
    """A number of clusters, its bounds as in 5-12, or auto."""

    def __init__(self) -> None:
        super().__init__(int, auto="auto")
        self.name = "N|LOW-HIGH|auto"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if not (bounds := re.fullmatch(r"\s*(\d+)\s*-\s*(\d+)\s*", str(value))):
            return super().convert(value, param, ctx)
        if not 1 <= int(bounds[1]) <= int(bounds[2]):
            self.fail(f"{value!r} must be rising bounds from 1 up, such as 5-12.", param, ctx)
        return int(bounds[1]), int(bounds[2])


class Numbers(click.ParamType):  # type: ignore[type-arg]
    """From `fewest` to `most` whole numbers, none below `lowest`, with a `mark` between them."""

    name = "numbers"

    def __init__(self, lowest: int, mark: str = ",", fewest: int = 1, most: int = 10**6) -> None:
        self.each, self.mark, self.counts = click.IntRange(lowest), mark, range(fewest, most + 1)

    def convert(self, value: Any, param: Any, ctx: Any) -> list[int]:
        parts = [part.strip() for part in value.split(self.mark)]
        if len(parts) not in self.counts or not all(map(str.isdecimal, parts)):
            self.fail(f"{value!r} is not of the form {param.metavar}.", param, ctx)
        return [self.each.convert(part, param, ctx) for part in parts]


class ViewNames(click.ParamType):  # type: ignore[type-arg]
    """Names of views, with commas between them."""

    name = "views"

    def convert(self, value: Any, param: Any, ctx: Any) -> list[str]:
        names = [name.strip().lower() for name in value.split(",")]
        for name in set(names) - set(VIEW_NAMES):
            self.fail(f"{name!r} is not one of {', '.join(VIEW_NAMES)}.", param, ctx)
        return names


class Group:
    """Options that are added to a command together, and passed on together."""

    def __init__(self, *options: click.Parameter) -> None:
        self.options = options

    def __add__(self, other: "Group") -> "Group":
        return Group(*self.options, *other.options)

    def given(self) -> dict[str, Any]:
        """The values that the user gave. The library keeps the defaults of the rest."""
        context = click.get_current_context()
        names = (str(option.name) for option in self.options)
        return {
            name: context.params[name]
            for name in names
            if context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        }


def command(*groups: Group) -> Callable[[Callable[..., None]], click.Command]:
    """Make a command from a function and these options."""
    return click.command(params=[option for group in groups for option in group.options])


def option(*names: str, **settings: Any) -> click.Option:
    return click.Option(names, **settings)


SOURCE = Group(click.Argument(["file"]))

COUNT = Group(
    option("-k", "--n-clusters", type=Count(), default="auto",
           help="The number of clusters, or its bounds. By default it is chosen from the data."),
)  # fmt: skip

TRUTH = Group(
    option("--truth", metavar="NAME",
           help="Known classes, to score by: a column, a variable, FILE[:COLUMN] or 'folders'."),
)  # fmt: skip

OUTPUT = Group(
    option("-o", "--output", type=FILE,
           help="Write the labels: .csv, .tsv, .xlsx, .npy or .mat; .tif for a cube; with "
                "`cluster`, .h5ad for a copy of such an input."),
    option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object."),
)  # fmt: skip

EVIDENCE = Group(
    option("--report", type=FILE, help="Write an HTML page that shows the result."),
    option("--save-affinity", type=FILE, help="Write the graph: .npz, .mtx, .mat, .npy or .csv."),
)

RUN = Group(
    option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, metavar="N",
           help="The random seed; 0 by default."),
    option("--n-jobs", type=int, default=-1, metavar="N",
           help="Threads to use; by default one for each core."),
)  # fmt: skip

METHOD = Group(
    option("--method", type=click.Choice(list(METHODS), case_sensitive=False), default="cass",
           help="How the coefficients are found; cass by default."),
)  # fmt: skip

PARAMETERS = Group(
    option("--views", type=ViewNames(), metavar="NAME[,NAME]",
           help=f"The ways to look at the samples: {', '.join(VIEW_NAMES)}."),
    option("--max-samples", type=NumberOr(int, auto="auto", all=None),
           help="Fit on at most this many samples, and place the rest."),
    option("--alpha", type=NumberOr(float, auto="auto"), help="The weight of the penalty."),
    option("--loss", type=click.Choice(["squared", "absolute", "exact"]),
           help="Use absolute for data with gross errors."),
    option("--n-components", type=NumberOr(int, auto="auto", all=None),
           help="Leading directions to keep."),
    option("--whitening", type=NumberOr(float, auto="auto", none=None),
           help="Shrink directions that hold more than this share of the energy."),
    option("--n-candidates", type=NumberOr(int, auto="auto", all=None),
           help="Samples in each dictionary."),
    option("--n-neighbors", type=int, metavar="N", help="Neighbours, for --method knn."),
    option("--l1-ratio", type=float, metavar="X",
           help="The Lasso's share of the penalty, for --method ensc."),
    option("--n-nonzero-coefs", type=int, metavar="N",
           help="The most samples that express each one, for --method omp."),
    option("--affinity", type=NumberOr(int, auto="auto", symmetric="symmetric", angular="angular"),
           help="How coefficients become a graph. A number keeps that many links a sample."),
    option("--affine/--no-affine", default=None, help="Whether subspaces may miss the origin."),
    option("--normalize/--no-normalize", default=None, help="Scale samples to unit length."),
    option("--outliers", type=NumberOr(float, auto="auto"), is_flag=False, flag_value="auto",
           help="Label outliers -1: found from the data, or this share of the samples."),
    option("--tol", type=float, metavar="X", help="The relative duality gap to reach."),
    option("--max-iter", type=int, metavar="N", help="The most iterations for one problem."),
    option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster."),
)  # fmt: skip

_LAYOUT = Group(
    option("--variable", metavar="NAME", help="The array to read, if the file holds several."),
    option("--sheet", metavar="NAME", help="The sheet of a workbook, by name or number."),
    option("--header/--no-header", default=None, help="Whether the first row names the columns."),
    option("--delimiter", metavar="CHAR", help="What separates cells: a character, tab or space."),
    option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    option("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1251."),
)

READING = _LAYOUT + Group(
    option("--transpose/--no-transpose", default=None,
           help="Whether an array of tracks is frames x points. By default its values decide."),
)  # fmt: skip

SAMPLE_READING = _LAYOUT + Group(
    option("--transpose", is_flag=True, help="The samples are the file's columns."),
    option("--names", metavar="COLUMN", help="The column or variable that names the samples."),
    option("--ignore", metavar="COLUMN", multiple=True, help="Leave a column out. Repeatable."),
    option("--keep", metavar="COLUMN", multiple=True,
           help="Use a column although it looks like an index or labels. Repeatable."),
    option("--categories", metavar="all|A,B", multiple=True,
           help="Use every column of repeated words, or these columns, as categories."),
    option("--size", metavar="WxH", help="Resize images to this size."),
    option("--image-shape", metavar="HxW[xC]", help="Flat rows are pictures of this shape."),
    option("--text", metavar="COLUMN", help="The samples are this column's texts."),
    option("--cube/--no-cube", default=None,
           help="Whether three axes are height x width x bands, or a stack of images."),
)  # fmt: skip
