"""Look at the samples in every view, and let the cuts vote. Labels play no part."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cass.cuts.normalized import embed, split
from cass.pipeline.exact_fit import exact_fit
from cass.pipeline.recipe import Recipe
from cass.pipeline.solving import Entry, Solved, no_graph, solve, solve_weakly
from cass.pipeline.trial import Trial
from cass.prepare.rows import spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.parallel import map_blocks
from cass.views.view import Study, View
from cass.vote import consensus as vote

# The other views are not tried if the first weighs as much as identical cuts with an eigengap of
# 1 + DECISIVE_GAP / √(k − 1). Cuts into many clusters are seldom identical by chance.
DECISIVE_GAP = 3.0

# On inputs past twice its size, the views compete on a pilot sample. The best two then see all the
# samples, if the second has this share of the first's vote.
PILOT_SIZE = 1_500
PILOT_SIZE_A_CLUSTER = 25
FINALIST_SHARE = 0.3
MOST_FINALISTS = 2

SIZE_POWER = 0.75  # At 0.5, the consensus halves a large cluster more often.


@dataclass(frozen=True)
class Verdict:
    """The agreed labels, -1 where no graph places a sample, and the voting trials, best first."""

    labels: Array
    trials: list[Trial]
    n_clusters: int

    @property
    def view_weights(self) -> dict[str, float]:
        totals: dict[str, float] = defaultdict(float)
        for trial in self.trials:
            totals[trial.solved.view.name] += sum(trial.weights)
        ranked = sorted(totals, key=totals.__getitem__, reverse=True)
        return {name: totals[name] / sum(totals.values()) for name in ranked}

    @property
    def agreement(self) -> float:
        """The cuts' mean adjusted Rand index with the labels. Light cuts hardly count."""
        cuts = [cut for trial in self.trials for cut in trial.cuts]
        weights = np.concatenate([trial.weights for trial in self.trials])
        agreements = [vote.agreement(cut, self.labels) for cut in cuts]
        return max(0.0, float(np.average(agreements, weights=weights**2)))


def search(study: Study, views: Sequence[View], recipe: Recipe) -> Verdict:
    """Cluster the samples of a study whose number of clusters is known."""
    assert study.n_clusters is not None
    if finalists := _pilot(study, views, recipe):
        trials = _try(study, solve(study, finalists, recipe), recipe, large=True)
    else:
        trials = _contest(study, views, recipe)
    if not trials:
        raise no_graph(study, views)
    trials = _voters(study, trials, vote.LEAST_WEIGHT, recipe)
    return Verdict(_labels(trials, study.n_clusters, recipe), trials, study.n_clusters)


def _pilot(study: Study, views: Sequence[View], recipe: Recipe) -> list[Entry]:
    """The views that do best on a sample of a large study. None at all if it needs no pilot."""
    size = max(PILOT_SIZE, PILOT_SIZE_A_CLUSTER * (study.n_clusters or 1))
    if len(study.rows) <= 2 * size or len(views) * len(recipe.levels) == 1:
        return []
    sample = study.take(spread_evenly(np.arange(len(study.rows)), size))
    best = _voters(sample, _contest(sample, views, recipe), FINALIST_SHARE, recipe)
    return [(trial.solved.view, trial.solved.level) for trial in best[:MOST_FINALISTS]]


def _contest(study: Study, views: Sequence[View], recipe: Recipe) -> list[Trial]:
    """Try the first view, then all the others, unless the matter is settled by then."""
    first = [view for view in views if view.name == views[0].name]
    others = [view for view in views if view.name != views[0].name]
    decisive = vote.weight(1, 1 + DECISIVE_GAP / max(1, (study.n_clusters or 1) - 1) ** 0.5)
    trials: list[Trial] = []
    for group in (first, others):
        solved = solve(study, [(view, recipe.levels[0]) for view in group], recipe)
        trials += _try(study, solved, recipe)
        if any(min(each.weights) > decisive * max(1, each.solved.sight.say) for each in trials):
            return trials
    ranked = [trial.solved for trial in _ranked(trials)]
    return trials + _try(study, solve_weakly(ranked, recipe), recipe)


def _try(
    study: Study, solved: Sequence[Solved], recipe: Recipe, large: bool = False
) -> list[Trial]:
    n_clusters = study.n_clusters or 1
    return map_blocks(
        lambda each: Trial.make(each, n_clusters, recipe, large=large), solved, "cutting the graphs"
    )


def _ranked(trials: Sequence[Trial]) -> list[Trial]:
    return sorted(trials, key=lambda trial: -sum(trial.weights))


def _voters(study: Study, trials: Sequence[Trial], share: float, recipe: Recipe) -> list[Trial]:
    """The trials with at least this share of the leader's vote, the leader first."""
    ranked = _ranked(trials)
    if recipe.affinity is None and (exact := exact_fit(study, ranked, study.n_clusters or 1)):
        return [exact]
    return [trial for trial in ranked if sum(trial.weights) >= share * sum(ranked[0].weights)]


def _labels(trials: Sequence[Trial], n_clusters: int, recipe: Recipe) -> Array:
    if len(trials) == 1 and isinstance(recipe.affinity, str):  # A paper's graph gets its own cut.
        analysis = trials[0].analysis
        embedding = analysis.by_sample(embed(analysis.spectrum.vectors, n_clusters))
        return trials[0].solved.sight.copies.by_row(split(embedding, n_clusters, recipe.seed))
    cuts = [cut for trial in trials for cut in trial.cuts]
    weights = np.concatenate([trial.weights for trial in trials])
    return vote.consensus(cuts, weights, n_clusters, SIZE_POWER)
