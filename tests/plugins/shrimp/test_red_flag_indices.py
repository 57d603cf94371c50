"""The steps that feed the red flags, against values worked by hand."""

import numpy as np
import pandas as pd
import pytest

from stockward import Indicator, InputError
from stockward.testing import check_method, run_method

TOWS = """year,tow,X,Y,depth,kg,swept
2020,1,10,20,200,2.0,0.02
2020,2,11,21,210,0,0.02
2020,3,12,22,220,6.0,0.04
2020,4,13,23,230,1.0,0.02
2021,1,14,24,240,1.0,0.02
"""
# At 0.001 g × length³, the samples weigh 21 g, 8 g and 4.913 g.
LENGTHS = """year,tow,carapace_mm,sex,count
2020,1,10,M,5
2020,1,20,F,2
2020,3,20,male,1
2021,1,17,f,1
"""
SAMPLES = {
    "tows": "tows.csv",
    "lengths": "lengths.csv",
    "area_swept": "swept",
    "length_weight": {"a": 0.001, "b": 3},
}


def by_tow(method, tows=TOWS, lengths=LENGTHS, **options):
    files = {"tows.csv": tows, "lengths.csv": lengths}
    result = check_method(method, SAMPLES | options, files, french=True)
    return result.tables["tows"].frame["density"].tolist(), " ".join(map(str, result.warnings))


def test_exploitable_density_is_the_catch_over_17_mm():
    density, warnings = by_tow("exploitable-density", catch="kg")
    pooled = (2 * 16 / 21 + 6) / 8
    assert density == pytest.approx([100 * 16 / 21, 0, 150, 50 * pooled, 0])
    assert "no length sample" in warnings
    assert by_tow("exploitable-density")[0] == pytest.approx([0.016 / 0.02, 0, 0.008 / 0.04, 0, 0])


def test_eggs_follow_the_papers_equation_for_females_only():
    eggs_20, eggs_17 = (10 ** (3.2715 * np.log10(length) - 1.4550) for length in (20, 17))
    first = 2 * eggs_20 * 2000 / 21 / 0.02 / 1000
    last = eggs_17 * 1000 / 4.913 / 0.02 / 1000
    assert by_tow("egg-density", catch="kg")[0] == pytest.approx([first, 0, 0, first / 8, last])
    unknown = LENGTHS.replace("male", "ovigerous")
    assert '"ovigerous" are given no eggs' in by_tow("egg-density", lengths=unknown)[1]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"lengths": LENGTHS + "2020,9,20,F,1\n"}, "line 6.*not in tows.csv"),
        ({"lengths": LENGTHS + "2020,2,20,F,1\n"}, "line 3.*catch is 0"),
        ({"lengths": LENGTHS.replace("2021,1,17", "2020,1,17")}, "caught in 2021 but none"),
        ({"lengths": "tow,carapace_mm,sex\n1,20,F\n"}, "recur from year to year"),
        ({"length_weight": {"a": 1e-6, "b": 3}}, "for grams"),
        ({"females": ["2"]}, "no shrimp is female"),
    ],
)
def test_faulty_samples_are_named(fault, message):
    with pytest.raises(InputError, match=message):
        by_tow("egg-density", catch="kg", **fault)


def test_redfish_count_only_where_their_mean_weight_reaches_44_grams():
    tows = pd.DataFrame(
        {"year": 2020, "kg": [0.43, 0.132, 5, 0, 2], "n": [10, 3, 10, 0, None], "swept": 0.5}
    )
    predators = {"large": {"catch": "kg", "count": "n"}, "all": {"catch": "kg"}}
    options = {"tows": "t.csv", "area_swept": "swept", "predators": predators}
    result = check_method("predator-density", options, {"t.csv": tows}, french=True)
    frame = result.tables["tows"].frame
    assert frame["large"].tolist() == pytest.approx([0, 0.264, 10, 0, 4])
    assert frame["all"].tolist() == pytest.approx([0.86, 0.264, 10, 0, 4])
    assert "a weight but no count" in str(result.warnings[0])


def summed(first, second):
    outputs = {"a.index": first, "b.index": second}
    return check_method("index-sum", {"indices": list(outputs)}, outputs=outputs, french=True)


def series(years, estimate, unit="t", **uncertainty):
    return Indicator(years=years, estimate=estimate, unit=unit, label="x", **uncertainty)


def test_indices_are_summed_with_their_draws_in_the_years_that_all_have():
    first = series([2000, 2001, 2002], [1, 2, 3], draws=[[1, 1, 2], [1, 3, 4]])
    second = series([2001, 2002], [10, 0], draws=[[9, np.nan], [11, np.nan]])
    result = summed(first, second)
    total = result.indicators["index"]
    assert (total.years.tolist(), total.estimate.tolist()) == ([2001, 2002], [12, 3])
    assert total.draws.tolist() == [[10, 2], [14, 4]]
    assert "no sum in 2000" in str(result.warnings[0])
    assert summed(first, series([2001], [1])).indicators["index"].lower is None
    with pytest.raises(InputError, match=r'in "t" but "b\.index" in "kg"'):
        summed(first, series([2001], [1], "kg"))


STRATA = "stratum,area_km2\na,100\nb,300\n"


def stratified(tows, strata=STRATA, **options):
    options |= {"tows": "t.csv", "strata": "s.csv"}
    frame = pd.DataFrame(tows, columns=["year", "stratum", "density"])
    return run_method("stratified-index", options, {"t.csv": frame, "s.csv": strata})


def test_the_stratified_total_and_its_bootstrap_have_the_textbook_mean_and_variance():
    tows = [(2020, "a", 0), (2020, "a", 4), (2020, "b", 1), (2020, "b", 2), (2020, "b", 6)]
    result = stratified([*tows, (2020, "c", 99)], draws=40_000)
    index, se = result.indicators["index"], np.sqrt(100**2 * 8 / 2 + 300**2 * 7 / 3)
    assert index.estimate == pytest.approx([100 * 2 + 300 * 3])
    assert result.tables["estimates"].frame["se"][0] == pytest.approx(se)
    assert (index.draws.mean(), index.draws.std()) == pytest.approx((1100, se), rel=0.02)
    assert "left out: 1, in c" in str(result.notes[0])


def test_strata_with_no_tow_or_one_tow():
    tows = [(2020, "b", 1), (2020, "b", 3), (2021, "a", 5), (2021, "b", 1), (2021, "b", 3)]
    strict, lenient = stratified(tows), stratified(tows, least_coverage=0.7)
    np.testing.assert_allclose(strict.indicators["index"].estimate, [np.nan, 1100])
    assert "no index in 2020" in str(strict.warnings[0])
    assert lenient.indicators["index"].estimate[0] == pytest.approx(800)
    assert "one tow in 2021" in str(strict.warnings[1])
    assert strict.tables["estimates"].frame["se"][1] == pytest.approx(np.hypot(250, 300))


def test_bootstrap_limits_cover_a_known_total():
    rng = np.random.default_rng(0)
    tows = [
        (year, stratum, value)
        for year in range(1800, 2100)
        for stratum, mean in (("a", 8), ("b", 2))
        for value in rng.gamma(2, mean / 2, 30)
    ]
    index = stratified(tows, draws=1000).indicators["index"]
    assert np.mean((index.lower < 1400) & (index.upper > 1400)) == pytest.approx(0.95, abs=0.03)
