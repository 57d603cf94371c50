import numpy as np
import pytest
from scipy import special, stats

from stockward.stats import tweedie

POWERS = [1.01, 1.1, 1.4, 1.7, 1.99]


def poisson_sum_of_gammas(y, mean, dispersion, power):
    rate = mean ** (2 - power) / (dispersion * (2 - power))
    clumps = np.arange(1, int(3 * rate) + 300)
    shape, scale = (2 - power) / (power - 1), dispersion * (power - 1) * mean ** (power - 1)
    terms = stats.poisson.logpmf(clumps, rate) + stats.gamma.logpdf(y, clumps * shape, scale=scale)
    return special.logsumexp(terms)


@pytest.mark.parametrize("power", POWERS)
@pytest.mark.parametrize("dispersion", [0.02, 1.0, 30.0])
def test_density_is_that_of_a_poisson_sum_of_gammas(power, dispersion):
    y = np.geomspace(1e-3, 500, 25)
    expected = [poisson_sum_of_gammas(value, 1.2 * value, dispersion, power) for value in y]
    together = tweedie.log_density(y, 1.2 * y, dispersion, power)
    alone = [tweedie.log_density(value, 1.2 * value, dispersion, power) for value in y]
    np.testing.assert_allclose(together, expected, rtol=1e-9, atol=1e-8)
    np.testing.assert_allclose(alone, expected, rtol=1e-9, atol=1e-8)


@pytest.mark.parametrize("power", POWERS)
def test_derivatives_match_differences(power):
    y, mean, h = np.array([0, 0.01, 0.7, 3, 40, 900]), np.array([2, 0.1, 1, 2, 50, 800]), 1e-6

    def at(step):
        return tweedie.log_density_derivatives(y, mean, 0.8 * np.exp(step[0]), power + step[1])

    exact = at([0, 0])
    np.testing.assert_allclose(exact.value, tweedie.log_density(y, mean, 0.8, power), atol=1e-9)
    for i, step in enumerate(h * np.eye(2)):
        up, down = at(step), at(-step)
        slope, curvature = (
            (up.value - down.value) / (2 * h),
            (up.gradient - down.gradient) / (2 * h),
        )
        np.testing.assert_allclose(exact.gradient[i], slope, rtol=1e-4, atol=1e-3)
        np.testing.assert_allclose(exact.hessian[i], curvature, rtol=1e-3, atol=0.5)


def test_draws_have_the_mean_variance_and_zeros_of_the_distribution():
    draws = tweedie.sample(np.random.default_rng(0), np.full(200_000, 3.0), 2.0, 1.4)
    assert draws.mean() == pytest.approx(3, rel=0.01)
    assert draws.var() == pytest.approx(2 * 3**1.4, rel=0.02)
    assert (draws == 0).mean() == pytest.approx(np.exp(tweedie.log_density(0, 3, 2, 1.4)), rel=0.02)


@pytest.mark.parametrize(
    ("y", "dispersion", "power", "message"),
    [(-1, 1, 1.5, "negative"), (np.nan, 1, 1.5, "finite"), (1, 0, 1.5, "disp"), (1, 1, 2, "power")],
)
def test_impossible_arguments_are_refused(y, dispersion, power, message):
    with pytest.raises(ValueError, match=message):
        tweedie.log_density(y, 1.0, dispersion, power)
