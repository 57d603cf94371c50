"""The `retrospective` method (Smith et al. 2022, figures S4 and S5)."""

import numpy as np
import pandas as pd

from stockward import Inputs, Result, Table, Text, Value
from stockward.figures import Band, Figure, Layer, Line, Panel, Points

from ..ccam import words
from ..ccam.fitting import CcamFit
from . import refits
from .options import RetrospectiveOptions
from .refits import QUANTITIES, Estimates, Outcome, Refit

_YEARS_BEFORE_PEELS = 12
_TERMS = refits.TERMS | {
    "peel": Text("Years removed", "Années retirées"),
    "last_year": Text("Last year", "Dernière année"),
}


@refits.of_converged_fit
def run(fit: CcamFit, options: RetrospectiveOptions, inputs: Inputs) -> Result:
    full, last = Estimates.of(fit), int(fit.data.years[-1])
    peels = range(1, options.peels + 1)
    outcomes = inputs.map(refits.attempt, [Refit(fit, fit.data.until(last - k)) for k in peels])
    table = pd.DataFrame(
        {"peel": peel, "last_year": last - peel}
        | refits.outcome_columns(outcome)
        | {name: _relative_difference(fit, full, outcome, name) for name in QUANTITIES}
        for peel, outcome in zip(peels, outcomes, strict=True)
    )
    rho = {name: float(table[name].mean()) for name in QUANTITIES}
    return Result(
        values={
            f"rho_{name}": Value(
                rho[name],
                unit="1",
                label=Text("Mohn’s rho: {x}", "Rho de Mohn : {x}", x=_TERMS[name]),
            )
            for name in QUANTITIES
        },
        tables={
            "peels": Table(
                table,
                title=Text("Peels", "Retraits successifs"),
                terms=_TERMS,
                caption=Text(
                    "Each peel’s last estimate over the full fit’s for that year, less 1. Mohn’s "
                    "rho is the mean of a column.",
                    "Dernière estimation de chaque retrait, divisée par celle de l’ajustement "
                    "complet pour la même année, moins 1. Le rho de Mohn est la moyenne d’une "
                    "colonne.",
                ),
            ),
            "estimates": Table(
                refits.estimates_frame("peel", dict(enumerate([full, *outcomes]))),
                title=Text("Estimates of each peel", "Estimations de chaque retrait"),
                terms=_TERMS,
            ),
        },
        checks=[refits.refits_check(outcomes)],
        figures=[_figure(fit, full, outcomes, rho)],
    )


def _last_row(fit: CcamFit, peel: Estimates, name: str) -> int:
    """F is compared in the last year that has a catch: after that it is only carried forward."""
    without_catch = int(np.argmax(np.isfinite(fit.data.catch_upper)[::-1]))
    return len(peel.years) - 1 - (without_catch if name == "fbar" else 0)


def _relative_difference(fit: CcamFit, full: Estimates, peel: Outcome, name: str) -> float:
    if isinstance(peel, str):
        return np.nan
    row = _last_row(fit, peel, name)
    return float(peel.annual[name].estimate[row] / full.annual[name].estimate[row] - 1)


def _layers(
    fit: CcamFit, full: Estimates, peels: list[Outcome], name: str, first: int
) -> list[Layer]:
    """The years from row `first`, with the full fit drawn over the peels."""
    shown = slice(first, _last_row(fit, full, name) + 1)
    years, (lower, upper) = full.years[shown], full.annual[name].limits
    lines: list[Layer] = []
    ends: list[Layer] = []
    for series, peel in enumerate(peels, start=1):
        if isinstance(peel, Estimates):
            rows = slice(first, _last_row(fit, peel, name) + 1)
            x, y = peel.years[rows], peel.annual[name].estimate[rows]
            lines.append(Line(x, y, series=series, style="solid"))
            ends.append(Points(x[-1:], y[-1:], series=series, label=str(peel.years[-1])))
    label = Text("All years", "Toutes les années")
    whole = Line(years, full.annual[name].estimate[shown], series=0, label=label)
    return [Band(years, lower[shown], upper[shown], series=0), *lines, whole, *ends]


def _figure(fit: CcamFit, full: Estimates, peels: list[Outcome], rho: dict[str, float]) -> Figure:
    def panel(name: str, first: int, axis: Text, title: Text | str) -> Panel:
        layers = _layers(fit, full, peels, name, first)
        return Panel(layers, x_label=words.YEAR, y_label=axis, title=title, y_from_zero=True)

    recent = max(0, len(full.years) - len(peels) - _YEARS_BEFORE_PEELS)
    axes = (words.SSB_AXIS, words.fbar_label(fit.settings), words.RECRUITMENT_AXIS)
    panels = [panel("ssb", 0, words.SSB_AXIS, Text("Whole series", "Série entière"))]
    for name, axis in zip(QUANTITIES, axes, strict=True):
        rho_is = Text("Mohn’s rho = {rho:.2f}", "Rho de Mohn = {rho:.2f}", rho=rho[name])
        panels.append(panel(name, recent, axis, rho_is if np.isfinite(rho[name]) else ""))
    failed = [int(full.years[-1]) - k for k, x in enumerate(peels, start=1) if isinstance(x, str)]
    caption = Text(
        "Each line is the fit to the data up to its marked year. The band is the 95% limits of the "
        "fit to all years.{failed}",
        "Chaque ligne est l’ajustement aux données jusqu’à l’année marquée. La bande donne les "
        "limites à 95 % de l’ajustement à toutes les années.{failed}",
        failed=Text(" Failed: {x}.", " Échecs : {x}.", x=failed) if failed else "",
    )
    title = Text("Retrospective patterns", "Patrons rétrospectifs")
    return Figure("retrospective", panels, title=title, caption=caption, columns=2)
