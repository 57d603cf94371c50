"""Surveys whose index looks right and may not be: the user must be told."""

import numpy as np
import pandas as pd
import pytest

from stockward.testing import run_method
from stockward_shrimp.spatiotemporal import method
from tests.plugins.shrimp.surveys import square_survey

TOWS, GRID, _ = square_survey()
WITHOUT_WEST = TOWS[(TOWS["year"] > 2001) | (TOWS["X"] > 500)]


def run(tows, grid=GRID, **options):
    options |= {"tows": "t.csv", "grid": "g.csv", "mesh": {"cutoff_km": 40}, "draws": 100}
    return run_method("spatiotemporal-index", options, {"t.csv": tows, "g.csv": grid})


def said(result):
    return " ".join(map(str, [*result.notes, *result.warnings]))


def test_a_whole_survey_raises_no_doubt():
    result = run(TOWS, linear=["depth"])
    assert not result.warnings
    assert "reml" not in said(result)
    assert next(check for check in result.checks if check.name == "magnitude").passed


def test_narrow_limits_are_owned_up_to_unless_reml_is_used():
    assert "not surveyed in 2001, so the limits" in said(run(WITHOUT_WEST))
    assert "too narrow" not in said(run(WITHOUT_WEST, reml=True))


def test_a_hole_is_found_without_sub_areas_and_casts_doubt_on_a_zero():
    tows = WITHOUT_WEST.assign(density=WITHOUT_WEST["density"] * (WITHOUT_WEST["year"] > 2001))
    words = said(run(tows, GRID.drop(columns="sub_area")))
    assert "in 2001, up to" in words
    assert "reml = true" in words
    assert "the index of 0 in 2001 comes from a survey of only part" in words


def test_repeated_tows():
    assert "give each tow one row" in said(run(pd.concat([TOWS, TOWS.nlargest(1, "density")])))


def test_a_stray_depth_is_pointed_out():
    tows = TOWS.assign(depth=TOWS["depth"].mask(TOWS.index == 3, 2150))
    assert 'line 5, column "depth": 2,150 is far beyond' in said(run(tows, linear=["depth"]))


@pytest.mark.parametrize(("factor", "is_void"), [(6, False), (100, True)])
def test_an_index_far_above_the_tows_is_caught(monkeypatch, factor, is_void):
    true_sum = method.sum_over_grid

    def inflated(*arguments):
        totals = true_sum(*arguments)
        totals.corrected[0] *= factor
        totals.plugin[0] *= factor
        return totals

    monkeypatch.setattr(method, "sum_over_grid", inflated)
    check = next(check for check in run(TOWS).checks if check.name == "magnitude")
    assert not check.passed
    assert check.advisory != is_void


@pytest.mark.parametrize(("largest", "is_skewed"), [(2, False), (19, True)])
def test_the_stratified_index_says_when_one_tow_dominates(largest, is_skewed):
    tows = pd.DataFrame({"year": 2001, "stratum": "a", "density": [largest, *np.ones(19)]})
    files = {"t.csv": tows, "s.csv": "stratum,area_km2\na,100\n"}
    result = run_method("stratified-index", {"tows": "t.csv", "strata": "s.csv"}, files)
    assert ("One tow gives 50% of the index in 2001" in said(result)) == is_skewed
    assert bool(result.notes) == is_skewed
