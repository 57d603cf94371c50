"""The `ccam` method: fit the model and report it."""

import numpy as np
import pandas as pd

from stockward import Indicator, InputError, Inputs, Result, Table, Text, Value
from stockward.stats.laplace import FitError

from . import words
from .aligning import runs
from .curve import limit_warning
from .data import Array
from .figures import model_figures
from .fitting import CcamFit, fit_ccam
from .optima import other_optima
from .options import CcamOptions
from .reading import read
from .reference_points import reference_points
from .uncertainty import LogNormal, annual_estimates, f40_as_fbar, joint_draws, mean_recruitment


def run(options: CcamOptions, inputs: Inputs) -> Result:
    try:
        fit = fit_ccam(*read(options, inputs))
    except FitError as error:
        raise InputError(
            Text(
                "the model cannot be started on these data; check their units, and any values in "
                '"fixed", or leave out sparse early years with "first_year"',
                "le modèle ne peut démarrer sur ces données; vérifiez leurs unités et les valeurs "
                "de « fixed », ou omettez les premières années lacunaires avec « first_year »",
            )
        ) from error
    annual = annual_estimates(fit)
    draws = joint_draws(fit, options.draws, inputs.rng()) if fit.converged else {}
    optima = other_optima(fit)
    return Result(
        indicators=_indicators(fit, annual, draws),
        values=_values(fit, draws),
        tables=_tables(fit, annual) | optima.tables,
        data={"fit": fit.to_data()},
        checks=fit.checks,
        figures=model_figures(fit, annual),
        notes=[*optima.notes, *_notes(fit)],
        warnings=[*([limit_warning(fit.curve_limit)] if fit.curve_limit else []), *optima.warnings],
    )


def _indicators(
    fit: CcamFit, annual: dict[str, LogNormal], draws: dict[str, Array]
) -> dict[str, Indicator]:
    def indicator(name: str, **description: object) -> Indicator:
        estimate, (lower, upper) = annual[name].estimate, annual[name].limits
        return Indicator(
            years=fit.data.years,
            estimate=estimate,
            lower=lower,
            upper=upper,
            draws=estimate * draws[name] if draws else None,
            **description,  # type: ignore[arg-type]
        )

    ssb = Text("Spawning stock biomass", "Biomasse du stock reproducteur")
    recruits = Text(
        "Recruitment at age {age}", "Recrutement à l’âge {age}", age=fit.settings.ages[0]
    )
    fbar = words.fbar_label(fit.settings)
    return {
        "ssb": indicator("ssb", unit="t", label=ssb, role="biomass"),
        "ssb_january": indicator("ssb_january", unit="t", label=words.TERMS["ssb_january"]),
        "recruitment": indicator(
            "recruitment", unit=words.THOUSANDS, label=recruits, role="recruitment"
        ),
        "fbar": indicator("fbar", unit=words.PER_YEAR, label=fbar, role="fishing-mortality"),
        "catch": _catch(fit, annual["catch"]),
    }


def _catch(fit: CcamFit, catch: LogNormal) -> Indicator:
    data = fit.data
    lower, upper = catch.limits
    # The normal approximation does not see a bound until the estimate touches it.
    bounded = data.catch_lower < data.catch_upper
    floor, ceiling = (
        np.fmin(data.catch_lower, catch.estimate),
        np.fmax(data.catch_upper, catch.estimate),
    )
    fished = ~np.isnan(data.catch_weight).any(axis=1)
    kept = data.years <= data.years[fished].max()
    return Indicator(
        years=data.years[kept],
        estimate=catch.estimate[kept],
        lower=np.where(bounded, np.maximum(lower, floor), lower)[kept],
        upper=np.where(bounded, np.minimum(upper, ceiling), upper)[kept],
        unit="t",
        label=Text("Estimated catch", "Captures estimées"),
        role="catch",
    )


def _values(fit: CcamFit, draws: dict[str, Array]) -> dict[str, Value]:
    points, f40 = reference_points(fit), f40_as_fbar(fit)
    log_se = mean_recruitment(fit).log_se

    def biomass(estimate: float, label: Text) -> Value:
        if not (draws and np.isfinite(estimate)):
            return Value(estimate, unit="t", label=label)
        lower, upper = LogNormal(np.array(estimate), log_se).limits
        drawn = estimate * draws["mean_recruitment"]
        return Value(estimate, unit="t", label=label, lower=lower, upper=upper, draws=drawn)

    drawn = f40 * draws["f40"] if draws and np.isfinite(f40) else None
    lower, upper = (None, None) if drawn is None else np.quantile(drawn, [0.025, 0.975])
    nll = Text("Negative log-likelihood", "Log-vraisemblance négative")
    return {
        "nll": Value(fit.estimate.nll, unit="1", label=nll),
        "aic": Value(fit.estimate.aic, unit="1", label="AIC"),
        "f40": Value(
            f40,
            unit=words.PER_YEAR,
            label=Text("F40%", "F40 %"),
            lower=lower,
            upper=upper,
            draws=drawn,
        ),
        "ssb_f40": biomass(points.ssb_f40, Text("SSB at F40%", "BSR à F40 %")),
        "ssb_unfished": biomass(points.ssb_unfished, Text("Unfished SSB", "BSR sans pêche")),
    }


def _tables(fit: CcamFit, annual: dict[str, LogNormal]) -> dict[str, Table]:
    years, ages = pd.Index(fit.data.years, name="year"), list(fit.settings.ages)
    summary = pd.DataFrame(index=years)
    for name in ("ssb", "recruitment", "fbar"):
        summary[name], summary[f"se_log_{name}"] = annual[name].estimate, annual[name].log_se
    summary["ssb_january"] = annual["ssb_january"].estimate
    summary["catch"] = _catch(fit, annual["catch"]).to_frame().set_index("year")["estimate"]
    summary["exploitation_rate"] = 1 - np.exp(-summary["fbar"])
    summary["mean_age"] = fit.numbers @ ages / fit.numbers.sum(axis=1)
    parameters = pd.DataFrame(
        {"estimate": fit.estimate.parameters, "se": fit.estimate.standard_errors}
    ).rename_axis("parameter")
    return {
        "summary": Table(
            summary,
            title=Text("Summary of the estimates", "Résumé des estimations"),
            terms=words.TERMS,
            caption=Text(
                "Biomass and catch are in t, and recruitment in thousands. The exploitation rate "
                "is 1 − exp(−F), and the mean age is that of the population.",
                "La biomasse et les captures sont en t, le recrutement en milliers. Le taux "
                "d’exploitation vaut 1 − exp(−F), et l’âge moyen est celui de la population.",
            ),
        ),
        "parameters": Table(
            parameters,
            title=Text("Parameters", "Paramètres"),
            terms=words.TERMS | words.parameter_terms(fit.settings),
        ),
        "numbers_at_age": Table(
            pd.DataFrame(fit.numbers, years, ages),
            title=Text("Numbers at age (thousands)", "Nombres selon l’âge (milliers)"),
        ),
        "fishing_mortality_at_age": Table(
            pd.DataFrame(fit.fishing_mortality, years, ages),
            title=Text("Fishing mortality at age", "Mortalité par pêche selon l’âge"),
        ),
    }


def _notes(fit: CcamFit) -> list[Text]:
    years = fit.data.years
    notes = [
        Text(
            "Reference points use 1 January numbers, the mean biology of {recent} and the mean "
            "recruitment of {years}.",
            "Les points de référence reposent sur les nombres au 1er janvier, la biologie moyenne "
            "de {recent} et le recrutement moyen de {years}.",
            recent=runs(years[-fit.settings.reference_years :]),
            years=runs(years),
        )
    ]
    if (ahead := years > years[np.isfinite(fit.data.catch_upper)].max()).any():
        notes.append(
            Text(
                "There is no total catch for {years}, so F there is largely carried forward.",
                "Il n’y a pas de captures totales pour {years}; F y est donc surtout reconduit.",
                years=runs(years[ahead]),
            )
        )
    if np.isnan(reference_points(fit).f40):
        notes.append(
            Text(
                "There is no F40%: fish spawn too long before they are caught for any F to leave "
                "so little.",
                "Il n’y a pas de F40 % : les poissons fraient trop longtemps avant d’être capturés "
                "pour qu’un F en laisse si peu.",
            )
        )
    return notes
