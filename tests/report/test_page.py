import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import cass
from cass.explain import descriptions, sampling
from cass.report import Partition, samples, write_report
from cass.report.page import render_report
from cass.report.wording import percent
from cass.video.stills import Still
from cass.vote.verdict import Verdict


def words(page):
    return " ".join(
        re.sub("<[^>]*>", " ", page.partition("</head>")[2].partition("</main>")[0]).split()
    )


def test_the_result_and_the_warnings_come_before_the_plots(make_findings):
    findings = make_findings(
        [0, 0, 0, 1, 1, -1],
        warnings=["One is zero."],
        n_clusters_scores_={2: 1, 3: 0.9, 4: 0.8},
        truth=np.array([None, 1, 1, 2, 2, 2]),
    )
    verdict = findings.model._verdict
    assert words(render_report(findings)).startswith(
        f"cass faces.mat 2 clusters in 6 samples {verdict.headline} {verdict.basis} "
        "The clusters hold 2 to 3 samples each. "
        "Their number was chosen from the data; the next best are 3, 4. "
        "Before you rely on this result One is zero. "
        "80.0 % of the 5 labelled samples agree with the truth"
    )


@pytest.mark.parametrize("trust", [0.02, 0.5, 0.99])
def test_the_opening_is_the_models_verdict_said_once(trust, make_findings):
    verdict = Verdict(trust, "Two ways were compared.")
    page = render_report(make_findings([0, 1], _verdict=verdict, warnings=[str(verdict)]))
    assert f'class="verdict {verdict.level}">{verdict.headline}<' in page
    assert page.count(verdict.headline) == 1


def test_fit_and_confidence_are_explained(make_findings):
    text = words(render_report(make_findings([0, 1])))
    assert "Fit is how closely a sample follows" in text
    assert "Confidence is how sure a sample's label is" in text


def test_a_fitted_model_needs_nothing_else_for_its_report(tmp_path):
    X, _ = cass.make_subspaces(2, n_samples=20, n_features=8, dimension=2, random_state=0)
    write_report(str(tmp_path / "r.html"), cass.Dataset(X), cass.LSR(2, random_state=0).fit(X))
    text = words((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert text.startswith("cass 2 clusters in 40 samples")
    assert "Repeat this run" not in text


def test_frames_of_a_film_come_before_the_map(make_findings):
    still = Still(12, np.zeros((20, 30, 3), np.uint8), np.array([2, 0]), np.array([[1, 2], [9, 9]]))
    text = words(render_report(make_findings([0, 1, -1], stills=[still])))
    assert text.index("Frame 12") < text.index("Map of the samples")


@pytest.mark.parametrize(
    ("labels", "headline"),
    [
        ([0], "1 cluster in 1 sample"),
        ([0, 0, 0], "1 cluster in 3 samples"),
        ([0, 1, 2], "3 clusters in 3 samples"),
        ([-1, -1, -1], "0 clusters in 3 samples"),
        (range(1100), "1,100 clusters in 1,100 samples"),
    ],
)
def test_degenerate_results_have_a_page(labels, headline, make_findings):
    findings = make_findings(labels, eigenvalues_=np.array([]), truth=np.arange(len(labels)))
    page = render_report(findings)
    assert f"<h1>{headline}</h1>" in page
    assert page.count("<figcaption>") == 3
    assert "nan" not in words(page).split()


def test_an_undecodable_name_can_be_saved(make_findings, tmp_path):
    findings = make_findings([0], source="caf\udce9.csv", sample_names=["\udce9"])
    write_report(tmp_path / "r.html", findings.dataset, findings.model, run=findings.run)
    assert b"caf?.csv" in (tmp_path / "r.html").read_bytes()


def test_texts_stay_whole_where_only_those_on_the_map_fit(make_findings, monkeypatch):
    monkeypatch.setattr(samples, "MAX_MAPPED", 10)
    monkeypatch.setattr(samples, "MAX_BYTES", 20_000)
    texts = [np.random.default_rng(seed).bytes(250).hex() for seed in range(300)]
    text = words(render_report(make_findings([0, 1] * 150, texts=texts)))
    assert "search covers only these" in text
    assert "texts are cut" not in text


class Noise:
    """A million rows of noise, which compresses worst, made as they are read."""

    def __init__(self, width):
        self.shape = (1_000_000, width)

    def __getitem__(self, rows):
        rows = np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows
        return np.random.default_rng(rows[0]).random((len(rows), self.shape[1]), np.float32)


@pytest.mark.parametrize("kind", ["pictures", "texts", "cube"])
def test_the_page_stays_under_10_mb_for_a_million_samples(kind, make_findings, monkeypatch):
    monkeypatch.setattr(sampling, "MAX_VALUES", 1_000_000)  # These bound the time, not the page.
    monkeypatch.setattr(descriptions, "MAX_ROWS", 1000)
    n, k, n_fitted, random = 1_000_000, 300, 20_000, np.random.default_rng(0)
    essays = ["".join(map(chr, each)) for each in random.integers(0x2200, 0x2300, (1000, 1000))]
    extras = {
        "pictures": {"data": Noise(48 * 48), "image_shape": (48, 48)},
        "texts": {"texts": essays * 1000},
        "cube": {"data": Noise(300), "map_shape": (1000, 1000)},
    }
    findings = make_findings(
        random.integers(k, size=n),
        sample_indices_=np.arange(0, n, n // n_fitted),
        affinity_matrix_=sparse.random_array((n, n), density=1 / n, rng=random, format="csr"),
        embedding_=random.normal(size=(n, 3)),
        truth=random.integers(5000, size=n),
        sample_names=["<" * 5000] * n,
        **extras[kind],
    )
    model = findings.model
    others = [
        Partition("other", "", model.labels_ // j, model.scores_, model._verdict) for j in (2, 9)
    ]
    page = render_report(findings, others)
    assert len(page.encode()) < 10_000_000
    assert "200 more clusters" in page
    assert "shows 5,000 of the 1,000,000 samples" in page
    assert "search covers only these" in words(page)
    assert ("long texts are cut after" in page) == (kind == "texts")


def test_pyplot_and_the_settings_of_matplotlib_are_left_alone(make_findings):
    script = """
import pickle, sys, matplotlib
before = repr(dict.items(matplotlib.rcParams))
from cass.report.page import render_report
render_report(pickle.load(sys.stdin.buffer))
assert "matplotlib.pyplot" not in sys.modules
assert repr(dict.items(matplotlib.rcParams)) == before
"""
    findings = pickle.dumps(make_findings([0, 1, 1], truth=np.arange(3)))
    subprocess.run([sys.executable, "-c", script], input=findings, check=True)


def test_a_share_is_never_rounded_to_all_or_nothing():
    shares = [percent(share).split()[0] for share in (0, 1e-5, 0.5, 0.99999, 1)]
    assert shares == ["0", "0.1", "50.0", "99.9", "100"]
