"""The figures of a fit (Smith et al. 2022, figures 2 to 4)."""

from functools import partial

import numpy as np

from stockward import Text
from stockward.figures import Band, Bubbles, Figure, Labels, Layer, Line, Panel, Points

from . import parameters as names
from . import words
from .data import Array, Survey
from .equations import Equations
from .fitting import CcamFit
from .uncertainty import Z_95, LogNormal

_LIMITS = Text("95% limits", "Limites à 95 %")


def model_figures(fit: CcamFit, annual: dict[str, LogNormal]) -> list[Figure]:
    pairs = zip(fit.settings.surveys, fit.data.indices, strict=True)
    return [
        _catch(fit, annual["catch"].estimate),
        _catch_at_age(fit),
        *(_index(fit, number, *pair) for number, pair in enumerate(pairs, start=1)),
        _numbers_at_age(fit),
        _stock_and_recruitment(fit, annual["ssb"].estimate),
        _selectivity(fit),
    ]


def _catch(fit: CcamFit, catch: Array) -> Figure:
    data = fit.data
    known: Layer = Points(
        data.years, data.catch_upper, label=Text("Observed", "Observées"), series=1
    )
    title = Text("Observed and estimated catch", "Captures observées et estimées")
    if (data.catch_lower < data.catch_upper).any():
        known = Band(data.years, data.catch_lower, data.catch_upper, label=Text("Bounds", "Bornes"))
        title = Text("Catch within its bounds", "Captures à l’intérieur de leurs bornes")
    fished = data.years <= data.years[np.isfinite(data.catch_weight[:, 0])].max()
    line = Line(data.years[fished], catch[fished], label=Text("Estimated", "Estimées"), series=0)
    panel = Panel([known, line], x_label=words.YEAR, y_label=words.CATCH_AXIS, y_from_zero=True)
    return Figure("catch", [panel], title=title)


def _bubbles(fit: CcamFit, table: Array) -> Panel:
    ages, years = np.meshgrid(fit.settings.ages, fit.data.years)
    shown = table > 0
    return Panel(
        [Bubbles(years[shown], ages[shown], table[shown], label=words.THOUSANDS)],
        x_label=words.YEAR,
        y_label=words.AGE,
        y_ticks=words.age_ticks(fit.settings),
    )


def _catch_at_age(fit: CcamFit) -> Figure:
    return Figure(
        "catch-at-age",
        [_bubbles(fit, fit.data.catch_at_age)],
        title=words.CATCH_AT_AGE,
        caption=Text(
            "The area of a bubble is in proportion to the number caught. Zeros are left blank.",
            "L’aire d’une bulle est proportionnelle au nombre capturé. Les zéros sont en blanc.",
        ),
    )


def _numbers_at_age(fit: CcamFit) -> Figure:
    return Figure(
        "numbers-at-age",
        [_bubbles(fit, fit.numbers)],
        title=Text("Estimated numbers at age", "Nombres estimés selon l’âge"),
        caption=Text(
            "On 1 January. A strong year class runs along a diagonal.",
            "Au 1er janvier. Une forte classe d’âge suit une diagonale.",
        ),
    )


def _index(fit: CcamFit, number: int, survey: Survey, observed: Array) -> Figure:
    fitted = LogNormal.of(fit.estimate.derive(partial(Equations(fit.settings).log_index, survey)))
    seen = fit.data.years[np.isfinite(observed).any(axis=1)]
    rows = (fit.data.years >= seen[0]) & (fit.data.years <= seen[-1])
    years = fit.data.years[rows]
    columns = (
        x.reshape(observed.shape)[rows].T for x in (observed, fitted.estimate, *fitted.limits)
    )
    titles = [Text("Age {age}", "Âge {age}", age=age) for age in survey.ages] or [Text("", "")]
    panels = [
        Panel(
            [
                Band(years, lower, upper, label=_LIMITS),
                Line(years, estimate, label=words.FITTED),
                Points(years, values, label=words.OBSERVED),
            ],
            title=title,
            x_label=words.YEAR,
            y_label=words.KINDS[survey.kind],
            y_log=True,
        )
        for title, values, estimate, lower, upper in zip(titles, *columns, strict=True)
    ]
    return Figure(
        f"index-{number}",
        panels,
        title=Text("Fit: {index}", "Ajustement : {index}", index=words.survey_label(survey)),
        caption=Text(
            "On a log scale. The limits are those of the fitted value, not of an observation.",
            "Échelle logarithmique. Les limites sont celles de la valeur ajustée, et non d’une "
            "observation.",
        ),
    )


def _stock_and_recruitment(fit: CcamFit, ssb: Array) -> Figure:
    lag, parameters = fit.settings.ages[0], fit.estimate.parameters
    count = max(0, len(ssb) - lag)
    parents, recruits, born = ssb[:count], fit.numbers[lag:, 0], fit.data.years[:count]
    layers: list[Layer] = [Points(parents, recruits, label=Text("Year classes", "Classes d’âge"))]
    if "log_alpha" in parameters:
        grid = np.linspace(0, ssb.max(), 100)
        curve = np.exp(parameters["log_alpha"]) * grid / (1 + np.exp(parameters["log_beta"]) * grid)
        layers.append(Line(grid, curve, label="Beverton-Holt"))
    named = np.unique([*np.argsort(recruits)[-4:], *range(count)[-1:]]).astype(int)
    layers.append(Labels(parents[named], recruits[named], [str(year) for year in born[named]]))
    panel = Panel(
        layers,
        x_label=words.SSB_AXIS,
        y_label=words.RECRUITMENT_AXIS,
        x_from_zero=True,
        y_from_zero=True,
    )
    return Figure(
        "stock-recruitment",
        [panel],
        title=Text("Stock and recruitment", "Stock et recrutement"),
        caption=Text(
            "The strongest year classes and the latest are named by their year of birth.",
            "Les classes d’âge les plus fortes et la dernière portent leur année de naissance.",
        ),
    )


def _selectivity(fit: CcamFit) -> Figure:
    ages, errors = fit.settings.ages, fit.estimate.standard_errors
    limits = np.ones((2, len(ages)))
    for column, name in enumerate(names.selectivity(fit.settings)):
        logits = fit.estimate.parameters[name] + np.array([-Z_95, Z_95]) * errors[name]
        limits[:, column] = (1 + np.tanh(logits / 2)) / 2
    panel = Panel(
        [
            Line(ages, fit.selectivity, series=0),
            Points(ages, fit.selectivity, lower=limits[0], upper=limits[1], series=0),
        ],
        x_label=words.AGE,
        y_label=Text("Selectivity", "Sélectivité"),
        x_ticks=words.age_ticks(fit.settings),
        y_from_zero=True,
    )
    return Figure(
        "selectivity",
        [panel],
        title=Text("Selectivity of the fishery", "Sélectivité de la pêche"),
        caption=Text(
            "With 95% limits. It is set to 1 from age {age}.",
            "Avec les limites à 95 %. Elle est fixée à 1 à partir de l’âge {age}.",
            age=fit.settings.fully_selected_age,
        ),
    )
