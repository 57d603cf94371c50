"""Standard errors and joint draws of what the model reports.

Both come from the delta method on the log scale, so the draws are centred on the estimates and
agree with their limits.
"""

from typing import Any

import attrs
import numpy as np
from casadi import exp, log

from stockward.stats.laplace import Derived, Named

from . import parameters as names
from .data import Array
from .equations import Equations
from .fitting import CcamFit
from .reference_points import reference_points

QUANTITIES = ("ssb", "ssb_january", "recruitment", "fbar", "catch")
Z_95 = 1.959963984540054
_BLOCK = 500
_NUDGE = 1e-5


@attrs.frozen(eq=False)
class LogNormal:
    """An estimate, or a series of them, with the standard error of its logarithm."""

    estimate: Array
    log_se: Array

    @classmethod
    def of(cls, logarithm: Derived) -> "LogNormal":
        return cls(np.exp(logarithm.estimate), logarithm.standard_error)

    @property
    def limits(self) -> tuple[Array, Array]:
        """At 95%."""
        with np.errstate(over="ignore", divide="ignore"):
            factor = np.exp(Z_95 * self.log_se)
        return self.estimate / factor, self.estimate * factor


def annual_estimates(fit: CcamFit) -> dict[str, LogNormal]:
    """Each of `QUANTITIES`, by year."""
    derived = fit.estimate.derive(_logs(fit))
    return {
        name: LogNormal(np.exp(derived.estimate[:, i]), derived.standard_error[:, i])
        for i, name in enumerate(QUANTITIES)
    }


def mean_recruitment(fit: CcamFit) -> LogNormal:
    """Biomass reference points are in proportion to it, and share its relative error."""

    def log_mean(years: list[Named], p: Named) -> Any:
        return log(sum(exp(year.log_n[0]) for year in years) / len(years))

    return LogNormal.of(fit.estimate.derive_overall(log_mean))


def depletion(fit: CcamFit) -> LogNormal:
    """The last year's SSB over SSB at F40%, with the uncertainty of both."""
    equations = Equations(fit.settings)
    per_recruit = reference_points(fit).ssb_f40 / fit.numbers[:, 0].sum()

    def log_ratio(years: list[Named], p: Named) -> Any:
        recruits = sum(exp(year.log_n[0]) for year in years)
        return log(equations.ssb(years[-1], p) / (per_recruit * recruits))

    return LogNormal.of(fit.estimate.derive_overall(log_ratio))


def f40_as_fbar(fit: CcamFit) -> float:
    return reference_points(fit).f40 * float(fit.fbar[0] / fit.fishing_mortality[0, -1])


def joint_draws(fit: CcamFit, count: int, rng: np.random.Generator) -> dict[str, Array]:
    """Draws of `QUANTITIES`, `mean_recruitment` and `f40`, each as a ratio to its estimate."""
    estimate, logs = fit.estimate, _logs(fit)
    centre, slopes = estimate.derive(logs).estimate, _log_f40_slopes(fit)
    annual, f40 = [], []
    # Each draw is used twice, as it is and mirrored, which halves the work and steadies the mean.
    half = (count + 1) // 2
    for done in range(0, half, _BLOCK):
        draws = estimate.draw(min(_BLOCK, half - done), rng)
        annual.append(estimate.derive_draws(logs, draws) - centre)
        shifts = np.array([draws.parameters[name] - x for name, x in estimate.parameters.items()])
        f40.append(slopes @ shifts)
    deviations = dict(zip(QUANTITIES, np.concatenate(annual).transpose(2, 0, 1), strict=True))
    recruits = fit.numbers[:, 0]
    deviations["mean_recruitment"] = deviations["recruitment"] @ recruits / recruits.sum()
    deviations["f40"] = np.concatenate(f40)
    return {name: np.exp(np.concatenate([x, -x])[:count]) for name, x in deviations.items()}


def _logs(fit: CcamFit) -> Any:
    equations = Equations(fit.settings)
    return lambda year, p: [
        log(equations.ssb(year, p)),
        log(equations.ssb_january(year, p)),
        year.log_n[0],
        log(equations.fbar(year, p)),
        log(equations.total_catch(year, p)),
    ]


def _log_f40_slopes(fit: CcamFit) -> Array:
    """By each parameter. Only those of selectivity count."""
    parameters = fit.estimate.parameters

    def nudged(name: str, change: float) -> float:
        estimate = attrs.evolve(
            fit.estimate, parameters=parameters | {name: parameters[name] + change}
        )
        return float(np.log(f40_as_fbar(attrs.evolve(fit, estimate=estimate))))

    counted = names.selectivity(fit.settings)
    rises = [nudged(x, _NUDGE) - nudged(x, -_NUDGE) if x in counted else 0 for x in parameters]
    return np.array(rises) / (2 * _NUDGE)
