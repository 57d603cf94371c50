"""Fit the model, sum it over the grid, and gather the results."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.special import ndtri

from stockward import Indicator, InputError, Inputs, Result, Text, Value
from stockward.stats.spde import FamilyName, Fit, Index, quantile_residuals
from stockward.stats.spde import fit as fit_model
from stockward.stats.spde import index as sum_over_grid
from stockward_shrimp.spatiotemporal import checks, coverage, figures, tables
from stockward_shrimp.spatiotemporal.options import SpatiotemporalOptions
from stockward_shrimp.spatiotemporal.survey import Survey, read_survey
from stockward_shrimp.terms import TERMS
from stockward_shrimp.tows import index_unit


def _fit(
    options: SpatiotemporalOptions, survey: Survey, families: Sequence[FamilyName], reml: bool
) -> list[Fit]:
    """The fits, best first: those that converged, by AIC."""
    fits = []
    for family in families:
        with suppress(np.linalg.LinAlgError):
            fits.append(
                fit_model(
                    survey.mesh,
                    survey.year,
                    survey.observed,
                    survey.response,
                    family,
                    anisotropy=options.anisotropy,
                    share_range=options.share_range,
                    reml=reml,
                )
            )
    if not fits:
        raise InputError(
            Text(
                "the likelihood cannot be computed; look for extreme densities or covariates, "
                "and for vertices of the mesh that almost coincide",
                "la vraisemblance est incalculable; cherchez des densités ou des covariables "
                "extrêmes, et des sommets du maillage presque confondus",
            )
        )
    return sorted(fits, key=lambda fit: (not fit.converged, fit.aic))


def _choose(options: SpatiotemporalOptions, survey: Survey) -> tuple[Fit, list[Fit]]:
    """The fit to use, and the fits that were compared."""
    if options.family != "auto":
        fits = _fit(options, survey, [options.family], options.reml)
        return fits[0], fits
    # Restricted likelihoods of different families cannot be compared.
    fits = _fit(options, survey, ["delta-lognormal", "tweedie"], reml=False)
    return _fit(options, survey, [fits[0].family], reml=True)[0] if options.reml else fits[0], fits


def _indicators(
    options: SpatiotemporalOptions, survey: Survey, totals: Index, inputs: Inputs
) -> dict[str, Indicator]:
    estimate = options.scale * (totals.corrected if options.bias_correct else totals.plugin)
    estimate[~np.isfinite(estimate) | (estimate < 0)] = np.nan
    reach = np.exp(ndtri(0.975) * totals.se_log)
    draws = None
    if checks.has_standard_errors(totals):
        draws = estimate * np.exp(totals.log_errors(inputs.rng("index"), options.draws))
        draws[:, totals.plugin == 0] = np.nan
    else:
        reach[:] = np.nan
    whole = Text("Modelled index", "Indice modélisé")
    if options.label:
        whole = Text(options.label, options.label_fr or options.label)
    labels = [
        Text("{index}, {area}", "{index}, {area}", index=whole, area=name)
        for name in survey.areas.names
    ]
    return {
        name: Indicator(
            years=totals.years,
            estimate=estimate[:, column],
            lower=(estimate / reach)[:, column],
            upper=(estimate * reach)[:, column],
            draws=None if draws is None else draws[:, :, column],
            unit=index_unit(options.unit, options.unit_fr, options.response, options.scale),
            label=label,
            role=None if column else "biomass",
        )
        for column, (name, label) in enumerate(
            zip(survey.areas.outputs, [whole, *labels], strict=True)
        )
    }


def _notes(survey: Survey, fits: list[Fit]) -> list[Text]:
    fit, years, notes = fits[0], np.array(survey.years), []
    if len(fits) > 1:
        notes.append(
            Text(
                "The family is {family}: its AIC is {aic:.1f}, against {other:.1f}.",
                "La famille est {family} : son AIC vaut {aic:.1f}, contre {other:.1f}.",
                family=TERMS[fit.family],
                aic=fit.aic,
                other=fits[1].aic,
            )
        )
    full = np.setdiff1d(years, survey.year[survey.response == 0]).tolist()
    if full and fit.family == "delta-lognormal":
        notes.append(
            Text(
                "Every tow was positive in {years}, so the probability of encounter is 1 then.",
                "Tous les traits étaient positifs en {years}; la probabilité de rencontre y vaut "
                "donc 1.",
                years=full,
            )
        )
    return notes


def _warn(options: SpatiotemporalOptions, survey: Survey, fits: list[Fit], inputs: Inputs) -> None:
    place = survey.tows.table.place(column=options.response)
    if empty := fits[0].empty_years.tolist():
        inputs.warn(
            Text(
                "no tow was positive in {years}: the index is 0 then, with no limits, and those "
                "tows are left out of the fit; if the species was not recorded, remove them",
                "aucun trait n’était positif en {years} : l’indice y vaut 0, sans limites, et ces "
                "traits sont écartés de l’ajustement; si l’espèce n’a pas été notée, retirez-les",
                years=empty,
            ),
            place,
        )
    if options.family == "auto" and sum(fit.converged for fit in fits) == 1:
        inputs.warn(
            Text(
                "only the {family} model converged, so it is used whatever its AIC",
                "seul le modèle {family} a convergé; il est donc retenu quel que soit son AIC",
                family=TERMS[fits[0].family],
            ),
            place,
        )


def _values(fit: Fit) -> dict[str, Value]:
    numbers = {"nll": fit.nll, "aic": fit.aic, "vertices": len(fit.mesh.vertices)}
    return {name: Value(number, unit="1", label=TERMS[name]) for name, number in numbers.items()}


def run(options: SpatiotemporalOptions, inputs: Inputs) -> Result:
    survey = read_survey(options, inputs)
    fit, fits = _choose(options, survey)
    _warn(options, survey, fits, inputs)
    years, map_years = survey.years, options.map_years
    if map_years is None:
        map_years = (years[0], years[len(years) // 2], years[-1])
    # A wild extrapolation overflows; the checks report it.
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        totals = sum_over_grid(fit, survey.cells_in if survey.grid_changes else survey.cells)
        indicators = _indicators(options, survey, totals, inputs)
        maps = {y: fit.mean(y, survey.cells_in(y).points) for y in sorted(set(map_years))}
        fitted = np.concatenate([fit.mean(y, survey.observed[survey.year == y]) for y in years])
        found = checks.check_fit(survey, fit, totals, fitted, options.bias_correct)
    residuals = [
        quantile_residuals(component, inputs.rng("residuals", component.name))
        for component in fit.components
    ]
    tow_counts = coverage.tows_by_area(survey)
    unsurveyed = coverage.report(survey, tow_counts, options.reml, inputs)
    return Result(
        indicators=indicators,
        values=_values(fit),
        tables={
            "estimates": tables.estimates(survey, totals, options.scale, tow_counts),
            "parameters": tables.parameters(survey, fit),
            "families": tables.families(fits),
            "residuals": tables.residuals(survey, fit, fitted, residuals),
            **({"density": tables.density(survey, maps)} if maps else {}),
        },
        checks=found,
        figures=figures.all_figures(options, survey, fit, indicators, maps, residuals),
        notes=[*_notes(survey, fits), *unsurveyed, *checks.straightened_smooths(survey, fit)],
    )
