import numpy as np
import pytest
from scipy import sparse

from cass.report import Findings


@pytest.fixture(scope="session")
def make_findings():
    """Build findings around the given labels; later samples fit and link better."""

    def make(labels, **changes):
        labels = np.asarray(labels)
        n, k = len(labels), labels.max() + 1
        fields = {
            "source": "faces.mat",
            "description": "samples from `fea`",
            "command": "cass cluster faces.mat",
            "settings": {"Method": "CASS"},
            "warnings": [],
            "labels": labels,
            "scores": np.where(labels < 0, np.nan, np.arange(n) / n),
            "affinity": sparse.diags_array(np.arange(1.0, n + 1), format="csr"),
            "eigenvalues": np.linspace(0, 1, min(n, k + 5)),
            "embedding": np.random.default_rng(0).normal(size=(n, min(max(k, 1), 3))),
            "dimensions": [2] * k,
        }
        return Findings(**fields | changes)

    return make
