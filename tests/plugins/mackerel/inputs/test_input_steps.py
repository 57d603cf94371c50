import numpy as np
import pandas as pd
import pytest
import tomli

from stockward import InputError
from stockward.testing import run_method

LANDINGS = "year,home,abroad,foreign\n1999,,5,\n2000,100,50,10\n2001,200,80,\n2002,300,0,0\n"
BOUNDS = {
    "file": "landings.csv",
    "blank_is_zero": ["foreign"],
    "series": {"own": {"abroad": 1, "foreign": -1}},
    "periods": {"hidden": {"2002": 7, "1990": 20}},
    "lower": {"home": 1, "own": 0.25},
    "upper": {"home": 1.5, "hidden": 2, "own": 0.5},
}


def bounds(landings=LANDINGS, **changes):
    return run_method("catch-bounds", BOUNDS | changes, {"landings.csv": landings})


def test_bounds_are_weighted_sums_of_columns_series_and_periods():
    result = bounds()
    rows = result.tables["bounds"].frame.to_numpy().tolist()
    assert rows == [[2000, 110, 210], [2001, 220, 380], [2002, 300, 464]]
    assert result.indicators["own"].estimate.tolist() == [5, 40, 80, 0]
    assert not result.warnings


def test_another_step_can_weight_the_same_terms():
    first = bounds()
    options = {"file": {"from": "first.terms"}, "lower": {"home": 1}, "upper": BOUNDS["upper"]}
    second = run_method("catch-bounds", options, outputs={"first.terms": first.tables["terms"]})
    rows = second.tables["bounds"].frame.to_numpy().tolist()
    assert rows == [[2000, 100, 210], [2001, 200, 380], [2002, 300, 464]]


def test_the_tac_goes_to_the_catch_panel():
    files = {"landings.csv": LANDINGS, "tac.csv": "year,tac\n2001,250\n2002,0\n"}
    tac = run_method("catch-bounds", BOUNDS | {"tac": "tac.csv"}, files).indicators["tac"]
    assert (tac.role, tac.estimate.tolist()) == ("tac", [250, 0])


def test_a_blank_is_not_zero_unless_declared():
    result = bounds(blank_is_zero=[])
    assert result.tables["bounds"].frame["upper"].isna().tolist() == [False, True, False]
    assert "no bounds for 2001" in result.warnings[0].en


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lower": {"home": 3}}, "line 3: the lower bound, 300 t, is above"),
        ({"series": {"own": {"foreign": 1, "abroad": -1}}}, "below zero"),
        ({"lower": {"hom": 1}}, "hom"),
        ({"lower": {}}, "must weight columns"),
        ({"periods": {"hidden": {"early": 1}}}, "amounts by year"),
        ({"periods": {"hidden": {"2010": 1}}}, "no year has every term"),
    ],
)
def test_bad_bounds_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        bounds(**changes)


def test_table_s1_gives_the_authors_bounds(root, shared_data):
    folder = root / "stocks/mackerel-3-4"
    options = tomli.loads((folder / "stock.toml").read_text(encoding="utf-8"))["steps"]["bounds"]
    del options["note"], options["note_fr"]
    files = {options[key]: folder / options[key] for key in ("file", "tac")}
    result = run_method(options.pop("method"), options, files)
    expected = pd.read_csv(shared_data / "mackerel/2020/catch_bounds.csv")
    found = result.tables["bounds"].frame
    # In four years table S1 prints other landings than the authors fitted.
    same = ~expected["year"].isin([1994, 2018, 2019, 2020])
    np.testing.assert_allclose(found[same], expected[same], rtol=1e-4)
    np.testing.assert_allclose(found, expected, rtol=0.01)


def test_the_2018_landings_give_the_bounds_of_the_strategy_evaluation(shared_data):
    folder = shared_data / "mackerel/2018"
    sums = {"lower": {"canada": 1.1, "us": 0.25}, "upper": {"canada_upper": 1, "us": 0.5}}
    result = run_method(
        "catch-bounds", sums | {"file": "x.csv"}, {"x.csv": folder / "landings.csv"}
    )
    expected = pd.read_csv(folder / "catch_bounds.csv")
    np.testing.assert_allclose(result.tables["bounds"].frame, expected, rtol=1e-6)


def smooth(table, **options):
    return run_method("smooth-at-age", {"table": "t.csv"} | options, {"t.csv": table})


def test_smoothing_the_printed_maturity_matches_r_capped_at_one(root, shared_data):
    result = smooth(root / "stocks/mackerel-3-4/s8_maturity.csv", maximum=1)
    check = pd.read_csv(shared_data / "mackerel-sampling/check_spline.csv")
    expected = check.pivot(index="year", columns="age", values="proportion_mature")
    assert (expected > 1).any(axis=None)
    found = result.tables["smoothed"].frame.set_index("year")
    np.testing.assert_allclose(found, expected.clip(upper=1), rtol=1e-6)


def test_smoothing_fills_gaps_and_says_so():
    table = "year,1,2\n2000,1,2\n2001,2,4\n2002,,6\n2004,5,10\n2005,6,12\n"
    result = smooth(table)
    expected = np.outer(np.arange(1, 7), [1, 2])
    assert result.tables["smoothed"].frame[["1", "2"]].to_numpy() == pytest.approx(expected)
    assert "2002–2003" in result.warnings[0].en


def test_a_row_in_another_unit_is_named_before_smoothing_spreads_it():
    result = smooth("year,1,2\n2000,1,2\n2001,1,3\n2002,1,2\n2003,1,2\n2004,1000,2000\n")
    assert "the values of 2004 are about 1,000 times" in result.warnings[0].en


def test_smoothing_refuses_percentages_and_short_series():
    with pytest.raises(InputError, match="percent"):
        smooth("year,1,2\n2000,10,90\n2001,20,80\n2002,15,95\n2003,12,99\n", maximum=1)
    with pytest.raises(InputError, match='column "2": smoothing needs'):
        smooth("year,1,2\n2000,1,2\n2001,2,\n2002,3,6\n2003,5,10\n")
