"""The shortcuts of the fit, against the long way round."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from stockward.stats import tweedie
from stockward.stats.gam import (
    Factor,
    Gaussian,
    Linear,
    QuasiBinomial,
    RandomEffect,
    Smooth,
    Tensor,
    Tweedie,
    bases,
)
from stockward.stats.gam.criteria import gcv, reml
from stockward.stats.gam.fit import set_up

TERMS = [
    Factor("g"),
    Linear("v"),
    Smooth("u", k=5, basis="cubic"),
    Tensor(("x", "z"), k=(5, 3), by="g"),
    RandomEffect("h", by="g"),
]


def problem_for(family):
    rng = np.random.default_rng(1)
    sizes = {"g": 2, "h": 4, "x": 12, "z": 5, "u": 9, "v": 3}
    data = pd.DataFrame({name: rng.integers(size, size=300) for name, size in sizes.items()})
    y = tweedie.sample(rng, np.exp(np.sin(data.x / 2) + data.h / 4), 1.0, 1.4)
    y = y / (1 + y) if family == QuasiBinomial() else y
    return set_up(data, y, TERMS, family, rng.integers(1, 4, 300))[2]


@pytest.mark.parametrize("tile_rows", [7, 4096])
def test_products_are_those_of_the_dense_model_matrix(monkeypatch, tile_rows):
    monkeypatch.setattr(bases, "_TILE_ROWS", tile_rows)
    monkeypatch.setattr(bases, "_MOST_KEPT", 50 * tile_rows)
    matrix, rng = problem_for(Gaussian()).matrix, np.random.default_rng(2)
    dense = np.column_stack([matrix.times(unit) for unit in np.eye(matrix.width)])
    w, middle = rng.random(len(dense)), np.cov(rng.random((matrix.width, 9)))
    np.testing.assert_allclose(matrix.transposed_times(w), w @ dense, atol=1e-10)
    np.testing.assert_allclose(matrix.gram(w), dense.T * w @ dense, atol=1e-10)
    np.testing.assert_allclose(matrix.quadratic_forms(middle), np.diag(dense @ middle @ dense.T))


@pytest.mark.parametrize("family", [Gaussian(), QuasiBinomial(), Tweedie()])
@pytest.mark.parametrize("name", ["REML", "GCV"])
def test_derivatives_of_the_criteria_match_differences(family, name):
    problem, h = problem_for(family), 1e-4
    at = np.linspace(-1, 2, len(problem.penalties))
    if name == "REML":
        at, criterion = np.append(at, [1.45, 0.3]), partial(reml, problem)
    else:
        criterion = partial(gcv, problem, 1.45)
    point = criterion(at, np.zeros(problem.matrix.width))
    for i, step in enumerate(h * np.eye(at.size)):
        up, down = (criterion(at + s, point.mode.coefficients) for s in (step, -step))
        assert point.gradient[i] == pytest.approx((up.value - down.value) / (2 * h), 1e-5, 1e-4)
        if family == Gaussian():
            second = (up.gradient - down.gradient) / (2 * h)
            np.testing.assert_allclose(point.hessian[i], second, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize(("spread", "error_per_row"), [(0, 1e-7), (1, 1e-4)])
def test_binned_tweedie_likelihood_is_the_sum_over_rows(spread, error_per_row):
    rng, n = np.random.default_rng(3), 50_000
    group, weights = rng.integers(5, size=n), rng.lognormal(0, spread, n)
    y = tweedie.sample(rng, np.exp(group), 0.7 / weights, 1.4)
    likelihood = set_up({"g": group}, y, [Factor("g")], Tweedie(), weights)[2].likelihood
    scale = 0.7 / likelihood.deviance_unit(1.4)
    deviance = likelihood.half_deviance(np.arange(5) - likelihood.shift, 1.4)
    binned = likelihood.saturated(np.log(scale), 1.4)[0] - deviance / scale
    exact = tweedie.log_density(y, np.exp(group), 0.7 / weights, 1.4).sum()
    assert binned == pytest.approx(exact, abs=n * error_per_row)
