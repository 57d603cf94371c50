import numpy as np
import pandas as pd
import pytest

from stockward.stats.smoothing_spline import smoothing_spline

# The expected values in this file were printed by R's smooth.spline.


def test_ties_weights_and_extrapolation_match_r():
    x = [1, 2, 2, 3.5, 5, 8, 9, 12, 13, 15]
    y = [2.1, 2.9, 3.3, 3.0, 5.2, 4.1, 6.3, 8.8, 7.9, 9.4]
    spline = smoothing_spline(x, y, 0.4, [1, 2, 1, 1, 3, 1, 1, 0.5, 1, 1])
    assert spline.penalty == pytest.approx(0.000758248952101)
    assert spline.degrees_of_freedom == pytest.approx(4.653050594711683)
    expected = [0.872142323095, 2.926764391437, 5.069831568439, 9.368612131906, 11.027403834401]
    assert spline([-1, 2, 6.5, 15, 18]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("points", "freedom", "at_33"),
    [
        (50, 9.8534237327, -0.4109089762),
        (120, 13.5443118756, -0.5159201144),
        (200, 18.7422002793, -0.5407061223),
        (800, 25.9589900139, 0.0399892228),
    ],
)
def test_long_series_get_the_knots_that_r_gives_them(points, freedom, at_33):
    x = np.arange(1.0, points + 1)
    spline = smoothing_spline(x, np.sin(x / 7) + np.cos(x * x), 0.6)
    assert (spline.degrees_of_freedom, spline(33)) == pytest.approx((freedom, at_33))


def test_mackerel_tables_match_r(shared_data):
    folder = shared_data / "mackerel-sampling"
    raw = pd.read_csv(folder / "published_at_age_1968_2020.csv")
    expected = pd.read_csv(folder / "check_spline.csv")
    for age, rows in raw.groupby("age"):
        for column in ("weight_kg", "proportion_mature", "fecundity"):
            spline = smoothing_spline(rows["year"], rows[column], 0.5)
            wanted = expected[expected["age"] == age]
            np.testing.assert_allclose(spline(wanted["year"]), wanted[column], rtol=1e-6)
    assert spline.penalty == pytest.approx(2.361155e-5)


def test_a_straight_line_is_kept_and_bridges_missing_values():
    x = np.arange(12.0)
    y = np.where(np.isin(x, [0, 5, 6]), np.nan, 3 - x / 2)
    assert smoothing_spline(x, y, 0.9)(x) == pytest.approx(3 - x / 2, abs=1e-8)


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([1, 2, 3, 3], [1, 2, 3, 4], "4 distinct"),
        ([1, 2, 3, 4], [1, 2, 3], "one length"),
        ([1, 2, 3, np.nan], [1, 2, 3, 4], "finite"),
    ],
)
def test_unusable_series_are_refused(x, y, message):
    with pytest.raises(ValueError, match=message):
        smoothing_spline(x, y, 0.5)
