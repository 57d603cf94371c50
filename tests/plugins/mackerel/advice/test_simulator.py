"""The simulator against sums done by hand, one fish stock at a time, and against known moments."""

import math

import numpy as np
import pytest
from attrs import evolve, frozen
from scipy.optimize import brentq

from stockward import HarvestChoice, HarvestRule, InputError, Inputs
from stockward_mackerel.advice import trials
from stockward_mackerel.advice.assumptions import UnreportedCatch
from stockward_mackerel.advice.baranov import Baranov
from stockward_mackerel.advice.future import Chance, draw_future
from stockward_mackerel.advice.operating_model import (
    ObservedIndex,
    OperatingModel,
    RecruitmentProcess,
    Start,
    Trait,
)
from stockward_mackerel.advice.outside_catch import Autoregression, ForeignFleet
from stockward_mackerel.advice.rule_options import CONSTANT, NO_FISHING, Constant, NoFishing
from stockward_mackerel.advice.simulator import simulate
from stockward_mackerel.ccam.data import Survey

NUMBERS = np.array([90_000.0, 40_000, 25_000, 30_000])
WEIGHT = np.array([0.1, 0.25, 0.4, 0.6])
CATCH_WEIGHT = 1.1 * WEIGHT
MATURITY = np.array([0.0, 0.6, 1, 1])
FECUNDITY = np.array([1.0, 2, 3, 4])
SELECTIVITY = np.array([0.1, 0.5, 1, 1])
M = np.array([0.5, 0.3, 0.2, 0.2])
ALPHA, BETA, LAST_F, TIME = 6.0, 4e-5, 0.6, 0.4


def steady(values):
    return Trait.from_history(np.array([values]), 1)


def make_model(**changes):
    model = OperatingModel(
        first_year=2021,
        first_age=1,
        traits={
            "stock_weight": steady(WEIGHT),
            "catch_weight": steady(CATCH_WEIGHT),
            "maturity": steady(MATURITY),
            "fecundity": steady(FECUNDITY),
            "proportion_female": steady(np.full(4, 0.5)),
        },
        last_m=M[:, None],
        future_m=M[:, None],
        spawning_time=TIME,
        fished_before_spawning=True,
        recruitment=RecruitmentProcess(autocorrelation=0),
        maximum_f=2.5,
    )
    return evolve(model, **changes)


def make_start(count=3, **changes):
    each = np.ones(count)
    start = Start(
        numbers=NUMBERS[:, None] * each,
        f=LAST_F * each,
        selectivity=SELECTIVITY[:, None] * each,
        recruitment_sd=0 * each,
        survival_sd=0 * each,
        alpha=ALPHA * each,
        beta=BETA * each,
    )
    return evolve(start, **changes)


def constant(tac):
    return HarvestChoice(CONSTANT, Constant(tac=tac))


@frozen
class NoOptions:
    pass


def custom(function):
    return HarvestChoice(
        HarvestRule(name="mine", title="mine", options=NoOptions, run=function), NoOptions()
    )


def run(model, start, rule, years=6):
    return simulate(model, start, draw_future(model, start, years, Chance(1, 0)), rule)


def baranov(numbers, f, m=M):
    z = SELECTIVITY * f + m
    return (numbers * CATCH_WEIGHT * SELECTIVITY * f / z * (1 - np.exp(-z))).sum()


def by_hand(catch, years, *, future_m=M, fished=True, earlier=()):
    def spawning(numbers, f, m):
        return (numbers * np.exp(-TIME * (m + fished * SELECTIVITY * f)) * MATURITY * WEIGHT).sum()

    numbers, f, m = NUMBERS, LAST_F, M
    ssb, rows = [*earlier, spawning(numbers, f, m)], []
    for _ in range(years):
        left = numbers * np.exp(-m - SELECTIVITY * f)
        parents = ssb[-1 - len(earlier)]
        recruits = ALPHA * parents / (1 + BETA * parents)
        numbers, m = np.array([recruits, left[0], left[1], left[2] + left[3]]), future_m
        f = 2.5
        if baranov(numbers, f, m) > catch:
            f = brentq(lambda x, n=numbers, m=m: baranov(n, x, m) - catch, 0, 2.5, xtol=1e-13)
        ssb.append(spawning(numbers, f, m))
        rows.append(((numbers * MATURITY * WEIGHT).sum(), ssb[-1], f, baranov(numbers, f, m)))
    return dict(zip(("ssb_january", "ssb", "f", "catch"), np.array(rows).T, strict=True))


def assert_agrees(found, expected):
    for name, values in expected.items():
        np.testing.assert_allclose(found[name][:, 0], values, rtol=1e-7, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("tac", [0, 5_000, 14_000, 1e6])
@pytest.mark.parametrize("fished", [True, False])
def test_without_noise_it_follows_the_equations(tac, fished):
    found = run(make_model(fished_before_spawning=fished), make_start(), constant(tac))
    assert_agrees(found, by_hand(tac, 6, fished=fished))


def test_future_m_starts_with_the_first_projected_year():
    found = run(make_model(future_m=1.5 * M[:, None]), make_start(), constant(4000))
    assert_agrees(found, by_hand(4000, 6, future_m=1.5 * M))


def test_older_recruits_come_from_earlier_spawners():
    start = make_start(earlier_ssb=(np.full(3, 5_000.0), np.full(3, 60_000.0)))
    found = run(make_model(first_age=3), start, constant(4000))
    assert_agrees(found, by_hand(4000, 6, earlier=(5_000, 60_000)))


def test_recruits_of_age_zero_come_from_the_same_year():
    found = run(make_model(first_age=0), make_start(), constant(9000))
    expected = ALPHA * found["ssb"] / (1 + BETA * found["ssb"])
    np.testing.assert_allclose(found["recruitment"], expected, rtol=1e-5)


def test_the_solved_f_takes_the_catch_or_stops_at_its_limit():
    rng = np.random.default_rng(3)
    selectivity = np.vstack([rng.random((3, 500)) ** 4, np.ones((3, 500))])
    m = np.array([1.2, 0.4, 0.3, 0.3, 0.1, 0.1])[:, None]
    biomass = rng.lognormal(5, 3, (6, 500))
    biomass[:, 0] = 0
    wanted = biomass.sum(axis=0) * rng.random(500) ** 3
    wanted[:2] = 10, 0
    f, catch = Baranov(selectivity, m).solve(biomass, wanted, 4.0)
    z = selectivity * f + m
    taken = (biomass * selectivity * f / z * (1 - np.exp(-z))).sum(axis=0)
    np.testing.assert_allclose(catch, taken, rtol=1e-8)
    assert 20 < (f == 4).sum() < 480
    np.testing.assert_allclose(taken[f < 4], wanted[f < 4], rtol=1e-8)
    assert (taken[f == 4] < wanted[f == 4]).all()


def test_recruitment_has_the_stated_mean_spread_and_autocorrelation():
    model = make_model(recruitment=RecruitmentProcess(autocorrelation=0.6, past=(11.0, 0.7)))
    recruits = run(model, make_start(20_000), constant(0), years=15)["recruitment"]
    assert recruits[-1].mean() == pytest.approx(math.exp(11), rel=0.02)
    assert np.log(recruits[-1]).std() == pytest.approx(0.7, rel=0.02)
    assert np.corrcoef(np.log(recruits[-2:]))[0, 1] == pytest.approx(0.6, abs=0.02)
    centre = 11 - 0.7**2 / 2
    first = centre + 0.6 * (math.log(NUMBERS[0]) - centre)
    assert np.log(recruits[0]).mean() == pytest.approx(first, abs=0.015)


def test_recruitment_stops_for_good_even_if_the_spawners_recover():
    start = make_start(numbers=np.array([[1e6], [10], [10], [10]]) * np.ones(3))
    process = RecruitmentProcess(autocorrelation=0, past=(11.0, 0.0))
    found = run(make_model(recruitment=process, extinction_ssb=1000), start, constant(0))
    assert found["ssb"].min() > 1000
    assert not found["recruitment"].any()


def test_biology_varies_with_its_recent_covariance_within_its_whole_range():
    rng = np.random.default_rng(5)
    recent = 1 + rng.standard_normal((12, 3)) @ np.triu(np.ones((3, 3))) / 100
    table = np.vstack([np.zeros(3), np.full(3, 2.0), recent])
    trait = Trait.from_history(table, 12)
    drawn = trait.vary(rng.standard_normal((3, 100_000)))
    np.testing.assert_allclose(np.cov(drawn), np.cov(recent.T), rtol=0.03, atol=2e-6)
    np.testing.assert_allclose(drawn.mean(axis=1), table[-1], atol=3e-4)
    extreme = trait.vary(1e6 * rng.standard_normal((3, 50)))
    assert (extreme.min(), extreme.max()) == (0, 2)


@pytest.mark.parametrize(
    ("survey", "each", "by_z"),
    [
        (Survey("s", "eggs", 0.3), MATURITY * 0.5 * FECUNDITY, False),
        (Survey("s", "ssb", 0.3), MATURITY * WEIGHT, False),
        (Survey("s", "biomass", 0.3), WEIGHT, True),
        (Survey("s", "numbers-at-age", 0.3, (2, 3)), np.array([0, 1, 1, 0]), True),
        (Survey("s", "numbers-at-age", 0.3, (2, 3), True), np.array([0, 1, 1, 1]), True),
    ],
)
def test_a_rule_sees_each_kind_of_index_a_year_late(survey, each, by_z):
    seen = []
    index = ObservedIndex(survey, np.array([2015, 2019]), np.array([7.0, 8.0]))
    model = make_model(index=index, fished_before_spawning=False, last_tac=123)
    start = make_start(catchability=np.full((len(survey.ages) or 1, 3), 2.0), index_sd=np.zeros(3))
    found = run(model, start, custom(lambda _, history: seen.append(history) or 5000), years=2)

    left = NUMBERS * np.exp(-M - SELECTIVITY * LAST_F)
    numbers = np.array([found["recruitment"][0, 0], left[0], left[1], left[2] + left[3]])
    alive = numbers * np.exp(-0.3 * (M + by_z * SELECTIVITY * found["f"][0, 0]))
    assert [list(history.index_years) for history in seen] == [[2015, 2019], [2015, 2019, 2021]]
    assert [history.previous_tac[0] for history in seen] == [123, 5000]
    np.testing.assert_allclose(seen[1].index[0], [7, 8, 2 * (alive * each).sum()])


@pytest.mark.parametrize("answer", [-1.0, np.nan, np.inf, np.zeros(2), None])
def test_a_rule_that_gives_no_proper_tac_is_refused(answer):
    with pytest.raises(InputError, match='"mine" did not give each simulation a TAC'):
        run(make_model(), make_start(), custom(lambda *_: answer))


FLEET = ForeignFleet(process=Autoregression(4000, 0, 0, 4000), share=(0.5, 0.5))


def test_outside_catches_come_off_the_stock_unless_there_is_no_fishing():
    model = make_model(foreign=FLEET, unreported=UnreportedCatch(mean=(1000,)))
    found, expected = run(model, make_start(), constant(3000)), by_hand(6000, 6)
    assert_agrees(found, expected | {"catch": 4000})
    closed = run(model, make_start(), HarvestChoice(NO_FISHING, NoFishing()))
    assert_agrees(closed, by_hand(0, 6))


def test_a_shortfall_is_shared_between_the_fleets():
    found = run(make_model(foreign=FLEET), make_start(), constant(1e6))
    total = by_hand(1e6, 6)["catch"]
    np.testing.assert_allclose(found["catch"][:, 0], np.maximum(total - 1000, 0))
    assert found["shortfall"].all()


def test_foreign_landings_keep_within_every_limit():
    fleet = ForeignFleet(
        process=Autoregression(0, 0, 1, 0), ssb_range=(0.05, 0.3), maximum=20_000, maximum_growth=4
    )
    last = np.array([9e3, 9e3, 9e3, 1e3, 9e3])
    ssb = np.array([4e4, 4e4, 1e6, 4e4, 4e4])
    wanted = np.array([-5, 1e5, 1e5, 1e5, 7000])
    assert list(fleet.landings(last, ssb, 0 * ssb, wanted)) == [2000, 12_000, 20_000, 4000, 7000]
    assert evolve(fleet, follows_tac=True).landings(last, ssb, last, wanted) is last


def test_the_autoregression_recovers_a_known_process():
    series = [50.0]
    for noise in np.random.default_rng(2).normal(0, 3, 20_000):
        series.append(50 + 0.8 * (series[-1] - 50) + noise)
    found = Autoregression.fitted_to(np.array(series))
    assert (found.mean, found.coefficient, found.sd) == pytest.approx((50, 0.8, 3), rel=0.02)


def noisy_world(*counts):
    model = make_model(unreported=UnreportedCatch(mean=(900,), cv=0.2))
    starts = [
        make_start(n, recruitment_sd=np.full(n, 0.7), survival_sd=np.full(n, 0.3)) for n in counts
    ]
    return trials.World(model, tuple(starts))


def trial(scenarios, years=5, seed=1):
    return [r["ssb"] for r in trials.run_trials(Inputs({}, seed), scenarios, years, ("ssb",))]


def test_results_depend_neither_on_other_scenarios_nor_on_how_they_are_batched(monkeypatch):
    world, other = noisy_world(50, 50, 20), noisy_world(50, 50, 20)
    scenarios = [(other, constant(1)), (world, constant(9000)), (world, constant(2000))]
    together = trial(scenarios)
    assert together[2].shape == (5, 120)
    np.testing.assert_array_equal(trial(scenarios[2:])[0], together[2])
    np.testing.assert_array_equal(trial(scenarios, years=9)[2][:5], together[2])
    monkeypatch.setattr(trials, "_MOST_HELD", 1)
    np.testing.assert_array_equal(trial(scenarios), together)


def test_rules_share_their_luck_but_blocks_and_seeds_do_not():
    world = noisy_world(200, 200)
    light, heavy = trial([(world, constant(2000)), (world, constant(2100))])
    assert (heavy < light).all()
    assert abs(np.corrcoef(light[-1, :200], light[-1, 200:])[0, 1]) < 0.25
    assert abs(np.corrcoef(light[-1], trial([(world, constant(2000))], seed=2)[0][-1])[0, 1]) < 0.2


def test_a_stock_that_overflows_is_refused():
    world = trials.World(make_model(), (make_start(50, survival_sd=np.full(50, 500.0)),))
    with pytest.raises(InputError, match="too uncertain"):
        trial([(world, constant(100))])
