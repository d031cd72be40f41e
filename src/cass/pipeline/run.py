"""A whole run: draw samples if there are too many, cluster them, and place all the others."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from cass.pipeline.fit import Fit, fit
from cass.pipeline.place import Placing, place
from cass.pipeline.recipe import Recipe
from cass.pipeline.second_look import in_company, misfits
from cass.pipeline.zeros import fit_with_zeros
from cass.prepare.blanks import Blanks
from cass.prepare.census import Census
from cass.prepare.rows import divide_rows, lengths, map_rows
from cass.prepare.source import Local, Source
from cass.runtime.arrays import Array, Matrix
from cass.subspaces.outliers import LEAST_COMPANY
from cass.views.kind import MOST_TABLE_COLUMNS, Kind
from cass.views.mixed import Mixed, mixed_kind
from cass.views.neighbourhoods import Neighbourhoods, smoothed_scene, survey


@dataclass(frozen=True)
class Result:
    """`placing` covers every row. `sampled` says whether `fit` left some distinct rows out."""

    fit: Fit
    placing: Placing
    census: Census
    sampled: bool


def run(source: Source, recipe: Recipe) -> Result:
    census = Census.take(source)
    recipe = replace(recipe, views=tuple(survey(recipe.views, source)))
    too_many = source.shape[0] > recipe.max_samples
    eligible = census.draw(recipe.max_samples + 1) if too_many else np.arange(source.shape[0])
    drawn, sampled = eligible[: recipe.max_samples], len(eligible) > recipe.max_samples

    result = _run_on(drawn, source, census, recipe, sampled)
    if sampled and len(missed := _missed(source, result)) > LEAST_COMPANY:
        missed = missed[: recipe.max_samples // 4]
        drawn = np.r_[missed, drawn[~np.isin(drawn, missed)]][: recipe.max_samples]
        result = _run_on(drawn, source, census, recipe, sampled)
    return result


def _run_on(drawn: Array, source: Source, census: Census, recipe: Recipe, sampled: bool) -> Result:
    rows = np.sort(drawn)
    samples = source.take(rows)

    def fit_with(blanks: Blanks, recipe: Recipe) -> Fit:
        usable = np.flatnonzero(~map_rows(blanks, samples))
        if not len(usable):
            raise ValueError(
                f"All {source.shape[0]:,} samples are empty: all zeros, or wholly missing."
            )
        some = samples[usable] if len(usable) < len(rows) else samples
        kind = Kind() if recipe.as_given else Kind.of(some, to_cluster=True)
        if all(isinstance(view, Mixed) for view in recipe.views):
            kind = mixed_kind(some)
        order = usable[_by_value(some, kind, census.keys[rows[usable]])]
        return fit(samples[order], rows[order], kind, blanks, recipe)

    affine = any(recipe.linear.affine_options(source.shape[1]))
    blanks = Blanks.fit(samples, zero_is_blank=not affine)
    is_scene = any(isinstance(view, Neighbourhoods) for view in recipe.views)
    if affine or is_scene or source.shape[1] > MOST_TABLE_COLUMNS:
        found = fit_with(blanks, recipe)
    else:
        found = fit_with_zeros(samples, blanks, recipe, fit_with)
    placing = _place_all(source, census, found, sampled)
    if not found.repaired:  # New samples are not repaired, so they would all seem strange.
        own = placing.labels[found.rows], placing.scores[found.rows]
        predictor = found.partition.predictor.with_baseline(found.samples, *own)
        found = replace(found, partition=replace(found.partition, predictor=predictor))
    return Result(found, placing, census, sampled)


def _by_value(samples: Matrix, kind: Kind, keys: Array) -> Array:
    """Order rows by one coordinate, so that neither their order nor a table's units can matter."""
    width = samples.shape[1] if kind.table is None else len(kind.table.columns)
    axis = np.random.default_rng(0).normal(size=width)

    def coordinate(block: Matrix) -> Array:
        if kind.table is not None:
            along: Array = np.vecdot(np.nan_to_num(kind.table(block)), axis)
            return along
        block = block if sp.issparse(block) else np.nan_to_num(block)
        rounded: Array = np.round(divide_rows(block, lengths(block)) @ axis, 9)
        return rounded

    return np.lexsort([keys, map_rows(coordinate, samples)])


def _place_all(source: Source, census: Census, found: Fit, sampled: bool) -> Placing:
    """The fitted rows and their exact copies keep what the fit gave them."""
    partition, smoothed = found.partition, smoothed_scene(found.vote.leader.solved.view)
    order = np.argsort(found.rows)
    voters = order[np.searchsorted(found.rows, partition.rows, sorter=order)]
    known = np.full(len(found.rows), -1)
    known[voters] = partition.labels
    own_scene = None if smoothed is None else smoothed[found.rows]
    own = place(Local(found.samples), partition.predictor, own_scene, known)
    own.confidence[voters] = partition.confidence * (own.labels[voters] >= 0)
    places = census.places_among(found.rows)
    if sampled or (not partition.predictor.blanks.zero_is_blank and (places < 0).any()):
        placing = place(source, partition.predictor, smoothed)
    else:
        placing = Placing.of_blanks(source.shape[0])
    fitted = np.flatnonzero(places >= 0)
    placing.put(fitted, own, places[fitted])
    return placing


def _missed(source: Source, result: Result) -> Array:
    """The rows outside the sample that fit no cluster, but lie near each other."""
    found = result.fit
    suspects = misfits(result.placing, found.rows)
    sound = found.samples[np.flatnonzero(~np.isin(found.rows, suspects))]
    suspects = np.sort(result.census.distinct(suspects))
    if len(suspects) <= LEAST_COMPANY:
        return suspects
    return suspects[in_company(source.take(suspects), sound, found.partition.predictor)]
