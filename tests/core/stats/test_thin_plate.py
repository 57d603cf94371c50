import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

from stockward.stats.thin_plate import mixed_model_spline, thin_plate_spline


@pytest.mark.parametrize("survey", ["pcod", "scotian_montagui", "nl_borealis"])
def test_mixed_model_columns_are_those_of_sdmtmb(shared_data, survey):
    folder = shared_data / "spatial" / survey
    tows = pd.read_csv(folder / "tows.csv")
    if survey == "scotian_montagui":
        tows = tows[tows.year.between(2005, 2020)].dropna(subset="depth")
    expected = pd.read_csv(folder / "depth_basis_k5.csv")
    spline = mixed_model_spline(tows.depth, 5)
    columns = np.column_stack([spline.linear(expected.depth), spline.random(expected.depth)])
    reference = expected[["x_linear", "z1", "z2", "z3"]].to_numpy()
    signs = np.sign((columns * reference).sum(axis=0))
    np.testing.assert_allclose(columns * signs, reference, atol=1e-7)


def test_full_rank_spline_is_the_natural_cubic_spline():
    x = np.array([1.0, 2.5, 3, 7, 8, 12, 20])
    y = np.array([3.0, -1, 2, 5, 4, 0, 1])
    spline = thin_plate_spline(x, 7)
    between = np.linspace(1, 20, 50)
    natural = CubicSpline(x, y, bc_type="natural")
    coefficients = np.linalg.solve(spline.basis(x), y)
    np.testing.assert_allclose(spline.basis(between) @ coefficients, natural(between), atol=1e-9)
    np.testing.assert_allclose(spline.basis([30]) @ coefficients, y[-1] + 10 * natural(20, 1))


@pytest.mark.parametrize("n", [40, 3000, 50_000])
def test_penalty_is_the_integrated_squared_second_derivative(n):
    rng = np.random.default_rng(n)
    x = rng.gamma(4, 50, n)
    spline = thin_plate_spline(x, 8)
    coefficients = rng.standard_normal(8)
    grid, step = np.linspace(x.min(), x.max(), 4001, retstep=True)
    second = np.diff(spline.basis(grid) @ coefficients, 2) / step**2
    expected = (second**2).sum() * step
    assert coefficients @ spline.penalty @ coefficients == pytest.approx(expected, rel=1e-3)


def test_many_knots_give_the_leading_eigenvectors_of_the_kernel_matrix():
    x = np.sort(np.random.default_rng(1).lognormal(5, 0.5, 600))
    kernel = np.abs(x[:, None] - x) ** 3 / 12
    values, vectors = np.linalg.eigh(kernel)
    leading = vectors[:, np.argsort(-np.abs(values))[:6]]
    wiggly = thin_plate_spline(x, 6).basis(x)[:, :4]
    np.testing.assert_allclose(leading @ (leading.T @ wiggly), wiggly, atol=1e-8)


def test_counts_stand_for_repeated_values():
    x, counts = np.arange(10.0) ** 1.5, np.arange(1, 11)
    repeated = thin_plate_spline(np.repeat(x, counts), 5)
    np.testing.assert_allclose(thin_plate_spline(x, 5, counts).basis(x), repeated.basis(x))


@pytest.mark.parametrize(
    ("x", "k", "message"),
    [([1, 2, 2, 3], 4, "there are 3"), ([1, 2, np.nan, 4], 3, "finite"), ([1, 2], 2, "at least 3")],
)
def test_unusable_values_are_refused(x, k, message):
    with pytest.raises(ValueError, match=message):
        thin_plate_spline(x, k)
