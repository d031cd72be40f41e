"""Make the estimator that a command's options ask for."""

from typing import TYPE_CHECKING, Any

import click

import cass
from cass.cli.options import PARAMETERS
from cass.estimators.names import RESIDUAL, method_class

if TYPE_CHECKING:
    from cass.read import Dataset

# The methods that take each parameter, where not all do. The estimators know this too, but they
# take seconds to import, and a usage error should answer at once.
ONLY_FOR = {
    "alpha": ("cass", "ssc", "lrr", "lsr", "latlrr", "ensc"),
    "loss": ("cass",),
    "n_candidates": ("cass", "ssc", "lsr", "ensc", "omp"),
    "n_neighbors": ("knn",),
    "l1_ratio": ("ensc",),
    "n_nonzero_coefs": ("omp",),
    "tol": ("cass", "ssc", "lrr", "latlrr", "ensc", "omp"),
    "max_iter": ("cass", "ssc", "lrr", "latlrr", "ensc"),
    "scheduler": ("cass", "ssc", "ensc", "omp"),
}

# Whoever sets one of these, or the exact loss, has chosen how to look at the samples.
_GEOMETRY = {"views", "whitening", "n_components", "affine", "normalize"}


def check_parameters(method: str) -> None:
    """Refuse an option that the method does not take."""
    for name in PARAMETERS.given():
        takes = method in ONLY_FOR.get(name, [method])
        if not (name in ("views", "tol", "max_iter") if method == RESIDUAL else takes):
            flag = name.replace("_", "-")
            raise click.UsageError(f"--{flag} does not apply to --method {method}.")


def make_clusterer(method: str, dataset: "Dataset", **parameters: Any) -> Any:
    """The method's estimator, with the options given and the views that suit the samples."""
    given = PARAMETERS.given()
    if not given.keys() & _GEOMETRY and given.get("loss") != "exact":
        if dataset.image_shape is not None:
            parameters["views"] = cass.picture_views(dataset.image_shape)
        elif dataset.map_shape is not None and method != RESIDUAL:
            parameters["views"] = cass.cube_views(dataset.map_shape)
    return method_class(method)(**parameters, **given)
