"""LIBSVM and SVMlight text: a label, then `index:value` for each value that is not zero."""

import io
import re
from contextlib import ExitStack

import numpy as np

from cass.read.arrays.variables import Declared, Variable
from cass.read.options import Options
from cass.read.source import Source
from cass.read.wording import counted
from cass.runtime.memory import check_fits

_SAYS_ZERO_BASED = "# Column indices are zero-based"  # As scikit-learn writes it.


def read(source: Source, options: Options, opened: ExitStack) -> list[Variable]:
    """The sparse matrix `X` and the labels `label`, which scikit-learn calls `y`."""
    from scipy.sparse import csr_array
    from sklearn.datasets import load_svmlight_file

    content, notes = source.read_text(options)
    check_fits(48 * content.count(b":"), f"Reading {source.name}")
    has_several = bool(re.search(rb"(?m)^[-+\d.]*+,|^[ \t]++\d++:", content))
    matrix, labels = load_svmlight_file(
        io.BytesIO(content), zero_based=True, multilabel=has_several
    )
    if has_several:
        labels = np.array([",".join(f"{label:g}" for label in each) or "none" for each in labels])

    # Most files state neither their first index nor their last, so a new file takes a model's.
    has_zero = _SAYS_ZERO_BASED in source.start_as_text or (matrix.indices == 0).any()
    first = options.like.get("first_index", int(not has_zero))
    width = options.like.get("n_features", matrix.shape[1] - first)
    check_fits(8 * max(matrix.shape[1], width), f"Reading {source.name}")
    matrix = csr_array(matrix)
    matrix.resize(matrix.shape[0], max(matrix.shape[1], first + width))
    kept = matrix[:, first : first + width]
    if kept.nnz < matrix.nnz:
        notes.append(
            f"ignored: {counted(matrix.nnz - kept.nnz, 'value')} that the model has no index for"
        )
    declared = Declared(True, sample_axes=((0,), (1,)), notes=notes, layout={"first_index": first})
    kind = labels.dtype.kind
    return [
        Variable(source, "X", kept.shape, "f", lambda: kept, kept.nnz, declared),
        Variable(source, "label", labels.shape, kind, labels.copy),
        Variable(source, "y", labels.shape, kind, labels.copy, declared=Declared(is_hidden=True)),
    ]
