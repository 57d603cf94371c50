"""The figures that the report makes from indicators, without knowing their method."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from stockward.assessment import Assessment
from stockward.figures import Band, Bars, Figure, Guide, Labels, Layer, Line, Panel, Points
from stockward.indicator import Indicator, Role
from stockward.precautionary import ReferencePoint, Status
from stockward.report.vocabulary import LRP, USR, interval_name, with_unit
from stockward.text import Text, Words, join

if TYPE_CHECKING:
    from stockward.arrays import Floats

_PRELIMINARY = Text("Preliminary", "Provisoire")
_REMOVAL_REFERENCE = Text("Removal reference", "Taux d’exploitation de référence")
_PANELS_A_FIGURE = 12


@frozen
class Headline:
    """The indicators of DFO's four panels. `sources` names them, as "step.output"."""

    catch: Indicator | None
    tac: Indicator | None
    stock: Indicator | None
    fishing: Indicator | None
    recruitment: Indicator | None
    sources: frozenset[str]
    removal_is_catch: bool


def has_data(indicator: Indicator) -> bool:
    return bool(np.isfinite(indicator.estimate).any())


def _same_series(one: Indicator, other: Indicator) -> bool:
    a, b = (np.array([i.years, i.estimate])[:, np.isfinite(i.estimate)] for i in (one, other))
    return np.array_equal(a, b)


def choose_headline(assessment: Assessment) -> Headline:
    """The status's own indicators, then those of the same step, then the first of any step."""
    status, removal = assessment.status, assessment.status.removal
    first = (status.source or "").partition(".")[0]
    found = {
        f"{step}.{name}": indicator
        for step in sorted(assessment.steps, key=lambda step: step != first)
        for name, indicator in assessment.steps[step].indicators.items()
    }
    if removal:
        found[removal.source] = removal.indicator
    if status.source and status.indicator:
        found[status.source] = status.indicator
    found = {source: indicator for source, indicator in found.items() if has_data(indicator)}

    def with_role(role: Role) -> str | None:
        return next((s for s, i in found.items() if i.role == role), None)

    stock = status.source if status.source in found else with_role("biomass")
    catch, tac = with_role("catch"), with_role("tac")
    fishing, recruitment = with_role("fishing-mortality"), with_role("recruitment")
    removal_is_catch = removal is not None and removal.indicator.role == "catch"
    if removal:
        catch, fishing = (removal.source, fishing) if removal_is_catch else (catch, removal.source)
    if catch and tac and str(found[catch].unit) != str(found[tac].unit):
        tac = None
    # A status that rests on the catch shows it once, unless there is more to compare it with.
    repeated = catch if catch and stock and _same_series(found[catch], found[stock]) else None
    if repeated and not (tac or removal_is_catch):
        catch = None
    if recruitment == stock:
        recruitment = None
    sources = catch, tac, stock, fishing, recruitment
    a, b, c, d, e = (found.get(source or "") for source in sources)
    return Headline(a, b, c, d, e, frozenset(filter(None, (*sources, repeated))), removal_is_catch)


def _every_year(indicator: Indicator, values: Floats) -> tuple[Floats, Floats]:
    """With NaN for each missing year, so that no line is drawn across it."""
    years = np.arange(indicator.years[0], indicator.years[-1] + 1, dtype=float)
    filled = np.full(len(years), np.nan)
    filled[indicator.years - indicator.years[0]] = values
    return years, filled


def _limits(indicator: Indicator) -> tuple[Floats, Floats] | None:
    lower, upper = indicator.lower, indicator.upper
    if lower is None or upper is None or not (upper > lower).any():
        return None
    return lower, upper


def _preliminary(indicator: Indicator) -> list[Layer]:
    marked = np.isin(indicator.years, indicator.preliminary) & np.isfinite(indicator.estimate)
    if not marked.any():
        return []
    years, values = indicator.years[marked], indicator.estimate[marked]
    return [Points(years, values, label=_PRELIMINARY, series=0, hollow=True)]


def _series_layers(indicator: Indicator, label: Words = "") -> list[Layer]:
    years, estimate = _every_year(indicator, indicator.estimate)
    layers: list[Layer] = []
    if limits := _limits(indicator):
        lower, upper = (_every_year(indicator, limit)[1] for limit in limits)
        layers.append(Band(years, lower, upper, label=interval_name(indicator.level), series=0))
    return [*layers, Line(years, estimate, label=label, series=0), *_preliminary(indicator)]


def indicator_panel(indicator: Indicator, guides: Sequence[Guide] = ()) -> Panel:
    return Panel(
        [*_series_layers(indicator), *guides],
        title=with_unit(indicator.label, indicator.unit),
        y_from_zero=indicator.role is not None or bool(guides),
    )


def _catch_panel(catch: Indicator | None, tac: Indicator | None, guides: list[Guide]) -> Panel:
    layers: list[Layer] = []
    if catch and _limits(catch):
        layers += _series_layers(catch, catch.label if tac else "")
    elif catch:
        layers.append(Bars(catch.years, catch.estimate, label=catch.label if tac else "", series=0))
        layers += _preliminary(catch)
    if tac:
        # A TAC holds for its whole year, so it is drawn as steps.
        years, values = _every_year(tac, tac.estimate)
        edges = np.column_stack([years - 0.5, years + 0.5]).ravel()
        layers.append(Line(edges, values.repeat(2), label="TAC", series=1, style="solid"))
    shown = catch or tac
    assert shown is not None
    title = shown.label
    if catch and tac:
        title = Text("{catch} and TAC", "{catch} et TAC", catch=catch.label)
    return Panel([*layers, *guides], title=with_unit(title, shown.unit), y_from_zero=True)


def _level(point: ReferencePoint | None) -> float | None:
    return None if point is None else point.estimate


def _stock_guides(status: Status) -> list[Guide]:
    guides = [
        Guide(y=_level(status.lrp), label=LRP, kind="lrp"),
        Guide(y=_level(status.usr), label=USR, kind="usr"),
    ]
    return [guide for guide in guides if guide.y is not None]


def _removal_guides(status: Status) -> list[Guide]:
    level = _level(status.removal.reference) if status.removal else None
    return [] if level is None else [Guide(y=level, label=_REMOVAL_REFERENCE, kind="threshold")]


def four_panels(headline: Headline, status: Status) -> Figure | None:
    """The panels of a science advisory report, less those that have no data."""
    on_catch = _removal_guides(status) if headline.removal_is_catch else []
    on_fishing = [] if headline.removal_is_catch else _removal_guides(status)
    panels = []
    if headline.catch or headline.tac:
        panels.append(_catch_panel(headline.catch, headline.tac, on_catch))
    if stock := headline.stock:
        guides = _stock_guides(status)
        if status.latest and status.latest.year < stock.years[np.isfinite(stock.estimate)][-1]:
            assessed = Text("Assessment year", "Année d’évaluation")
            guides.append(Guide(x=status.latest.year, label=assessed))
        panels.append(indicator_panel(stock, guides))
    if headline.fishing:
        panels.append(indicator_panel(headline.fishing, on_fishing))
    if headline.recruitment:
        panels.append(indicator_panel(headline.recruitment))
    if not panels:
        return None
    if len(panels) > 1:
        panels = [
            evolve(panel, title=join([f"({letter})", panel.title]))
            for letter, panel in zip("ABCD", panels, strict=False)
        ]
    title = Text("The stock and its fishery over time", "Évolution du stock et de la pêche")
    if not (headline.catch or headline.tac or headline.fishing):
        title = Text("The stock over time", "Évolution du stock")
    return Figure("status", panels, title=title, columns=2, share_x=True)


def fishing_against_biomass(headline: Headline, status: Status) -> Figure | None:
    stock, fishing = headline.stock, headline.fishing
    if stock is None or fishing is None or stock.role in ("catch", "fishing-mortality"):
        return None
    years, in_stock, in_fishing = np.intersect1d(stock.years, fishing.years, return_indices=True)
    x, y = stock.estimate[in_stock], fishing.estimate[in_fishing]
    both = np.isfinite(x + y)
    years, x, y = years[both], x[both], y[both]
    if len(years) < 2:
        return None
    named = (years % (5 if len(years) < 30 else 10) == 0) | np.isin(years, years[[0, -1]])
    guides = [evolve(guide, x=guide.y, y=None) for guide in _stock_guides(status)]
    guides += [] if headline.removal_is_catch else _removal_guides(status)
    latest = Text("Latest year", "Dernière année")
    layers: list[Layer] = [
        *guides,
        Line(x, y, style="faint"),
        Points(x[:-1], y[:-1], series=0, hollow=True),
        Points(x[-1:], y[-1:], series=1, label=latest),
        Labels(x[named], y[named], [str(year) for year in years[named]]),
    ]
    panel = Panel(
        layers,
        x_label=with_unit(stock.label, stock.unit),
        y_label=with_unit(fishing.label, fishing.unit),
        x_from_zero=True,
        y_from_zero=True,
    )
    return Figure(
        "fishing-and-biomass",
        [panel],
        title=Text("Fishing pressure against stock size", "Pression de pêche et taille du stock"),
        caption=Text(
            "Each point is a year, from {first} to {last}.",
            "Chaque point est une année, de {first} à {last}.",
            first=years[0],
            last=years[-1],
        ),
    )


def indicator_figures(indicators: Mapping[str, Indicator]) -> list[Figure]:
    """Figures for a step that brings none."""
    shown = [indicator for indicator in indicators.values() if has_data(indicator)]
    panels = [indicator_panel(indicator) for indicator in shown]
    title = shown[0].label if len(shown) == 1 else Text("Indicators", "Indicateurs")
    return [
        Figure(
            f"indicators-{start // _PANELS_A_FIGURE + 1}" if start else "indicators",
            panels[start : start + _PANELS_A_FIGURE],
            title=title,
        )
        for start in range(0, len(panels), _PANELS_A_FIGURE)
    ]
