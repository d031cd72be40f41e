import re
import shutil
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from cass.explain.feature import Feature
from cass.explain.profiles import Profiles
from cass.report import render_report, samples

HOSTILE = '"></title></script><script>window.ran=1</script><b>$\\a{$'
UNBROKEN = "W" * 300
QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("needs Chromium on PATH")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def write_report(make_findings, tmp_path_factory):
    """90 samples in 45 clusters and 3 classes. Sample 7 alone has a hostile name."""

    def write(**changes):
        names = [HOSTILE if i == 7 else f"Näme {i}" for i in range(90)]
        fields = {
            "source": HOSTILE,
            "description": f"`{HOSTILE}` {UNBROKEN}",
            "command": HOSTILE + UNBROKEN,
            "settings": {HOSTILE: UNBROKEN, UNBROKEN: HOSTILE},
            "warnings": [HOSTILE, UNBROKEN],
            "sample_names": names,
            "truth": np.array(["=1+1", HOSTILE, UNBROKEN] * 30),
            "distinctive": [[Feature(HOSTILE, "wider", 1), Feature(UNBROKEN, "lower", 1)]] * 45,
        }
        path = tmp_path_factory.mktemp("report") / "report.html"
        findings = make_findings(np.arange(90) // 2, **fields | changes)
        path.write_text(render_report(findings), encoding="utf-8")
        return path.as_uri()

    return write


@pytest.fixture(scope="module")
def of_pictures(write_report):
    images = np.zeros((90, 8, 8, 3), np.uint8)
    images[7, ..., 0] = 255
    return write_report(images=images, tracks=np.ones((90, 5, 2)), map_shape=(9, 10))


@pytest.fixture(scope="module")
def of_texts(write_report):
    texts = [f"<i>text</i> number {i}." if i else UNBROKEN for i in range(90)]
    return write_report(texts=texts)


@pytest.fixture(scope="module")
def of_spectra(write_report):
    profiles = Profiles(*np.random.default_rng(0).random((2, 45, 20)))
    profiles.mean[0, 3] = np.nan
    return write_report(profiles=profiles, axis=np.arange(400.0, 420))


@pytest.fixture
def visit(browser):
    """Open a report offline. An error in the page, or any request that it makes, fails the test."""
    problems, pages = [], []

    def visit(report, width=1280, bypass_csp=False):
        viewport = {"width": width, "height": 1600}
        page = browser.new_page(offline=True, bypass_csp=bypass_csp, viewport=viewport)
        pages.append(page)
        page.on("pageerror", problems.append)
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        own = (report, "data:")
        page.on("request", lambda sent: sent.url.startswith(own) or problems.append(sent.url))
        page.goto(report)
        page.locator("#map .point").first.wait_for()
        return page

    yield visit
    for page in pages:
        page.close()
    assert problems == []


def lit(page):
    """The sample and the colour of each dot that is not faded out."""
    return dict(
        page.evaluate(
            """[...document.querySelectorAll("#map .point")]
                .filter(dot => dot.style.opacity === "0.85")
                .map(dot => [dot.__data__.data, dot.style.fill])"""
        )
    )


def hover(page, sample):
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map .point").nth(sample).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.locator("#tip").wait_for()
    return page.locator("#tip")


def search(page, query, outcome):
    page.locator("#search").fill(query)
    page.locator("#found", has_text=re.compile(f"^{outcome}")).wait_for()


def test_hovering_shows_the_name_and_the_picture(visit, of_pictures):
    page = visit(of_pictures)
    tip = hover(page, 7)
    assert tip.locator("b").all_inner_texts() == [HOSTILE]
    assert tip.locator(".facts").inner_text() == f"cluster 3 · fit 0.08 · truth: {HOSTILE}"
    shown = Image.open(BytesIO(tip.locator(".picture").screenshot())).convert("RGB")
    np.testing.assert_allclose(shown.getpixel((48, 48)), (255, 0, 0), atol=40)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_hovering_shows_the_text(visit, of_texts):
    assert hover(visit(of_texts), 12).locator(".text").inner_text() == "<i>text</i> number 12."


def test_the_legend_picks_out_a_cluster_or_a_class_and_the_colours_switch(visit, of_texts):
    page = visit(of_texts)
    assert len(set(lit(page).values())) == 45
    page.locator("#legend button").nth(3).click()
    assert (list(lit(page)), len(set(lit(page).values()))) == ([6, 7], 1)
    page.get_by_label("truth", exact=True).check()
    assert (list(lit(page)), len(set(lit(page).values()))) == ([6, 7], 2)
    page.locator("#legend button", has_text=HOSTILE).click()
    assert list(lit(page)) == list(range(1, 90, 3))
    page.locator("#legend button", has_text=HOSTILE).click()
    assert (len(lit(page)), len(set(lit(page).values()))) == (90, 3)
    page.get_by_label("fit", exact=True).check()
    assert len(set(lit(page).values())) > 80


def test_a_search_finds_names_and_texts(visit, of_texts):
    page = visit(of_texts)
    search(page, "<script>window.ran", "1 found")
    assert page.locator("#tip b").inner_text() == HOSTILE
    assert list(lit(page)) == [7]
    search(page, "NÄME 8", "11 found")
    assert page.locator("#tip b").inner_text() == "Näme 8"
    search(page, "[", "0 found")
    search(page, "</i> number 2", "11 found")
    page.locator("#matches button", has_text="number 23.").click()
    assert page.locator("#tip b").inner_text() == "Näme 23"
    page.locator("#search").fill("")
    page.locator("#legend").wait_for()
    assert len(lit(page)) == 90


def test_a_search_finds_a_sample_that_the_map_leaves_out(visit, write_report, monkeypatch):
    monkeypatch.setattr(samples, "MAX_MAPPED", 45)
    page = visit(write_report())
    assert "shows 45 of the 90 samples" in page.locator("main").inner_text()
    search(page, "Näme", "89 found")
    notes = []
    for name in ("Näme 88", "Näme 89"):
        page.locator("#search").fill(name)
        notes.append(page.locator("#tip", has_text=name).inner_text())
    assert ["cluster 44" in note for note in notes] == [True, True]
    assert sum("not on the map" in note for note in notes) == 1


def test_spectra_get_a_curve_with_a_band(visit, of_spectra):
    curve = visit(of_spectra).locator(".curve").first
    curve.locator(".js-fill").wait_for()
    assert curve.evaluate("box => box.data.at(-1).x[0]") == 400


def test_hostile_names_stay_text(visit, of_spectra):
    # The page's own policy is switched off, so that it cannot hide a failure to escape.
    page = visit(of_spectra, bypass_csp=True)
    hover(page, 7)
    search(page, HOSTILE, "1 found")
    assert page.evaluate("[window.ran, document.scripts.length]") == [None, 5]
    assert page.title() == f"{HOSTILE}: 45 clusters"
    for place in (".warnings li", "#read code", ".features bdi", "#matches bdi"):
        assert page.locator(place).first.inner_text() == HOSTILE


@pytest.mark.parametrize("report", ["of_pictures", "of_texts", "of_spectra"])
def test_nothing_overflows_sideways_on_a_phone(report, visit, request):
    page = visit(request.getfixturevalue(report), width=375)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
