"""From labelled samples to a rule: every view and setting is tried on samples that are left out."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.sparse as sp
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax

from cass.prepare.means import column_means, fill_gaps
from cass.prepare.rows import map_rows, spread_evenly
from cass.runtime.arrays import Array, Matrix
from cass.runtime.linalg import eigh, nonzero, unit_rows
from cass.runtime.parallel import map_blocks
from cass.runtime.progress import report
from cass.solvers.stacked import Settings
from cass.subspaces.residuals import Dictionary, Explained, ResidualRule
from cass.views.choice import LinearSettings, make_views
from cass.views.view import Space, Study, View

# Pairs of a whitening of the spread within classes, and a level of the penalty. These, and the
# number of trials that are kept, were chosen on the suite with ten labels a class. Seven other
# lists came within half a point, and those with no such whitening were one to two points behind.
SETTINGS = ((np.inf, 0.2), (0.03, 0.03), (0.003, 0.1))
N_KEPT = 4

# So many samples tell an accuracy to within about a point.
MAX_LEFT_OUT = 2_000
N_FOLDS = 5

# A view is fitted anew for each fold, unless it has this many samples: ten for each direction.
MAX_REFITTED = 1_000

# The range of the factor that turns shares of a sample that are explained into log-odds.
_SHARPNESS = (0.1, 100.0)
_UNTESTED_SHARPNESS = 5.0


@dataclass(frozen=True)
class Trial:
    """A dictionary, and what it made of the samples that were left out, whose class is `truth`."""

    view: View
    dictionary: Dictionary
    result: Explained
    truth: Array

    @property
    def errors(self) -> int:
        return int(np.sum(self.result.shares.argmax(axis=1) != self.truth))

    @property
    def margin(self) -> float:
        """How much more the right classes explain than the wrong ones."""
        right = self.result.shares[np.arange(len(self.truth)), self.truth]
        return float(2 * right.sum() - self.result.shares.sum())


def fit_rule(
    samples: Matrix, labels: Array, choices: Sequence[str | View], settings: Settings
) -> tuple[ResidualRule, list[Trial]]:
    """The rule, and the trials of its dictionaries, best first. `labels` count from 0."""
    means = column_means(samples)
    samples = fill_gaps(samples, means).astype(float, copy=False)
    rows = _shuffled(samples, labels)
    samples, labels = samples[rows], labels[rows]
    # The only member of a class cannot be recognised once it is left out.
    by_class = np.argsort(labels, kind="stable")
    left_out = spread_evenly(by_class[np.bincount(labels)[labels[by_class]] > 1], MAX_LEFT_OUT)
    study = Study(samples, rows, int(labels.max()) + 1, merge_near_copies=False)
    trials = _trials(study, labels, left_out, choices, settings)
    count = N_KEPT if len(left_out) else np.iinfo(int).max  # With no test, every view is heard.
    kept = heapq.nsmallest(count, trials, key=lambda trial: (trial.errors, -trial.margin))
    if not kept:
        raise ValueError('None of the views applies to these samples. Leave views at "auto".')
    # A count of errors is uncertain by about its square root.
    errors = np.array([trial.errors for trial in kept])
    weights = softmax(-errors / np.sqrt(errors[0] + 1))
    explained = np.tensordot(weights, [trial.result.shares for trial in kept], 1)
    weights *= _sharpness(explained, kept[0].truth)
    return ResidualRule([trial.dictionary for trial in kept], weights, means), kept


def _shuffled(samples: Matrix, labels: Array) -> Array:
    """An order that owes nothing to the one given. Ties among neighbours then favour no class."""
    rng = np.random.default_rng(0)
    direction = rng.normal(size=samples.shape[1])
    keys = map_rows(lambda block: (block * direction).sum(axis=1), samples)
    return rng.permutation(np.lexsort([keys, labels]))


def _trials(
    study: Study, labels: Array, left_out: Array, choices: Sequence[str | View], settings: Settings
) -> Iterator[Trial]:
    """Each view with each setting.

    Axes and whitenings treat the samples that made them unlike new ones, by tens of points on wide
    data. So a sample that is left out meets those that were fitted without its fold.
    """
    linear = LinearSettings().views(study.samples.shape[1], robust=False)
    views = make_views(choices, linear, study.samples)
    folds = [left_out[first::N_FOLDS] for first in range(N_FOLDS)]
    rests = [np.delete(np.arange(len(labels)), fold) for fold in folds]
    studies = [study.take(rest) if len(rest) < MAX_REFITTED else None for rest in rests]

    def look(view: View, part: Study | None) -> tuple[Space, Array] | None:
        fitted = None if part is None else view.fit(part)
        return None if fitted is None else (fitted.space, map_rows(fitted.space, study.samples))

    def dictionaries(space: Space, points: Array, rows: Array) -> Iterator[Dictionary]:
        for whitening, level in SETTINGS:
            metric = _whiten(points[rows], labels[rows], whitening)
            yield Dictionary(space, metric, unit_rows(points @ metric), labels, level)

    def test(view: View, whole: tuple[Space, Array], fold: int) -> list[Explained]:
        own, seen = folds[fold], look(view, studies[fold]) or whole
        made = dictionaries(*seen, rests[fold])
        return [each.explain(each.atoms[own], settings, own) for each in made]

    for done, view in enumerate(views):
        report("trying views", done, len(views))
        if whole := look(view, study):
            tests = map_blocks(partial(test, view, whole), range(N_FOLDS))
            final = dictionaries(*whole, np.arange(len(labels)))
            for dictionary, *parts in zip(final, *tests, strict=True):
                result = Explained(*map(np.concatenate, zip(*parts, strict=True)))
                yield Trial(view, dictionary, result, labels[np.concatenate(folds)])


def _whiten(points: Array, labels: Array, whitening: float) -> Array:
    """Shrink the directions that hold more than this share of the spread within classes."""
    if whitening == np.inf:
        return np.eye(points.shape[1])
    members = sp.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))
    spread = points - (members @ points)[labels] / np.bincount(labels)[labels, None]
    variances, axes = eigh(spread.T @ spread)
    metric: Array = axes / np.sqrt(1 + np.abs(variances) / nonzero(variances.sum()) / whitening)
    return metric


def _sharpness(explained: Array, truth: Array) -> float:
    """Temperature scaling. As in Platt's, one more sample is taken to be of any class."""
    if not len(truth):
        return _UNTESTED_SHARPNESS

    def loss(sharpness: float) -> float:
        logs = log_softmax(sharpness * explained, axis=1)
        return float(-logs[np.arange(len(truth)), truth].sum() - logs.mean())

    return float(minimize_scalar(loss, bounds=_SHARPNESS, method="bounded").x)
