import statistics

import numpy as np
import pytest

from stockward import Indicator, InputError, Inputs
from stockward_shrimp.options import ThreeMethodOptions
from stockward_shrimp.three_method import run

# The geometric mean is 2^(40/12) = 10.1. The lowest year, 2000, is followed by a low in 2003.
SERIES = dict(enumerate([1, 16, 4, 8, 2, 32, 16, 16, 32, 16, 16, 16], 2000))
SHARE_OF_MEAN = 0.4 * 2 ** (40 / 12)


def point(series, draws=None, years=(2000, 2011), **options):
    indicator = Indicator(
        years=list(series), estimate=list(series.values()), draws=draws, unit="t", label="Biomass"
    )
    return run(ThreeMethodOptions(years=years, **options), indicator, Inputs({}, 1))


def parts(found):
    return {name: part.estimate for name, part in found.parts.items()}


def test_a_worked_example():
    assert statistics.geometric_mean(SERIES.values()) == pytest.approx(2 ** (40 / 12))
    found = point(SERIES)
    assert parts(found) == pytest.approx(
        {
            "b_recover": 2,
            "b_recover_year": 2004,
            "geometric_mean_fraction": SHARE_OF_MEAN,
            "b_loss": 1,
            "b_loss_year": 2000,
        }
    )
    assert found.estimate == pytest.approx((2 + SHARE_OF_MEAN + 1) / 3)


def test_years_outside_the_period_change_nothing():
    assert point({1999: 0.1} | SERIES | {2012: 0.1}).estimate == point(SERIES).estimate
    # The recovery from 2004 needs 2009, which is past this period.
    assert parts(point(SERIES, years=(2000, 2008)))["b_recover_year"] == 2002


def test_recovery_is_counted_in_calendar_years():
    gapped = {year: value for year, value in SERIES.items() if year != 2009}
    assert parts(point(gapped))["b_recover_year"] == 2002


@pytest.mark.parametrize("values", [range(12, 0, -1), [0.1] * 12])
def test_with_no_recovery_there_is_no_point_unless_the_stock_opts(values):
    series = dict(enumerate(values, 2000))
    assert point(series).estimate is None
    assert "no B_recover" in str(point(series).description)
    expected = (0.4 * statistics.geometric_mean(values) + min(values)) / 2
    assert point(series, without_recovery="average-other-two").estimate == pytest.approx(expected)


def test_each_draw_has_its_own_point_and_those_with_no_recovery_are_counted():
    values = np.array(list(SERIES.values()), dtype=float)
    draws = [values, 3 * values, values, np.sort(values)[::-1]]
    found = point(SERIES, draws)
    np.testing.assert_allclose(found.draws / found.estimate, [1, 3, 1, np.nan])
    assert parts(found)["share_without_recovery"] == 0.25
    assert "(25.0%) are left out" in str(found.description)
    averaged = point(SERIES, draws, without_recovery="average-other-two")
    assert averaged.draws[3] == pytest.approx((SHARE_OF_MEAN + 1) / 2)


def test_a_zero_has_no_geometric_mean_and_an_empty_period_is_refused():
    found = point(SERIES | {2003: 0})
    assert found.estimate is None
    assert "2003" in str(found.description)
    with pytest.raises(InputError, match="no value in 1980-1990"):
        point(SERIES, years=(1980, 1990))


def test_random_series_follow_the_definition_word_for_word():
    rng, recovered = np.random.default_rng(0), 0
    for _ in range(300):
        series = {year: rng.lognormal() for year in range(1998, 2020) if rng.random() < 0.9}
        period = {year: value for year, value in series.items() if 2000 <= year <= 2017}
        mean = statistics.geometric_mean(period.values())
        lows = [
            value
            for year, value in period.items()
            if value < mean and all(period.get(year + lag, 0) > mean for lag in (3, 4, 5))
        ]
        expected = (min(lows) + 0.4 * mean + min(period.values())) / 3 if lows else None
        assert point(series, years=(2000, 2017)).estimate == pytest.approx(expected)
        recovered += bool(lows)
    assert 50 < recovered < 250
