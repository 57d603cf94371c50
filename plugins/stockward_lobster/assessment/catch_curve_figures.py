"""Figures of the catch curves, and of the mortality that they give."""

import numpy as np
import pandas as pd

from stockward import Text
from stockward.figures import Figure, Layer, Line, Panel, Points
from stockward.stats.loess import loess, smallest_span
from stockward_lobster import outputs
from stockward_lobster.assessment import mortality
from stockward_lobster.methods.assessment import CatchCurveOptions
from stockward_lobster.methods.constants import GROWTH_NOTE
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.terms import TERMS

SEXES = ("male", "female")
# R's default.
_SPAN = 0.75
# With fewer years, a loess curve only joins the points.
_LEAST_YEARS = 7


def _trend(rows: pd.DataFrame, number: int) -> list[Layer]:
    if len(rows) < _LEAST_YEARS:
        return []
    years = rows["year"].to_numpy()
    at = np.linspace(years.min(), years.max(), 100)
    smooth = loess(years, rows["annual"], at, span=max(_SPAN, smallest_span(years)))
    return [Line(at, smooth, series=number)]


def _mortality_panel(rows: pd.DataFrame, region: str) -> Panel:
    layers: list[Layer] = []
    for number, sex in enumerate(SEXES):
        its = rows[(rows["sex"] == sex) & rows["annual"].notna()]
        lower, upper = (
            mortality.annual_mortality(its[k].clip(lower=0)) for k in ("lower", "upper")
        )
        # The sexes stand a little apart, so that neither's limits hide the other's.
        years = its["year"] + 0.16 * (number - 0.5)
        layers += [
            *_trend(its, number),
            Points(years, its["annual"], lower=lower, upper=upper, label=TERMS[sex], series=number),
        ]
    title = outputs.area_words(region, ALL)
    return Panel(
        layers, x_label=TERMS["year"], y_label=TERMS["annual"], title=title, y_from_zero=True
    )


def _curves(rows: pd.DataFrame, options: CatchCurveOptions) -> list[Layer]:
    layers: list[Layer] = []
    for sex, line, counts in rows[["sex", "line", "counts"]].to_numpy():
        growth, number = options.growth_of(sex), SEXES.index(sex)
        sizes = options.sizes_mm[0] + np.flatnonzero(counts)
        age = mortality.relative_age(sizes, growth)
        y = np.log(counts[counts > 0] / mortality.time_in_class(sizes, growth))
        layers += [
            Points(age, y, label=TERMS[sex], series=number),
            Line(age, line.intercept - line.z * age, series=number),
        ]
    return layers


def _growth(options: CatchCurveOptions) -> Figure:
    sizes = np.arange(options.sizes_mm[0], options.sizes_mm[1] + 1)
    by_sex = isinstance(options.growth, dict)
    ages = [
        Line(
            mortality.relative_age(sizes, options.growth_of(sex)),
            sizes,
            label=TERMS[sex] if by_sex else "",
        )
        for sex in SEXES[: 1 + by_sex]
    ]
    return Figure(
        "growth",
        [Panel(ages, x_label=TERMS["relative_age"], y_label=TERMS["cl_mm"])],
        title=Text("The growth curve", "La courbe de croissance"),
        caption="" if options.growth else GROWTH_NOTE,
    )


def figures(table: pd.DataFrame, options: CatchCurveOptions) -> list[Figure]:
    return [
        Figure(
            "mortality",
            [_mortality_panel(rows, region) for region, rows in outputs.regions(table)],
            title=Text(
                "Annual mortality of legal lobsters, with 95% limits",
                "Mortalité annuelle des homards de taille réglementaire, et limites à 95 %",
            ),
            caption=Text(
                "Lines are loess trends, drawn where there are {least} years or more.",
                "Les lignes sont des tendances loess, tracées s’il y a au moins {least} années.",
                least=_LEAST_YEARS,
            ),
        ),
        *outputs.year_by_year(
            "catch-curves",
            table[table["line"].notna()],
            options.panel_years,
            lambda rows: _curves(rows, options),
            labels=(TERMS["relative_age"], "ln(n / dt)"),
            title=Text(
                "Length-converted catch curves", "Courbes des prises converties en longueur"
            ),
            caption=Text(
                "Empty size classes have no logarithm to draw.",
                "Les classes de taille vides n’ont pas de logarithme à tracer.",
            ),
        ),
        _growth(options),
    ]
