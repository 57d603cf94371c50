import numpy as np
import pytest

from stockward.stats.loess import loess, smallest_span


def test_a_quadratic_is_reproduced():
    x = np.random.default_rng(1).uniform(0, 10, 80)
    at = np.linspace(x.min(), x.max(), 17)
    np.testing.assert_allclose(loess(x, 2 - x + x**2, at, span=0.3), 2 - at + at**2, atol=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_the_smallest_span_is_enough_however_the_points_are_tied(seed):
    rng = np.random.default_rng(seed)
    places = np.sort(rng.choice(40, rng.integers(5, 30), replace=False))
    x = np.repeat(places, rng.integers(1, 15, places.size)).astype(float)
    np.testing.assert_allclose(loess(x, x**2, places, span=smallest_span(x)), places**2, atol=1e-5)


@pytest.mark.parametrize(
    ("x", "at", "span", "message"),
    [
        (range(4), [1], 1, "at least 5 distinct"),
        (range(20), [1], 0.1, "too narrow"),
        (range(20), [21], 0.5, "extrapolate"),
        ([*range(9), np.nan], [1], 1, "finite"),
    ],
)
def test_refusals(x, at, span, message):
    with pytest.raises(ValueError, match=message):
        loess(list(x), list(x), at, span=span)
