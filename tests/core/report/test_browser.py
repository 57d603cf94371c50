"""Both pages, opened from files in Chromium. Any console error or network request fails a test."""

import importlib.util
import io
import os

import matplotlib.image
import numpy as np
import pandas as pd
import pytest
from attrs import evolve

from stockward import RedFlag, Table, Value
from stockward.figures import Cells, Figure, Panel
from stockward.report.index_page import render_index
from stockward.summary import RaisedFlag
from tests.core.report import samples
from tests.core.report.chromium import find_chromium, launch
from tests.core.report.samples import summary

STOCKS = [
    summary("Cod", [12, 5], species="Gadus morhua"),
    summary("Éperlan", [120], id="smelt", last_year=2018, region="Quebec", species="Osmerus"),
    summary("Hake", [25, 15], last_year=2023, region="Quebec", species="Urophycis"),
    summary("Shrimp", [9], data="simulated", species="Pandalus"),
    summary("Whelk", [9], lrp=None, usr=None, species="Buccinum"),
]
MARKUP = '</title></script><img src=x onerror="document.title=\'ran\'">&amp; {{ 7*7 }} id="a"'


@pytest.fixture(scope="module")
def browser():
    if not find_chromium() or not importlib.util.find_spec("playwright"):
        message = "browser tests need playwright, and chromium on the PATH"
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(message)
        pytest.skip(message)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def visit(browser, tmp_path):
    """Open a page that is written to a file."""
    faults = []

    def note_request(request):
        if not request.url.startswith("data:") and not request.is_navigation_request():
            faults.append(request.url)

    def visit(text, path="index.html", width=1200, **settings):
        file = tmp_path / path
        file.parent.mkdir(exist_ok=True)
        file.write_text(text, encoding="utf-8")
        page = browser.new_page(viewport={"width": width, "height": 800}, **settings)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", note_request)
        page.goto(file.as_uri())
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert faults == []


def names(page, view="stocks"):
    return page.locator(f"#{view} [data-stock]:visible a").all_inner_texts()


def test_sorting(visit):
    page = visit(render_index(STOCKS, "fr"))
    assert names(page) == ["Cod", "Éperlan", "Hake", "Shrimp", "Whelk"]
    page.click("#by-ratio")
    assert names(page) == ["Cod", "Shrimp", "Hake", "Éperlan", "Whelk"]
    page.click("#by-ratio")
    assert names(page) == ["Éperlan", "Hake", "Shrimp", "Cod", "Whelk"]
    assert page.get_attribute("#by-ratio", "aria-sort") == "descending"
    page.press("#by-year button", "Enter")
    assert names(page) == ["Éperlan", "Cod", "Shrimp", "Whelk", "Hake"]
    page.click("#by-zone")
    assert names(page) == ["Cod", "Shrimp", "Hake", "Éperlan", "Whelk"]


def test_filters_and_search_apply_to_every_view(visit):
    page = visit(render_index(STOCKS, "en"))

    def shown():
        table, *others = (sorted(names(page, view)) for view in ("stocks", "ratios", "years"))
        assert others == [table, table]
        assert page.inner_text("#shown") == str(len(table))
        return table

    page.select_option("#zone", label="Critical")
    assert shown() == ["Cod", "Shrimp"]
    page.select_option("#kind", "counted")
    assert shown() == ["Cod"]
    page.select_option("#zone", "")
    page.select_option("#region", label="Quebec")
    assert shown() == ["Hake", "Éperlan"]
    page.fill("#search", "OSMERUS eperlan")
    page.press("#search", "Enter")
    assert shown() == ["Éperlan"]
    page.fill("#search", "walrus")
    assert shown() == []
    assert page.locator("#stocks .no-match").is_visible()


def test_following_a_link_to_a_report_and_back(visit):
    visit(samples.report(samples.full_assessment()), "cod/report.html")
    page = visit(render_index(STOCKS, "en"))
    page.click("#stocks >> text=Cod")
    assert page.url.endswith("/cod/report.html")
    assert "critical zone" in page.inner_text("#answer")
    assert page.locator("figure .whole svg").first.bounding_box()["height"] > 300
    page.click("text=All stocks")
    assert len(names(page)) == 5


def test_the_comparison_reads_without_its_script(visit):
    page = visit(render_index(STOCKS, "en"), java_script_enabled=False)
    assert len(names(page)) == 5
    assert not page.locator("#filters").is_visible()


def test_dots_are_on_one_log_scale_about_the_lrp(visit):
    page = visit(render_index([summary(n, [v]) for n, v in (("A", 5), ("B", 10), ("C", 40))], "en"))
    boxes = [found.bounding_box() for found in page.locator(".head .lrp, .track i").all()]
    lrp, half, one, four = (box["x"] + box["width"] / 2 for box in boxes)
    assert one == pytest.approx(lrp, abs=1)
    assert four - one == pytest.approx(2 * (one - half), abs=1)
    assert four - one > 50


def test_each_zone_has_its_own_pattern(visit):
    page = visit(render_index(STOCKS, "en"))
    swatches = page.locator("#years .key i:not(.blank)")
    patterns = swatches.evaluate_all("all => all.map(i => getComputedStyle(i).backgroundImage)")
    assert len(set(patterns)) == 5


@pytest.mark.parametrize("language", ["en", "fr"])
def test_both_pages_fit_a_phone_and_a_sheet_of_paper(visit, language):
    report = samples.report(samples.full_assessment(), language)
    for text in (report, render_index(samples.many_summaries(45), language)):
        page = visit(text, width=360)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.set_viewport_size({"width": 700, "height": 900})
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") <= 700
        assert page.evaluate(
            "[...document.querySelectorAll('.rows, .scroll')]"
            ".every(box => getComputedStyle(box).overflowY === 'visible')"
        )


def test_a_map_in_a_page_has_north_at_the_top(visit):
    x, y = np.mgrid[:60, :60].reshape(2, -1)
    panel = Panel([Cells(x, y, (x > 30) & (y > 30))], equal_aspect=True)
    step = {"figures": [Figure("map", [panel], title="Map")]}
    page = visit(samples.report(samples.assessment(step=step)))
    shot = page.locator("#figure-2 image").first.screenshot()
    green = matplotlib.image.imread(io.BytesIO(shot))[:, :, 1]
    assert (green[[20, -20]][:, [20, -20]] > 0.5).tolist() == [[False, True], [False, False]]


def test_a_phone_stacks_the_four_panels(visit):
    page = visit(samples.report(samples.full_assessment()), width=360)
    boxes = [use.bounding_box() for use in page.locator("#figure-1 .parts use").all()]
    assert len(boxes) == 4
    assert all(box["width"] > 250 and box["height"] > 150 for box in boxes)


def test_users_text_stays_text(visit):
    keys = ("name", "species", "region", "area", "source", "note")
    stock = samples.identity(**dict.fromkeys(keys, MARKUP))
    biomass = samples.indicator(label=MARKUP, unit=MARKUP)
    step = {
        "tables": {"t": Table(pd.DataFrame({MARKUP: [MARKUP]}), title=MARKUP, caption=MARKUP)},
        "values": {"v": Value(1, unit=MARKUP, label=MARKUP)},
        "notes": [MARKUP],
        "warnings": [MARKUP],
    }
    flag = RedFlag(name=MARKUP, label=MARKUP, raised=True, message=MARKUP, indicator=biomass)
    assessed = samples.assessment(stock=stock, step=step, indicator=biomass, red_flags=(flag,))
    listed = evolve(
        STOCKS[-1], stock=stock, reason=MARKUP, flags=(RaisedFlag(name=MARKUP, label=MARKUP),)
    )
    for text, name in (
        (samples.report(evolve(assessed, errors=(MARKUP,))), "h1"),
        (render_index([listed], "en"), "#stocks a"),
    ):
        page = visit(text)
        assert page.inner_text(name) == MARKUP
        assert page.locator("img, [onerror]").count() == 0
        assert page.title() != "ran"
