"""The figures of Research Document 2014/078."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockward import Indicator, Table, Text, Value
from stockward.figures import Band, Figure, Guide, Layer, Line, Panel, Points

from .cohorts import Integers
from .terms import AGE, M_AXIS, TERMS, YEAR
from .trend import Trend

_PERIODS = 4
_RESIDUAL = Text("Residual", "Résidu")


def estimators(annual: pd.DataFrame, indicators: Mapping[str, Indicator]) -> Figure:
    """Figure 1."""
    panels = []
    for name, m in annual.items():
        layers: list[Layer] = []
        indicator, ends = indicators[name], annual.index[[0, -1]]
        if indicator.lower is not None and indicator.upper is not None:
            limits = pd.DataFrame({0: indicator.lower, 1: indicator.upper}, indicator.years)
            limits = limits.reindex(annual.index).where(m.notna(), axis="index")
            layers.append(Band(annual.index, limits[0], limits[1], series=0))
        layers += [Line(annual.index, m, series=0), Points(annual.index, m, series=0)]
        layers.append(Line(ends, [m.mean()] * 2, series=1, style="solid"))
        for side in (-0.5, 0.5):
            layers.append(Line(ends, [m.mean() + side * m.std()] * 2, series=1, style="dotted"))
        panels.append(Panel(layers, title=TERMS[name], x_label=YEAR, y_label=M_AXIS))
    return Figure(
        "estimators",
        panels,
        title=Text("Annual M by estimator", "M annuelle par estimateur"),
        caption=Text(
            "Level lines are the mean (solid) and the mean ± 0.5 SD (dotted). Bands, where there "
            "are any, are 95% limits. Each panel has its own scale.",
            "Les horizontales sont la moyenne (trait plein) et la moyenne ± 0,5 écart type "
            "(pointillé). Les bandes, s’il y en a, sont les limites à 95 %. Chaque graphique a sa "
            "propre échelle.",
        ),
        columns=min(3, len(panels)),
    )


def trend(name: str, fit: Trend) -> Figure:
    """Figures 2 and 3."""
    residuals = fit.m - fit.fitted
    normal = ndtri((np.arange(residuals.size) + 0.5) / residuals.size)
    panels = [
        Panel(
            [Points(fit.year, fit.m, hollow=True), Line(fit.grid, fit.smooth, style="solid")],
            title=Text("Estimates and loess", "Estimations et loess"),
            x_label=YEAR,
            y_label=M_AXIS,
            y_from_zero=True,
        ),
        Panel(
            [
                Points(normal, np.sort(residuals), hollow=True),
                Line(normal, normal * residuals.std(), style="solid"),
            ],
            title=Text("Normality", "Normalité"),
            x_label=Text("Normal quantile", "Quantile normal"),
            y_label=_RESIDUAL,
        ),
        Panel(
            [Points(fit.fitted, residuals, hollow=True), Guide(y=0)],
            title=Text("Evenness of the variance", "Homogénéité de la variance"),
            x_label=Text("Smoothed M", "M lissée"),
            y_label=_RESIDUAL,
        ),
    ]
    caption = Text(
        "With a span of {span:.2f}, the smooth averages {mean:.3f} and runs from {minimum:.3f} to "
        "{maximum:.3f}.",
        "Avec une étendue de {span:.2f}, le lissage vaut {mean:.3f} en moyenne et va de "
        "{minimum:.3f} à {maximum:.3f}.",
        **fit.summary(),
    )
    return Figure(name, panels, title=TERMS[name], caption=caption, columns=3)


def at_age(tables: Mapping[str, Table], years: Integers, kinds: Sequence[str]) -> list[Figure]:
    """Figures 4 and 5, and the same for the annex, over the years of the data."""
    result = []
    for name in (f"{m}_by_{by}" for by in kinds for m in ("gislason", "charnov")):
        if name not in tables:
            continue
        m = tables[name].frame.set_index("year").rename(columns=int)
        m = m[m.index.isin(years)].dropna(how="all")
        if m.empty:
            continue
        each: list[Layer] = [Line(m.columns, row, style="faint") for _, row in m.iterrows()]
        each.append(Line(m.columns, m.mean(), label=TERMS["mean"], series=0))
        periods = [
            Line(m.columns, m.loc[period].mean(), label=_span(period))
            for period in np.array_split(m.index.to_numpy(), min(_PERIODS, len(m)))
        ]
        panels = [
            Panel(layers, title=title, x_label=AGE, y_label=M_AXIS, y_from_zero=True)
            for layers, title in (
                (each, Text("Each year", "Chaque année")),
                (periods, Text("Mean by period", "Moyenne par période")),
            )
        ]
        result.append(Figure(name, panels, title=tables[name].title))
    return result


def _span(years: Integers) -> str:
    return f"{years[0]}–{years[-1]}" if len(years) > 1 else str(years[0])


def without_series(values: Mapping[str, Value], mean_at_age: Table | None) -> list[Figure]:
    """One point an estimator, for a stock that has single values."""
    ranked = sorted(values, key=lambda name: values[name].estimate)
    layers: list[Layer] = [
        Points([values[name].estimate for name in ranked], range(len(ranked)), series=0)
    ]
    layers += [
        Line([values[name].lower, values[name].upper], [row, row], series=0)
        for row, name in enumerate(ranked)
        if values[name].lower is not None
    ]
    names = {float(row): TERMS[name.removeprefix("mean_")] for row, name in enumerate(ranked)}
    result = [
        Figure(
            "estimators",
            [Panel(layers, x_label=M_AXIS, y_ticks=names)],
            title=Text("M by estimator", "M par estimateur"),
        )
    ]
    if mean_at_age:
        m = mean_at_age.frame.set_index("age")
        lines = [Line(m.index, m[name], label=TERMS[name]) for name in m]
        panel = Panel(lines, x_label=AGE, y_label=M_AXIS, y_from_zero=True)
        result.append(Figure("mean_at_age", [panel], title=mean_at_age.title))
    return result
