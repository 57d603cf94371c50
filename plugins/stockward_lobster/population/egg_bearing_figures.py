"""Figures of the share of females with eggs."""

import pandas as pd

from stockward import Text
from stockward.figures import Band, Cells, Figure, Guide, Layer, Panel, Points
from stockward_lobster import outputs
from stockward_lobster.methods.population import EggBearingOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.summaries import YEARLY
from stockward_lobster.terms import TERMS

CL50 = Text("Size at 50% egg-bearing", "Taille à 50 % de femelles œuvées")


def _fit_layers(curve: pd.DataFrame, observed: pd.DataFrame, legal_mm: float) -> list[Layer]:
    seen = observed.merge(curve[YEARLY].head(1))
    few = seen["females"] < outputs.LEAST_TO_DRAW
    thin = Text("Under {n} females", "Moins de {n} femelles", n=outputs.LEAST_TO_DRAW)
    return [
        Band(curve["cl_mm"], curve["lower"], curve["upper"], series=0),
        outputs.line(curve["cl_mm"], curve["proportion"], series=0, label=TERMS["fitted"]),
        Points(seen["cl_mm"][~few], seen["observed"][~few], series=0, label=TERMS["observed"]),
        Points(seen["cl_mm"][few], seen["observed"][few], series=0, hollow=True, label=thin),
        outputs.legal_size(legal_mm),
        Guide(y=0.5),
    ]


def _surface(curve: pd.DataFrame) -> Figure:
    panels = [
        Panel(
            [Cells(rows["cl_mm"], rows["year"], rows["proportion"], label=TERMS["proportion"])],
            x_label=TERMS["cl_mm"],
            y_label=TERMS["year"],
            title=outputs.area_words(region, ALL),
        )
        for region, rows in outputs.regions(curve)
    ]
    title = Text(
        "Fitted share with eggs by size and year",
        "Proportion ajustée de femelles œuvées par taille et année",
    )
    return Figure("surface", panels, title=title, columns=min(len(panels), 2))


def figures(
    curve: pd.DataFrame, observed: pd.DataFrame, cl50: pd.DataFrame, options: EggBearingOptions
) -> list[Figure]:
    panels, legal_mm = [], options.legal_size_mm
    for region, rows in outputs.regions(curve):
        latest = rows[rows["year"] == rows["year"].max()]
        seen = observed.merge(latest[YEARLY].head(1))
        layers: list[Layer] = [
            Band(latest["cl_mm"], latest["lower"], latest["upper"], series=0),
            *outputs.latest_over_earlier(rows, "cl_mm", "proportion"),
            Points(seen["cl_mm"], seen["observed"], series=0),
            outputs.legal_size(legal_mm),
            Guide(y=0.5),
        ]
        title = outputs.area_words(region, ALL)
        panels.append(
            Panel(
                layers,
                x_label=TERMS["cl_mm"],
                y_label=TERMS["proportion"],
                title=title,
                y_from_zero=True,
            )
        )
    trend = outputs.yearly_panel(outputs.by_region(cl50), "cl50", TERMS["cl50"], y_from_zero=False)
    residuals = [
        Points(rows["fitted"], rows["observed"] - rows["fitted"], label=region)
        for region, rows in outputs.by_region(
            observed[observed["females"] >= outputs.LEAST_TO_DRAW]
        ).items()
    ]
    fit = Panel(
        [Guide(y=0), *residuals], x_label=TERMS["fitted"], y_label=Text("Residual", "Résidu")
    )
    return [
        Figure(
            "at-size",
            panels,
            title=Text("Females with eggs at size", "Femelles œuvées selon la taille"),
            caption=Text(
                "Points and 95% limits are for the latest year.",
                "Les points et les limites à 95 % sont ceux de la dernière année.",
            ),
        ),
        Figure("cl50", [trend], title=CL50),
        *outputs.year_by_year(
            "fits",
            curve,
            options.panel_years,
            lambda rows: _fit_layers(rows, observed, legal_mm),
            labels=(TERMS["cl_mm"], TERMS["proportion"]),
            title=Text("Females with eggs, by year", "Femelles œuvées, par année"),
        ),
        _surface(curve),
        Figure(
            "residuals",
            [fit],
            title=Text("Residuals of the fit", "Résidus de l’ajustement"),
            caption=outputs.THIN_CLASSES,
        ),
    ]
