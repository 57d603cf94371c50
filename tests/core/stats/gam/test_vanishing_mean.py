import numpy as np
import pytest

from stockward.stats.gam import Factor, Tweedie, fit_gam


@pytest.mark.parametrize("power", [None, 1.3, 1.99])
def test_a_level_of_zeros_is_noted_whatever_the_power(power):
    level = np.repeat([0, 1], 2000)
    y = np.random.default_rng(1).gamma(9, 1 / 9, level.size)
    reasons = [
        [note.reason for note in fit_gam({"a": level}, r, [Factor("a")], Tweedie(power)).notes]
        for r in (y, y * (1 - level))
    ]
    assert [found.count("separation") for found in reasons] == [0, 1]
