"""Solve and cut one study in every view, and choose the number of clusters if that is open."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cass.pipeline.count import rank_counts
from cass.pipeline.recipe import Recipe
from cass.pipeline.solving import Solved, fit_views, no_graph, solve, solve_weakly
from cass.pipeline.trial import Trial
from cass.runtime.arrays import Array
from cass.runtime.parallel import map_blocks
from cass.views.distinct import distinct_views
from cass.views.kind import Kind
from cass.views.view import FittedView, Study, View
from cass.vote.ballot import Ballot
from cass.vote.measures import column_ranks

# The other views are not tried if the first gives cuts as stable as this, with an eigengap of
# 1 + DECISIVE_GAP / √(k − 1). Cuts into many clusters are seldom the same by chance.
DECISIVE_STABILITY = 0.98
DECISIVE_GAP = 3.0


@dataclass(frozen=True)
class Contest:
    trials: list[Trial]
    n_clusters: int
    count_scores: dict[int, float]

    def ballot(self) -> Ballot:
        cuts = [cut for number, trial in enumerate(self.trials) for cut in trial.candidates(number)]
        return Ballot.of(cuts, self.n_clusters)


def hold_contest(study: Study, views: Sequence[View], kind: Kind, recipe: Recipe) -> Contest:
    """Try the first view, and then all the others, unless the matter is settled by then."""
    ranks, opening = table_ranks(study, kind), _opening(study, views, kind, recipe)
    fits = fit_views(study, opening, recipe)
    solved = solve_all(fits, recipe)
    first = _cut_all(study, solved, ranks, recipe, clear_only=True)
    if first and _is_decisive(first):
        return first
    if opening and opening[0] is views[0]:
        others = views[1:]
    else:
        fits, solved, first, others = [], [], None, views
    n_solved, fits = len(fits), fits + fit_views(study, others, recipe)
    if "auto" in recipe.views:
        fits = [fits[place] for place in distinct_views([fitted for _, fitted in fits])]
    solved += solve_all(fits[n_solved:], recipe)
    solved += solve_weakly(solved, recipe)
    if (contest := _cut_all(study, solved, ranks, recipe, first)) is None:
        raise no_graph(study, views, recipe)
    return contest


def solve_all(fits: Sequence[tuple[View, FittedView]], recipe: Recipe) -> list[Solved]:
    return [each for fit in fits if (each := solve(*fit, recipe.levels[0], recipe))]


def table_ranks(study: Study, kind: Kind) -> Array | None:
    return column_ranks(kind.table(study.samples)) if kind.table and kind.few_valued else None


def _opening(study: Study, views: Sequence[View], kind: Kind, recipe: Recipe) -> Sequence[View]:
    """The view that may settle the matter alone.

    In a table that is the paper's own, on the values as they are, which can serve only if the
    columns are alike. It is dropped unless it is decisive, since it depends on their units.
    """
    if kind.table is None or recipe.views[0] != "auto":
        return views[:1]
    linear = recipe.linear.views(study.samples.shape[1], robust=recipe.robust)
    return linear[:1] if kind.alike and not kind.few_valued else []


def _cut_all(
    study: Study,
    solved: Sequence[Solved],
    ranks: Array | None,
    recipe: Recipe,
    earlier: Contest | None = None,
    *,
    clear_only: bool = False,
) -> Contest | None:
    """None if there is nothing to cut, or with `clear_only` if the count is open and unclear."""
    if not solved:
        return None
    scores = {} if recipe.n_clusters else rank_counts(solved, recipe, clear_only=clear_only)
    if not (count := recipe.n_clusters or next(iter(scores), 0)):
        return None
    trials = earlier.trials if earlier and earlier.n_clusters == count else []
    uncut = [each for each in solved[len(trials) :] if len(each.fitted.points) >= count]
    made = map_blocks(
        lambda each: Trial.of(each, count, ranks, recipe), uncut, "cutting the graphs"
    )
    return Contest(trials + made, count, scores)


def _is_decisive(contest: Contest) -> bool:
    if contest.n_clusters == 1:
        return True
    least_gap = 1 + DECISIVE_GAP / np.sqrt(contest.n_clusters - 1)
    usual = contest.trials[0].measures[0]
    return bool(
        usual.stability >= DECISIVE_STABILITY and usual.eigengap * usual.fullness > least_gap
    )
