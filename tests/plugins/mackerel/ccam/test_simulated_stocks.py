"""The general model against a known truth, and against its equations written again in numpy."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from stockward import Indicator, Value
from stockward.testing import run_method
from stockward_mackerel.ccam.composition import continuation_ratio_logits
from stockward_mackerel.ccam.fitting import CcamFit
from stockward_mackerel.ccam.uncertainty import depletion
from tests.examples.ccam.simulate import SD, SPAWNING_TIME, simulate

EVERY_KIND = {
    "fecundity": "fecundity.csv",
    "proportion_female": 0.5,
    "indices": [
        {"kind": "eggs", "file": "series.csv", "value": "eggs"},
        {"kind": "ssb", "file": "series.csv", "value": "ssb", "timing": 0.4},
        {"kind": "biomass", "file": "series.csv", "value": "biomass", "timing": 0.75},
        {
            "kind": "numbers-at-age",
            "file": "survey.csv",
            "timing": 0.5,
            "name": "trawl",
            "ages": [2, 4],
            "plus_group": True,
        },
    ],
}


def fitted(stock, outputs=None, **changes):
    result = run_method("ccam", stock.options | changes, stock.files, outputs)
    return result, CcamFit.from_data(result.data["fit"])


def assert_recovers(result, stock):
    assert not result.failed_checks
    truths = {"ssb": stock.ssb, "fbar": stock.f, "recruitment": stock.numbers[:, 0]}
    for name, truth in truths.items():
        error = np.log(result.indicators[name].estimate / truth)
        assert np.abs(error).mean() < 0.15
        assert np.sqrt(np.mean((error / result.indicators[name].log_sd()) ** 2)) < 1.8


def joint_nll(fit, files, options):
    """Table S11 of the paper, with this model's other options, at the fitted values."""
    p, n = fit.estimate.parameters, fit.numbers
    f = np.exp(fit.estimate.states["log_f"])
    m, weight, maturity, fecundity, sampled, survey = (
        files[f"{name}.csv"].to_numpy()
        for name in ("mortality", "weight", "maturity", "fecundity", "catch_at_age", "survey")
    )
    series = files["series.csv"]
    young = [1 / (1 + np.exp(-p[f"logit_selectivity_{age}"])) for age in (1, 2)]
    z = m + np.outer(f, [*young, 1, 1, 1, 1])
    dying = m if options["spawning_survival"] == "natural" else z

    def lognormal(x, mean, name):
        return -np.nansum(norm.logpdf(np.log(x), np.log(mean), np.exp(p[name])))

    def spawning(timing, each):
        return (n * np.exp(-timing * dying) * maturity * each).sum(axis=1)

    def odds(catch):
        return np.array([catch[:, a] / catch[:, a + 1 :].sum(axis=1) for a in range(5)])

    left, recruits = n * np.exp(-z), n[:-1, 0]
    if options["recruitment"] == "beverton-holt":
        ssb = spawning(SPAWNING_TIME, weight)[:-1]
        recruits = np.exp(p["log_alpha"]) * ssb / (1 + np.exp(p["log_beta"]) * ssb)
    survivors = np.column_stack([left[:, :4], left[:, 4:].sum(axis=1)])
    caught = n * (z - m) / z * (1 - np.exp(-z))
    total, alive = (caught * weight).sum(axis=1), n * np.exp(-0.5 * z)
    trawled = [np.column_stack([x[:, 1:3], x[:, 3:].sum(axis=1)]) for x in (survey, alive)]
    q = {name[6:]: np.exp(x) for name, x in p.items() if name.startswith("log_q_")}
    biomass = (n * np.exp(-0.75 * z) * weight).sum(axis=1)
    nll = (
        lognormal(f[1:], f[:-1], "log_sd_f")
        + lognormal(n[1:, 0], recruits, "log_sd_recruitment")
        + lognormal(n[1:, 1:], survivors[:-1], "log_sd_survival")
        + lognormal(odds(sampled), odds(caught), "log_sd_crl_ages1to5")
        + lognormal(
            series["eggs"], q["eggs"] * spawning(SPAWNING_TIME, fecundity / 2), "log_sd_index_eggs"
        )
        + lognormal(series["ssb"], q["ssb"] * spawning(0.4, weight), "log_sd_index_ssb")
        + lognormal(series["biomass"], q["biomass"] * biomass, "log_sd_index_biomass")
        + lognormal(
            trawled[0], trawled[1] * [q[f"trawl_{a}"] for a in (2, 3, 4)], "log_sd_index_trawl"
        )
    )
    if "catch" in options:
        return nll - norm.logpdf(np.log(series["catch"] / total), 0, options["catch_sd"]).sum()
    lower, upper = (norm.cdf(np.log(series[x] / total) / 0.01) for x in ("lower", "upper"))
    return nll - np.log(upper - lower).sum()


@pytest.mark.parametrize(
    ("bounded", "recruitment", "survival"),
    [(True, "beverton-holt", "total"), (False, "random-walk", "natural")],
)
def test_the_likelihood_is_that_of_the_equations(bounded, recruitment, survival):
    stock = simulate(bounded=bounded)
    stock.files["catch_at_age.csv"].iloc[7] = np.nan
    stock.files["catch_at_age.csv"].iloc[9, 1] = np.nan
    stock.files["survey.csv"].iloc[:12] = np.nan
    stock.files["series.csv"].loc[[1985, 2010], ["eggs", "ssb", "biomass"]] = np.nan
    changes = EVERY_KIND | {"recruitment": recruitment, "spawning_survival": survival}
    result, fit = fitted(stock, **changes)
    pivots = fit.estimate.factor[0]
    laplace = np.log(pivots).sum() - len(pivots) * np.log(2 * np.pi) / 2
    expected = joint_nll(fit, stock.files, stock.options | changes) + laplace
    assert result.values["nll"].estimate == pytest.approx(expected, abs=1e-6)
    assert not result.failed_checks


def test_a_long_series_recovers_the_parameters():
    stock = simulate(years=150)
    result, fit = fitted(stock)
    assert_recovers(result, stock)
    truth = {
        "log_q_ssb": 0.5,
        "log_q_numbers_at_age_3": 0.01,
        "log_sd_recruitment": SD["recruitment"],
        "log_sd_survival": SD["survival"],
        "log_sd_crl_ages1to5": SD["composition"],
        "log_sd_index_ssb": SD["index"],
        "log_alpha": 6,
        "log_beta": 1 / 2e4,
        "logit_selectivity_1": 0.2 / 0.8,
        "logit_selectivity_2": 0.6 / 0.4,
    }
    for name, value in truth.items():
        error = fit.estimate.standard_errors[name]
        assert error < 0.3
        assert fit.estimate.parameters[name] == pytest.approx(np.log(value), abs=3 * error), name


@pytest.mark.parametrize("ages", [range(5), range(2, 7), range(4, 9), range(1, 4), range(1, 15)])
def test_any_ages_are_fitted_and_recruits_come_from_their_parents(ages):
    stock = simulate(ages=ages)
    result, fit = fitted(stock)
    assert_recovers(result, stock)
    # At the optimum of ln α the deviations from the curve sum to about zero, and its SD is theirs.
    p, parents = fit.estimate.parameters, fit.ssb[np.maximum(0, np.arange(1, 30) - ages[0])]
    curve = np.exp(p["log_alpha"]) * parents / (1 + np.exp(p["log_beta"]) * parents)
    deviations = np.log(fit.numbers[1:, 0] / curve)
    assert deviations.mean() == pytest.approx(0, abs=0.01)
    assert deviations.std() == pytest.approx(np.exp(p["log_sd_recruitment"]), rel=0.15)
    earlier = fit.draw_terminal(500, np.random.default_rng(1)).earlier_ssb
    assert np.median(earlier, axis=0) == pytest.approx(
        fit.ssb[-2 : -ages[0] - 1 : -1][: max(0, ages[0] - 1)], rel=0.03
    )


def test_years_without_a_composition_at_either_end_are_estimated():
    stock = simulate(bounded=True)
    stock.files["catch_at_age.csv"] = stock.files["catch_at_age.csv"].drop([1981, 1982, 1995, 2010])
    stock.files["survey.csv"].iloc[:3] = np.nan
    result, _ = fitted(stock, first_year=1981)
    assert_recovers(result, stock)
    assert "1981–1982, 1995, 2010" in result.warnings[0].en


def test_natural_mortality_is_the_same_however_it_is_given():
    stock = simulate(years=15)
    years = stock.files["mortality.csv"].index
    stock.files["mortality.csv"][:] = 0.25
    stock.files["by_year.csv"] = pd.DataFrame({"value": 0.25}, years)
    outputs = {
        "m.one": Value(0.25, unit="1", label="M"),
        "m.series": Indicator(years=years, estimate=[0.25] * 15, unit="1", label="M"),
    }
    forms = [0.25, "mortality.csv", "by_year.csv", {"from": "m.one"}, {"from": "m.series"}]
    nll = [fitted(stock, outputs, natural_mortality=m)[0].values["nll"].estimate for m in forms]
    assert nll == pytest.approx([nll[0]] * 5)
    assert fitted(stock, natural_mortality=0.4)[0].values["nll"].estimate != pytest.approx(nll[0])


def test_reference_points_follow_their_definition():
    stock = simulate()
    result, fit = fitted(stock, reference_years=10, fbar_ages=[2, 4], draws=4000)
    m, weight, maturity = (
        stock.files[f"{x}.csv"][-10:].mean() for x in ("mortality", "weight", "maturity")
    )

    def per_recruit(f):
        alive, total = 1, 0
        for age in (min(age, 6) for age in range(1, 101)):
            total += alive * weight[age] * maturity[age]
            alive *= np.exp(-m[age] - f * fit.selectivity[age - 1])
        return total

    f40 = result.values["f40"].estimate / fit.selectivity[1:4].mean()
    assert per_recruit(f40) == pytest.approx(0.4 * per_recruit(0), rel=1e-9)
    reference, ssb = result.values["ssb_f40"], result.indicators["ssb"]
    assert reference.estimate == pytest.approx(per_recruit(f40) * fit.numbers[:, 0].mean())
    assert result.indicators["fbar"].estimate == pytest.approx(
        fit.fishing_mortality[:, 1:4].mean(axis=1)
    )
    ratios = np.log(ssb.draws[:, -1] / reference.draws)
    assert ratios.std() == pytest.approx(depletion(fit).log_se, rel=0.05)

    last = fit.draw_terminal(4000, np.random.default_rng(1))
    recruitment = result.indicators["recruitment"]
    assert np.log(last.numbers[:, 0]).std() == pytest.approx(recruitment.log_sd()[-1], rel=0.05)
    assert np.median(last.fishing_mortality) == pytest.approx(
        fit.fishing_mortality[-1, -1], rel=0.02
    )


def test_a_parameter_at_its_bound_fails_with_a_remedy_that_works():
    stock = simulate()
    result, _ = fitted(stock, catch_sd="estimate")
    (check,) = result.failed_checks
    assert (check.name, "log_sd_catch" in check.message.en) == ("boundary", True)
    assert "give catch_sd a number" in check.remedy.en
    assert result.indicators["ssb"].draws is None
    held, fit = fitted(stock, catch_sd="estimate", fixed={"log_sd_catch": np.log(0.05).item()})
    assert not held.failed_checks
    assert fit.estimate.aic == pytest.approx(fitted(stock)[1].estimate.aic)


def test_zeros_are_replaced_as_the_authors_do():
    row = np.array([40.0, 0, 25, 10, 0])
    shares = np.where(row == 0, 0.5, row * 75 / 76) / 75
    conditional = shares[:-1] / (1 - np.concatenate([[0], np.cumsum(shares)[:-2]]))
    logits = continuation_ratio_logits(np.array([row, row * 0]), 0.5)
    assert logits[0] == pytest.approx(np.log(conditional / (1 - conditional)))
    assert np.isnan(logits[1]).all()
