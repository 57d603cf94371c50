"""The ripples that catch bounds make, and the limits of the stock-recruitment curve."""

from types import SimpleNamespace

import attrs
import numpy as np
import pytest
from casadi import exp
from scipy.optimize import minimize_scalar
from scipy.stats import norm

from stockward.stats.laplace import (
    Parameter,
    StateSpaceModel,
    interval_nll,
    normal_nll,
    observed_nll,
)
from stockward.testing import run_method
from stockward_mackerel.ccam.fitting import CcamFit, fit_ccam, with_bounded_states
from stockward_mackerel.ccam.moments import MomentMatching
from stockward_mackerel.ccam.optima import other_optima
from stockward_mackerel.ccam.uncertainty import depletion
from stockward_mackerel.diagnostics.simulation import drawn_truth
from tests.examples.ccam.simulate import simulate

SHARP = 0.01


def fitted(stock, **changes):
    result = run_method("ccam", stock.options | changes, stock.files)
    return result, CcamFit.from_data(result.data["fit"])


def exact_nll(log_sd, lower, upper):
    """Of a random walk seen only through bounds, by a filter on a fine grid."""
    grid, step = np.linspace(lower.min() - 0.1, upper.max() + 0.1, 700, retstep=True)
    moves = norm.pdf(grid[:, None], grid, np.exp(log_sd))
    density, nll = np.ones_like(grid), 0
    for low, high in zip(lower, upper, strict=True):
        mass = step * density * (norm.cdf(high, grid, SHARP) - norm.cdf(low, grid, SHARP))
        nll -= np.log(mass.sum())
        density = moves @ mass / mass.sum()
    return nll


def test_moment_matching_gives_the_exact_likelihood_where_laplace_does_not():
    rng, years = np.random.default_rng(1), 40
    walk = np.cumsum(rng.normal(0, 0.3, years))
    lower = walk - 0.4 * rng.uniform(size=years)
    upper = lower + 0.4
    series = {
        "log_lower": lower,
        "log_upper": upper,
        "log_catch": np.full(years, np.nan),
        "catch_sd": np.full(years, SHARP),
    }
    model = StateSpaceModel(
        lambda before, year, p: normal_nll(year.x, before.x, exp(p.log_sd)),
        lambda year, p: [
            observed_nll(year.log_catch, year.x, year.catch_sd),
            interval_nll(year.log_lower, year.log_upper, year.x, year.catch_sd),
        ],
    )
    equations = SimpleNamespace(total_catch=lambda year, p: exp(year.x))
    start = {"log_sd": Parameter(-1)}, {"x": lower + 0.2}
    found = MomentMatching(model, equations, series, *start).fit(0)
    exact = minimize_scalar(exact_nll, bounds=(-2, 0), args=(lower, upper))
    assert found.nll == pytest.approx(exact.fun, abs=0.05)
    assert found.parameters["log_sd"] == pytest.approx(exact.x, abs=0.01)
    assert abs(model.fit(*start, series).nll - exact.fun) > 1


def test_a_fit_with_bounds_says_what_moment_matching_would_give():
    stock = simulate(bounded=True)
    result, fit = fitted(stock)
    smooth_result, smooth = fitted(stock, bounds_approximation="moment-matching")
    ours, theirs = result.tables["approximations"].frame["ratio"]
    assert ours == pytest.approx(fit.ssb[-1] / result.values["ssb_f40"].estimate)
    assert theirs == pytest.approx(depletion(smooth).estimate, rel=0.01)
    assert "other optima are likely" in result.notes[0].en
    assert "approximations" not in smooth_result.tables
    assert np.abs(np.log(smooth.ssb / stock.ssb)).mean() < 0.15

    rng = np.random.default_rng(1)
    jitter = {name: rng.normal(0, 0.5) for name in smooth.estimate.parameters}
    again = fit_ccam(smooth.settings, smooth.data, near=smooth, jitter=jitter)
    assert again.estimate.nll == pytest.approx(smooth.estimate.nll, abs=1e-3)

    states = fit.estimate.states | {"log_n": fit.estimate.states["log_n"].copy()}
    states["log_n"][-1] += 0.5
    astray = attrs.evolve(fit, estimate=attrs.evolve(fit.estimate, states=states))
    assert "the status depends on" in other_optima(astray).warnings[0].en


def test_a_simulated_truth_keeps_its_catch_within_the_bounds():
    _, fit = fitted(simulate(bounded=True))
    rng = np.random.default_rng(1)

    def share_outside(source):
        catch = np.array([drawn_truth(source, rng).catch for _ in range(15)])
        return np.mean((catch < fit.data.catch_lower) | (catch > fit.data.catch_upper))

    assert share_outside(with_bounded_states(fit)) < 0.12 < share_outside(fit)


def test_an_observed_catch_has_no_ripples_to_report():
    result, _ = fitted(simulate(years=15))
    assert "approximations" not in result.tables
    assert not any("optima" in note.en for note in result.notes)


@pytest.mark.parametrize("bounded", [False, True])
def test_recruitment_that_ignores_ssb_converges_at_the_limit_of_the_curve(bounded):
    stock = simulate(seed=9, bounded=bounded, half_saturation=1)
    result, fit = fitted(stock)
    assert not result.failed_checks
    assert fit.curve_limit == "flat"
    assert "does not change with SSB" in result.warnings[0].en
    assert np.abs(np.log(fit.ssb / stock.ssb)).mean() < 0.15
    assert fit.estimate.aic == pytest.approx(2 * fit.estimate.nll + 2 * len(fit.estimate.gradient))
    p = fit.estimate.parameters
    mean = np.log(fit.numbers[1:, 0]).mean()
    assert p["log_alpha"] - p["log_beta"] == pytest.approx(mean, abs=0.02)
    assert fitted(stock, fixed={"log_beta": -7})[1].curve_limit is None

    options = {"fit": "model.fit", "tacs": [0], "simulations": 200}
    projected = run_method("projection", options, outputs={"model.fit": result.data["fit"]})
    assert "log_beta is held" in projected.notes[0].en


def test_a_poorly_known_bend_is_not_drawn():
    _, fit = fitted(simulate(seed=1, half_saturation=1))
    assert fit.estimate.standard_errors["log_beta"] > 1
    drawn = fit.draw_terminal(2000, np.random.default_rng(1)).parameters
    ssb = np.median(fit.ssb)
    curve = np.exp(drawn["log_alpha"]) * ssb / (1 + np.exp(drawn["log_beta"]) * ssb)
    assert np.abs(np.log(curve) - np.log(fit.numbers[1:, 0]).mean()).max() < 0.6
