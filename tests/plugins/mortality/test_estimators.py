import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from stockward_mortality import estimators as m


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (m.then_tmax(1), 4.899),
        (m.then_tmax(20), 0.31504),
        (m.then_growth(1, 1), 4.118),
        (m.then_growth(0.2, 100), 0.27826),
        (m.hamel_cope(20), 0.27),
        (m.gunderson(0.11467), 0.20526),
        (m.charnov(40, 40, 0.3), 0.3),
        (m.jensen_amat(m.jensen_age_at_maturity(0.4)), 0.60076),
    ],
)
def test_worked_values(value, expected):
    assert value == pytest.approx(expected, rel=1e-4)


def test_biomass_peaks_at_the_age_that_gave_m():
    k, t0, tmb, b = 0.25, -1.2, 5.0, 3.2
    for rate, exponent, start in (
        (m.zhang_megrey(k, t0, tmb, b), b, t0),
        (m.alverson_carney(k, tmb), 3, 0),
    ):

        def biomass(age, rate=rate, exponent=exponent, start=start):
            return np.exp(-rate * age) * m.von_bertalanffy(age, 50, k, start) ** exponent

        peak = minimize_scalar(lambda age: -biomass(age), bounds=(1, 20)).x
        assert peak == pytest.approx(tmb, abs=1e-3)


def test_the_maximum_age_from_growth_is_at_95_percent_of_linf():
    age = m.cubillos_maximum_age(0.3, -2)
    assert m.von_bertalanffy(age, 100, 0.3, -2) == pytest.approx(95, abs=0.03)


@pytest.mark.filterwarnings("error")
def test_an_impossible_input_or_rate_is_nan():
    np.testing.assert_array_equal(np.isnan(m.hoenig([10, 0, -3, np.nan])), [0, 1, 1, 1])
    assert np.isnan(m.rikhter_efanov(30))
    assert np.isnan(m.gislason(-2, 40, 0.3))
    assert np.isnan(m.cubillos_maximum_age(1.0, -4))
    assert np.isnan(m.zhang_megrey(0.3, 2, 1, 3))
