"""The figures of `spatiotemporal-index`."""

import numpy as np
from scipy.special import ndtri

from stockward import Indicator, Text
from stockward.figures import Band, Cells, Figure, Guide, Layer, Line, Panel, Points
from stockward.stats.spde import Fit, FittedComponent
from stockward_shrimp.series_figures import series_panel
from stockward_shrimp.spatiotemporal.covariates import Covariate
from stockward_shrimp.spatiotemporal.options import SpatiotemporalOptions
from stockward_shrimp.spatiotemporal.places import Floats
from stockward_shrimp.spatiotemporal.survey import Survey
from stockward_shrimp.terms import TERMS

_MOST_SUB_AREA_PANELS = 12
_MOST_POINTS = 400


def _index(survey: Survey, indicators: dict[str, Indicator]) -> list[Figure]:
    whole, *parts = indicators.values()
    caption = Text("Bars are 95% limits.", "Les barres sont les limites à 95 %.")
    found = [Figure("index", [series_panel(whole)], title=whole.label, caption=caption)]
    if 0 < len(parts) <= _MOST_SUB_AREA_PANELS:
        panels = map(series_panel, parts, survey.areas.names)
        title = Text("The index by sub-area", "L’indice par sous-zone")
        found.append(Figure("sub-areas", panels, title=title, caption=caption))
    return found


def _map_panel(layers: list[Layer], title: str = "") -> Panel:
    return Panel(layers, title=title, x_label="X (km)", y_label="Y (km)", equal_aspect=True)


def _density(survey: Survey, maps: dict[int, Floats]) -> Figure:
    panels = []
    for year, values in maps.items():
        x, y = survey.grid.xy[survey.cell_rows(year)].T
        finite = np.where(np.isfinite(values), values, np.nan)
        cells = Cells(x, y, finite, label=Text("Density per km²", "Densité par km²"), scale="log")
        panels.append(_map_panel([cells], str(year)))
    return Figure(
        "density",
        panels,
        title=Text("Predicted density", "Densité prédite"),
        caption=Text("In the unit of the tows.", "Dans l’unité des traits."),
    )


def _mesh(survey: Survey) -> Figure:
    mesh, last = survey.mesh, survey.years[-1]
    edges = np.unique(np.sort(mesh.triangles[:, [[0, 1], [1, 2], [2, 0]]]).reshape(-1, 2), axis=0)
    strokes = np.concatenate([mesh.vertices[edges], np.full((len(edges), 1, 2), np.nan)], axis=1)
    layers: list[Layer] = [Line(*strokes.reshape(-1, 2).T, style="faint")]
    positive = survey.response > 0
    kinds = (
        (positive, Text("Positive tow", "Trait positif")),
        (~positive, Text("Empty tow", "Trait nul")),
    )
    for rows, label in kinds:
        xy = survey.tows.xy[rows & (survey.year == last)]
        if len(xy):
            layers.append(Points(*xy.T, label=label, hollow=rows is not positive))
    return Figure(
        "mesh",
        [_map_panel(layers)],
        title=Text(
            "The mesh, and the tows of {year}", "Le maillage et les traits de {year}", year=last
        ),
    )


def _effect_panel(survey: Survey, component: FittedComponent, covariate: Covariate) -> Panel:
    values = np.linspace(covariate.sampled.min(), covariate.sampled.max(), 80)
    blocks = [each.columns(values) * (1 if each is covariate else 0) for each in survey.covariates]
    effect, se = component.covariate_effect(
        np.hstack([block[:, :1] for block in blocks]), np.hstack([block[:, 1:] for block in blocks])
    )
    reach = ndtri(0.975) * se
    scale = Text("Effect on log density", "Effet sur le log de la densité")
    if component.name == "encounter":
        scale = Text("Effect on the logit", "Effet sur le logit")
    return Panel(
        [Band(values, effect - reach, effect + reach), Line(values, effect), Guide(y=0)],
        title=TERMS[component.name],
        x_label=TERMS.get(covariate.name, covariate.name),
        y_label=scale,
    )


def _effects(survey: Survey, fit: Fit) -> Figure:
    return Figure(
        "covariates",
        [
            _effect_panel(survey, part, each)
            for each in survey.covariates
            for part in fit.components
        ],
        title=Text("Effects of the covariates", "Effets des covariables"),
        caption=Text(
            "Each term alone, centred over the tows, with its 95% band.",
            "Chaque terme seul, centré sur les traits, avec sa bande à 95 %.",
        ),
        columns=len(fit.components),
    )


def _quantile_panel(component: FittedComponent, residuals: Floats) -> Panel:
    expected = ndtri((np.arange(len(residuals)) + 0.5) / len(residuals))
    # Evenly along the axis, which keeps every point of the tails.
    stops = np.linspace(expected[0], expected[-1], _MOST_POINTS)
    shown, ends = np.unique(np.searchsorted(expected, stops)), expected[[0, -1]]
    return Panel(
        [Line(ends, ends, style="faint"), Points(expected[shown], np.sort(residuals)[shown])],
        title=TERMS[component.name],
        x_label=Text("Normal quantile", "Quantile normal"),
        y_label=Text("Residual", "Résidu"),
    )


def all_figures(
    options: SpatiotemporalOptions,
    survey: Survey,
    fit: Fit,
    indicators: dict[str, Indicator],
    maps: dict[int, Floats],
    residuals: list[Floats],
) -> list[Figure]:
    quantiles = Figure(
        "residuals",
        map(_quantile_panel, fit.components, residuals),
        title=Text("Quantile residuals", "Résidus quantiles"),
        caption=Text(
            "If the model is right, the points follow the line.",
            "Si le modèle est juste, les points suivent la droite.",
        ),
    )
    return [
        *_index(survey, indicators),
        *([_density(survey, maps)] if maps else []),
        *([_effects(survey, fit)] if options.covariates else []),
        quantiles,
        *([_mesh(survey)] if maps else []),
    ]
