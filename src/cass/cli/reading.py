"""The options that say how a file is read."""

import click

from cass.cli.options import Group, option

_FILE = Group(
    option("--variable", metavar="NAME", help="The array to read, if the file holds several."),
    option("--sheet", metavar="NAME", help="The sheet of a workbook, by name or number."),
    option("--header/--no-header", default=None, help="Whether the first row names the columns."),
    option("--delimiter", metavar="CHAR", help="What separates cells: a character, tab or space."),
    option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    option("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1251."),
)

READING = _FILE + Group(
    option("--transpose/--no-transpose", default=None,
           help="Whether an array of tracks is frames x points. By default its values decide."),
)  # fmt: skip

SAMPLE_READING = _FILE + Group(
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
