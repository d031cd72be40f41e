"""Take the screenshot of the demo's report. It needs Playwright, and Chromium on PATH."""

import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import sync_playwright

from cass.cli import main

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
TARGET = Path(__file__).resolve().with_suffix(".png")

with tempfile.TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
    main(["demo"])
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
    page = browser.new_page(offline=True, viewport={"width": 1150, "height": 1610})
    page.goto(Path("cass-demo.html").resolve().as_uri())
    page.locator("#map .point").nth(3).hover(force=True)
    page.locator("#tip").wait_for()
    page.screenshot(path=TARGET)
