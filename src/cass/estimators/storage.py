"""Model files: a zip archive of `model.json` and .npy arrays. Nothing in it is ever executed."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from cass.estimators.base import SubspaceClusterer
from cass.estimators.names import METHODS, method_class
from cass.estimators.records import flatten, rebuild
from cass.pipeline.predictor import Predictor
from cass.prepare.projection import Lift, Projection
from cass.runtime.arrays import Array
from cass.runtime.memory import check_fits
from cass.solvers.adm import ADM
from cass.subspaces.gaussians import Gaussians
from cass.subspaces.subspace import Subspace
from cass.write import replace_atomically

FORMAT = "cass-model"
VERSION = 2

_FITTED = (
    *("n_features_in_", "n_components_", "n_candidates_", "whitening_", "affinity_", "affine_"),
    *("view_weights_", "view_description_", "agreement_", "trust_"),
)
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError),
    *(AttributeError, LookupError, TypeError, ValueError),
)


def save_model(
    model: SubspaceClusterer,
    path: str | os.PathLike[str],
    *,
    layout: Mapping[str, Any] | None = None,
) -> None:
    """Store what a fitted clusterer needs for new samples, with its parameters and `labels_`.

    The coefficients and the graph are not stored. `layout` is that of the `Dataset` that the model
    was fitted on; with it, `cass predict` reads new files the same way.
    """
    names = {class_name: name for name, class_name in METHODS.items()}
    if type(model).__name__ not in names:
        raise TypeError(f"Model files hold one of {', '.join(names)}; got {type(model).__name__}.")
    check_is_fitted(model, "_predictor")
    arrays = {"labels": model.labels_}
    parameters = _storable(model.get_params(deep=False))
    header = {
        "format": FORMAT,
        "version": VERSION,
        "method": names[type(model).__name__],
        "parameters": {name: flatten(value, arrays) for name, value in parameters.items()},
        "fitted": {name: getattr(model, name) for name in _FITTED if hasattr(model, name)},
        "feature_names": getattr(model, "feature_names_in_", None),
        "layout": getattr(model, "layout_", None) if layout is None else dict(layout),
        "predictor": flatten(model._predictor, arrays),
    }
    with (
        replace_atomically(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        archive.writestr("model.json", json.dumps(header, indent=1, default=lambda x: x.tolist()))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def load_model(path: str | os.PathLike[str]) -> SubspaceClusterer:
    """Open a file written by `save_model` or `--model`. Its layout becomes `layout_`."""
    try:
        with zipfile.ZipFile(path) as archive:
            check_fits(
                2 * sum(member.file_size for member in archive.infolist()), f"Opening {path}"
            )
            header = json.loads(archive.read("model.json"))
            if header["format"] != FORMAT or header["version"] < 1:
                raise ValueError("unknown format")
            if header["version"] <= VERSION:
                return _rebuild(header, _arrays(archive))
    except _DAMAGE as error:
        raise ValueError(f"{path} is damaged, or is not a cass model ({error}).") from error
    raise ValueError(
        f"{path} has model format {header['version']}, and this release reads up to {VERSION}. "
        "Upgrade cass-clustering."
    )


def _storable(parameters: dict[str, Any]) -> dict[str, Any]:
    """A cluster's address and a generator's state belong to the run, not to the model."""
    parameters.pop("scheduler", None)
    if not isinstance(parameters["random_state"], Integral):
        parameters["random_state"] = None
    return parameters


def _arrays(archive: zipfile.ZipFile) -> dict[str, Array]:
    # Reading a member whole makes zipfile verify its checksum.
    return {
        name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
        for name in archive.namelist()
        if name.endswith(".npy")
    }


def _rebuild(header: dict[str, Any], arrays: dict[str, Array]) -> SubspaceClusterer:
    if header["version"] == 1:
        parameters, predictor = _of_format_1(header, arrays)
    else:
        parameters = {name: rebuild(flat, arrays) for name, flat in header["parameters"].items()}
        predictor = rebuild(header["predictor"], arrays)
    model: SubspaceClusterer = method_class(header["method"])(**parameters)
    for name in header["fitted"].keys() & _FITTED:
        setattr(model, name, header["fitted"][name])
    if header["feature_names"] is not None:
        model.feature_names_in_ = np.array(header["feature_names"], dtype=object)
    model.layout_, model.labels_ = header["layout"], arrays["labels"]
    model._predictor, model.subspaces_ = predictor, predictor.subspaces
    model.n_clusters_ = len(model.subspaces_)
    probe = np.ones((1, model.n_features_in_))  # Arrays that do not fit together fail here.
    for action in (predictor.labels, predictor.scores, predictor.distances):
        action(probe)
    return model


def _of_format_1(
    header: dict[str, Any], arrays: dict[str, Array]
) -> tuple[dict[str, Any], Predictor]:
    """Format 1 knows only the linear view, and gives each array a name of its own."""
    parameters = header["parameters"]
    if isinstance(parameters.get("solver"), dict):
        parameters["solver"] = ADM(**parameters["solver"])
    lift = Lift(header["normalize"], arrays.get("centre"), header["radius"])
    return parameters, Predictor.of_format_1(
        Projection(lift, arrays["axes"], arrays["shares"]),
        header["fitted"]["whitening_"],
        Gaussians(arrays["gaussian_axes"], arrays["gaussian_variances"]),
        [
            Subspace(arrays[f"basis_{i}"], arrays["offsets"][i], explained)
            for i, explained in enumerate(header["explained"])
        ],
        header["threshold"],
    )
