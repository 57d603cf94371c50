"""The block-arrow algebra and its derivatives, against dense algebra and differences."""

import numpy as np
import pytest
from scipy import linalg, special, stats

from stockward.stats import spde, tweedie
from stockward.stats.spde import hessian, search
from stockward.stats.spde.component import laplace
from stockward.stats.spde.curvature import fixed_hessian
from stockward.stats.spde.families import Tweedie

FAMILIES = ["delta-lognormal", "tweedie"]


class Survey:
    def __init__(self, family, seed=0, years=3, tows=60, cutoff=25, yearly_sd=0.7, reml=False):
        self.reml = reml
        rng = np.random.default_rng(seed)
        self.family, self.year = family, rng.permutation(np.repeat(np.arange(years), tows))
        xy, cells = rng.uniform(0, 100, (years * tows, 2)), rng.uniform(0, 100, (30, 2))
        self.mesh = spde.build_mesh(xy, cutoff, cover=cells)
        self.points, cell_points = (self._points(rng, places) for places in (xy, cells))
        self.grid = spde.Grid(cell_points, np.column_stack([np.ones(30), cells[:, 0] < 40]))

        def eta():
            fields = spde.simulate_fields(rng, self.mesh, 1, range_=60, sigma=1)
            fields = fields + yearly_sd * spde.simulate_fields(
                rng, self.mesh, years, range_=60, sigma=1
            )
            at_tows = self.points.location.matrix(fields.shape[1]) @ fields.T
            covariates = 0.4 * self.points.linear[:, 0] + self.points.penalised @ [0.8, -0.6]
            return 0.7 + covariates + at_tows[np.arange(len(xy)), self.year]

        if family == "tweedie":
            self.y = tweedie.sample(rng, np.exp(eta()), 2.0, 1.4)
        else:
            self.y = (rng.random(len(xy)) < special.expit(eta())) * rng.lognormal(eta() - 0.18, 0.6)

    def _points(self, rng, xy):
        x = rng.uniform(-2, 2, (len(xy), 1))
        return spde.Points(self.mesh.locate(xy), x, (np.hstack([np.cos(2 * x), np.sin(3 * x)]),))

    def fit(self, rows=slice(None), unit=1, **options):
        data = self.year[rows], self.points[rows], unit * self.y[rows]
        return spde.fit(self.mesh, *data, self.family, reml=self.reml, **options)


@pytest.fixture(
    scope="module", params=[(f, reml) for f in FAMILIES for reml in (False, True)], ids=str
)
def fitted(request):
    family, reml = request.param
    survey = Survey(family, reml=reml)
    fit = survey.fit()
    assert fit.converged
    return survey, fit


def dense_hessian(at):
    design = at.component.design
    yearly = [at.prior.yearly.toarray()] * len(design.years)
    prior, z = linalg.block_diag(at.prior.shared.toarray(), *yearly), design.random.toarray()
    return prior, prior + z.T @ (at.terms.weight[:, None] * z)


def elsewhere(at):
    return at.parameters + np.random.default_rng(5).normal(0, 0.2, len(at.parameters))


def differences(function, x, step=1e-5):
    shifts = step * np.eye(len(x))
    return np.array([(function(x + d) - function(x - d)) / (2 * step) for d in shifts])


@pytest.mark.parametrize("by_observation", [True, False])
def test_the_likelihood_and_its_derivatives_are_exact(fitted, by_observation, monkeypatch):
    monkeypatch.setattr(hessian, "by_observation", lambda design: by_observation)
    for part in fitted[1].components:
        component, x = part._laplace.component, elsewhere(part._laplace)
        at = laplace(component, x)
        y, dispersion = component.y, component.family.named(x[component.layout.dispersion])
        if part.name == "encounter":
            data = stats.bernoulli.logpmf(y, special.expit(at.eta))
        elif part.name == "positive":
            phi = dispersion["phi"]
            data = stats.lognorm.logpdf(y, phi, scale=np.exp(at.eta - phi**2 / 2))
        else:
            data = tweedie.log_density(y, np.exp(at.eta), *dispersion.values())
        prior, curvature = dense_hessian(at)
        determinants = np.linalg.slogdet(curvature)[1] - np.linalg.slogdet(prior)[1]
        if component.design.restricted:
            flat = np.diag(prior)[component.design.flat_effects]
            determinants += np.log(flat / (2 * np.pi)).sum()
        expected = -data.sum() + (at.effects @ prior @ at.effects + determinants) / 2
        assert at.nll == pytest.approx(expected, abs=1e-7)

        def nll_and_gradient(x, component=component, at=at):
            moved = laplace(component, x, at)
            return np.r_[moved.nll, moved.gradient]

        slopes, n_fixed = differences(nll_and_gradient, x), component.layout.n_fixed
        assert at.gradient == pytest.approx(slopes[:, 0], abs=1e-5)
        if n_fixed:
            assert fixed_hessian(at) == pytest.approx(slopes[:n_fixed, 1 : 1 + n_fixed], abs=1e-4)


def test_the_index_agrees_with_dense_algebra(fitted):
    survey, fit = fitted
    found = spde.index(fit, survey.grid)
    states = [part._laplace for part in fit.components]
    cells, size = survey.grid.points, len(survey.mesh.vertices)
    field, n_years = cells.location.matrix(size).toarray(), len(fit.years)

    def totals(states, effects):
        mean = np.ones((n_years, len(field)))
        for at, u in zip(states, effects, strict=True):
            shared = field @ u[:size] + cells.penalised @ u[size : size + 2]
            n_shared = at.component.design.n_shared
            beta = u[size + 2 : n_shared] if survey.reml else at.parameters
            eta = beta[:n_years, None] + beta[n_years] * cells.linear[:, 0] + shared
            mean *= at.component.family.mean(eta + u[n_shared:].reshape(-1, size) @ field.T)[0]
        return (mean @ survey.grid.areas).ravel()

    modes = [at.effects for at in states]
    plugin = totals(states, modes)
    bias, covariance, by_parameters = 0, 0, 0
    for k, (at, part) in enumerate(zip(states, fit.components, strict=True)):

        def given(u, moved=at, k=k):
            return totals([*states[:k], moved, *states[k + 1 :]], [*modes[:k], u, *modes[k + 1 :]])

        def refitted(x, at=at, given=given):
            moved = laplace(at.component, x, at)
            return given(moved.effects, moved)

        variance, z = np.linalg.inv(dense_hessian(at)[1]), at.component.design.random.toarray()
        slopes = differences(given, at.effects)
        steps = 1e-3 * np.linalg.cholesky(variance).T
        bias += (
            sum(given(at.effects + d) + given(at.effects - d) - 2 * plugin for d in steps) / 2e-6
        )
        bias -= slopes.T @ variance @ z.T @ (at.terms.third * np.diag(z @ variance @ z.T)) / 2
        covariance += slopes.T @ variance @ slopes
        by_parameters += differences(refitted, at.parameters).T @ part._spread
    covariance += by_parameters @ by_parameters.T
    assert found.plugin.ravel() == pytest.approx(plugin)
    assert found.corrected.ravel() == pytest.approx(plugin + bias, rel=1e-5)
    assert found.log_covariance == pytest.approx(covariance / np.outer(plugin, plugin), abs=1e-6)
    errors = found.log_errors(np.random.default_rng(0), 40_000).reshape(40_000, -1)
    assert np.cov(errors.T) == pytest.approx(found.log_covariance, abs=0.004)


def test_differences_give_the_same_standard_errors_as_the_closed_form(fitted, monkeypatch):
    survey, fit = fitted
    monkeypatch.setattr(search, "fixed_hessian_is_cheap", lambda at: False)
    se = [spde.index(each, survey.grid).se_log for each in (fit, survey.fit())]
    assert se[0] == pytest.approx(se[1], rel=1e-3)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_the_response_does_not_matter(fitted, unit):
    survey, fit = fitted
    scaled = survey.fit(unit=unit)
    assert scaled.converged
    expected, found = (spde.index(each, survey.grid) for each in (fit, scaled))
    assert found.corrected == pytest.approx(unit * expected.corrected, rel=1e-4)
    assert found.se_log == pytest.approx(expected.se_log, rel=1e-2)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_year_with_nothing_caught_is_zero_and_changes_no_other(family):
    survey = Survey(family, years=4)
    survey.y[survey.year == 1] = 0
    whole, without = survey.fit(), survey.fit(survey.year != 1)
    found, expected = spde.index(whole, survey.grid), spde.index(without, survey.grid)
    assert whole.converged
    assert whole.empty_years.tolist() == [1]
    assert (found.corrected[1] == 0).all()
    assert np.isnan(found.se_log[1]).all()
    assert found.corrected[[0, 2, 3]] == pytest.approx(expected.corrected)


def test_a_year_with_no_zero_has_certain_encounter():
    survey = Survey("delta-lognormal")
    fit = survey.fit((survey.year != 2) | (survey.y > 0))
    encounter, positive = fit.components
    assert fit.converged
    assert encounter.years.tolist() == [0, 1]
    assert fit.mean(2, survey.points) == pytest.approx(np.exp(positive.eta(2, survey.points)))
    assert [part.name for part in survey.fit(survey.y > 0).components] == ["positive"]


def test_one_year_has_one_field():
    fit = Survey("tweedie", years=1, tows=200).fit()
    assert fit.converged
    assert fit.components[0].estimates["sigma_spatiotemporal"].state == "irrelevant"


def test_a_field_that_is_not_there_vanishes_and_the_fit_converges():
    states = []
    for seed in range(4):
        survey = Survey("tweedie", seed, yearly_sd=0)
        fit = survey.fit(share_range=False, anisotropy=True)
        assert fit.converged
        assert np.isfinite(spde.index(fit, survey.grid).se_log).all()
        states.append(fit.components[0].estimates["sigma_spatiotemporal"].state)
    assert "vanished" in states


@pytest.mark.parametrize("family", FAMILIES)
def test_known_parameters_are_recovered_and_residuals_are_normal(family):
    fit = Survey(family, 3, years=10, tows=200, cutoff=14, reml=True).fit()
    truth = {"range_spatial": 60, "sigma_spatial": 1, "sigma_spatiotemporal": 0.7}
    truth |= {"phi": 2, "power": 1.4} if family == "tweedie" else {"phi": 0.6}
    for part in fit.components:
        for name in truth.keys() & part.estimates.keys():
            assert abs(part.estimates[name].value - truth[name]) < 3 * part.estimates[name].se, name
        residuals = spde.quantile_residuals(part, np.random.default_rng(0))
        assert stats.kstest(residuals, "norm").pvalue > 0.01


def test_residuals_expose_the_wrong_family():
    survey = Survey("delta-lognormal", 3, years=5, tows=300)
    survey.family, survey.y = "tweedie", survey.y**2
    residuals = spde.quantile_residuals(survey.fit().components[0], np.random.default_rng(0))
    assert stats.kstest(residuals, "norm").pvalue < 0.001


@pytest.mark.parametrize("mean", [0.5, 400.0])
def test_the_tweedie_distribution_function_matches_simulation(mean):
    sample = tweedie.sample(np.random.default_rng(0), np.full(100_000, mean), 0.8, 1.5)
    y = np.quantile(sample, [0.1, 0.5, 0.9])
    found = Tweedie().cdf(y, np.full(3, np.log(mean)), np.array([np.log(0.8), 0]))[1]
    assert found == pytest.approx((sample[:, None] <= y).mean(axis=0), abs=0.005)
