"""What the figures show, and what readers are told of a model's fit."""

import numpy as np
import pandas as pd
import pytest

from stockward.figures import Line
from tests.plugins.lobster.helpers import AREAS, GROWTH, logbooks, rows, run, said, samples


def figure(result, name):
    return next(figure for figure in result.figures if figure.name == name)


def catch_curves(years, **options):
    rng = np.random.default_rng(1)
    frame = pd.concat(
        samples(rng, z=(0.5 + 0.06 * (year - 2010), 0.6), count=2000, years=[year])
        for year in years
    )
    areas = AREAS.assign(region="Gaspésie–Sud")
    return run("catch-curve", {"samples": frame, "areas": areas}, growth=GROWTH, **options)


def test_the_loess_trend_follows_true_mortality_over_a_missing_year():
    result = catch_curves([2010, 2011, 2012, 2014, 2015, 2016, 2017, 2018], panel_years=3)
    layers = figure(result, "mortality").panels[0].layers
    male, female = (layer for layer in layers if isinstance(layer, Line))
    assert male.y == pytest.approx(1 - np.exp(-0.5 - 0.06 * (male.x - 2010)), abs=0.025)
    assert female.y == pytest.approx(1 - np.exp(-0.6), abs=0.025)
    years = [panel.title for panel in figure(result, "catch-curves-1").panels]
    assert years == ["2016", "2017", "2018"]


def test_a_few_years_have_no_trend():
    layers = figure(catch_curves([2010, 2011]), "mortality").panels[0].layers
    assert layers
    assert not [layer for layer in layers if isinstance(layer, Line)]


def test_the_mean_of_total_landings_is_of_the_last_twenty_final_years():
    sales = pd.DataFrame({"year": range(1990, 2023), "weight": range(1990, 2023)})
    result = run("landings", {"sales": sales}, unit="t", preliminary=[2022])
    mean = figure(result, "total").panels[0].layers[1]
    assert (mean.x.tolist(), mean.y.tolist()) == ([2002, 2021], [2011.5, 2011.5])


def test_lobsters_measured_are_counted_by_lfa():
    rng = np.random.default_rng(2)
    frame = pd.concat(samples(rng, count=n).assign(lfa=lfa) for lfa, n in (("1", 100), ("2", 150)))
    result = run("size-frequency", {"samples": frame, "areas": AREAS})
    assert rows(result, "measured")["measured"].tolist() == [500, 200, 300]
    assert [bars.y.item() for bars in figure(result, "measured").panels[0].layers] == [200, 300]
    # Ten trips of 100 traps in each LFA.
    assert rows(result, "at_size", lfa="all")["per_trap"].sum() == pytest.approx(500 / 2000)


def test_the_stages_add_up_to_the_spawners_and_eggs_per_recruit():
    curve = "region,year,cl_mm,proportion\ne,2020,70,0\ne,2020,110,0.8\n"
    result = run("lobster-per-recruit", {"egg_bearing": curve})
    summed = rows(result, "spawning_by_stage").groupby("exploitation")[["spawners", "eggs"]].sum()
    np.testing.assert_allclose(summed, rows(result, "spawning")[["spawners", "eggs"]])


def test_a_region_with_no_catch_and_a_lowered_basis_are_reported():
    books = logbooks(np.random.default_rng(3))
    books.loc[books["lfa"] == "4", "lobsters"] = 0
    result = run("standardized-cpue", {"logbooks": books, "areas": AREAS})
    assert any("limits mean nothing" in str(warning) for warning in result.warnings)
    assert "fewer than “k” basis functions" in said(result)
    assert "no index for west" in said(result)
    assert list(result.indicators) == ["index_east"]


def test_a_tweedie_power_at_its_bound_is_reported():
    rng = np.random.default_rng(4)
    books = logbooks(rng)
    books["lobsters"] = 60 * rng.lognormal(0, 1, len(books))
    result = run("standardized-cpue", {"logbooks": books, "areas": AREAS}, k=3)
    assert any("power is at its bound" in str(warning) for warning in result.warnings)


def test_a_knife_edge_of_egg_bearing_is_reported():
    counts = pd.DataFrame({"year": 2020, "cl_mm": np.arange(60, 120, 8), "females": 100})
    result = run("egg-bearing", {"counts": counts.assign(egg_bearing=100 * (counts["cl_mm"] > 90))})
    assert any("limits mean nothing" in str(warning) for warning in result.warnings)
    assert "fewer than “k” basis functions" in said(result)
