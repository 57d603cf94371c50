import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm

from stockward.stats.mixture import Classes, Measurements, Mixture, fit_mixture, select_mixture

EDGES = np.arange(60.5, 86)
TRUTH = Mixture([0.55, 0.45], [63, 75], [3, 3.5])


def draw(rng, size, mixture=TRUTH):
    which = rng.choice(len(mixture.shares), size, p=mixture.shares)
    return rng.normal(mixture.means[which], mixture.sds[which])


def best(fits):
    return min(fits, key=lambda fit: fit.bic)


def test_one_component_is_the_mean_and_standard_deviation():
    x = np.random.default_rng(1).normal(10, 2, 500)
    fit = select_mixture(Measurements.of(x), 1)[0]
    assert fit.mixture.means[0] == pytest.approx(x.mean(), rel=1e-7)
    assert fit.mixture.sds[0] == pytest.approx(x.std(), rel=1e-6)
    assert fit.mean_se[0] == pytest.approx(x.std() / np.sqrt(500), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(norm.logpdf(x, x.mean(), x.std()).sum())
    assert fit.bic == pytest.approx(-2 * fit.log_likelihood + 2 * np.log(500))


def test_exact_expected_counts_give_back_the_mixture_through_window_and_detection():
    detection = expit(0.4 * (np.arange(61, 86) - 70))
    mass = np.diff(norm.cdf(EDGES[:, None], TRUTH.means, TRUTH.sds), axis=0) @ TRUTH.shares
    fit = best(select_mixture(Classes(EDGES, 1e5 * mass * detection, detection), 3))
    assert fit.converged
    assert fit.mixture.means == pytest.approx(TRUTH.means, abs=0.01)
    assert fit.mixture.sds == pytest.approx(TRUTH.sds, abs=0.01)


def test_ignoring_the_window_draws_a_mode_inward():
    x = draw(np.random.default_rng(2), 20_000)
    allowed = fit_mixture(Classes(EDGES, np.histogram(x, EDGES)[0]), TRUTH)
    ignored = fit_mixture(Measurements.of(x[(x > EDGES[0]) & (x < EDGES[-1])]), TRUTH)
    assert allowed.mixture.means[0] == pytest.approx(63, abs=0.2)
    assert ignored.mixture.means[0] > 63.6


@pytest.mark.parametrize("means", [[72], [66, 78], [64, 73, 82]])
def test_bic_finds_the_number_of_components(means):
    mixture = Mixture(np.full(len(means), 1 / len(means)), means, np.full(len(means), 2.5))
    counts = np.histogram(draw(np.random.default_rng(3), 4000, mixture), EDGES)[0]
    assert best(select_mixture(Classes(EDGES, counts), 4)).mixture.means == pytest.approx(
        means, abs=0.4
    )


def test_standard_errors_match_the_spread_of_estimates():
    rng = np.random.default_rng(4)
    fits = [
        fit_mixture(Classes(EDGES, np.histogram(draw(rng, 3000), EDGES)[0]), TRUTH)
        for _ in range(100)
    ]
    spread = np.std([fit.mixture.means for fit in fits], axis=0)
    assert np.median([fit.mean_se for fit in fits], axis=0) == pytest.approx(spread, rel=0.25)


def test_a_component_cannot_collapse_on_tied_values():
    x = np.append(np.round(np.random.default_rng(5).normal(20, 4, 300)), np.full(100, 20.0))
    fit = fit_mixture(Measurements.of(x), Mixture([0.5, 0.5], [20, 20], [0.1, 4]))
    assert fit.converged
    assert fit.mixture.sds.min() == pytest.approx(0.5)


def test_a_single_value_is_refused():
    with pytest.raises(ValueError, match="two distinct"):
        Measurements.of(np.ones(10))
