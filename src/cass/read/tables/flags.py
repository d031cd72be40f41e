"""The options that would change how a table is read."""

from cass.read.tables.categories import likely_categories
from cass.read.tables.columns import Roles
from cass.read.tables.table import Table
from cass.read.wording import flag

_MOST_OF_A_KIND = 3


def flags_for(table: Table, roles: Roles) -> dict[str, str]:
    """Each option, ready for a shell, and what it would do."""
    left_out = [
        column
        for column, each in enumerate(roles.columns)
        if each.role in ("ignored", "names") and each.why[:2] != "--" and not table.is_empty(column)
    ]
    scalars = [column for column in left_out if not table.is_list(column)]
    numbers = [column for column in left_out if not table.is_text(column) or table.is_list(column)]
    classes = [i for i in scalars if 1 < table.columns[i].n_unique() <= len(table) / 2]
    prose = [column for column in scalars if table.is_prose(column)]
    choices = [
        ("--keep", numbers if roles.features else [], "use this column as a feature"),
        ("--ignore", roles.features[:1] if roles.features[1:] else [], "leave a column out"),
        ("--truth", [i for i in classes if _are_classes(table, i)], "score against these classes"),
        ("--text", [] if table.transposed else prose, "cluster this column's texts"),
    ]
    flags = {
        flag(option, table.address(column)): effect
        for option, columns, effect in choices
        for column in columns[:_MOST_OF_A_KIND]
    }
    if roles.features and likely_categories(table, scalars):
        flags["--categories all"] = "use the columns of repeated words as categories"
    if roles.features and not (table.transposed or any(map(table.is_list, roles.features))):
        flags["--transpose"] = "the columns are the samples"
    return {**flags, **table.flags}


def _are_classes(table: Table, column: int) -> bool:
    return table.marks_missing or not table.columns[column].has_nulls()
