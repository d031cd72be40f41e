from dataclasses import fields
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

from cass import Dataset
from cass.report import Run
from cass.report.findings import Findings
from cass.vote.verdict import Verdict


@pytest.fixture(scope="session")
def make_findings():
    """Build findings around the given labels; later samples are surer, and fit better.

    Each change goes to the data set or the run if it names a field of theirs, or else to the model.
    """

    def make(labels, **changes):
        labels = np.asarray(labels)
        n, k = len(labels), labels.max() + 1
        given = {
            "data": np.zeros((n, 1)),
            "description": "samples from `fea`",
            "source": "faces.mat",
            "command": "cass cluster faces.mat",
            "labels_": labels,
            "confidence_": np.arange(n) / n,
            "scores_": np.where(labels < 0, np.nan, np.arange(n) / n),
            "_verdict": Verdict(0.9, "Two ways were compared."),
            "affinity_matrix_": sparse.eye_array(n, format="csr"),
            "eigenvalues_": np.linspace(0, 1, min(n, k + 5)),
            "embedding_": np.random.default_rng(0).normal(size=(n, min(max(k, 1), 3))),
            "subspaces_": [SimpleNamespace(dimension=2)] * k,
            "n_clusters_scores_": {},
        } | changes
        dataset, run = (
            kind(**{each.name: given.pop(each.name) for each in fields(kind) if each.name in given})
            for kind in (Dataset, Run)
        )
        model = SimpleNamespace(n_features_in_=dataset.data.shape[1], **given)
        return Findings(dataset, model, run)

    return make
