"""Figures of the projections: fan charts, and risk against the TAC."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockward import Text
from stockward.figures import Band, Figure, Guide, Layer, Line, Panel

from .fitted import Fitted
from .projection_options import Target
from .terms import LRP, TERMS, YEAR

_MOST_FANS = 6
_PAST_YEARS = 10


def figures(
    summary: pd.DataFrame, fitted: Fitted, lrp: float, targets: Sequence[Target]
) -> list[Figure]:
    by_recruitment = list(summary.groupby("recruitment", sort=False))
    fans = [
        _fan_chart(f"fan_{number}", name, rows, fitted, lrp)
        for number, (name, rows) in enumerate(by_recruitment, start=1)
    ]
    return [*fans, _risk(summary, targets)] if summary["tac"].nunique() > 1 else fans


def _fan_chart(file: str, name: str, rows: pd.DataFrame, fitted: Fitted, lrp: float) -> Figure:
    tacs = rows["tac"].unique()
    shown = tacs[np.unique(np.linspace(0, len(tacs) - 1, _MOST_FANS).round().astype(int))]
    return Figure(
        file,
        [_fan(rows[rows["tac"] == tac], tac, fitted, lrp) for tac in shown],
        title=Text(
            "Projected SSB (recruitment: {name})",
            "BSR projetée (recrutement : {name})",
            name=TERMS.get(name, name),
        ),
        caption=Text(
            "The median, and the ranges that hold 50% and 95% of the simulations.",
            "La médiane, et les intervalles qui contiennent 50 % et 95 % des simulations.",
        ),
        share_y=True,
    )


def _fan(rows: pd.DataFrame, tac: float, fitted: Fitted, lrp: float) -> Panel:
    past = slice(-_PAST_YEARS, None)
    years, ssb = rows["year"], rows["ssb_median"]
    layers: list[Layer] = [
        Band(years, rows["ssb_q025"], rows["ssb_q975"], series=1),
        Band(years, rows["ssb_q25"], rows["ssb_q75"], series=1),
        Line(
            fitted.years[past], fitted.ssb_january[past], label=Text("Fitted", "Ajustée"), series=0
        ),
        Line(
            [fitted.last_year, *years],
            [fitted.ssb_january[-1], *ssb],
            label=Text("Projected", "Projetée"),
            series=1,
        ),
        Guide(y=lrp, kind="lrp", label=LRP),
    ]
    return Panel(
        layers,
        x_label=YEAR,
        y_label=TERMS["ssb_january"],
        title=Text("TAC {tac:,.0f} t", "TAC de {tac:,.0f} t", tac=tac),
        y_from_zero=True,
    )


def _risk(summary: pd.DataFrame, targets: Sequence[Target]) -> Figure:
    year = int(summary["year"].max())
    last = summary[summary["year"] == year]
    panels = []
    for measure in ("p_above_lrp", "p_growth"):
        layers: list[Layer] = [
            Line(rows["tac"], rows[measure], label=TERMS.get(name, name))
            for name, rows in last.groupby("recruitment", sort=False)
        ]
        layers += [
            Guide(y=target.probability, kind="threshold", label=TERMS["target"])
            for target in targets
            if target.measure == measure and target.year in (None, year)
        ]
        panels.append(Panel(layers, x_label=TERMS["tac"], y_label=TERMS[measure], y_from_zero=True))
    return Figure(
        "risk",
        panels,
        title=Text("The stock in {year}, by TAC", "Le stock en {year}, selon le TAC", year=year),
        caption=Text(
            "One line for each assumption about recruitment.",
            "Une courbe pour chaque hypothèse de recrutement.",
        ),
    )
