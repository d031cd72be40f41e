"""Rows of zeros in a table. They are empty where directions decide, and samples among positions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cass.pipeline.fit import Fit
from cass.pipeline.recipe import Recipe
from cass.prepare.blanks import Blanks
from cass.prepare.rows import map_rows
from cass.runtime.arrays import Matrix
from cass.views.kind import Kind

POSITIONS = ("standardised", "logarithmic", "ranks")  # the views of a table that see zero
FEW_ZEROS = 0.01  # So small a share of the rows is placed among the clusters of the others.


def fit_with_zeros(
    samples: Matrix, blanks: Blanks, recipe: Recipe, fit: Callable[[Blanks, Recipe], Fit]
) -> Fit:
    """`fit` clusters the samples that are not blank. Under these `blanks`, zeros are."""
    lenient, is_auto = replace(blanks, zero_is_blank=False), recipe.views == ("auto",)
    share = np.mean(map_rows(lambda block: blanks(block) & ~lenient(block), samples))
    if share > FEW_ZEROS and is_auto and _are_ticks(samples):
        return fit(lenient, replace(recipe, views=POSITIONS))
    found = fit(blanks, recipe)
    if not (predictor := found.partition.predictor).space.affine:
        return found
    if share > FEW_ZEROS:
        views = POSITIONS if is_auto else (found.vote.leader.solved.view,)
        return fit(lenient, replace(recipe, views=views))
    partition = replace(found.partition, predictor=replace(predictor, blanks=lenient))
    return replace(found, partition=partition)


def _are_ticks(samples: Matrix) -> bool:
    """Whether the columns have few values and some rows tick just one, so that others tick none."""
    return bool(((abs(samples) > 0).sum(axis=1) == 1).any() and Kind.of(samples).few_valued)
