import shutil
from io import BytesIO

import numpy as np
import polars as pl
import pytest
from PIL import Image

from cass.report import Partition, samples
from cass.report.page import render_report
from cass.vote.verdict import Verdict

HOSTILE = '"></title></script><script>window.ran=1</script><b>$\\a{$'
UNBROKEN = "W" * 300
ESSAY = "Dear all,\n" + "much ado " * 3000 + "about quinces"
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

    def write(others=(), **changes):
        names = [HOSTILE if i == 7 else f"Näme {i}" for i in range(90)]
        fields = {
            "labels": np.arange(90) // 2,
            "source": HOSTILE,
            "description": f"`{HOSTILE}` {UNBROKEN}",
            "command": HOSTILE + UNBROKEN,
            "settings": {HOSTILE: UNBROKEN, UNBROKEN: HOSTILE},
            "warnings": [HOSTILE, UNBROKEN],
            "sample_names": names,
            "truth": np.array(["=1+1", HOSTILE, UNBROKEN] * 30),
        }
        path = tmp_path_factory.mktemp("report") / "report.html"
        path.write_text(render_report(make_findings(**fields | changes), others), encoding="utf-8")
        return path.as_uri()

    return write


@pytest.fixture(scope="module")
def of_pictures(write_report):
    images = np.zeros((90, 8, 8, 3))
    images[7, ..., 0] = 255
    return write_report(data=images.reshape(90, -1), image_shape=(8, 8, 3))


@pytest.fixture(scope="module")
def of_texts(write_report):
    texts = [f"<i>text</i> number {i}." for i in range(90)]
    texts[:6] = UNBROKEN, ESSAY, "An amp for the café", "a sample, a cafe", "東京都に住む", "ampere"
    return write_report(texts=texts, sample_names=None)


@pytest.fixture(scope="module")
def of_spectra(write_report):
    labels = np.arange(90) // 10
    spectra = 20_000 + np.random.default_rng(0).normal(size=(90, 21)) + 10 * labels[:, None]
    spectra[:10, 3] = np.nan
    names = [f"{2000 + 25 * j} nm" for j in range(21)]
    return write_report(labels=labels, data=spectra, feature_names=names, map_shape=(9, 10))


@pytest.fixture(scope="module")
def of_a_table(write_report):
    """Three clusters by mass, and two other partitions: by island, and into halves."""
    rows = np.arange(90)
    islands = np.where(rows % 2, HOSTILE, "Biscoe")
    table = pl.DataFrame({HOSTILE: 3000.5 + 10 * rows, UNBROKEN: islands, "gap": np.nan})
    others = [
        Partition("Alternative 1", HOSTILE, rows % 2, np.full(90, 0.25), Verdict(0.05, "A guess.")),
        Partition(UNBROKEN, "coarser", rows // 60, np.ones(90), Verdict(0.9, "Two ways.")),
    ]
    return write_report(others, labels=rows // 30, data=table)


@pytest.fixture
def visit(browser):
    """Open a report offline. An error in the page, or any request that it makes, fails the test."""
    problems, pages = [], []

    def visit(report, on_phone=False, bypass_csp=False):
        viewport = {"width": 375, "height": 700} if on_phone else {"width": 1280, "height": 1600}
        page = browser.new_page(
            offline=True, bypass_csp=bypass_csp, viewport=viewport, has_touch=on_phone
        )
        pages.append(page)
        page.set_default_timeout(180_000)  # however busy the machine is
        page.on("pageerror", problems.append)
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        own = (report, "data:")
        page.on("request", lambda sent: sent.url.startswith(own) or problems.append(sent.url))
        page.goto(report)
        page.locator("#map .main-svg[viewBox] .point").first.wait_for()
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


def centre(page, sample):
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map .point").nth(sample).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def hover(page, sample):
    page.mouse.move(*centre(page, sample))
    page.locator("#tip").wait_for()
    return page.locator("#tip")


def search(page, query):
    """The samples on the map that the query finds."""
    page.locator("#search").fill("")
    page.locator("#legend").wait_for()
    page.locator("#search").fill(query)
    page.locator("#found").wait_for()
    return list(lit(page))


def view(page):
    """The ends of the map's horizontal axis."""
    return np.array(page.evaluate("document.getElementById('map').layout.xaxis.range"))


def swipe_up(page):
    box = page.locator("#map").bounding_box()
    touch = page.context.new_cdp_session(page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 8, "touchEnd"]):
        finger = {"x": box["x"] + 150 - 3 * step, "y": box["y"] + 250 - 20 * step}
        points = [] if kind == "touchEnd" else [finger]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


def test_hovering_shows_the_name_and_the_picture(visit, of_pictures):
    page = visit(of_pictures)
    tip = hover(page, 7)
    assert tip.locator("b").all_inner_texts() == [HOSTILE]
    facts = tip.locator(".facts").inner_text()
    assert facts == f"cluster 3 · confidence 8 % · fit 0.08 · truth: {HOSTILE}"
    shown = Image.open(BytesIO(tip.locator(".picture").screenshot())).convert("RGB")
    np.testing.assert_allclose(shown.getpixel((48, 48)), (255, 0, 0), atol=40)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_a_text_shows_on_hovering_and_can_be_read_in_full(visit, of_texts):
    page = visit(of_texts)
    assert hover(page, 12).locator(".text").inner_text() == "<i>text</i> number 12."
    example = page.locator(".typical button", has_text="Dear all")
    example.press("Enter")
    assert page.locator("#sample .text").inner_text() == ESSAY
    page.keyboard.press("Escape")
    assert page.locator("#sample").is_hidden()
    assert example.evaluate("button => button === document.activeElement")


def test_a_click_shows_a_rows_own_values(visit, of_a_table):
    page = visit(of_a_table)
    hover(page, 12)
    page.mouse.click(*centre(page, 12))
    page.locator("#sample").wait_for()
    cells = page.locator("#sample td + td").all_inner_texts()
    assert cells == ["3120.5", "Biscoe", "missing"]
    assert search(page, "biscoe") == list(range(0, 90, 2))


def test_the_legend_picks_out_a_cluster_or_a_class_and_the_colours_switch(visit, of_texts):
    page = visit(of_texts)
    assert len(set(lit(page).values())) == 45
    page.locator("#legend button").nth(3).click()
    assert (list(lit(page)), len(set(lit(page).values()))) == ([6, 7], 1)
    page.get_by_label("truth", exact=True).check()
    assert (list(lit(page)), len(set(lit(page).values()))) == ([6, 7], 2)
    page.get_by_role("button", name="Show all").click()
    assert len(lit(page)) == 90
    page.locator("#legend button", has_text=HOSTILE).click()
    assert list(lit(page)) == list(range(1, 90, 3))
    page.keyboard.press("Enter")
    assert (len(lit(page)), len(set(lit(page).values()))) == (90, 3)
    for score in ("fit", "confidence"):
        page.get_by_label(score, exact=True).check()
        assert len(set(lit(page).values())) > 80
        assert page.locator("#map .colorbar", has_text=score).is_visible()


def test_another_partition_has_its_own_opening_colours_and_cards(visit, of_a_table):
    page = visit(of_a_table)
    figures = page.locator(".features:visible tbody td")
    assert figures.first.text_content() == "3146 (3026 to 3266)"
    page.locator("#legend button").nth(2).click()
    page.get_by_label("fit", exact=True).check()
    page.get_by_label("Alternative 1").check()
    assert page.locator("h1:visible").all_inner_texts() == ["2 clusters in 90 samples"]
    assert page.locator(".verdict.doubtful:visible").count() == 1
    assert figures.all_inner_texts() == ["100 %", "0 %"] * 2
    colours = list(lit(page).values())
    assert (colours, len(set(colours))) == (colours[:2] * 45, 2)
    page.get_by_label("confidence", exact=True).check()
    assert len(set(lit(page).values())) == 1
    assert "cluster 1 · confidence 25 % · truth" in hover(page, 13).inner_text()
    page.get_by_label("Result").check()
    assert page.locator("article:visible").count() == 3


def test_a_search_takes_whole_texts_and_the_starts_of_words(visit, of_texts):
    page = visit(of_texts)
    expected = {
        "amp": [2, 5],
        '"amp"': [2],
        "sample": [3],
        "CAFÉ": [2, 3],
        "cafe  amp": [2],
        "“amp for”": [2],
        '"for amp"': [],
        "quinces dear": [1],
        "京都": [4],
        "</i> 2": list(range(20, 30)),
        "sample 40": [40],
        "[": [],
    }
    assert {query: search(page, query) for query in expected} == expected
    search(page, "number")
    page.locator("#matches button", has_text="number 23.").click()
    assert page.locator("#sample b").inner_text() == "sample 23"


def test_a_search_finds_names_and_samples_that_the_map_leaves_out(visit, write_report, monkeypatch):
    monkeypatch.setattr(samples, "MAX_MAPPED", 45)
    page = visit(write_report())
    assert "shows 45 of the 90 samples" in page.locator("main").inner_text()
    search(page, "NÄME")
    assert page.locator("#found").inner_text().startswith("89 found")
    notes = []
    for name in ("Näme 88", "Näme 89"):
        search(page, name)
        notes.append(page.locator("#sample", has_text=name).inner_text())
    assert ["cluster 44" in note for note in notes] == [True, True]
    assert sum("not on the map" in note for note in notes) == 1


def test_the_map_zooms_by_key_and_mouse_and_says_how_to_go_back(visit, of_a_table):
    page = visit(of_a_table)
    whole = view(page)
    page.locator("#map").press("+")
    closer = view(page)
    assert np.ptp(closer) == pytest.approx(np.ptp(whole) / 1.5)
    page.keyboard.press("ArrowRight")
    np.testing.assert_allclose(view(page), closer + 0.2 * np.ptp(closer))
    page.get_by_label("truth", exact=True).check()
    assert np.ptp(view(page)) == pytest.approx(np.ptp(closer))
    page.locator("#map").press("0")
    np.testing.assert_allclose(view(page), whole)

    box = page.locator("#map").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 300, steps=3)
    page.mouse.up()
    page.wait_for_function("() => document.getElementById('map').layout.dragmode === 'pan'")
    assert np.ptp(view(page)) < np.ptp(whole) / 2
    page.get_by_role("button", name="Reset zoom").click()
    np.testing.assert_allclose(view(page), whole)


def test_a_finger_on_the_map_taps_a_dot_or_scrolls_the_page(visit, of_a_table):
    page = visit(of_a_table, on_phone=True)
    page.touchscreen.tap(*centre(page, 12))
    page.locator("#sample", has_text="Näme 12").wait_for()
    page.get_by_label("Close").tap()
    whole, top = view(page), page.evaluate("scrollY")
    swipe_up(page)
    page.wait_for_function("top => scrollY > top + 50", arg=top)
    np.testing.assert_allclose(view(page), whole)


def test_a_finger_moves_a_zoomed_map(visit, of_a_table):
    page = visit(of_a_table, on_phone=True)
    page.get_by_label("Zoom in").tap()
    page.locator("#map").scroll_into_view_if_needed()
    left = view(page)[0]
    swipe_up(page)
    page.wait_for_function(
        "x => document.getElementById('map').layout.xaxis.range[0] > x", arg=left
    )


def assert_inside(inner, outer):
    for start, size in (("x", "width"), ("y", "height")):
        assert outer[start] - 1 <= inner[start]
        assert inner[start] + inner[size] <= outer[start] + outer[size] + 1


@pytest.mark.parametrize("on_phone", [False, True])
def test_spectra_have_ranges_and_titled_axes_with_nothing_clipped(visit, of_spectra, on_phone):
    page = visit(of_spectra, on_phone)
    assert page.locator(".features bdi").first.inner_text() == "2000 to 2500 nm"
    curve = page.locator(".curve").first
    assert curve.locator(".title").all_text_contents() == ["nm", "value"]
    assert "2400" in curve.locator("text").all_text_contents()
    for text in curve.locator("text").all():
        assert_inside(text.bounding_box(), curve.bounding_box())
    page.locator(".typical button").nth(4).click()
    assert page.locator("#sample .own").get_attribute("points").count(",") == 21


def test_print_has_every_curve_the_whole_map_and_the_whole_legend(visit, of_spectra, of_texts):
    spectra, texts = visit(of_spectra), visit(of_texts)
    for page in (spectra, texts):
        # A printer lays the page out anew, and lets no script answer the change of width.
        page.evaluate("document.body.style.width = '640px'")
        page.emulate_media(media="print")
    assert spectra.locator(".curve .band:visible").count() == 9
    card = texts.locator(".explorer").bounding_box()
    dots = texts.locator("#map .scatterlayer").bounding_box()
    for box in (dots, texts.locator("#legend li").nth(44).bounding_box()):
        assert_inside(box, card)
    assert texts.locator("#legend").evaluate("list => list.scrollHeight <= list.clientHeight")
    assert texts.locator("#search").is_hidden()


def test_hostile_names_stay_text(visit, of_a_table):
    # The page's own policy is switched off, so that it cannot hide a failure to escape.
    page = visit(of_a_table, bypass_csp=True)
    hover(page, 7)
    search(page, HOSTILE)
    assert page.evaluate("[window.ran, document.scripts.length]") == [None, 4]
    assert page.title() == f"{HOSTILE}: 3 clusters"
    for place in (".warnings li", "#read code", ".features bdi", "#matches bdi", "#sample td"):
        assert page.locator(place).first.inner_text() == HOSTILE


@pytest.mark.parametrize("report", ["of_pictures", "of_texts", "of_spectra", "of_a_table"])
def test_nothing_overflows_sideways_on_a_phone(report, visit, request):
    page = visit(request.getfixturevalue(report), on_phone=True)
    page.locator(".typical button").first.tap()
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert_inside(page.locator("#sample").bounding_box(), {"x": 0, "y": 0} | page.viewport_size)
