"""Agreement with R's mgcv 1.8-41."""

import json

import numpy as np
import pandas as pd
import pytest

from stockward.stats.gam import (
    Factor,
    Gaussian,
    Linear,
    QuasiBinomial,
    RandomEffect,
    Smooth,
    Tensor,
    Tweedie,
    fit_gam,
)
from stockward.stats.gam.fit import set_up

CRITERIA = [("GCV", "GCV.Cp"), ("REML", "REML")]
RANDOM = [RandomEffect("depth_stratum", by="region"), RandomEffect("trap_type")]


@pytest.fixture
def read(shared_data):
    def read(name):
        path = shared_data / "lobster" / name
        return json.loads(path.read_text("utf-8")) if path.suffix == ".json" else pd.read_csv(path)

    return read


def cpue_terms(k):
    return [Factor("region"), Tensor(("day", "year"), k=k, by="region"), *RANDOM]


@pytest.mark.parametrize(("criterion", "method"), CRITERIA)
@pytest.mark.parametrize("survey", ["sablefish", "simulated"])
def test_selectivity(read, survey, criterion, method):
    data = read(f"data/selectivity_input_{survey}.csv")
    grid = read(f"reference/selectivity_{survey}.csv").query("method == @method")
    mgcv = read(f"reference/selectivity_{survey}.json")[method]
    gam = fit_gam(data, data.ratio, [Smooth("CL", k=7)], QuasiBinomial(), criterion=criterion)
    curve = gam.predict(grid)
    assert gam.converged
    assert not gam.notes
    np.testing.assert_allclose(curve.fit, grid.fit, atol=1e-4)
    np.testing.assert_allclose(curve.link_se, grid.link_se, rtol=1e-3)
    np.testing.assert_allclose(curve.fit_se, grid.fit_se, atol=1e-4)
    assert gam.smoothing["s(CL)"][0] == pytest.approx(mgcv["sp"]["s(CL)"], rel=2e-3)
    assert gam.score == pytest.approx(mgcv["criterion_value"], rel=1e-6)
    assert [gam.edf, gam.scale, gam.deviance_explained, gam.r2_adjusted] == pytest.approx(
        [mgcv[name] for name in ("edf_total", "scale", "deviance_explained", "r2_adj")], rel=1e-3
    )


@pytest.mark.parametrize(("criterion", "method"), CRITERIA)
def test_egg_bearing(read, criterion, method):
    data = read("data/ovigerous_input_simulated.csv")
    grid = read("reference/ovigerous_simulated.csv").query("method == @method")
    terms = [Linear("year"), Tensor(("CL", "year"), basis="cubic")]
    share = data.n_with_eggs / data.n
    gam = fit_gam(data, share, terms, QuasiBinomial(), weights=data.n, criterion=criterion)
    surface = gam.predict(grid)
    assert gam.converged
    assert [note.reason for note in gam.notes] == ["aliased"]
    np.testing.assert_allclose(surface.fit, grid.fit, atol=1e-3)
    np.testing.assert_allclose(surface.link_se, grid.link_se, rtol=5e-3)


@pytest.mark.parametrize("k", [5, 12])
def test_cpue(read, k):
    data, mgcv = read("data/ri_cpue_input.csv"), read("reference/cpue.json")[f"k{k}"]
    grid = read("reference/cpue_grid.csv").query("k == @k")
    gam = fit_gam(data, data.n_lobster / data.n_traps, cpue_terms(k), Tweedie())
    error = np.abs(gam.fitted / read("reference/cpue_fitted.csv").query("k == @k").fit - 1)
    assert gam.converged
    assert np.median(error) < 0.01
    assert np.quantile(error, 0.95) < 0.05
    assert gam.power == pytest.approx(mgcv["tweedie_p"], abs=0.02)
    surface = gam.predict(grid, exclude=RANDOM)
    np.testing.assert_allclose(surface.fit, grid.fit, rtol=0.01)
    np.testing.assert_allclose(surface.link_se, grid.link_se, rtol=0.01)


@pytest.mark.parametrize("k", [5, 12])
def test_cpue_at_bams_own_smoothness_and_power(read, k):
    """So what `test_cpue` leaves over is bam's approximation to REML, not the model."""
    data, mgcv = read("data/ri_cpue_input.csv"), read("reference/cpue.json")[f"k{k}"]
    cells, _, problem = set_up(data, data.n_lobster / data.n_traps, cpue_terms(k), Tweedie(), None)
    power, likelihood = mgcv["tweedie_p"], problem.likelihood
    smoothing = np.array(list(mgcv["sp"].values())) / likelihood.deviance_unit(power)
    mode = problem.solve(np.log(smoothing), power, np.zeros(problem.matrix.width))
    expected = read("reference/cpue_fitted.csv").query("k == @k").fit
    assert problem.matrix.width - 1 == mgcv["n_coef"]
    np.testing.assert_allclose(np.exp(mode.eta + likelihood.shift)[cells.of_row], expected, 1e-4)


def arithmetic_data():
    """Simulated without a random generator, so that R can make the same rows."""
    i = np.arange(1, 241)
    u = i**2 * 7919 % 1009 / 1009
    data = pd.DataFrame({"x": i * 7 % 41, "z": i % 11, "g": i % 2, "h": i % 7, "w": 1 + i % 5})
    mean = np.exp(np.sin(data.x / 6 + data.g) * (1 + data.z / 10) + 0.3 * np.cos(data.h * 2))
    return data.assign(y=mean * np.maximum(0, 2.4 * u - 0.3))


# gam(y ~ g + te(x, z, by = g, bs = "tp", k = c(6, 4)) + s(h, bs = "re")), with weights w except
# for tw(), and y / (1 + y) for the quasi-binomial: edf, scale, and link and SE of the first row.
@pytest.mark.parametrize(
    ("family", "criterion", "expected"),
    [
        (Gaussian(), "REML", [34.002, 5.57413, 2.95189, 0.493049]),
        (QuasiBinomial(), "REML", [28.1952, 0.609625, 0.683656, 0.316448]),
        # By quasi(), which is searched by Newton's method: gaussian() stops at a higher GCV score.
        (Gaussian(), "GCV", [34.5304, 5.52321, 3.01654, 0.49175]),
        (QuasiBinomial(), "GCV", [29.3967, 0.604799, 0.699731, 0.323015]),
        (Tweedie(), "REML", [25.491, 0.802735, 0.997655, 0.24217]),
        (Tweedie(1.3), "GCV", [31.1439, 1.80065, 1.03449, 0.211987]),
    ],
)
def test_every_family_and_criterion(family, criterion, expected):
    data = arithmetic_data()
    y = data.y / (1 + data.y) if family == QuasiBinomial() else data.y
    terms = [Factor("g"), Tensor(("x", "z"), k=(6, 4), by="g"), RandomEffect("h")]
    weights = None if family == Tweedie() else data.w
    gam = fit_gam(data, y, terms, family, weights=weights, criterion=criterion)
    first = gam.predict(data[:1])
    assert [gam.edf, gam.scale, *first.link, *first.link_se] == pytest.approx(expected, rel=2e-3)
