"""Compare each cluster with the rest: in numbers, categories, counts or ranges of bands."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl
from scipy import sparse

from cass.explain import distinctive
from cass.explain.distinctive import Lead, errors_for, leading_columns
from cass.explain.feature import Feature, Share, Spread
from cass.explain.profiles import range_title
from cass.prepare.rows import dense
from cass.runtime.arrays import Array, Matrix

MAX_CATEGORIES = 4
# With this many columns, such as genes, a cluster is known by those that it raises.
WIDE = 200
# Dense counts are told from a survey by having this many columns, and this share of zeros.
MIN_COUNTED, MIN_ZEROS = 30, 1 / 3


def are_counts(values: Matrix) -> bool:
    """Whether the columns are amounts of like things, such as genes or words, and often absent."""
    if sparse.issparse(values):
        return not (values.data < 0).any()
    if values.shape[1] < MIN_COUNTED or (values < 0).any() or np.mean(values == 0) < MIN_ZEROS:
        return False
    totals = np.nansum(values, axis=0)  # An income among indicators is no like thing.
    return bool(totals.max() < totals.sum() / 2)


class Comparison:
    """Each method takes the rows that have `labels`, and gives each cluster's features.

    Those rows may be a sample of the ones that have `all_labels`, and are weighted to stand for it.
    """

    def __init__(self, labels: Array, all_labels: Array) -> None:
        sizes = np.bincount(all_labels[all_labels >= 0])
        self.labels, self.n_clusters = labels, len(sizes)
        self.weights = sizes[labels] / np.bincount(labels)[labels]

    def numbers(self, values: Matrix, names: Sequence[str]) -> list[list[Feature]]:
        values = values.tocsc() if sparse.issparse(values) else values
        leads = self._leads(values, errors_for(len(names)))
        if len(names) >= WIDE:  # Others are listed only where none is raised.
            raised = self._leads(values, errors_for(len(names)), only_raised=True)
            leads = [first or second for first, second in zip(raised, leads, strict=True)]
        return self._measured(leads, values, names)

    def counts(self, values: Matrix, names: Sequence[str]) -> list[list[Feature]]:
        """Only raised features, since an absence says little, and at an even depth of counting."""
        values = scaled = sparse.csc_array(values)
        if not np.nan_to_num(values.data % 1).any():
            totals = np.bincount(values.indices, np.nan_to_num(values.data), values.shape[0])
            scaled = values.astype(float)
            scaled.data /= np.maximum(totals, 1)[values.indices]
        leads = self._leads(scaled, errors_for(len(names)), only_raised=True)
        return self._measured(leads, values, names, are_counts=True)

    def words(self, counts: Matrix, words: Sequence[str]) -> list[list[Feature]]:
        counts = counts.tocsc()
        leads = self._leads(counts.log1p(), distinctive.ERRORS_FOR_WORDS, only_raised=True)
        return self._measured(leads, counts, words, are_counts=True)

    def bands(self, values: Array, names: Sequence[str]) -> list[list[Feature]]:
        n_errors = errors_for(len(names))
        leads = distinctive.leading_bands(values, self.labels, self.n_clusters, n_errors)
        return self._measured(leads, values, names)

    def mixed(self, table: pl.DataFrame) -> list[list[Feature]]:
        numeric = [name for name, dtype in table.schema.items() if dtype.is_numeric()]
        found = [self._categories(column, table.width) for column in table.drop(numeric)]
        if numeric:
            found.append(self.numbers(table[numeric].cast(pl.Float64).to_numpy(), numeric))
        merged = ([each for part in parts for each in part] for parts in zip(*found, strict=True))
        return [
            sorted(features, key=lambda each: -each.effect)[: distinctive.MAX_FEATURES]
            for features in merged
        ]

    def _leads(
        self, values: Matrix, n_errors: float, *, only_raised: bool = False
    ) -> list[list[Lead]]:
        return leading_columns(
            values, self.labels, self.n_clusters, n_errors, only_raised=only_raised
        )

    def _categories(self, column: pl.Series, n_columns: int) -> list[list[Feature]]:
        """For each cluster, the category that it raises most if any, and then its commonest."""
        seen = column.is_not_null().to_numpy()
        texts = column.drop_nulls().cast(pl.String)
        names, codes = texts.unique().sort().to_list(), texts.rank("dense").to_numpy() - 1
        labels, weights = self.labels[seen], self.weights[seen]
        shape = len(codes), len(names)
        indicators = sparse.csc_array((np.ones(len(codes)), (np.arange(len(codes)), codes)), shape)
        n_errors = errors_for(n_columns + len(names))
        leads = leading_columns(indicators, labels, self.n_clusters, n_errors, only_raised=True)

        def feature(label: int, lead: Lead) -> Feature:
            own, rest = (
                np.bincount(codes[side], weights[side], len(names)) / weights[side].sum()
                for side in (labels == label, labels != label)
            )
            commonest = np.argsort(-own, kind="stable")[: np.count_nonzero(own)]
            shown = [lead.column, *commonest[commonest != lead.column][: MAX_CATEGORIES - 1]]
            shares = tuple(Share(names[j], float(own[j]), float(rest[j])) for j in shown)
            return Feature(column.name, lead.difference, lead.effect, shares=shares)

        return [[feature(label, lead) for lead in each[:1]] for label, each in enumerate(leads)]

    def _measured(
        self, leads: list[list[Lead]], values: Matrix, names: Sequence[str], *,
        are_counts: bool = False,
    ) -> list[list[Feature]]:  # fmt: skip
        """Give the leads their figures, and keep those that the figures bear out."""

        def feature(label: int, lead: Lead) -> Feature:
            first, last = lead.span[0], lead.span[-1]
            block = dense(values[:, first : last + 1])
            n_seen = np.isfinite(block).sum(axis=1)
            column = np.nansum(block, axis=1, dtype=float) / np.maximum(n_seen, 1)
            sides = [(n_seen > 0) & side for side in (self.labels == label, self.labels != label)]
            own, rest = (Spread.of(column[side], self.weights[side]) for side in sides)
            bands = range_title(names[first], names[last]) if last > first else None
            found = Feature(names[lead.column], lead.difference, lead.effect, own, rest, (), bands)

            def with_share(category: str | None, is_in: Array) -> Feature:
                own, rest = (np.average(is_in[side], weights=self.weights[side]) for side in sides)
                return replace(found, shares=(Share(category, float(own), float(rest)),))

            if are_counts:
                return with_share(None, column > 0)
            if len(two := np.unique(column[n_seen > 0])) == 2:
                raised = two[int(column[sides[0]].mean() > column[sides[1]].mean())]
                return with_share(f"{raised:.7g}", column == raised)
            return found

        features = ([feature(label, lead) for lead in each] for label, each in enumerate(leads))
        return [list(filter(_is_borne_out, each)) for each in features]


def _is_borne_out(feature: Feature) -> bool:
    """A few extreme values can move a mean, and leave the figures shown level or reversed."""
    own, rest = feature.own, feature.rest
    assert own is not None
    assert rest is not None
    if feature.shares and feature.comparison[0] != feature.difference:
        return feature.shares[0].own > feature.shares[0].rest
    if feature.difference in ("wider", "narrower"):
        excess = (own.high - own.low) - (rest.high - rest.low)
    else:
        excess = own.median - rest.median or sum(own) - sum(rest)
    return excess > 0 if feature.difference in ("higher", "wider") else excess < 0
