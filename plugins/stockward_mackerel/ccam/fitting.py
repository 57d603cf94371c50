"""Fitting the model, and the fit that later steps build on."""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any

import attrs
import cattrs
import numpy as np

from stockward import Check, InputError, Text
from stockward.stats.laplace import LaplaceFit, Parameter, StateSpaceModel, convergence_checks

from . import curve
from . import parameters as names
from .composition import continuation_ratio_logits
from .data import Array, ModelData, Settings
from .equations import Equations
from .moments import MomentMatching
from .remedies import REMEDIES
from .start import interpolated, starting_values

_MIDPOINT_SD = 0.1
_SOFT_SD = 0.03


@attrs.frozen(eq=False)
class TerminalDraws:
    """The last year's state drawn jointly with the parameters, one row a draw."""

    numbers: Array
    """On 1 January, by age."""
    fishing_mortality: Array
    """Of the fully selected ages."""
    earlier_ssb: Array
    """The SSB of 1, 2, ... years before, where recruits are older than 1; else no columns."""
    selectivity: Array
    parameters: dict[str, Array]


@attrs.frozen(eq=False)
class CcamFit:
    """A fit with its settings and data: plain data, and all that is needed to fit it again."""

    settings: Settings
    data: ModelData
    estimate: LaplaceFit

    @property
    def numbers(self) -> Array:
        """On 1 January, year × age."""
        return np.exp(self.estimate.states["log_n"])

    @property
    def selectivity(self) -> Array:
        return selectivity_at_age(self.settings, self.estimate.parameters)

    @property
    def fishing_mortality(self) -> Array:
        """Year × age."""
        return np.exp(self.estimate.states["log_f"])[:, None] * self.selectivity

    @property
    def ssb(self) -> Array:
        """At spawning time."""
        return self.estimate.derive(Equations(self.settings).ssb).estimate

    @property
    def ssb_january(self) -> Array:
        return (self.numbers * self.data.maturity * self.data.stock_weight).sum(axis=1)

    @property
    def catch(self) -> Array:
        """The estimated total, in weight."""
        return self.estimate.derive(Equations(self.settings).total_catch).estimate

    @property
    def fbar(self) -> Array:
        columns = np.array(self.settings.fbar_ages) - self.settings.ages[0]
        return self.fishing_mortality[:, columns].mean(axis=1)

    @property
    def checks(self) -> list[Check]:
        return convergence_checks(self.estimate, REMEDIES)

    @property
    def converged(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def curve_limit(self) -> curve.Limit | None:
        """The limit at which the stock-recruitment curve is held, if the data show no bend."""
        return curve.held_limit(self.settings, self.estimate)

    def refit(self, data: ModelData | None = None, settings: Settings | None = None) -> "CcamFit":
        """The same model on other data, or with other settings, started from this fit."""
        return fit_ccam(settings or self.settings, data or self.data, near=self)

    def draw_terminal(self, count: int, rng: np.random.Generator) -> TerminalDraws:
        """Draws from the normal approximation, for a fit that passed its checks."""
        mean, covariance = self.estimate.last_year()
        varying = np.diag(covariance) > 0
        if curve.is_vague(self.estimate):
            beta = list(self.estimate.parameters).index("log_beta")
            shared = covariance[beta]
            covariance, varying[beta] = covariance - np.outer(shared, shared) / shared[beta], False
        if not np.isfinite(covariance).all():
            raise ValueError("cannot draw from a fit whose Hessian is not positive definite")
        root = np.linalg.cholesky(covariance[np.ix_(varying, varying)])
        draws = np.tile(mean, (count, 1))
        draws[:, varying] += rng.standard_normal((count, len(root))) @ root.T
        parameters = dict(zip(self.estimate.parameters, draws.T, strict=False))
        states, ages = np.exp(draws[:, len(parameters) :]), len(self.settings.ages)
        return TerminalDraws(
            numbers=states[:, :ages],
            fishing_mortality=states[:, ages],
            earlier_ssb=states[:, ages + 1 :],
            selectivity=selectivity_at_age(self.settings, parameters),
            parameters=parameters,
        )

    def to_data(self) -> dict[str, Any]:
        """The form in which a step's result holds the fit."""
        return attrs.asdict(self)

    @classmethod
    def from_data(cls, stored: Any) -> "CcamFit":
        """The fit that a `ccam` step gave as its output `fit`."""
        if not isinstance(stored, dict) or stored.keys() != attrs.fields_dict(cls).keys():
            raise InputError(
                Text(
                    'this is not the fit of a "ccam" step; write "STEP.fit", such as "model.fit"',
                    "ceci n’est pas l’ajustement d’une étape « ccam »; écrivez « ÉTAPE.fit », "
                    "par exemple « model.fit »",
                )
            )
        data = stored["data"] | {"indices": tuple(stored["data"]["indices"])}
        settings = cattrs.structure(stored["settings"], Settings)
        return cls(settings, ModelData(**data), LaplaceFit(**stored["estimate"]))


def selectivity_at_age(settings: Settings, parameters: Mapping[str, float | Array]) -> Array:
    """Ages on the last axis, for estimates or for draws."""
    selectivity = np.ones((*np.shape(parameters["log_sd_f"]), len(settings.ages)))
    for column, name in enumerate(names.selectivity(settings)):
        selectivity[..., column] = 1 / (1 + np.exp(-parameters[name]))
    return selectivity


def fit_ccam(
    settings: Settings,
    data: ModelData,
    *,
    near: CcamFit | None = None,
    jitter: Mapping[str, float] | None = None,
) -> CcamFit:
    """Fit from generic starting values, or from the fit `near`. `jitter` is added to either.

    Raises `FitError` if the search cannot begin. Otherwise, see the fit's `checks`.
    """
    series = _series(settings, data)
    model = _model(settings, "first_decline" in series)
    parameters, states = _start(settings, data, near, jitter or {})
    if settings.bounds_approximation == "moment-matching" and "log_lower" in series:
        matching = partial(MomentMatching, model, Equations(settings), series)
        fit = CcamFit(settings, data, matching(parameters, states).fit(settings.restarts))
        return _settled(fit, parameters, lambda *start: matching(*start).fit(0))
    stages = _easier(settings, data, series)
    if near is not None:
        # A jittered start must meet the real likelihood, ripples and all, to be a test of it.
        stages = [] if jitter else stages[1:]
    estimate = model.fit(parameters, states, series, easier_data=stages, restarts=settings.restarts)
    return _settled(CcamFit(settings, data, estimate), parameters, partial(model.fit, data=series))


def without_ripples(fit: CcamFit) -> CcamFit:
    """Nearly what moment matching would give for a fit with bounds, in a fraction of the time."""
    settings, series = fit.settings, fit.estimate.data
    model = _model(settings, "first_decline" in series)
    matching = partial(MomentMatching, model, Equations(settings), series)
    parameters, states = _start(settings, fit.data, fit, {})
    smooth = attrs.evolve(fit, estimate=matching(parameters, states).rough_fit())
    return _settled(smooth, parameters, lambda *start: matching(*start).rough_fit())


def with_bounded_states(fit: CcamFit) -> CcamFit:
    """The same parameters, with states whose draws respect the catch bounds.

    Those of the Laplace approximation ignore the bounds of any year whose catch is between them.
    """
    settings, series = fit.settings, fit.estimate.data
    if "log_lower" not in series:
        return fit
    model = _model(settings, "first_decline" in series)
    held = {name: Parameter.fixed(x) for name, x in fit.estimate.parameters.items()}
    matching = MomentMatching(model, Equations(settings), series, held, fit.estimate.states)
    return attrs.evolve(fit, estimate=matching.states_at_start())


def _settled(fit: CcamFit, declared: Mapping[str, Parameter], solve: curve.Solver) -> CcamFit:
    if fit.converged:
        return fit
    return attrs.evolve(fit, estimate=curve.onto_limit(fit.settings, fit.estimate, declared, solve))


def _start(
    settings: Settings, data: ModelData, near: CcamFit | None, jitter: Mapping[str, float]
) -> tuple[dict[str, Parameter], dict[str, Array]]:
    parameters, states = starting_values(settings, data)
    starts = {name: parameter.start for name, parameter in parameters.items()}
    if near is not None:
        # The likelihood is level at a limit of the curve, so a search could not leave it.
        afresh = curve.CURVE if near.curve_limit else ()
        starts |= {name: x for name, x in near.estimate.parameters.items() if name not in afresh}
        rows = np.clip(data.years - near.data.years[0], 0, len(near.data.years) - 1)
        states = {name: near.estimate.states[name][rows] for name in states}
    for name, parameter in parameters.items():
        start = starts[name] + jitter.get(name, 0)
        parameters[name] = attrs.evolve(
            parameter, start=min(max(start, parameter.lower), parameter.upper)
        )
    return parameters, states


@lru_cache(maxsize=8)
def _model(settings: Settings, first_year_prior: bool) -> StateSpaceModel:
    equations = Equations(settings)
    initial = equations.initial if first_year_prior else None
    return StateSpaceModel(equations.transition, equations.observation, initial)


def _series(settings: Settings, data: ModelData) -> dict[str, Array]:
    """The data under the names that the equations use."""
    log_lower, log_upper = data.log_bounds
    bounded = log_upper - log_lower > 1e-6
    series = {
        "logits": continuation_ratio_logits(data.catch_at_age, settings.zero_catch),
        "log_catch": np.where(bounded, np.nan, log_upper),
        "catch_sd": np.full(len(data.years), settings.catch_sd or np.nan),
        "natural_mortality": data.natural_mortality,
        "stock_weight": data.stock_weight,
        # Catch weights are missing only in years without a catch, where they have no effect.
        "catch_weight": interpolated(data.catch_weight),
        "maturity": data.maturity,
        "fecundity": data.fecundity,
        "proportion_female": data.proportion_female,
    }
    series.update((f"log_index_{i}", np.log(index)) for i, index in enumerate(data.indices))
    if bounded.any():
        series["log_lower"] = np.where(bounded, log_lower, np.nan)
        series["log_upper"] = np.where(bounded, log_upper, np.nan)
    incomplete = np.isnan(series["logits"][0]).any()
    if incomplete or names.remembered_years(settings):
        series["first_decline"] = -data.natural_mortality[:, :-1] * (1 if incomplete else np.nan)
    return series


def _easier(
    settings: Settings, data: ModelData, series: dict[str, Array]
) -> list[dict[str, Array]]:
    """Smoother problems that lead up to the real one.

    Each year whose catch meets a sharp bound puts a ripple in the likelihood. So the middle of
    the bounds is first taken as an observation, and then the bounds are made soft.
    """
    if "log_lower" not in series:
        return []
    ones, sd = np.ones(len(data.years)), settings.catch_sd or _MIDPOINT_SD
    midpoints = {
        "log_catch": np.log((data.catch_lower + data.catch_upper) / 2),
        "catch_sd": ones * max(sd, _MIDPOINT_SD),
        "log_lower": ones * np.nan,
    }
    return [midpoints, {"catch_sd": ones * _SOFT_SD}] if sd < _SOFT_SD else [midpoints]
