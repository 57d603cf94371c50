"""The Laplace approximation is exact for a linear Gaussian model, so a Kalman filter checks it."""

import pickle

import attrs
import casadi
import numpy as np
import pytest
from casadi import exp, log, vertcat
from scipy import optimize, special

from stockward.stats.laplace import (
    FitError,
    Parameter,
    StateSpaceModel,
    convergence_checks,
    interval_nll,
    normal_nll,
    observed_nll,
)

YEARS = 40
START = {"rho": 0.0, "push": 0.0, "log_sd_x": 0.0, "log_sd_y": 0.0}
LOADINGS = np.array([[1.0, 0.0], [1.0, 1.0], [0.0, 2.0]])

LINEAR = StateSpaceModel(
    transition=lambda before, year, p: normal_nll(
        year.x,
        vertcat(
            p.rho * before.x[0] + 0.3 * before.x[1] + p.push * before.forcing, 0.5 * before.x[1]
        ),
        exp(p.log_sd_x),
    ),
    observation=lambda year, p: observed_nll(year.y, casadi.DM(LOADINGS) @ year.x, exp(p.log_sd_y)),
    initial=lambda year, p: normal_nll(year.x, 0, 2),
)


def kalman(parameters, data):
    """The exact negative log-likelihood, and the smoothed means and covariances."""
    rho, push, log_sd_x, log_sd_y = parameters
    carry = np.array([[rho, 0.3], [0, 0.5]])
    mean, covariance, nll, steps = np.zeros(2), 4 * np.eye(2), 0, []
    for y, forcing in zip(data["y"], data["forcing"], strict=True):
        seen = LOADINGS[~np.isnan(y)]
        error = y[~np.isnan(y)] - seen @ mean
        spread = seen @ covariance @ seen.T + np.exp(2 * log_sd_y) * np.eye(len(seen))
        nll += (
            np.linalg.slogdet(2 * np.pi * spread)[1] + error @ np.linalg.solve(spread, error)
        ) / 2
        gain = covariance @ seen.T @ np.linalg.inv(spread)
        filtered = mean + gain @ error, covariance - gain @ seen @ covariance
        mean = carry @ filtered[0] + [push * forcing, 0]
        covariance = carry @ filtered[1] @ carry.T + np.exp(2 * log_sd_x) * np.eye(2)
        steps.append((*filtered, mean, covariance))
    means, covariances, links = [steps[-1][0]], [steps[-1][1]], []
    for mean, covariance, ahead, ahead_covariance in reversed(steps[:-1]):
        gain = covariance @ carry.T @ np.linalg.inv(ahead_covariance)
        links.insert(0, gain @ covariances[0])
        means.insert(0, mean + gain @ (means[0] - ahead))
        covariances.insert(0, covariance + gain @ (covariances[0] - ahead_covariance) @ gain.T)
    return nll, np.array(means), np.array(covariances), np.array(links)


def slopes(function, x, step=1e-4):
    nudges = step * np.eye(len(x))
    return np.stack([(function(x + h) - function(x - h)) / (2 * step) for h in nudges], axis=-1)


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(1)
    forcing, x = rng.normal(size=YEARS), np.zeros((YEARS, 2))
    for t in range(1, YEARS):
        mean = [0.7 * x[t - 1, 0] + 0.3 * x[t - 1, 1] + 0.4 * forcing[t - 1], 0.5 * x[t - 1, 1]]
        x[t] = rng.normal(mean, 0.5)
    y = rng.normal(x @ LOADINGS.T, 0.3)
    y[rng.uniform(size=y.shape) < 0.15] = np.nan
    y[10:13] = np.nan
    return {"y": y, "forcing": forcing}


def fit_linear(data, **parameters):
    return LINEAR.fit(START | parameters, {"x": np.zeros((YEARS, 2))}, data)


@pytest.fixture(scope="module")
def fit(data):
    return fit_linear(data)


@pytest.fixture(scope="module")
def optimum(fit):
    return np.array(list(fit.parameters.values()))


def failed(fit, **remedies):
    return {check.name: check for check in convergence_checks(fit, remedies) if not check.passed}


def test_the_fit_is_the_kalman_filters_maximum(fit, data, optimum):
    exact = optimize.minimize(lambda p: kalman(p, data)[0], [0.7, 0.4, -0.7, -1.2])
    assert optimum == pytest.approx(exact.x, abs=1e-5)
    assert fit.nll == pytest.approx(exact.fun, abs=1e-9)
    assert fit.aic == pytest.approx(2 * exact.fun + 8)
    assert fit.states["x"] == pytest.approx(kalman(optimum, data)[1], abs=1e-9)
    assert not failed(fit)


def test_the_covariance_is_the_inverse_of_the_exact_hessian(fit, data, optimum):
    hessian = slopes(lambda p: slopes(lambda q: kalman(q, data)[0], p), optimum)
    # The Hessian is taken one last, tiny Newton step before the optimum.
    assert fit.covariance == pytest.approx(np.linalg.inv(hessian), rel=1e-3)


def test_standard_errors_add_the_parameters_uncertainty_to_the_smoothers(fit, data, optimum):
    _, _, covariances, links = kalman(optimum, data)
    moves = slopes(lambda p: kalman(p, data)[1], optimum)

    def variance(change):
        return np.einsum("...i,ij,...j", change, fit.covariance, change)

    states = fit.derive(lambda year, p: year.x)
    expected = covariances.diagonal(axis1=1, axis2=2) + variance(moves)
    assert states.standard_error == pytest.approx(np.sqrt(expected))

    rise = fit.derive(lambda before, year, p: year.x[0] - before.x[1] + p.rho, span=2)
    within = covariances[1:, 0, 0] + covariances[:-1, 1, 1] - 2 * links[:, 1, 0]
    expected = within + variance(moves[1:, 0] - moves[:-1, 1] + [1, 0, 0, 0])
    assert rise.standard_error == pytest.approx(np.sqrt(expected))

    one = fit.derive_overall(lambda years, p: years[8].x[0] - years[7].x[1] + p.rho)
    assert (one.estimate, one.standard_error) == pytest.approx(
        (rise.estimate[7], expected[7] ** 0.5)
    )
    assert np.subtract(*one.limits()) == pytest.approx(-2 * 1.959964 * one.standard_error)


def test_draws_are_joint_over_years_and_parameters(fit):
    draws = fit.draw(20_000, np.random.default_rng(2))
    x, push = draws.states["x"], draws.parameters["push"]
    total = fit.derive_overall(lambda years, p: sum(y.x[0] for y in years[9:15]) + 5 * p.push)
    drawn = x[:, 9:15, 0].sum(axis=1) + 5 * push
    assert drawn.mean() == pytest.approx(total.estimate, abs=0.03 * total.standard_error)
    assert drawn.std() == pytest.approx(total.standard_error, rel=0.02)

    mean, covariance = fit.last_year()
    last = np.column_stack([*draws.parameters.values(), x[:, -1]])
    scale = np.sqrt(np.diag(covariance))
    assert (last.mean(axis=0) - mean) / scale == pytest.approx(0, abs=0.03)
    assert (np.cov(last.T) - covariance) / np.outer(scale, scale) == pytest.approx(0, abs=0.04)

    def curved(year, p):
        return exp(year.x[0]) * p.rho

    linearised = fit.derive_draws(curved, draws)
    assert linearised.std(axis=0) == pytest.approx(fit.derive(curved).standard_error, rel=0.03)
    assert fit.draw(3, np.random.default_rng(2), parameters=False).parameters["rho"].std() < 1e-15


def test_a_fit_is_plain_data(fit):
    again = type(fit)(**pickle.loads(pickle.dumps(attrs.asdict(fit))))
    assert again.derive(lambda year, p: year.x[1]).estimate == pytest.approx(fit.states["x"][:, 1])


def test_fixed_parameters_are_held_and_not_counted(data):
    fit = fit_linear(data, rho=Parameter.fixed(0.2))
    exact = optimize.minimize(lambda p: kalman([0.2, *p], data)[0], [0.4, -0.7, -1.2])
    assert fit.aic == pytest.approx(2 * exact.fun + 6)
    assert fit.parameters["rho"] == 0.2
    assert np.isnan(fit.standard_errors["rho"])
    assert not failed(fit)


def test_a_parameter_at_its_bound_fails_with_the_authors_remedy(data):
    fit = fit_linear(data, rho=Parameter(0, -0.2, 0.2))
    assert fit.nll == pytest.approx(fit_linear(data, rho=Parameter.fixed(0.2)).nll)
    checks = failed(fit, **{"r*": "Widen it."})
    assert list(checks) == ["boundary"]
    assert "rho" in checks["boundary"].message.en
    assert checks["boundary"].remedy.en == "Widen it."


def test_a_point_short_of_the_optimum_fails_the_gradient_check(fit):
    checks = failed(attrs.evolve(fit, gradient=np.array([0, 0.02, 0, 0])))
    assert "push" in checks["gradient"].message.en


def random_walk(observation):
    return StateSpaceModel(lambda a, b, p: normal_nll(b.x, a.x, exp(p.log_sd)), observation)


def test_confounded_parameters_are_named_and_get_no_errors_or_draws(data):
    model = random_walk(lambda year, p: observed_nll(year.y, year.x, exp(p.a + p.b)))
    y = np.random.default_rng(3).normal(np.arange(YEARS) / 5, 1)
    fit = model.fit({"log_sd": 0, "a": 0, "b": 0}, {"x": y}, {"y": y})
    assert "determine a, b." in failed(fit)["hessian"].message.en
    assert np.isnan(fit.derive(lambda year, p: year.x).standard_error).all()
    with pytest.raises(ValueError, match="not positive definite"):
        fit.draw(1, np.random.default_rng(0))


def test_the_gradient_of_a_nonlinear_model_is_that_of_its_objective():
    def observation(year, p):
        counts = exp(year.x + p.shift) - year.count * (year.x + p.shift)
        return [counts, interval_nll(year.low, year.low + 0.5, log(1 + exp(year.x)) * p.slope, 0.1)]

    rng = np.random.default_rng(4)
    x = 1 + np.cumsum(rng.normal(0, 0.3, 15))
    series = {"count": rng.poisson(np.exp(x)), "low": np.log1p(np.exp(x)) - 0.25}
    model = random_walk(observation)

    def at(values):
        fixed = dict(zip(("log_sd", "shift", "slope"), map(Parameter.fixed, values), strict=True))
        return model.fit(fixed, {"x": x}, series)

    point = np.array([-1.0, 0.4, 1.2])
    assert at(point).gradient == pytest.approx(slopes(lambda p: at(p).nll, point, 1e-5), rel=1e-6)


def test_parameters_in_large_and_small_units_converge(data):
    model = StateSpaceModel(
        lambda a, b, p: normal_nll(b.x, p.level / 1e4 + 1e3 * p.rho * a.x, 0.5),
        lambda year, p: observed_nll(year.y, year.x, 0.3),
        lambda year, p: normal_nll(year.x, 5, 2),
    )
    series, states = {"y": data["y"][:, 0] + 5}, {"x": np.zeros(YEARS)}
    scaled = model.fit({"level": 5e4, "rho": 1e-4}, states, series)
    plain = attrs.evolve(
        model, transition=lambda a, b, p: normal_nll(b.x, p.level + p.rho * a.x, 0.5)
    )
    expected = plain.fit({"level": 5, "rho": 0.1}, states, series)
    assert scaled.nll == pytest.approx(expected.nll, abs=1e-8)
    assert scaled.standard_errors["level"] == pytest.approx(
        1e4 * expected.standard_errors["level"], rel=1e-3
    )
    assert not failed(scaled)


def test_restarts_leave_a_shallow_optimum():
    model = random_walk(
        lambda year, p: [observed_nll(year.y, year.x, 1), (p.a**2 - 0.25) ** 2 / 10 + p.a / 100]
    )
    y = np.cumsum(np.random.default_rng(5).normal(size=20))
    arguments = {"log_sd": 0, "a": 0.45}, {"x": y}, {"y": y}
    assert model.fit(*arguments).parameters["a"] > 0
    assert model.fit(*arguments, restarts=15).parameters["a"] < 0


@pytest.mark.parametrize("width", [0.001, 0.5, 30])
def test_the_interval_density_and_three_derivatives_hold_in_both_tails(width):
    x = casadi.SX.sym("x")
    orders = [interval_nll(0, width, x, 1)]
    for _ in range(3):
        orders.append(casadi.gradient(orders[-1], x))
    function = casadi.Function("orders", [x], [vertcat(*orders)])

    def at(points):
        return np.array(function(np.atleast_2d(points)))

    below = -np.array([1e4, 300, 40, 8, 5, 4.501, 4.499, 3, 1, 0, -width / 2])
    near, far = special.log_ndtr(below), special.log_ndtr(below - width)
    expected = -near - np.log(-np.expm1(far - near))
    assert at(below)[0] == pytest.approx(expected, rel=1e-9, abs=1e-12)
    assert at(width - below)[0] == pytest.approx(expected, rel=1e-9, abs=1e-12)
    points = np.concatenate([below[1:], width - below[1:]])
    differences = (at(points + 5e-4) - at(points - 5e-4)) / 1e-3
    assert at(points)[1:] == pytest.approx(differences[:3], rel=1e-4, abs=1e-4)


def test_mistakes_in_a_model_are_explained():
    model = random_walk(lambda year, p: normal_nll(year.y, year.x, 1))
    ones = np.ones(5)
    with pytest.raises(FitError, match="observed_nll"):
        model.fit({"log_sd": 0}, {"x": ones}, {"y": [1, 2, np.nan, 3, 4]})
    with pytest.raises(AttributeError, match='uses "y", which is not among x, z'):
        model.fit({"log_sd": 0}, {"x": ones}, {"z": ones})
    with pytest.raises(ValueError, match="x has 5, y has 4"):
        model.fit({"log_sd": 0}, {"x": ones}, {"y": ones[1:]})
    with pytest.raises(ValueError, match="both a state and data"):
        model.fit({"log_sd": 0}, {"x": ones}, {"x": ones})
    with pytest.raises(ValueError, match="names and shapes"):
        model.fit({"log_sd": 0}, {"x": ones}, {"y": ones}, easier_data=[{"z": ones}])
    with pytest.raises(ValueError, match="not within"):
        Parameter(3, 0, 1)
