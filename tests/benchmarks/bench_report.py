"""A stock's report, a large map, and the comparison page of many stocks."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import ROOT, row

from stockward.figures import Cells, Figure, Panel
from stockward.report.draw import draw_figure
from stockward.report.index_page import render_index

sys.path.insert(0, str(ROOT))
from tests.core.report import samples
from tests.core.report.chromium import find_chromium, launch

# From the action until the browser has drawn its result.
UNTIL_DRAWN = """async () => {
  const start = performance.now();
  %s;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""
SORT = "document.querySelector('#by-ratio').click()"
SEARCH = (
    "const box = document.querySelector('#search'); box.value = '%s';"
    "box.dispatchEvent(new Event('input', {bubbles: true}))"
)


def seconds(work, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def reports():
    step = {
        "indicators": {
            "catch": samples.indicator("catch", 0.2, uncertain=False),
            "exploitation": samples.indicator("fishing-mortality", uncertain=False),
        }
    }
    series = samples.assessment(step=step)
    measured = seconds(lambda: samples.report(series))
    row("Report of a series stock with catches, figures included", f"{measured:.3f} s", "0.5 s")
    i, j = np.mgrid[:317, :317].reshape(2, -1)
    for name, x, y in (("upright", i, j), ("rotated", 0.9 * i - 0.43 * j, 0.43 * i + 0.9 * j)):
        panels = [
            Panel([Cells(x, y, np.sin(i / 40 + year) * np.cos(j / 30))], equal_aspect=True)
            for year in range(6)
        ]
        figure = Figure("maps", panels, title="")
        measured = seconds(lambda figure=figure: draw_figure(figure, "en"), 1)
        row(f"Six maps of 100,000 cells, {name} grid", f"{measured:.2f} s", "")


def in_browser(file, count):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = launch(playwright).new_page()
        page.goto(file.as_uri())
        opening = seconds(lambda: (page.reload(), page.evaluate(UNTIL_DRAWN % "")), 3)
        page.locator("#stocks h2").scroll_into_view_if_needed()
        actions = [SORT, SORT, SEARCH % "stock-01", SEARCH % ""]
        times = [page.evaluate(UNTIL_DRAWN % action) for action in actions]
    measured = f"{opening:.2f} s, {max(times[:2]):.2f} s, {max(times[2:]):.2f} s"
    row(f"Chromium, {count:,} stocks: open, sort, search", measured, "responsive")


def comparison(count, folder):
    summaries, file = samples.many_summaries(count), folder / "index.html"
    measured = seconds(lambda: file.write_text(render_index(summaries, "en"), encoding="utf-8"), 1)
    measured = f"{measured:.2f} s, {file.stat().st_size / 1e6:.1f} MB"
    row(f"Write `index.html` for {count:,} stocks", measured, "5 s" if count == 500 else "")
    if find_chromium():
        in_browser(file, count)


if __name__ == "__main__":
    reports()
    with tempfile.TemporaryDirectory() as temporary:
        for stocks in (500, 2000):
            comparison(stocks, Path(temporary))
