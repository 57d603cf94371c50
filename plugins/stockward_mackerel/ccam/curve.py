"""The two limits of the Beverton-Holt curve: constant recruitment, and a constant rate per tonne.

Many stocks show no bend in the curve. Their likelihood is highest at one of these limits, which β
reaches only at infinity or at zero, so a search drifts and finds no minimum.
"""

import math
from collections.abc import Callable, Mapping
from typing import Literal

import attrs
import numpy as np

from stockward import Text
from stockward.stats.laplace import LaplaceFit, Parameter

from .data import Array, Settings
from .equations import Equations

Limit = Literal["flat", "proportional"]
Solver = Callable[[Mapping[str, Parameter], Mapping[str, Array]], LaplaceFit]

CURVE = ("log_alpha", "log_beta")
# βS this far from 1 in every year is near a limit, and that far is as good as on it.
_NEAR, _ON = 20.0, 1e7
# A limit is refused if its negative log-likelihood is higher by more than this.
_WORSE = 0.1
# With a greater standard error, ln β is far from normal and its draws make curves that fit no data.
_VAGUE_LOG_BETA = 1.0


def held_limit(settings: Settings, estimate: LaplaceFit) -> Limit | None:
    """The limit at which `onto_limit` held the curve, if it did."""
    if "log_beta" not in estimate.parameters:
        return None
    if np.isfinite(estimate.upper[list(estimate.parameters).index("log_beta")]):
        return None
    return _nearby_limit(estimate, _ssb(settings, estimate))


def onto_limit(
    settings: Settings, estimate: LaplaceFit, declared: Mapping[str, Parameter], solve: Solver
) -> LaplaceFit:
    """For a fit that failed: if its curve was drifting to a limit, the fit at that limit."""
    if settings.recruitment != "beverton-holt" or set(CURVE) & dict(settings.fixed).keys():
        return estimate
    ssb = _ssb(settings, estimate)
    if (limit := _nearby_limit(estimate, ssb)) is None:
        return estimate
    beta = _ON / ssb.min() if limit == "flat" else 1 / (_ON * ssb.max())
    # Recruitment at the median SSB stays as it was.
    found, middle = estimate.parameters, float(np.median(ssb))
    rise = math.log1p(beta * middle) - math.log1p(math.exp(found["log_beta"]) * middle)
    parameters = {name: attrs.evolve(x, start=found[name]) for name, x in declared.items()}
    parameters["log_alpha"] = Parameter(found["log_alpha"] + rise)
    parameters["log_beta"] = Parameter.fixed(math.log(beta))
    held = solve(parameters, estimate.states)
    if held.nll > estimate.nll + _WORSE:
        return estimate
    # The data chose β, so it still counts in the AIC. Its lack of bounds marks it as held.
    chosen = np.array(list(parameters)) == "log_beta"
    return attrs.evolve(
        held,
        lower=np.where(chosen, -np.inf, held.lower),
        upper=np.where(chosen, np.inf, held.upper),
    )


def is_vague(estimate: LaplaceFit) -> bool:
    """Whether the bend of the curve is too poorly known to be drawn."""
    return estimate.standard_errors.get("log_beta", 0) > _VAGUE_LOG_BETA


def limit_warning(limit: Limit) -> Text:
    shapes = {
        "flat": Text("does not change with SSB", "ne varie pas avec la BSR"),
        "proportional": Text("is in proportion to SSB", "est proportionnel à la BSR"),
    }
    return Text(
        "the data show no bend in the Beverton-Holt curve, so log_beta is held at the limit that "
        "fits best, where expected recruitment {shape}; do not trust projections beyond the "
        'observed SSB, and compare with recruitment = "random-walk"',
        "les données ne montrent aucune courbure de la relation de Beverton-Holt; log_beta est "
        "donc fixé à la limite la mieux ajustée, où le recrutement attendu {shape}; ne vous fiez "
        "pas aux projections hors de la BSR observée, et comparez avec "
        'recruitment = "random-walk"',
        shape=shapes[limit],
    )


def _ssb(settings: Settings, estimate: LaplaceFit) -> Array:
    return estimate.derive(Equations(settings).ssb).estimate


def _nearby_limit(estimate: LaplaceFit, ssb: Array) -> Limit | None:
    saturation = math.exp(estimate.parameters["log_beta"]) * ssb
    if saturation.min() > _NEAR:
        return "flat"
    return "proportional" if saturation.max() < 1 / _NEAR else None
