"""Figures of the standardised CPUE and its fit."""

import pandas as pd

from stockward import Text
from stockward.figures import Figure, Guide, Layer, Panel, Points
from stockward_lobster import outputs
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.terms import TERMS

INDEX = Text("Standardised CPUE", "CPUE normalisée")


def _index_panel(title: outputs.Words, rows: pd.DataFrame, fit: pd.DataFrame) -> Panel:
    """An area's index, with the raw CPUE of each source that shows the same area."""
    region, lfa = rows[["region", "lfa"]].iloc[0]
    points = [
        Points(
            raw["year"],
            raw["observed"],
            hollow=True,
            series=number,
            label=outputs.in_region(Text("Unstandardised", "Non normalisée"), source),
        )
        for number, (source, its) in enumerate(fit.groupby("source", observed=True), 1)
        if len(raw := its[(its["region"] == region) & (its["lfa"] == lfa)])
    ]
    return outputs.yearly_panel({INDEX: rows}, "cpue", TERMS["cpue"], *points, title=title)


def figures(table: pd.DataFrame, fit: pd.DataFrame) -> list[Figure]:
    panels = [
        _index_panel(outputs.area_words(region, ALL), rows, fit)
        for region, rows in outputs.regions(table)
    ]
    areas = fit.groupby(["source", "region"], observed=True)["lfa"].transform("nunique")
    finest = fit[(fit["lfa"] != ALL) | (areas == 1)]
    residuals: list[Layer] = [
        Points(rows["year"], rows["observed"] - rows["fitted"], label=source)
        for source, rows in outputs.by_code(finest, "source").items()
    ]
    difference = Text("Observed − fitted", "Observée − ajustée")
    return [
        Figure(
            "index",
            panels,
            title=Text("Standardised CPUE, with 95% limits", "CPUE normalisée et limites à 95 %"),
        ),
        Figure(
            "by-lfa",
            [_index_panel(*area, fit) for area in outputs.each_lfa(table)],
            title=Text("Standardised CPUE by LFA", "CPUE normalisée par ZPH"),
        ),
        Figure(
            "residuals",
            [Panel([Guide(y=0), *residuals], x_label=TERMS["year"], y_label=difference)],
            title=Text("Mean residual of each LFA and year", "Résidu moyen de chaque ZPH et année"),
        ),
    ]
