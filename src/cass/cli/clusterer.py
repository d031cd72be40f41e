"""Make the estimator that a command's options ask for."""

from typing import TYPE_CHECKING, Any

import click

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
    from cass.explore.samples import views_for

    given = PARAMETERS.given()
    is_chosen = given.keys() & _GEOMETRY or given.get("loss") == "exact"
    if not is_chosen and not (method == RESIDUAL and dataset.map_shape):
        parameters["views"] = views_for(dataset)
    return method_class(method)(**parameters, **given)
