"""Our own frozen records as JSON and arrays, for model files. Only those listed can be rebuilt."""

from dataclasses import fields
from typing import Any

import numpy as np

from cass.pipeline.predictor import Predictor
from cass.prepare.blanks import Blanks
from cass.prepare.centring import Centring
from cass.prepare.projection import Lift, Projection
from cass.prepare.smoothing import Smoothing
from cass.runtime.arrays import Array
from cass.solvers.adm import ADM
from cass.subspaces.filler import Filler
from cass.subspaces.gaussians import Gaussians
from cass.subspaces.neighbours import Neighbours
from cass.subspaces.subspace import Subspace
from cass.views.counts import CountWeights
from cass.views.gradients import Edges, Gradients
from cass.views.linear import Linear
from cass.views.logarithmic import Logarithms
from cass.views.neighbourhoods import Neighbourhoods
from cass.views.preprocessed import Chain
from cass.views.ranks import Ranks
from cass.views.spectra import NormalVariate, Slopes
from cass.views.standardised import Scaling
from cass.views.table import TableScaling
from cass.views.view import Space

# The names of these classes and of their fields are part of model format 2. A field may be added
# only with a default.
_RECORDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(Predictor, Space, Projection, Lift, Centring, Smoothing, Blanks),
        *(Gaussians, Neighbours, Subspace, Filler, ADM),
        *(CountWeights, Edges, Gradients, Linear, Logarithms, Neighbourhoods, Scaling),
        *(Chain, NormalVariate, Ranks, Slopes, TableScaling),
    )
}


def flatten(value: Any, arrays: dict[str, Array]) -> Any:
    """`value` in the types of JSON. Its arrays are moved to `arrays`."""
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
        case {"tuple": items}:
            return tuple(rebuild(items, arrays))
        case {"record": "Linear", "fields": {"say": prior, "features": _, **parts}}:  # format 2
            return Linear(**parts, prior=prior)
        case {"record": name, "fields": parts}:
            return _RECORDS[name](**{key: rebuild(part, arrays) for key, part in parts.items()})
        case list():
            return [rebuild(item, arrays) for item in flat]
    return flat
