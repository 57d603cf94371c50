import re
import subprocess
import sys

import pytest
from attrs import evolve

from stockward.report.index_page import render_index
from stockward.report.year_grid import year_grid
from stockward.summary import Summary
from tests.core.report.samples import history, identity, many_summaries, summary
from tests.core.report.test_stock_report import words

STOCKS = [
    summary("Cod", [5]),
    summary("Hake", [25, 15], last_year=2015, region="Québec"),
    summary("Plaice", [4], region="Quebec"),
    summary("Shrimp", [5], data="simulated"),
    summary("Lobster", [30], basis="illustrative"),
]


def section(page, name):
    return re.search(f'<section id="{name}".*?</section>', page, re.S)[0]


def test_simulated_and_illustrative_stocks_are_counted_apart():
    page = render_index(STOCKS, "en")
    assert "Of 3 stocks at their latest assessment, 2 were in the critical zone and 1 in" in page
    assert "from 2015 to 2020" in page
    assert words(section(page, "counts")).endswith(
        "Gulf 1 0 0 0 0 1 Quebec 1 1 0 0 0 2 All regions 2 1 0 0 0 3 "
        "Counted apart: simulated data or illustrative reference points Gulf 1 0 1 0 0 2"
    )


@pytest.mark.parametrize("view", ["ratios", "years", "stocks"])
def test_labels_and_the_year_go_wherever_a_status_does(view):
    said = words(section(render_index(STOCKS, "en"), view))
    assert re.search(r"Shrimp Simulated [^\d]*2020", said)
    assert re.search(r"Lobster Illustrative [^\d]*2020", said)
    assert re.search(r"Hake [^\d]*2015", said)


def test_french_throughout():
    said = words(render_index(many_summaries(14), "fr").partition("<script>")[0])
    assert "Terre-Neuve-et-Labrador" in said
    assert not re.search(r"\d\.\d|\b(the|of|and|year|LRP|Gulf|Critical)\b", said, re.I)


def test_a_year_that_was_not_assessed_stays_blank():
    years = history([2000, 2001, 2003, 2004], [5, 5, 5, 15], 10, 20)
    grid = year_grid([years, history([2009], [5], 10, 20)])
    assert [(r.zone, r.left, r.width) for r in grid.runs(years)] == [
        ("critical", 0, 20),
        ("critical", 30, 10),
        ("cautious", 40, 10),
    ]


def test_a_long_series_is_cropped_but_no_assessment_year_is():
    long, old = history(range(1890, 2021), [5] * 131, 10, 20), history([1950], [5], 10, 20)
    assert (year_grid([long, long]).first, year_grid([long, long]).cropped) == (1961, True)
    assert year_grid([long, old]).first == 1950
    assert year_grid([long]).first == 1890


def test_extreme_ratios_stay_on_the_scale_and_are_marked():
    ratios = section(render_index([summary("A", [0.0]), summary("B", [1e5])], "en"), "ratios")
    assert 'critical below" style="left:0.0%"' in ratios
    assert 'healthy beyond" style="left:100.0%"' in ratios
    assert "10,000.0" in ratios


def test_no_stock_one_stock_and_a_failed_stock():
    assert "No stock has been assessed yet." in render_index([], "en")
    assert "“Cod” was in the critical zone in 2020." in render_index(STOCKS[:1], "en")
    failed = Summary(stock=identity(region=""), ok=False, reason="a.csv is missing")
    assert "Cod Failed Gadus morhua No region given Unknown a.csv is missing." in words(
        section(render_index([failed], "en"), "stocks")
    )


def test_an_interval_at_another_level_says_so():
    assert "0.35–0.70 (80%)" in render_index([evolve(STOCKS[0], level=0.8)], "en")


def test_the_page_loads_no_numerical_library():
    script = (
        "import sys; from stockward.report.index_page import render_index;"
        "from stockward.summary import Summary, Identity;"
        "render_index([Summary(stock=Identity(id='a', name='a', species='a'))], 'fr');"
        "sys.exit(sorted({'numpy', 'pandas', 'matplotlib'} & set(sys.modules)) or 0)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
