"""Model files: a zip archive of `model.json` and .npy arrays. Nothing in it is ever executed."""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from sklearn.utils.validation import check_is_fitted

import cass
from cass.estimators.base import SubspaceClusterer
from cass.estimators.classifier import TraceLassoClassifier
from cass.estimators.names import METHODS
from cass.estimators.records import flatten, rebuild
from cass.pipeline.predictor import Predictor
from cass.prepare.categories import Encoding
from cass.prepare.projection import Lift, Projection
from cass.runtime.arrays import Array
from cass.runtime.memory import check_fits
from cass.solvers.adm import ADM
from cass.subspaces.gaussians import Gaussians
from cass.subspaces.subspace import Subspace
from cass.write import replace_atomically

Model: TypeAlias = SubspaceClusterer | TraceLassoClassifier

FORMAT = "cass-model"
VERSION = 3

_FITTED = (
    *("n_features_in_", "n_components_", "n_candidates_", "whitening_", "affinity_", "affine_"),
    *("view_weights_", "view_description_", "agreement_", "trust_"),
)
_STATE = ("_encoding", "_verdict", "confidence_")  # from format 3 on
_CLASSES = METHODS | {"classifier": "TraceLassoClassifier"}
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError),
    *(AttributeError, LookupError, TypeError, ValueError),
)


def save_model(
    model: Model,
    path: str | os.PathLike[str],
    *,
    layout: Mapping[str, Any] | None = None,
) -> None:
    """Store what a clusterer or a `TraceLassoClassifier` needs for new samples.

    Its parameters are stored too, and a clusterer's `labels_`, `confidence_` and `trust_`, but not
    the coefficients or the graph. `layout` is that of the `Dataset` that the model was fitted on;
    with it, `cass predict` reads new files the same way.

    Examples
    --------
    >>> import cass
    >>> X, _ = cass.make_subspaces(3, random_state=0)
    >>> cass.save_model(cass.CASS(3, random_state=0).fit(X), "model.cass")
    """
    names = {class_name: name for name, class_name in _CLASSES.items()}
    if type(model).__name__ not in names:
        raise TypeError(
            f"Model files hold one of {', '.join(names)}; got {type(model).__name__}. "
            "Store it with pickle or joblib."
        )
    check_is_fitted(model, "_predictor" if isinstance(model, SubspaceClusterer) else "_rule")
    arrays: dict[str, Array] = {}
    parameters = _storable(model.get_params(deep=False))
    state = {name: getattr(model, name) for name in _state_of(model) if hasattr(model, name)}
    header = {
        "format": FORMAT,
        "version": VERSION,
        "method": names[type(model).__name__],
        "parameters": {name: flatten(value, arrays) for name, value in parameters.items()},
        "fitted": {name: getattr(model, name) for name in _FITTED if hasattr(model, name)},
        "state": {name: flatten(value, arrays) for name, value in state.items()},
        "feature_names": getattr(model, "feature_names_in_", None),
        "layout": _layout(model) if layout is None else dict(layout),
    }
    if isinstance(model, SubspaceClusterer):
        arrays["labels"], header["predictor"] = model.labels_, flatten(model._predictor, arrays)
    with (
        replace_atomically(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        archive.writestr("model.json", json.dumps(header, indent=1, default=lambda x: x.tolist()))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def load_model(path: str | os.PathLike[str]) -> Model:
    """Open a file written by `save_model` or `--model`. Its layout becomes `layout_`.

    Examples
    --------
    >>> import cass
    >>> X, _ = cass.make_subspaces(3, random_state=0)
    >>> model = cass.CASS(3, random_state=0).fit(X)
    >>> cass.save_model(model, "model.cass")
    >>> bool((cass.load_model("model.cass").predict(X) == model.labels_).all())
    True
    """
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


def _state_of(model: Model) -> tuple[str, ...]:
    return (*_STATE, *getattr(model, "_stored", ()))


def _layout(model: Model) -> dict[str, Any] | None:
    """That of a loaded model, or the columns of one that was fitted on a frame with categories."""
    encoding: Encoding | None = getattr(model, "_encoding", None)
    return getattr(model, "layout_", None) or (encoding.layout if encoding else None)


def _storable(parameters: dict[str, Any]) -> dict[str, Any]:
    """A cluster's address and a generator's state belong to the run, not to the model."""
    parameters.pop("scheduler", None)
    if not isinstance(parameters.get("random_state", 0), Integral):
        parameters["random_state"] = None
    return parameters


def _arrays(archive: zipfile.ZipFile) -> dict[str, Array]:
    # Reading a member whole makes zipfile verify its checksum.
    return {
        name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
        for name in archive.namelist()
        if name.endswith(".npy")
    }


def _rebuild(header: dict[str, Any], arrays: dict[str, Array]) -> Model:
    if header["version"] == 1:
        parameters, predictor = _of_format_1(header, arrays)
    else:
        parameters = {name: rebuild(flat, arrays) for name, flat in header["parameters"].items()}
        predictor = rebuild(header.get("predictor"), arrays)
    model: Model = getattr(cass, _CLASSES[header["method"]])(**parameters)
    for name in header["fitted"].keys() & _FITTED:
        setattr(model, name, header["fitted"][name])
    for name in header.get("state", {}).keys() & _state_of(model):
        setattr(model, name, rebuild(header["state"][name], arrays))
    model.layout_ = header["layout"]
    names = header["feature_names"] or (model.layout_ or {}).get("feature_names")
    if names and len(names) == model.n_features_in_:
        model.feature_names_in_ = np.array(names, dtype=object)

    # Arrays that do not fit together fail on the probe.
    encoding = getattr(model, "_encoding", None)
    probe = np.ones((1, len(encoding.names) if encoding else model.n_features_in_))
    if isinstance(model, TraceLassoClassifier):
        model.classes_[model._rule(probe, model._settings())[0].shape[1] - 1]
        return model
    model._predictor, model.subspaces_ = predictor, predictor.subspaces
    model.labels_, model.n_clusters_ = arrays["labels"], len(predictor.subspaces)
    predictor.drift(probe, predictor.labels(probe))
    for action in (predictor.scores, predictor.distances):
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
