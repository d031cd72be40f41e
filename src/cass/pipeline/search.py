"""Look at the samples in every view, and let the cuts vote. Labels play no part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cass.cuts.normalized import embed, split
from cass.pipeline.contest import Contest, hold_contest, table_ranks
from cass.pipeline.recipe import Recipe
from cass.pipeline.solving import fit_views, no_graph, solve
from cass.pipeline.trial import Trial
from cass.prepare.rows import map_rows, spread_evenly
from cass.runtime.arrays import Array
from cass.runtime.linalg import unit_rows
from cass.runtime.parallel import map_blocks
from cass.views.kind import Kind
from cass.views.neighbourhoods import smoothed_scene
from cass.views.subsampled import Subsampled
from cass.views.view import Study, View
from cass.vote.ballot import Ballot, ViewGraph

# On inputs past twice its size, the views compete on a pilot: a quarter of the samples, within
# these limits. A table's views are cheap, and differ in the rare groups that they show, so it gets
# the largest. The best two of different names then see all, if the second has this share.
PILOT_SIZES = (600, 1_500)
PILOT_SIZE_A_CLUSTER = 20
PILOT_SIZE_TO_COUNT = 6_000
FINALIST_SHARE = 0.15
MOST_FINALISTS = 2
FIT_ONCE = 4  # Up to so many pilots, that is cheaper than to fit views again for the finals.

LEAST_COVERAGE = 0.3  # of the views that drop out, so that they still bear on trust


@dataclass(frozen=True)
class Vote:
    """The agreed `labels`, -1 where no cut places a sample, and how they came about.

    `leader` is the heaviest trial that saw every sample. The last three are the worst of any.
    """

    labels: Array
    ballot: Ballot
    leader: Trial
    count_scores: dict[int, float]
    dual_gaps: Array
    n_iter: int
    recall: float


def search(study: Study, views: Sequence[View], kind: Kind, recipe: Recipe) -> Vote:
    everyone = np.arange(len(study.rows))
    size = PILOT_SIZE_TO_COUNT
    if recipe.n_clusters:
        quarter = int(np.clip(-(-len(everyone) // (1 if kind.table else 4)), *PILOT_SIZES))
        size = max(quarter, PILOT_SIZE_A_CLUSTER * recipe.n_clusters)
    alone = len(views) * len(recipe.levels) == 1 and recipe.n_clusters
    if len(everyone) <= 2 * size or alone:
        return _count_votes(study, hold_contest(study, views, kind, recipe), [], everyone, recipe)

    pilot = spread_evenly(everyone, size)
    if len(everyone) <= FIT_ONCE * size:
        views = [Subsampled(view, study, pilot) for view in views]
    contest = hold_contest(study.take(pilot), views, kind, recipe)
    finalists, dropped = _shortlist(contest)
    study = replace(study, n_clusters=contest.n_clusters)
    if not (finals := _try_again(study, finalists, kind, recipe)):
        raise no_graph(study, views, recipe)
    return _count_votes(study, replace(contest, trials=finals), dropped, pilot, recipe)


def _shortlist(contest: Contest) -> tuple[list[Trial], list[Trial]]:
    """The trials that go on, and those that drop out."""
    weights, finalists, dropped = contest.ballot().trial_weights, dict[str, Trial](), []
    for number in np.argsort(-weights, kind="stable"):
        trial, is_strong = contest.trials[number], weights[number] >= FINALIST_SHARE * weights.max()
        if (
            is_strong
            and len(finalists) < MOST_FINALISTS
            and trial.solved.view.name not in finalists
        ):
            finalists[trial.solved.view.name] = trial
        else:
            dropped.append(trial)
    return [*finalists.values()], dropped


def _try_again(study: Study, trials: Sequence[Trial], kind: Kind, recipe: Recipe) -> list[Trial]:
    """The same views and penalties, on another study."""
    solved = [
        solve(view, fitted, trial.solved.level, recipe)
        for trial in trials
        for view, fitted in fit_views(study, [trial.solved.view], recipe)
    ]
    count, ranks = study.n_clusters or 1, table_ranks(study, kind)
    return map_blocks(
        lambda each: Trial.of(each, count, ranks, recipe),
        [*filter(None, solved)],
        "cutting the graphs",
    )


def _count_votes(
    study: Study, contest: Contest, dropped: Sequence[Trial], pilot: Array, recipe: Recipe
) -> Vote:
    """The `dropped` trials saw only the `pilot` rows."""
    trials, share = contest.trials, max(len(pilot) / len(study.rows), LEAST_COVERAGE)
    candidates = [cut for number, trial in enumerate(trials) for cut in trial.candidates(number)]
    gaps = np.max([trial.solved.dual_gaps() for trial in trials], axis=0)
    nodes = map_blocks(lambda trial: _nearest_nodes(study, trial), dropped)
    for number, trial in enumerate(dropped):
        candidates += trial.candidates(len(trials) + number, nodes[number], share)
        gaps[pilot] = np.maximum(gaps[pilot], trial.solved.dual_gaps())
    graphs = [
        ViewGraph(number, trial.graph.links, trial.solved.fitted.copies.group)
        for number, trial in enumerate(trials)
    ]
    ballot = Ballot.of(candidates, contest.n_clusters, graphs)
    leader = trials[ballot.graphs[0].trial]
    if len(trials) == 1 and isinstance(recipe.affinity, str):  # A paper's graph gets its own cut.
        embedding = leader.graph.by_point(embed(leader.graph.spectrum.vectors, ballot.n_clusters))
        labels = split(embedding, ballot.n_clusters, recipe.seed)[ballot.graphs[0].nodes]
    else:
        labels = ballot.consensus()
    solves = [trial.solved.coefficients for trial in (*trials, *dropped)]
    n_iter, recall = max(each.n_iter for each in solves), min(each.recall for each in solves)
    return Vote(labels, ballot, leader, contest.count_scores, gaps, n_iter, recall)


def _nearest_nodes(study: Study, trial: Trial) -> Array:
    """For each sample, the nearest point of a trial that saw only some."""
    view, fitted = trial.solved.view, trial.solved.fitted
    known = unit_rows(fitted.points).T.astype(np.float32)

    def nearest(points: Array) -> Array:
        cosines = unit_rows(points).astype(np.float32) @ known
        places: Array = (cosines if fitted.space.signed else np.abs(cosines, cosines)).argmax(1)
        return places

    if isinstance(view, Subsampled) and (whole := view.fit(study)):
        nodes: Array = map_rows(nearest, whole.points)[whole.copies.group]
        return nodes
    scene = smoothed_scene(view)
    samples = study.samples if scene is None else scene[study.rows]
    return map_rows(lambda block: nearest(fitted.space(block)), samples)
