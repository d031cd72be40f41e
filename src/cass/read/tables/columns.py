"""Decide what each column of a table is, and which options would change that."""

import re
from dataclasses import dataclass

from cass.read.dataset import Role, Use
from cass.read.labels import look_like_labels
from cass.read.matching import check_feature_count, distinct, match_features
from cass.read.options import Options
from cass.read.tables.categories import TOO_MANY_VALUES, choose_categories, likely_categories
from cass.read.tables.guesses import counts_rows, doubtful_features, no_features
from cass.read.tables.series import usual_length
from cass.read.tables.table import Table
from cass.read.vocabulary import names_ids, names_labels
from cass.read.wording import counted, flag, listed, quoted

_MOST_OF_A_KIND = 3


@dataclass(frozen=True)
class Roles:
    """Positions of columns, the account of every column, and notes for the description."""

    features: list[int]
    categories: set[int]  # Among the features.
    names: int | None
    text: int | None
    columns: list[Role]
    notes: list[str]


def assign_roles(table: Table, truth: int | None, options: Options) -> Roles:
    """Choose the features and the names, and account for every other column."""
    left_out = {table.require(name, "--ignore"): "--ignore" for name in options.ignore}
    kept = {table.require(name, "--keep") for name in options.keep}
    text = table.require(options.text, "--text") if options.text else None
    names = table.require(options.names, "--names") if options.names else None
    free = [i for i in range(table.width) if i not in (truth, names, text) and i not in left_out]

    categories: list[int] = []
    if text is None:
        reasons = _reasons_to_leave_out(table, free, kept, options)
        features = [column for column in free if column not in reasons]
        if options.like:
            features = _features_like(table, free, features, options)
            categories = _categories_like(table, features, options)
            reasons = dict.fromkeys(set(free) - set(features), "the model does not use it")
        else:
            categories, unique = choose_categories(table, free, features, kept, options)
            reasons = {column: why for column, why in reasons.items() if column not in categories}
            reasons |= dict.fromkeys(unique, TOO_MANY_VALUES)
            features = [column for column in free if column not in reasons]
            if not categories:
                _require_features(table, features, kept)
    else:
        features, reasons = [], dict.fromkeys(free, "the samples are texts")
    if names is None:
        names = _choose_names(table, sorted(reasons), options)
    left_out = {i: why for i, why in (left_out | reasons).items() if i not in (names, truth, text)}

    accounts: dict[int | None, tuple[Use, str]] = {i: ("ignored", x) for i, x in left_out.items()}
    for column in features:
        why = "--keep" if column in kept else "lists" if table.is_list(column) else "numbers"
        accounts[column] = "feature", why
    accounts |= dict.fromkeys(categories, ("feature", "category"))
    accounts[names] = "names", "--names" if options.names else "it tells the samples apart"
    accounts |= {truth: ("truth", "--truth"), text: ("text", "--text")}

    notes = [] if names is None else [f"names from {quoted(table.name(names))}"]
    if categories:
        notes.append(f"categories: {listed(map(table.name, categories))}")
    notes += _notes_on_left_out(table, left_out)
    if features and not options.like:
        if unused := likely_categories(table, [i for i in reasons if i != names]):
            notes.append(f"--categories all would use {counted(len(unused), 'more column')}")
        doubtful = doubtful_features(table, [i for i in features if i not in categories])
        doubtful |= {column for column in categories if names_labels(table.name(column))}
        notes += [
            f"{quoted(table.name(column))} is used as a feature, but may be an index or labels "
            f"({flag('--ignore', table.address(column))} leaves it out)"
            for column in sorted(doubtful - kept)
        ]
    columns = [Role(table.name(column), *accounts[column]) for column in range(table.width)]
    return Roles(features, set(categories), names, text, columns, notes)


def _reasons_to_leave_out(
    table: Table, free: list[int], kept: set[int], options: Options
) -> dict[int, str]:
    """Why each column that is no feature is none: by its type first, and then by a guess."""
    reasons, lists = {}, []
    for column in free:
        if table.is_list(column):
            lists.append(column)
        elif table.is_empty(column) or table.is_text(column):
            reasons[column] = "empty" if table.is_empty(column) else "text"
    numbers = [column for column in free if column not in reasons and column not in lists]
    # Where every column is declared as text or as classes, the numbers in them are all there is.
    declared = {column: table.declared[column] for column in numbers if column in table.declared}
    if lists or len(declared) < len(numbers) or "categorical" in declared.values():
        reasons |= {column: f"declared as {kind}" for column, kind in declared.items()}
    reasons |= no_features(table, [column for column in numbers if column not in reasons])

    numbers = [column for column in numbers if column not in reasons]
    long = [column for column in lists if usual_length(table.columns[column]) > len(numbers)]
    long = [column for column in lists if column in kept] or long
    if len(long) > 1 and not (kept >= set(long) or options.like):
        raise ValueError(
            f"{table.source} has several columns of lists: {listed(map(table.name, long))}. "
            f"Choose the features, as in {flag('--keep', table.address(long[-1]))}"
        )
    if long:
        why = f"the lists in {quoted(table.name(long[0]))} are the features"
        reasons |= {column: why for column in numbers + lists if column not in long}
    else:  # A short list that has a type is a few more numbers, and any other is a note.
        reasons |= {i: "text" for i in lists if not table.columns[i].dtype.is_nested()}
    return {column: why for column, why in reasons.items() if column not in kept}


def _require_features(table: Table, features: list[int], kept: set[int]) -> None:
    """Raise if there is nothing to cluster, or only texts and their class."""
    if len(features) > 1 or kept or any(map(table.is_list, features)):
        return
    prose = [column for column in range(table.width) if table.is_prose(column)]
    if features and not (prose and look_like_labels(table.values(features[0]))):
        return
    if texts := prose or [column for column in range(table.width) if table.is_text(column)]:
        longest = max(texts, key=lambda column: sum(map(len, table.text(column)[:100])))
        advice = f"To cluster texts, pass {flag('--text', table.address(longest))}"
    else:
        advice = "Pass --keep with a column that is one."
    raise ValueError(
        f"{table.source} has no column of numbers to use as a feature. {table.contents} "
        f"If that list is wrong, pass --delimiter. {advice}"
    )


def _choose_names(table: Table, unused: list[int], options: Options) -> int | None:
    """Text before numbers, and a heading such as `name` before any other."""
    earlier = table.find(options.earlier.get("names", "")) if "names" in options.earlier else None
    for column in (earlier, table.declared_names):
        if column in unused:
            return column
    ranks = {}
    for column in unused:
        heading = table.header[column] if table.header else None
        if table.is_empty(column) or table.is_list(column) or names_labels(heading or ""):
            continue
        is_id, is_text = heading is not None and names_ids(heading), table.is_text(column)
        if not is_text and (not is_id or (not heading and counts_rows(table, column))):
            continue
        n_distinct = table.columns[column].drop_nulls().n_unique()
        if is_id or n_distinct > len(table) / 2:
            ranks[column] = (not table.is_prose(column), n_distinct == len(table), is_text, is_id)
    return max(ranks, key=ranks.__getitem__, default=None)


def _notes_on_left_out(table: Table, left_out: dict[int, str]) -> list[str]:
    unique = [column for column in sorted(left_out) if left_out[column] == TOO_MANY_VALUES]
    shown = [i for i in sorted(left_out) if table.is_shown(i) and i not in unique]
    note = f"ignored: {listed(map(table.name, shown))}"
    if table.header is None and left_out.get(0) not in (None, "text", "empty", "--ignore"):
        note += f" ({left_out[0]}; {flag('--keep', table.address(0))} uses it)"
    on_unique = f"left out as ids or free text: {listed(map(table.name, unique))}"
    return [note] * bool(shown) + [on_unique] * bool(unique)


def _categories_like(table: Table, features: list[int], options: Options) -> list[int]:
    """Those of the `features` that stand where an earlier table had categories."""
    if not (known := options.like.get("categories")):
        return []
    columns = [column for column in features for _ in table.feature_names([column])]
    check_feature_count(len(columns), options, table.source)
    names = distinct(options.like["feature_names"])
    return [column for column, name in zip(columns, names, strict=True) if name in known]


def _features_like(table: Table, free: list[int], found: list[int], options: Options) -> list[int]:
    """The columns that match the features of an earlier table, in the earlier order."""
    expected = options.like.get("feature_names")
    if not expected or table.header is None:
        positions = options.like.get("columns", [])
        same_width = table.width == options.like.get("n_columns")
        if same_width and positions and set(positions) <= set(free):
            return list(positions)
        # A column that only looks like an id is a feature if the count says so.
        numbers = [i for i in free if not (table.is_empty(i) or table.is_text(i))]
        usable = free if options.like.get("categories") else numbers
        return usable if len(usable) == options.like.get("n_features") else found

    # The entries `x[0]`, `x[1]` and so on are all in the column of lists `x`.
    lists = {table.name(column) for column in free if table.is_list(column)}
    wanted = []
    for name in expected:
        entry = re.fullmatch(r"(.*)\[(\d+)\]", name) if lists else None
        if entry is None or entry[1] not in lists:
            wanted.append(name)
        elif entry[2] == "0":
            wanted.append(entry[1])
    return match_features(wanted, {column: table.name(column) for column in free}, table.source)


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
