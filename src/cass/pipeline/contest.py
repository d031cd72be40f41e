"""Solve and cut one study in every view, and choose the number of clusters if that is open."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cass.graphs.graph import EIGENVALUE_FLOOR, Graph
from cass.pipeline.count import consult, rank_counts
from cass.pipeline.recipe import Recipe
from cass.pipeline.solving import Solved, fit_views, no_graph, solve, solve_weakly
from cass.pipeline.trial import Trial
from cass.runtime.parallel import map_blocks, meanwhile
from cass.views.distinct import distinct_views
from cass.views.few_values import RankedTable
from cass.views.kind import Kind
from cass.views.view import FittedView, Study, View
from cass.vote.ballot import Ballot
from cass.vote.count import Opinion

# The other views are not tried if the first gives cuts as stable as this, and λₖ₊₁ / λₖ is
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
    field, opening = _Field(recipe, table_ranks(study, kind)), _opening(study, views, kind, recipe)
    fits = fit_views(study, opening, recipe)
    is_first = bool(opening) and opening[0] is views[0]
    with meanwhile(study.fitted, (others := views[is_first:])[::-1]):
        field.enter(solve_all(fits, recipe))
        if field.solved and field.is_clear and _is_decisive(first := field.cut()):
            return first
        if not is_first:
            field, fits = _Field(recipe, field.ranks), []
        n_solved, fits = len(fits), fits + fit_views(study, others, recipe)
    if "auto" in recipe.views and not recipe.is_rival:  # A rival may go by more than neighbours.
        fits = [fits[place] for place in distinct_views([fitted for _, fitted in fits])]
    solved = solve_all(fits[n_solved:], recipe)
    field.enter(solved + solve_weakly(field.solved + solved, recipe))
    if not field.solved:
        raise no_graph(study, views, recipe)
    return field.cut()


class _Field:
    """The views that have been solved so far. No work on one is done twice."""

    def __init__(self, recipe: Recipe, ranks: RankedTable | None) -> None:
        self.recipe, self.ranks = recipe, ranks
        self.solved: list[Solved] = []
        self.opinions: list[tuple[Opinion, Graph]] = []
        self.trials: dict[tuple[int, int], Trial] = {}

    def enter(self, solved: Sequence[Solved]) -> None:
        self.solved += solved
        if self.recipe.n_clusters is None:
            self.opinions += map_blocks(partial(consult, recipe=self.recipe), solved, "counting")

    @property
    def is_clear(self) -> bool:
        """Whether the count is given, or plain to see."""
        return all(opinion.is_clear for opinion, _ in self.opinions)

    def cut(self) -> Contest:
        opinions = [opinion for opinion, _ in self.opinions]
        scores = rank_counts(self.solved, opinions, self.recipe) if opinions else {}
        count = self.recipe.n_clusters or next(iter(scores))

        def trial(place: int) -> Trial:
            if (place, count) not in self.trials:
                known = self.opinions[place][1] if opinions else None
                made = Trial.of(self.solved[place], count, self.ranks, self.recipe, known)
                self.trials[place, count] = made
            return self.trials[place, count]

        places = [i for i, each in enumerate(self.solved) if len(each.fitted.points) >= count]
        return Contest(map_blocks(trial, places, "cutting the graphs"), count, scores)


def solve_all(fits: Sequence[tuple[View, FittedView]], recipe: Recipe) -> list[Solved]:
    """A rival may hold n × n numbers, so its views take turns."""

    def solved(fit: tuple[View, FittedView]) -> Solved | None:
        return solve(*fit, recipe.levels[0], recipe)

    in_turn = recipe.is_rival or len(fits) < 2
    return [*filter(None, map(solved, fits) if in_turn else map_blocks(solved, fits, "solving"))]


def table_ranks(study: Study, kind: Kind) -> RankedTable | None:
    return RankedTable.of(kind.table(study.samples)) if kind.table and kind.few_valued else None


def _opening(study: Study, views: Sequence[View], kind: Kind, recipe: Recipe) -> Sequence[View]:
    """The view that may settle the matter alone.

    In a table that is the paper's own, on the values as they are, which can serve only if the
    columns are alike. It is dropped unless it is decisive, since it depends on their units.
    """
    if kind.table is None or recipe.views[0] != "auto":
        return views[:1]
    linear = recipe.linear.views(study.samples.shape[1], robust=recipe.robust)
    if kind.few_valued:
        return []
    if len(kind.table.columns) == 2:  # The strongest whitening undoes any units in a plane.
        return linear[:1]
    return linear[-1:] if kind.alike else []


def _is_decisive(contest: Contest) -> bool:
    if contest.n_clusters == 1:
        return True
    trial, count = contest.trials[0], contest.n_clusters
    last, following = (
        np.r_[trial.graph.spectrum.values, 1][count - 1 : count + 1] + EIGENVALUE_FLOOR
    )
    usual, least_gap = trial.measures[0], 1 + DECISIVE_GAP / np.sqrt(count - 1)
    return usual.stability >= DECISIVE_STABILITY and usual.fullness * following > least_gap * last
