"""The views of an encoded table. No column is scaled again, which would let rare levels decide."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from cass.prepare.categories import Encoding
from cass.prepare.centring import Centring
from cass.prepare.frames import MOST_COLUMNS
from cass.prepare.rows import column_spreads, dense, map_rows
from cass.runtime.arrays import Matrix
from cass.views.affine import fit_positions
from cass.views.kind import Kind
from cass.views.ranks import Ranks
from cass.views.table import TableScaling
from cass.views.view import FittedView, Study, View


@dataclass(frozen=True)
class RankedNumbers:
    """Replaces the leading columns, which are the numbers, by their ranks."""

    ranks: Ranks

    def __call__(self, block: Matrix) -> Matrix:
        count = len(self.ranks.knots)
        parts = [self.ranks(block[:, :count]), block[:, count:]]
        return sp.hstack(parts, format="csr") if sp.issparse(block) else np.hstack(parts)


@dataclass(frozen=True)
class Mixed:
    """Positions: with the first `n_ranked` columns by their ranks, or in `leading` directions."""

    name: str = "mixed"
    description: str = "their categories and standardised numbers"
    n_ranked: int = 0
    leading: bool = False

    def fit(self, study: Study) -> FittedView:
        if self.n_ranked:
            numbers = dense(study.samples[:, : self.n_ranked])
            ranks = Ranks.fit(numbers)
            scales = column_spreads(numbers) / column_spreads(ranks(numbers))
            step = RankedNumbers(Ranks(ranks.knots, ranks.levels * scales[:, None]))
            return fit_positions(study, step(study.samples), step)
        view = study.shared(Mixed, lambda: fit_positions(study, study.samples))
        if not self.leading:
            return view
        coordinates = map_rows(lambda block: view.space.projection(block, None), study.samples)
        centring = Centring.fit(coordinates, study.n_directions(4), affine=True)
        return study.centred_view(replace(view.space, centring=centring), coordinates)


def with_mixed_views(views: Sequence[str | View], encoding: Encoding) -> tuple[str | View, ...]:
    """The choices, with these views in the place of "auto". benchmarks/mixed.py compares others."""
    words = "the few strongest ways in which their categories and numbers vary"
    mixed = [Mixed(), Mixed("mixed leading", words, leading=True)]
    if n_numbers := len(encoding.columns) - len(encoding.categories):
        mixed.append(Mixed("mixed ranks", "their categories and ranked numbers", n_numbers))
    return tuple(view for choice in views for view in (mixed if choice == "auto" else [choice]))


def mixed_kind(samples: Matrix) -> Kind:
    """A table of few-valued columns, whose cuts are judged on the commonest of its features."""
    commonest = np.argsort(-(samples != 0).sum(axis=0), kind="stable")[:MOST_COLUMNS]
    return Kind(TableScaling(commonest, np.ones(len(commonest))), few_valued=True)
