import numpy as np
import pandas as pd
import pytest

from stockward import InputError
from tests.plugins.lobster.helpers import rows, run, said

YEARLY = pd.DataFrame({"year": [1990, 1991, 1992, 2020], "temperature": [11, 12, 13, 15.5]})


def anomalies(series, **options):
    return run("surface-temperature", {"series": series}, **options)


def test_each_region_is_against_its_own_reference_years():
    warm = YEARLY.assign(region="Côte sud", temperature=[10, 14, 18, 12])
    result = anomalies(pd.concat([YEARLY.assign(region="west"), warm]))
    assert result.indicators["anomaly_west"].estimate == pytest.approx([-1, 0, 1, 3.5])
    assert result.indicators["anomaly_côte_sud"].estimate == pytest.approx([-1, 0, 1, -0.5])
    assert rows(result, "climate")[["mean_c", "sd_c"]].to_numpy().tolist() == [[12, 1], [14, 4]]


def test_the_warmest_week_is_found_in_a_daily_series_unless_it_stops_short():
    days = pd.date_range("2001-01-01", "2004-07-01")
    peak = 10 + (days.year - 2001) - 0.05 * np.abs(days.day_of_year - 220)
    result = anomalies(pd.DataFrame({"date": days, "temperature": peak}))
    # The seven days about the peak are on average 12/7 days from it.
    expected = [degrees - 0.05 * 12 / 7 for degrees in (10, 11, 12, np.nan)]
    assert rows(result, "by_year")["temperature"].tolist() == pytest.approx(expected, nan_ok=True)
    assert "no warmest week in 2004" in said(result)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (YEARLY[1:], 'within "reference_years"'),
        (YEARLY.assign(temperature=12), 'within "reference_years"'),
        (pd.concat([YEARLY, YEARLY[:1]]), "line 6.*earlier row"),
        (YEARLY.assign(temperature=60), "temperature"),
        (YEARLY.assign(vessel="one"), "rule of five"),
    ],
)
def test_a_bad_series_is_refused(series, message):
    with pytest.raises(InputError, match=message):
        anomalies(series)
