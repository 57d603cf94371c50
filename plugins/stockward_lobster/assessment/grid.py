"""A year × indicator grid of standardised anomalies."""

import numpy as np
import pandas as pd

from stockward import Indicator, InputError, Inputs, Result, Table, Text
from stockward.figures import Cells, Figure, Panel
from stockward_lobster.methods.assessment import GridOptions
from stockward_lobster.terms import TERMS

_LEAST_YEARS = 3
_MOST_YEARS_WITH_NUMBERS = 20


def anomalies(indicator: Indicator, reference_years: tuple[int, int] | None) -> np.ndarray:
    """Each year's departure from the mean of the reference years, in their standard deviations."""
    first, last = reference_years or (-np.inf, np.inf)
    values = indicator.estimate
    reference = values[(indicator.years >= first) & (indicator.years <= last) & np.isfinite(values)]
    if len(reference) < _LEAST_YEARS or np.ptp(reference) == 0:
        return np.full(len(values), np.nan)
    return (values - reference.mean()) / reference.std(ddof=1)


def run(options: GridOptions, inputs: Inputs) -> Result:
    found = {str(source): inputs.indicator(source) for source in options.indicators}
    table = pd.concat(
        pd.DataFrame(
            {
                "indicator": name,
                "year": indicator.years,
                "value": indicator.estimate,
                "anomaly": anomalies(indicator, options.reference_years),
            }
        )
        for name, indicator in found.items()
    ).dropna(subset="value")
    shown = table.dropna(subset="anomaly")
    names = list(shown["indicator"].unique())
    blank = Text(
        "an anomaly needs {least} reference years that differ, so these are not drawn: {names}",
        "une anomalie exige {least} années de référence différentes; ceux-ci ne sont donc pas "
        "tracés : {names}",
        least=_LEAST_YEARS,
        names=[name for name in found if name not in names],
    )
    if not names:
        raise InputError(blank)
    row = {name: len(names) - index for index, name in enumerate(names)}
    cells = Cells(
        shown["year"],
        shown["indicator"].map(row),
        shown["anomaly"],
        label=TERMS["anomaly"],
        scale="diverging",
        annotate=bool(np.ptp(shown["year"]) < _MOST_YEARS_WITH_NUMBERS),
    )
    panel = Panel(
        [cells], x_label=TERMS["year"], y_ticks={row[name]: found[name].label for name in names}
    )
    title = Text("Indicators by year", "Indicateurs par année")
    caption = Text(
        "Standard deviations above or below each indicator’s own mean. High is not always good: "
        "it is bad for mortality.",
        "Écarts-types au-dessus ou au-dessous de la moyenne de chaque indicateur. Une valeur "
        "élevée n’est pas toujours favorable : elle ne l’est pas pour la mortalité.",
    )
    terms = {name: TERMS[name] for name in ("indicator", "anomaly")}
    return Result(
        tables={
            "anomalies": Table(
                table, title=title, terms=terms | {k: v.label for k, v in found.items()}
            )
        },
        figures=[Figure("grid", [panel], title=title, caption=caption)],
        warnings=[blank] if len(names) < len(found) else [],
    )
