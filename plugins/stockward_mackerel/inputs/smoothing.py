"""The `smooth-at-age` method (Smith et al. 2022, figure S2)."""

import numpy as np
import pandas as pd

from stockward import Inputs, Result, Table, Text
from stockward.figures import Figure, Layer, Line, Panel, Points
from stockward.stats.smoothing_spline import smoothing_spline

from ..ccam import words
from ..ccam.aligning import runs
from ..ccam.slips import warn_of_other_unit
from .options import SmoothOptions

_FEWEST_YEARS = 4
_AGES_A_PANEL = 5


def run(options: SmoothOptions, inputs: Inputs) -> Result:
    table = inputs.table(options.table)
    for age in table.frame.columns[table.frame.count() < _FEWEST_YEARS]:
        raise table.error(
            Text(
                "smoothing needs values in at least {fewest} years; add some, or drop this age",
                "le lissage exige des valeurs pour au moins {fewest} années; ajoutez-en ou retirez "
                "cet âge",
                fewest=_FEWEST_YEARS,
            ),
            column=age,
        )
    years = np.arange(table.frame.index[0], table.frame.index[-1] + 1)
    raw = table.frame.reindex(pd.Index(years, name="year"))
    warn_of_other_unit(inputs, options.table, years, raw.to_numpy(float))
    smoothed = raw.apply(lambda values: smoothing_spline(years, values, options.spar)(years))
    smoothed = smoothed.clip(0, options.maximum)
    if (gaps := raw.isna().any(axis=1)).any():
        inputs.warn(
            Text(
                "missing values in {years} are filled from the spline, which goes on as a "
                "straight line beyond the data",
                "les valeurs manquantes de {years} sont tirées de la spline, qui se prolonge en "
                "ligne droite au-delà des données",
                years=runs(years[gaps]),
            ),
            table.place(),
        )
    label = Text(options.label, options.label_fr) if options.label else Text("Value", "Valeur")
    title = Text("{label}, smoothed", "{label}, après lissage", label=label)
    return Result(
        tables={"smoothed": Table(smoothed, title=title)},
        figures=[_figure(raw, smoothed, label, title, options.spar)],
    )


def _figure(
    raw: pd.DataFrame, smoothed: pd.DataFrame, label: Text, title: Text, spar: float
) -> Figure:
    panels = []
    for start in range(0, raw.shape[1], _AGES_A_PANEL):
        ages = raw.columns[start : start + _AGES_A_PANEL]
        layers: list[Layer] = []
        for series, age in enumerate(ages):
            name = Text("Age {age}", "Âge {age}", age=age)
            layers.append(Points(raw.index, raw[age], series=series, hollow=True))
            layers.append(Line(raw.index, smoothed[age], series=series, label=name))
        panels.append(Panel(layers, x_label=words.YEAR, y_label=label))
    caption = Text(
        "Points are the data, and lines are cubic splines with spar = {spar}.",
        "Les points sont les données, et les lignes des splines cubiques avec spar = {spar}.",
        spar=spar,
    )
    return Figure("smoothed", panels, title=title, caption=caption)
