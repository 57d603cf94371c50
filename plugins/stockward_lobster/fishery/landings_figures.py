"""Figures of landings and licences."""

import pandas as pd

from stockward import Text
from stockward.figures import Figure, Layer, Line, Panel, Points
from stockward_lobster import outputs
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.terms import TERMS

_TONNES = Text("Landings (t)", "Débarquements (t)")
_YEARS_IN_MEAN = 20


def _landings(title: outputs.Words, rows: pd.DataFrame, *more: Layer) -> Panel:
    kinds = {TERMS[k]: rows.assign(y=rows[k]) for k in ("reported", "adjusted") if k in rows}
    if len(early := rows[rows["preliminary"]]):
        label = TERMS["preliminary"]
        more += (Points(early["year"], early["reported"], hollow=True, series=0, label=label),)
    return outputs.yearly_panel(kinds, "y", _TONNES, *more, title=title)


def _licences(title: outputs.Words, rows: pd.DataFrame) -> Panel:
    counts = {TERMS[k]: rows.assign(y=rows[k]) for k in ("issued", "selling") if k in rows}
    return outputs.yearly_panel(counts, "y", Text("Licences", "Permis"), title=title)


def _total(table: pd.DataFrame) -> list[Panel]:
    rows = table[(table["region"] == ALL) & (table["lfa"] == ALL) & table["reported"].notna()]
    final = rows[~rows["preliminary"]]
    recent = final[final["year"] > final["year"].max() - _YEARS_IN_MEAN]
    if recent.empty:
        return []
    first, last = int(recent["year"].min()), int(recent["year"].max())
    label = Text("Mean reported, {a}–{b}", "Moyenne déclarée, {a}–{b}", a=first, b=last)
    mean = Line([first, last], [recent["reported"].mean()] * 2, label=label, series=2)
    return [_landings("", rows, mean)]


def figures(table: pd.DataFrame) -> list[Figure]:
    regions = [(outputs.area_words(region, ALL), rows) for region, rows in outputs.regions(table)]
    lfas = list(outputs.each_lfa(table))
    return [
        Figure(
            "landings",
            [_landings(*area) for area in regions],
            title=Text("Landings by region", "Débarquements par région"),
        ),
        Figure("total", _total(table), title=Text("Total landings", "Débarquements totaux")),
        Figure(
            "landings-by-lfa",
            [_landings(*area) for area in lfas],
            title=Text("Landings by LFA", "Débarquements par ZPH"),
        ),
        Figure(
            "licences",
            [_licences(*area) for area in (*regions, *lfas)],
            title=Text("Licences issued, and those with a sale", "Permis délivrés et ayant vendu"),
        ),
    ]
