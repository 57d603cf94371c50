"""One refit of the model, wherever it runs, and the little that diagnostics keep of it."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import attrs
import numpy as np
import pandas as pd
from scipy.special import ndtr

from stockward import Check, Inputs, Result, Text
from stockward.stats.laplace import FitError

from ..ccam import words
from ..ccam.composition import continuation_ratio_logits
from ..ccam.curve import CURVE
from ..ccam.data import FEWEST_YEARS, Integers, ModelData
from ..ccam.fitting import CcamFit, fit_ccam
from ..ccam.uncertainty import LogNormal, annual_estimates, depletion
from .options import FitOptions

Options = TypeVar("Options", bound=FitOptions)

QUANTITIES = ("ssb", "fbar", "recruitment")

TERMS: dict[str, Text | str] = words.TERMS | {
    "outcome": Text("Outcome", "Issue"),
    "converged": Text("Converged", "Convergence"),
    "failed": Text("Failed", "Échec"),
    "too-few-years": Text("Too few years", "Trop peu d’années"),
    "no-start": Text("Could not start", "Démarrage impossible"),
    "gradient": Text("Gradient too large", "Gradient trop grand"),
    "hessian": Text("Hessian not positive definite", "Matrice hessienne non définie positive"),
    "boundary": Text("Parameter at a bound", "Paramètre à une borne"),
    "nll": Text("Negative log-likelihood", "Log-vraisemblance négative"),
    "aic": "AIC",
    "lrp": Text("LRP", "PRL"),
    "ratio_to_lrp": Text("SSB / LRP", "BSR / PRL"),
    "p_critical": Text("P(critical)", "P(critique)"),
    "zone": Text("Zone", "Zone"),
    "critical": Text("Critical", "Critique"),
    "cautious": Text("Cautious", "Prudence"),
    "healthy": Text("Healthy", "Saine"),
    "unknown": Text("Unknown", "Inconnue"),
}


@attrs.frozen(eq=False)
class Refit:
    """A change to a fit."""

    fit: CcamFit
    data: ModelData
    jitter: dict[str, float] | None = None


@attrs.frozen(eq=False)
class Estimates:
    """What is kept of a fit that converged."""

    years: Integers
    annual: dict[str, LogNormal]
    depletion: LogNormal
    nll: float
    aic: float
    parameters: dict[str, float]
    standard_errors: dict[str, float]

    @classmethod
    def of(cls, fit: CcamFit) -> "Estimates":
        found = fit.estimate
        # At a limit of the curve, its parameters have no finite estimates.
        unknown = CURVE if fit.curve_limit else ()
        return cls(
            fit.data.years,
            annual_estimates(fit),
            depletion(fit),
            found.nll,
            found.aic,
            {name: x for name, x in found.parameters.items() if name not in unknown},
            found.standard_errors,
        )

    def status(self, lrp_fraction: float, usr_fraction: float) -> dict[str, float | str]:
        """In the last year, against the fit's own reference points."""
        ssb, share = float(self.annual["ssb"].estimate[-1]), float(self.depletion.estimate)
        ratio = share / lrp_fraction
        zones = {"critical": ratio <= 1, "cautious": share < usr_fraction, "healthy": share > 0}
        return {
            "ssb": ssb,
            "lrp": ssb / ratio,
            "ratio_to_lrp": ratio,
            "p_critical": float(ndtr(-np.log(ratio) / self.depletion.log_se)),
            "zone": next((zone for zone, holds in zones.items() if holds), "unknown"),
        }


# A failed refit has no estimates, only the reason: one of the codes in `TERMS`.
Outcome = Estimates | str


def attempt(refit: Refit) -> Outcome:
    logits = continuation_ratio_logits(refit.data.catch_at_age, refit.fit.settings.zero_catch)
    aged = np.isfinite(logits).all(axis=1).sum()
    if aged < FEWEST_YEARS or np.isnan(refit.data.catch_upper).all():
        return "too-few-years"
    try:
        fit = fit_ccam(refit.fit.settings, refit.data, near=refit.fit, jitter=refit.jitter)
    except FitError:
        return "no-start"
    failures = [check.name for check in fit.checks if not check.passed]
    return failures[-1] if failures else Estimates.of(fit)


def of_converged_fit(
    diagnose: Callable[[CcamFit, Options, Inputs], Result],
) -> Callable[[Options, Inputs], Result]:
    """Make a method's `run`. Comparisons with a fit that is no optimum would mean nothing."""

    def run(options: Options, inputs: Inputs) -> Result:
        fit = CcamFit.from_data(inputs.data(options.fit))
        if fit.converged:
            return diagnose(fit, options, inputs)
        skipped = Check(
            name="fit",
            passed=False,
            advisory=True,
            message=Text(
                'Nothing was refitted, because "{fit}" failed its convergence checks.',
                "Rien n’a été réajusté, car « {fit} » a échoué aux vérifications de convergence.",
                fit=str(options.fit),
            ),
            remedy=Text("Follow their remedies first.", "Appliquez d’abord leurs remèdes."),
        )
        return Result(checks=[skipped])

    return run


def outcome_columns(outcome: Outcome) -> dict[str, str]:
    failed = isinstance(outcome, str)
    return {
        "outcome": "failed" if failed else "converged",
        "reason": str(outcome) if failed else "",
    }


def estimates_frame(
    column: str, outcomes: Mapping[int, Outcome] | Mapping[str, Outcome]
) -> pd.DataFrame:
    frames = [
        pd.DataFrame(
            {column: name, "year": x.years} | {q: x.annual[q].estimate for q in QUANTITIES}
        )
        for name, x in outcomes.items()
        if isinstance(x, Estimates)
    ]
    return pd.concat(frames, ignore_index=True)


def refits_check(outcomes: list[Outcome]) -> Check:
    failed = sum(isinstance(outcome, str) for outcome in outcomes)
    return Check(
        name="refits",
        passed=not failed,
        advisory=True,
        message=Text(
            "{done} of {count} refits converged.",
            "Réajustements ayant convergé : {done} sur {count}.",
            done=len(outcomes) - failed,
            count=len(outcomes),
        ),
        remedy=Text(
            "The table says why each of the others failed. They are left out of every summary. If "
            "many fail, the model asks too much of these data: simplify it.",
            "Le tableau donne la cause de chaque échec. Ces réajustements sont exclus de tous les "
            "résumés. S’ils sont nombreux, le modèle demande trop aux données : simplifiez-le.",
        ),
    )
