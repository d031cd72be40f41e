"""Our own frozen records as JSON and arrays, for model files. Only those listed can be rebuilt."""

from dataclasses import fields
from typing import Any

import numpy as np

from cass.pipeline.predictor import Predictor
from cass.prepare.blanks import Blanks
from cass.prepare.categories import Encoding
from cass.prepare.centring import Centring
from cass.prepare.columns import Categories, Numbers
from cass.prepare.projection import Lift, Projection
from cass.prepare.smoothing import Smoothing
from cass.runtime.arrays import Array
from cass.solvers.adm import ADM
from cass.subspaces.drift import Baseline
from cass.subspaces.filler import Filler
from cass.subspaces.gaussians import Gaussians
from cass.subspaces.mixture import Cloud, Mixture
from cass.subspaces.neighbours import Neighbours
from cass.subspaces.residuals import Dictionary, ResidualRule
from cass.subspaces.subspace import Subspace
from cass.views.counts import CountWeights
from cass.views.gradients import Edges, Gradients
from cass.views.linear import Linear
from cass.views.logarithmic import Logarithms
from cass.views.mixed import RankedNumbers
from cass.views.neighbourhoods import Neighbourhoods
from cass.views.preprocessed import Chain
from cass.views.ranks import Ranks
from cass.views.spectra import NormalVariate, Slopes
from cass.views.standardised import Scaling
from cass.views.table import TableScaling
from cass.views.view import Space
from cass.vote.verdict import Verdict

# The names of these classes and of their fields are part of the model format. A field may be added
# only with a default.
_RECORDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(Predictor, Space, Projection, Lift, Centring, Smoothing, Blanks),
        *(Gaussians, Neighbours, Subspace, Filler, ADM),
        *(CountWeights, Edges, Gradients, Linear, Logarithms, Neighbourhoods, Scaling),
        *(Mixture, Cloud, Baseline, Encoding, Numbers, Categories, RankedNumbers, Verdict),
        *(ResidualRule, Dictionary),
        *(Chain, NormalVariate, Ranks, Slopes, TableScaling),
    )
}


def flatten(value: Any, arrays: dict[str, Array]) -> Any:
    """`value` in the types of JSON. Its arrays are moved to `arrays`."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return {"objects": flatten(value.tolist(), arrays)}
    if isinstance(value, dict):
        return {"dict": {key: flatten(item, arrays) for key, item in value.items()}}
    if isinstance(value, np.ndarray):
        arrays[name := str(len(arrays))] = value
        return {"array": name}
    if isinstance(value, list | tuple):
        items = [flatten(item, arrays) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    if type(value) in _RECORDS.values():
        parts = {field.name: flatten(getattr(value, field.name), arrays) for field in fields(value)}
        return {"record": type(value).__name__, "fields": parts}
    if isinstance(value, str | int | float | np.generic | None):
        return value
    raise TypeError(
        f"A model file holds no code, so it cannot hold the view {type(value).__name__}. "
        "Store this estimator with pickle or joblib."
    )


def rebuild(flat: Any, arrays: dict[str, Array]) -> Any:
    match flat:
        case {"array": name}:
            return arrays[name]
        case {"objects": items}:
            return np.array(items, object)
        case {"dict": items}:
            return {key: rebuild(item, arrays) for key, item in items.items()}
        case {"tuple": items}:
            return tuple(rebuild(items, arrays))
        case {"record": "Linear", "fields": {"say": prior}}:  # format 2
            names = ("whitening", "n_components", "affine", "normalize", "entrywise")
            return Linear(**{name: flat["fields"][name] for name in names}, prior=prior)
        case {"record": name, "fields": parts}:
            return _RECORDS[name](**{key: rebuild(part, arrays) for key, part in parts.items()})
        case list():
            return [rebuild(item, arrays) for item in flat]
    return flat
