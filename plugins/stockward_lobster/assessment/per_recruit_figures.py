"""Figures of yield, spawners and eggs per recruit."""

import numpy as np
import pandas as pd

from stockward import Text
from stockward.figures import Figure, Guide, Layer, Line, Panel, Points
from stockward_lobster import outputs
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.terms import TERMS

DRAWN_RATES = np.arange(101) / 100
BY_STAGE = Text(
    "Spawners and eggs per recruit, by stage", "Géniteurs et œufs par recrue, selon le stade"
)


def _marks(today: pd.DataFrame, column: str, first_series: int) -> list[Layer]:
    return [
        Points(
            [row["exploitation"]],
            [row[column]],
            series=number,
            label=outputs.in_region(
                Text("Rate in {year}", "Taux en {year}", year=int(row["year"])), row["region"]
            ),
        )
        for number, (_, row) in enumerate(today[today["lfa"] == ALL].iterrows(), first_series)
    ]


def yield_figure(
    yields: dict[str, np.ndarray], best: dict[str, float], today: pd.DataFrame
) -> Figure:
    """`yields` has a row for each of `DRAWN_RATES`, and a column for each stage that is fished."""
    panels, rates = [], DRAWN_RATES
    for sex, by_stage in yields.items():
        layers: list[Layer] = [
            *(
                Line(
                    rates,
                    grams,
                    style="faint",
                    label="" if index else Text("Each stage", "Chaque stade"),
                )
                for index, grams in enumerate(by_stage.T)
            ),
            Line(
                rates, by_stage.sum(axis=1), series=0, label=Text("All stages", "Tous les stades")
            ),
            Guide(x=best[sex], label=Text("Greatest yield", "Rendement maximal")),
            *_marks(today[today["sex"] == sex], "yield_g", 1),
        ]
        panels.append(
            Panel(
                layers,
                x_label=TERMS["exploitation"],
                y_label=TERMS["yield_g"],
                title=TERMS[sex],
                y_from_zero=True,
            )
        )
    return Figure("yield", panels, title=Text("Yield per recruit", "Rendement par recrue"))


def spawning_figure(spawning: pd.DataFrame, today: pd.DataFrame) -> Figure:
    panels = []
    for region, rows in outputs.regions(spawning):
        marked = today[(today["region"] == region) & today["eggs"].notna()]
        for column in ("spawners", "eggs"):
            layers = [
                *outputs.latest_over_earlier(rows, "exploitation", column),
                *_marks(marked, column, 1),
            ]
            title = outputs.area_words(region, ALL)
            panels.append(
                Panel(
                    layers,
                    x_label=TERMS["exploitation"],
                    y_label=TERMS[column],
                    title=title,
                    y_from_zero=True,
                )
            )
    return Figure(
        "spawning",
        panels,
        title=Text("Spawners and eggs per female recruit", "Géniteurs et œufs par recrue femelle"),
        caption=Text(
            "Each line uses one year’s egg-bearing curve.",
            "Chaque ligne utilise la courbe des femelles œuvées d’une année.",
        ),
        columns=2,
    )


def stages_figure(stages: pd.DataFrame) -> Figure:
    panels = [
        Panel(
            [
                Line(
                    its["exploitation"],
                    its[column],
                    label=Text("{mm:g} mm", "{mm:g} mm", mm=size),
                )
                for size, its in rows.groupby("cl_mm")
            ],
            x_label=TERMS["exploitation"],
            y_label=TERMS[column],
            title=outputs.in_region(outputs.area_words(region, ALL), str(rows["year"].max())),
            y_from_zero=True,
        )
        for region, rows in outputs.regions(stages)
        for column in ("spawners", "eggs")
    ]
    return Figure("spawning-by-stage", panels, title=BY_STAGE, columns=2)
