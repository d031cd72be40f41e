import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

from cass.explain.feature import Feature
from cass.explain.profiles import Profiles
from cass.explain.scores import Scores
from cass.report import render_report
from cass.report.verdict import verdict
from cass.report.wording import percent
from cass.video.stills import Still


def words(page):
    return " ".join(
        re.sub("<[^>]*>", " ", page.partition("<body>")[2].partition("</main>")[0]).split()
    )


def test_the_result_and_the_warnings_come_before_the_plots(make_findings):
    findings = make_findings(
        [0, 0, 0, 1, 1, -1],
        warnings=["One is zero."],
        alternatives=[3, 4],
        truth_scores=Scores(0.8, 0.5, 0.6, 5),
    )
    assert words(render_report(findings)).startswith(
        "cass faces.mat 2 clusters in 6 samples The clusters hold 2 to 3 samples each. "
        "They are well separated: 100 % of the links between similar samples stay inside a "
        "cluster. The number of clusters was chosen automatically; it could also be 3 or 4. "
        "Before you rely on this result One is zero. "
        "80.0 % of the 5 labelled samples agree with the truth"
    )


@pytest.mark.parametrize(
    ("changes", "level"),
    [
        ({"agreement": 0.99}, "clear"),
        ({"agreement": 0.6}, "fair"),
        ({"affinity": np.ones((4, 4))}, "fair"),
        ({"warnings": ["The cuts disagree."]}, "weak"),
        ({"warnings": ["The clusters are weak."]}, "weak"),
    ],
)
def test_trust_follows_the_links_the_vote_and_the_warnings(changes, level, make_findings):
    assert verdict(make_findings([0, 0, 1, 1], **changes)).level == level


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
    findings = make_findings(labels, eigenvalues=np.array([]), truth=np.arange(len(labels)))
    page = render_report(findings)
    assert f"<h1>{headline}</h1>" in page
    assert page.count("<figcaption>") == 3
    assert "nan" not in words(page).split()


def test_an_undecodable_file_name_can_be_saved(make_findings):
    assert b"caf?.csv" in render_report(make_findings([0], source="caf\udce9.csv")).encode()


@pytest.mark.parametrize("kind", ["pictures", "texts", "cube"])
def test_the_page_stays_under_10_mb_for_a_million_samples(kind, make_findings):
    n, k, n_fitted, random = 1_000_000, 300, 20_000, np.random.default_rng(0)
    # Noise compresses worst. The samples share one picture or text, to spare the memory.
    picture = random.integers(256, size=(96, 96, 3), dtype=np.uint8)
    extras = {
        "pictures": {"images": np.broadcast_to(picture, (n, *picture.shape))},
        "texts": {"texts": ["<&語" * 5000] * n},
        "cube": {
            "map_shape": (1000, 1000),
            "axis": np.arange(2000.0),
            "profiles": Profiles(*random.random((2, k, 2000))),
        },
    }
    findings = make_findings(
        random.integers(k, size=n),
        sample_indices=np.arange(0, n, n // n_fitted),
        affinity=sparse.random_array((n, n), density=1 / n, rng=random, format="csr"),
        embedding=random.normal(size=(n, 3)),
        truth=random.integers(5000, size=n),
        sample_names=["<" * 5000] * n,
        distinctive=[[Feature("<" * 5000, "wider", 1)] * 10] * k,
        **extras[kind],
    )
    page = render_report(findings)
    assert len(page.encode()) < 10_000_000
    assert "200 more clusters" in page
    assert "shows 5,000 of the 1,000,000 samples" in page
    assert "search covers only these" in words(page)


def test_pyplot_and_the_settings_of_matplotlib_are_left_alone(make_findings):
    script = """
import pickle, sys, matplotlib
before = repr(dict.items(matplotlib.rcParams))
from cass.report import render_report
render_report(pickle.load(sys.stdin.buffer))
assert "matplotlib.pyplot" not in sys.modules
assert repr(dict.items(matplotlib.rcParams)) == before
"""
    findings = pickle.dumps(make_findings([0, 1, 1], truth=np.arange(3)))
    subprocess.run([sys.executable, "-c", script], input=findings, check=True)


def test_a_share_is_never_rounded_to_all_or_nothing():
    shares = [percent(share).split()[0] for share in (0, 1e-5, 0.5, 0.99999, 1)]
    assert shares == ["0", "0.1", "50.0", "99.9", "100"]
