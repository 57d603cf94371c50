"""Fits against closed forms and simulated truth, and on awkward data."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from stockward.stats import tweedie
from stockward.stats.gam import (
    Factor,
    GamError,
    Gaussian,
    Linear,
    QuasiBinomial,
    RandomEffect,
    Smooth,
    Tensor,
    Tweedie,
    fit_gam,
    search,
)

pytestmark = pytest.mark.filterwarnings("error")

CPUE = [Factor("region"), Tensor(("day", "year"), by="region"), RandomEffect("area", by="region")]


def logbooks(n=3000, seed=0):
    rng = np.random.default_rng(seed)
    area, year, day = rng.integers(6, size=n), rng.integers(10, size=n), rng.integers(40, size=n)
    truth = np.exp(0.3 * np.sin(year / 2) - day / 40 + 0.2 * np.cos(3 * area) + 0.5 * (area > 2))
    traps = rng.integers(1, 9, n)
    return pd.DataFrame(
        {
            "region": np.where(area > 2, "west", "east"),
            "area": area,
            "year": 2010 + year,
            "day": day,
            "traps": traps,
            "truth": truth,
            "cpue": tweedie.sample(rng, truth, 1.5 / traps, 1.35),
        }
    )


def reasons(gam):
    return {note.reason for note in gam.notes}


def test_a_line_is_weighted_least_squares():
    rng = np.random.default_rng(0)
    x, w = rng.integers(2000, 2010, 40), rng.random(40)
    y = 0.3 * x + rng.normal(size=40)
    gam = fit_gam({"x": x}, y, [Linear("x")], weights=w)
    line, covariance = np.polyfit(x, y, 1, w=np.sqrt(w), cov=True)
    at, prediction = np.array([2020, 1]), gam.predict({"x": [2020]})
    assert prediction.fit == pytest.approx(at @ line)
    assert prediction.fit_se == pytest.approx(np.sqrt(at @ covariance @ at), rel=1e-6)


def test_a_balanced_random_effect_gives_the_analysis_of_variance():
    rng = np.random.default_rng(1)
    y = rng.normal(size=(8, 1)) + rng.normal(size=(8, 5))
    within, between = y.var(axis=1, ddof=1).mean(), 5 * y.mean(axis=1).var(ddof=1)
    gam = fit_gam({"g": np.repeat(np.arange(8), 5)}, y.ravel(), [RandomEffect("g")])
    shrunk = y.mean() + (1 - within / between) * (y.mean(axis=1) - y.mean())
    np.testing.assert_allclose(gam.fitted[::5], shrunk, atol=1e-4)
    assert gam.smoothing["re(g)"][0] == pytest.approx(5 * within / (between - within), rel=1e-3)


@pytest.mark.parametrize("criterion", ["REML", "GCV"])
def test_weighted_tweedie_recovers_the_truth(criterion):
    data = logbooks(20_000)
    gam = fit_gam(data, data.cpue, CPUE, Tweedie(), weights=data.traps, criterion=criterion)
    assert gam.converged
    assert gam.power == pytest.approx(1.35, abs=0.01)
    assert gam.scale == pytest.approx(1.5, rel=0.04)
    assert np.std(np.log(gam.fitted / data.truth)) < 0.03


def test_limits_of_an_average_cover_the_truth():
    covered = []
    for seed in range(20):
        data = logbooks(1500, seed)
        gam = fit_gam(data, data.cpue, CPUE, Tweedie(), weights=data.traps)
        lower, upper = gam.average(data, data.year).limits(0.9)
        truth = data.groupby("year").truth.mean()
        covered.extend((lower < truth) & (truth < upper))
    assert 0.83 < np.mean(covered) < 0.97


def test_an_average_is_the_weighted_mean_of_predictions():
    data = logbooks()
    gam = pickle.loads(pickle.dumps(fit_gam(data, data.cpue, CPUE, Tweedie())))
    average = gam.average(data, data.year, data.traps)
    sums = data.assign(total=gam.fitted * data.traps).groupby("year")[["total", "traps"]].sum()
    np.testing.assert_array_equal(average.groups, sums.index)
    np.testing.assert_allclose(average.fit, sums.total / sums.traps)
    draws = np.log(average.draws(40_000, np.random.default_rng(0)))
    np.testing.assert_allclose(np.cov(draws.T), average.link_covariance, atol=1e-4)
    each = gam.average(data[:30], np.arange(30))
    np.testing.assert_allclose(each.fit_se, gam.predict(data[:30]).fit_se)


def test_an_excluded_term_needs_no_column():
    data = logbooks()
    gam = fit_gam(data, data.cpue, CPUE, Tweedie())
    without = gam.predict(data.drop(columns="area"), exclude=CPUE[2:])
    effects = pd.Series(np.log(gam.fitted) - without.link).groupby(data.area)
    assert effects.std().max() < 1e-12
    assert effects.mean().sum() == pytest.approx(0, abs=1e-6)
    assert effects.mean().std() > 0.1


def test_units_row_order_and_column_types_change_nothing():
    data = logbooks()
    gam = fit_gam(data, data.cpue, CPUE, Tweedie(), weights=data.traps)
    other = data.sample(frac=1, random_state=0).astype({"region": "category", "area": str})
    other = other.assign(day=other.day * 86_400.0, year=other.year - 2000)
    again = fit_gam(other, other.cpue * 1e6, CPUE, Tweedie(), weights=other.traps / 1000)
    np.testing.assert_allclose(again.fitted / 1e6, gam.fitted[other.index], rtol=1e-4)
    assert again.power == pytest.approx(gam.power, abs=1e-5)


def test_a_tensor_of_three_columns():
    x, z, v = np.random.default_rng(0).random((3, 2000))
    truth = np.sin(3 * x) * z + v**2
    y = truth + np.random.default_rng(1).normal(0, 0.1, 2000)
    gam = fit_gam({"x": x, "z": z, "v": v}, y, [Tensor(("x", "z", "v"), k=(5, 3, 4))])
    assert np.std(gam.fitted - truth) < 0.02


def test_rows_of_zero_weight_count_for_nothing():
    data, terms = logbooks(400), [Factor("area"), Linear("day")]
    used = data.area != 0
    gam = fit_gam(data, data.cpue, terms, Tweedie(), weights=used)
    alone = fit_gam(data[used], data.cpue[used], terms, Tweedie())
    np.testing.assert_allclose(gam.fitted[used], alone.fitted, rtol=1e-5)
    assert (gam.n, gam.scale) == pytest.approx((alone.n, alone.scale), rel=1e-5)
    assert np.isnan(gam.fitted[~used]).all()


def test_unused_categories_are_ignored():
    data = logbooks(400)
    padded = data.assign(region=pd.Categorical(data.region, ["north", "west", "east"]))
    fits = [fit_gam(table, data.cpue, CPUE, Tweedie()).fitted for table in (data, padded)]
    np.testing.assert_allclose(*fits)


@pytest.mark.parametrize("years", [1, 2, 3])
def test_few_distinct_values_lower_k(years):
    data = logbooks().query("year < 2010 + @years")
    gam = fit_gam(data, data.cpue, CPUE, Tweedie(), weights=data.traps)
    assert gam.converged
    assert [note.subject for note in gam.notes if note.reason == "k-reduced"] == ["year"]
    assert np.std(np.log(gam.fitted / data.truth)) < 0.12


def test_years_with_a_long_gap():
    data = logbooks()
    data["year"] += 60 * (data.year > 2014)
    gam = fit_gam(data, data.cpue, [Factor("area"), Tensor(("day", "year"), k=10)], Tweedie())
    assert gam.converged
    assert np.std(np.log(gam.fitted / data.truth)) < 0.12


def test_what_the_data_cannot_determine_is_nan():
    data = logbooks().query("region == 'east' or year == 2012")
    gam = fit_gam(data, data.cpue, CPUE, Tweedie())
    grid = {"region": ["east", "west", "west"], "area": [0, 4, 4], "year": [2013, 2012, 2013]}
    grid["day"] = [5, 5, 5]
    assert "aliased" in reasons(gam)
    assert np.isnan(gam.predict(grid).fit).tolist() == [False, False, True]
    average = gam.average(grid, grid["year"])
    draws = average.draws(2, np.random.default_rng(0))
    for values in (average.fit, average.fit_se, *draws):
        assert np.isnan(values).tolist() == [False, True]


def test_a_random_effect_with_one_level_is_left_out():
    data = logbooks().assign(source="logbook")
    plain = fit_gam(data, data.cpue, CPUE, Tweedie())
    gam = fit_gam(data, data.cpue, [*CPUE, RandomEffect("source")], Tweedie())
    assert reasons(gam) == {"single-level"}
    np.testing.assert_allclose(gam.predict(data).link_se, plain.predict(data).link_se, rtol=1e-6)


def test_a_region_without_catch_is_flagged_and_spares_the_other():
    data = logbooks()
    east = data.region == "east"
    gam = fit_gam(data, data.cpue * east, CPUE, Tweedie())
    alone = fit_gam(data[east], data.cpue[east], CPUE, Tweedie())
    assert "separation" in reasons(gam)
    assert gam.fitted[~east].max() < 1e-6
    np.testing.assert_allclose(gam.fitted[east], alone.fitted, rtol=0.01)


@pytest.mark.parametrize("criterion", ["REML", "GCV"])
def test_a_knife_edge_is_flagged_and_a_steep_curve_is_not(criterion):
    x = np.tile(np.arange(56, 88, 2.0), 3)

    def fit(y):
        return fit_gam({"x": x}, y, [Smooth("x", k=7)], QuasiBinomial(), criterion=criterion)

    edge = fit(x > 73)
    assert "separation" in reasons(edge)
    np.testing.assert_allclose(edge.fitted, x > 73, atol=1e-4)
    steep = fit(np.random.default_rng(0).binomial(50, expit(0.55 * (x - 74))) / 50)
    assert not steep.notes


def test_data_without_noise_are_fitted_exactly():
    x = np.arange(20.0)
    gam = fit_gam({"x": x}, 1e6 + x / 1000, [Smooth("x")])
    assert gam.converged
    np.testing.assert_allclose(gam.fitted - 1e6, x / 1000, atol=1e-8)


def test_a_response_that_is_not_tweedie_is_flagged():
    y = np.random.default_rng(0).lognormal(0, 1.5, 500)
    assert reasons(fit_gam({}, y, [], Tweedie())) == {"power-at-bound"}


def test_an_unfinished_search_says_so(monkeypatch):
    monkeypatch.setattr(search, "_MOST_ITERATIONS", 1)
    data = logbooks(400)
    gam = fit_gam(data, data.cpue, CPUE, Tweedie())
    assert not gam.converged
    assert "not-converged" in reasons(gam)


X, Y = [1, 2, 3, 4, 5], [0.1, 0.3, 0.2, 0.9, 0.7]


@pytest.mark.parametrize(
    ("change", "reason", "words"),
    [
        ({"data": {"z": X}}, "missing-column", "x: the data have no such column"),
        ({"data": {"x": [1, 2, None, 4, 5]}}, "not-finite", "x: row 3 has no value"),
        ({"data": {"x": [1, 2, np.inf, 4, 5]}}, "not-finite", "infinite"),
        ({"data": {"x": list("abcde")}}, "not-finite", '"a" is not a number'),
        ({"data": {"x": X[:4]}}, "length", "4 values, and there are 5 rows"),
        ({"response": [0, np.nan, 1, 1, 1]}, "not-finite", "response: row 2"),
        ({"response": [0, 0, -1, 1, 1], "family": Tweedie()}, "response-range", "row 3 is -1"),
        ({"response": X, "family": QuasiBinomial()}, "response-range", "between 0 and 1"),
        ({"response": [0] * 5}, "response-constant", "every value is 0"),
        ({"weights": [1, 1, 1, -1, 1]}, "weights", "row 4 is negative"),
        ({"weights": [0] * 5}, "weights", "every weight is zero"),
        ({"terms": [Factor("x")]}, "too-few-rows", "5 rows cannot determine 5"),
        ({"data": {"x": []}, "response": []}, "too-few-rows", "two rows"),
        ({"terms": [Smooth("x"), Smooth("x", k=4)]}, "bad-term", "twice"),
        ({"terms": ["x"]}, "bad-term", "is not a Linear"),
        ({"family": "tweedie"}, "bad-term", "family"),
        ({"criterion": "AIC"}, "bad-term", "AIC"),
    ],
)
def test_bad_input_is_refused(change, reason, words):
    good = {"data": {"x": X}, "response": Y, "terms": [Smooth("x")], "family": Gaussian()}
    with pytest.raises(GamError) as caught:
        fit_gam(**good | change)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.reason == reason
    assert words in str(error)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Smooth("x", k=2),
        lambda: Smooth("x", basis="tp"),
        lambda: Tensor("day"),
        lambda: Tensor(("x", "z"), k=(3, 4, 5)),
        lambda: Tweedie(2),
    ],
)
def test_impossible_terms_are_refused(make):
    with pytest.raises(GamError):
        make()


def test_bad_predictions_are_refused():
    data = logbooks(400)
    gam = fit_gam(data, data.cpue, CPUE, Tweedie())
    with pytest.raises(GamError, match="region = 'east', area = 5"):
        gam.predict({"region": ["east"], "area": [5], "day": [1], "year": [2012]})
    with pytest.raises(GamError, match="not in the model"):
        gam.predict(data, exclude=[RandomEffect("area")])
    with pytest.raises(GamError, match="group 2010"):
        gam.average(data, data.year, weights=data.year > 2010)
    assert gam.predict(data[:0]).fit.size == gam.average(data[:0], []).fit.size == 0
