import numpy as np
import pytest
from scipy.spatial.distance import cdist

from stockward.stats.kriging import (
    Region,
    SampleVariogram,
    Variogram,
    fit_variogram,
    ordinary_kriging,
    sample_variogram,
)

NODES = np.stack(np.meshgrid(np.arange(15.0), np.arange(15.0)), -1).reshape(-1, 2) * 7


def test_the_sample_variogram_of_three_points_on_a_line():
    points = np.array([[0.0, 0], [1, 0], [2, 0]])
    sample = sample_variogram(points, np.array([1.0, 3, 7]), cutoff=2, classes=2)
    assert sample.distance.tolist() == [1, 2]
    assert sample.semivariance.tolist() == [(2 + 8) / 2, 18]
    assert sample.pairs.tolist() == [2, 1]


@pytest.mark.parametrize("model", ["spherical", "exponential"])
def test_the_fit_finds_the_model_and_its_parameters(model):
    distance = np.linspace(5, 150, 15)
    sample = SampleVariogram(distance, Variogram(model, 3, 20, 60)(distance), np.full(15, 40))
    fit = fit_variogram(sample)
    assert fit.model == model
    assert (fit.nugget, fit.partial_sill, fit.range) == pytest.approx((3, 20, 60), rel=1e-3)


def test_kriging_passes_through_the_data():
    values = np.random.default_rng(0).normal(size=len(NODES[::11]))
    kriged = ordinary_kriging(NODES[::11], values, Variogram("spherical", 1, 2, 40), Region(NODES))
    np.testing.assert_allclose(kriged.prediction[::11], values, atol=1e-10)
    np.testing.assert_allclose(kriged.variance[::11], 0, atol=1e-10)


def test_the_variances_are_those_of_the_errors_in_simulated_fields():
    rng = np.random.default_rng(2)
    variogram, region = Variogram("exponential", 0.5, 2, 30), Region(NODES)
    points = rng.uniform(0, 100, (20, 2))
    everywhere = np.r_[points, NODES]
    root = np.linalg.cholesky(2.5 - variogram(cdist(everywhere, everywhere)))
    fields = 5 + root @ rng.normal(size=(len(everywhere), 20_000))
    # Kriging is linear in the values, so unit vectors give its weights.
    fits = [ordinary_kriging(points, unit, variogram, region) for unit in np.eye(20)]
    errors = np.array([fit.prediction for fit in fits]).T @ fields[:20] - fields[20:]
    np.testing.assert_allclose((errors**2).mean(axis=1), fits[0].variance, rtol=0.05)
    assert (errors.mean(axis=0) ** 2).mean() == pytest.approx(fits[0].variance_of_mean, rel=0.04)


def test_no_variation_gives_a_flat_surface():
    points, values = NODES[::7], np.zeros(len(NODES[::7]))
    variogram = fit_variogram(sample_variogram(points, values, cutoff=60))
    kriged = ordinary_kriging(points, values, variogram, Region(NODES))
    assert (kriged.mean, kriged.variance_of_mean) == (0, 0)


def test_repeated_places_are_refused():
    with pytest.raises(ValueError, match="same place"):
        ordinary_kriging(
            NODES[[0, 0, 5]], np.ones(3), Variogram("spherical", 0, 1, 9), Region(NODES)
        )
