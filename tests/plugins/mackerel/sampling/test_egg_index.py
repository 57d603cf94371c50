import numpy as np
import pandas as pd
import pytest
from pyproj import Proj

from stockward import InputError
from stockward_mackerel.sampling.spawning import GsiCurve, NoSeasonalCurve, fit_gsi_curve
from tests.examples.samples import simulate

U = (168 / simulate.X0) ** simulate.B
SPAWNED = simulate.B / 168 * U / (1 + U) ** 2


@pytest.fixture(scope="module")
def eggs(run, simulated):
    data = {name: simulated[name] for name in ("stations", "grid")}
    data["fish"] = simulated["fish"].iloc[::4]
    return lambda **options: run("egg-index", area_km2=40_000, **data | options)


@pytest.fixture(scope="module")
def result(eggs):
    return eggs()


def test_the_true_egg_production_is_recovered(result, simulated):
    truth = simulate.daily_production(**simulated["grid"]).mean() * 4e10 / SPAWNED
    tep = result.indicators["tep"]
    np.testing.assert_allclose(tep.estimate, truth, rtol=0.08)
    assert ((tep.lower < truth) & (truth < tep.upper)).all()
    assert all(check.passed for check in result.checks)


def test_the_daily_proportions_make_up_the_season():
    curve = GsiCurve(0.4, 14, 172, 22)
    days = np.arange(60, 366, 0.01)
    share = np.array([curve.proportion_spawned(day) for day in days])
    assert share.sum() * 0.01 == pytest.approx(1, abs=1e-4)
    assert days[share.argmax()] == pytest.approx(curve.peak_day, abs=0.01)
    assert share[days < curve.day_when(0.05)].sum() * 0.01 == pytest.approx(0.05, abs=1e-3)


def test_the_error_of_the_proportion_allows_for_fish_caught_together():
    rng, days = np.random.default_rng(4), np.arange(130.0, 220, 1.5)
    curves = [
        fit_gsi_curve(
            np.repeat(days, 20),
            np.repeat(GsiCurve(0.4, 14, 172, 22).gsi(days) + rng.normal(0, 0.8, days.size), 20)
            + rng.normal(0, 1, days.size * 20),
        )
        for _ in range(150)
    ]
    for day in (160, 172):
        actual = np.std([np.log(curve.proportion_spawned(day)) for curve in curves])
        stated = np.mean([curve.log_variance(day) for curve in curves]) ** 0.5
        assert stated == pytest.approx(actual, rel=0.18)


@pytest.mark.parametrize(
    ("days", "gsi"),
    [
        (np.arange(150.0, 154), lambda day: 200 - day),
        (np.arange(150.0, 200), lambda day: day / 20),
        (np.arange(150.0, 200), np.ones_like),
        (np.arange(180.0, 240), GsiCurve(0.4, 14, 172, 22).gsi),
        (np.r_[140.0:150, 200:210], lambda day: np.where(day < 170, 14, 0.4)),
    ],
    ids=["few days", "rising", "flat", "after the fall", "before and after"],
)
def test_samples_that_do_not_fix_the_curve(days, gsi):
    with pytest.raises(NoSeasonalCurve):
        fit_gsi_curve(days, gsi(days))


def test_faulty_tows_are_listed_and_repeats_averaged(eggs, simulated, left_out, table):
    tows = simulated["stations"].assign(**{"pass": 1})
    tows.loc[0, "temperature_c"], tows.loc[1, "temperature_c"] = np.nan, -0.5
    tows.loc[2, "x_km"], tows.loc[3, "volume_m3"], tows.loc[4, "pass"] = 5000, 0, 2
    tows.loc[5, "fraction"], tows.loc[6, "date"] = 25, pd.Timestamp("2006-06-17")
    result = eggs(stations=pd.concat([tows, tows.tail(3)]))
    assert left_out(result, "tows") == {
        2: "missing",
        3: "out of range",
        4: "far from the grid",
        5: "out of range",
        6: "other pass",
        7: "out of range",
        8: "date in another year",
    }
    assert table(result, "surveys")["n_stations"].tolist() == [42, 49, 49, 49]


def test_longitude_and_latitude_give_the_same_index(eggs, result, simulated):
    def degrees(frame):
        lon, lat = Proj(proj="aeqd", lon_0=-63, lat_0=47, units="km")(
            frame["x_km"] - 100, frame["y_km"] - 100, inverse=True
        )
        return frame.drop(columns=["x_km", "y_km"]).assign(lon=lon, lat=lat)

    other = eggs(stations=degrees(simulated["stations"]), grid=degrees(simulated["grid"]))
    np.testing.assert_allclose(
        other.indicators["tep"].estimate, result.indicators["tep"].estimate, rtol=2e-3
    )


def test_a_later_source_replaces_a_year(eggs, result, table):
    revised = table(result, "stations").loc[[2017], ["x_km", "y_km", "density_m2", "temperature_c"]]
    revised = revised.assign(density_m2=2 * revised["density_m2"]).reset_index()
    stations = [simulate.tows(np.random.default_rng(0), [2016, 2017]), revised]
    undated = eggs(stations=stations)
    assert undated.indicators["tep"].years.tolist() == [2016]
    assert "2017 (the tows have no dates)" in str(undated.checks[0].message)
    dated = eggs(stations=stations, survey_days=pd.DataFrame({"year": [2017], "median_day": 168}))
    assert dated.indicators["tep"].estimate[1] == pytest.approx(
        2 * result.indicators["tep"].estimate[1], rel=1e-4
    )


def test_a_year_without_a_curve_has_no_index_unless_its_proportion_is_given(eggs, simulated, table):
    fish = simulated["fish"].iloc[::4].query("date < '2019'")
    without = eggs(fish=fish)
    assert without.indicators["tep"].years.tolist() == [2016, 2017, 2018]
    assert not without.checks[0].passed
    given = pd.DataFrame({"year": [2019], "proportion_spawned": 0.04})
    row = table(eggs(fish=fish, proportion_spawned=given), "surveys").loc[2019]
    assert row["eggs"] == pytest.approx(row["kriged_dep"] * 4e10 / 0.04)


def test_a_survey_after_the_season_fails_a_check(eggs):
    late = eggs(survey_days=pd.DataFrame({"year": [2018], "median_day": 205}))
    assert not late.checks[1].passed
    assert "2018" in str(late.checks[1].message)


def test_a_survey_with_no_eggs_has_an_index_of_zero(eggs, simulated):
    assert (
        eggs(stations=simulated["stations"].assign(count_stage15=0)).indicators["tep"].estimate[0]
        == 0
    )


@pytest.mark.parametrize(
    ("drop", "message"),
    [(["y_km"], '"lon" and "lat"'), (["fraction"], "density_m2"), (["date"], "no survey gives")],
)
def test_refusals(eggs, simulated, drop, message):
    with pytest.raises(InputError, match=message):
        eggs(stations=simulated["stations"].drop(columns=drop))
