"""The `catch-bounds` method: from reported landings to bounds on what was really caught."""

import numpy as np
import pandas as pd

from stockward import Indicator, Inputs, InputTable, Problems, Result, Table, Text
from stockward.figures import Band, Figure, Panel

from ..ccam import words
from .options import BoundsOptions


def run(options: BoundsOptions, inputs: Inputs) -> Result:
    table = inputs.table(options.file)
    columns = table.frame.fillna(dict.fromkeys(options.blank_is_zero, 0))
    series = {name: _weighted_sum(columns, weights) for name, weights in options.series.items()}
    periods = {name: _by_period(columns["year"], x) for name, x in options.periods.items()}
    terms = columns.assign(**series, **periods)
    bounds = pd.DataFrame(
        {
            "year": terms["year"],
            "lower": _weighted_sum(terms, options.lower),
            "upper": _weighted_sum(terms, options.upper),
        }
    )
    known = bounds.notna().all(axis=1)
    bounds.loc[~known, ["lower", "upper"]] = np.nan
    _check(table, bounds, series)
    # Years before the first or after the last bounds are no part of the series.
    inside = known.cummax() & known[::-1].cummax()[::-1]
    if (blank := ~known & known.cummax()).any():
        inputs.warn(
            Text(
                "there are no bounds for {years}, where a term is blank; if a blank means no "
                'catch, list its column in "blank_is_zero"',
                "il n’y a pas de bornes pour {years}, où un terme est vide; si une cellule vide "
                "signifie aucune capture, inscrivez sa colonne dans « blank_is_zero »",
                years=bounds["year"][blank].tolist(),
            ),
            table.place(),
        )
    title = Text("Bounds on the total catch", "Bornes des captures totales")
    band = Band(bounds["year"], bounds["lower"], bounds["upper"])
    panel = Panel([band], x_label=words.YEAR, y_label=words.CATCH_AXIS, y_from_zero=True)
    indicators = {
        name: Indicator(years=columns["year"], estimate=values, unit="t", label=_label(name))
        for name, values in series.items()
    }
    if options.tac is not None:
        indicators["tac"] = _tac(inputs.table(options.tac))
    return Result(
        figures=[Figure("bounds", [panel], title=title)],
        indicators=indicators,
        tables={
            "bounds": Table(
                bounds[inside],
                title=Text("Bounds on the total catch (t)", "Bornes des captures totales (t)"),
                caption=Text(
                    "Lower = {lower}. Upper = {upper}.",
                    "Borne inférieure = {lower}. Borne supérieure = {upper}.",
                    lower=_formula(options.lower),
                    upper=_formula(options.upper),
                ),
            ),
            "terms": Table(
                terms,
                title=Text("Terms of the bounds (t)", "Termes des bornes (t)"),
                terms={name: name for name in terms.columns.drop("year")},
            ),
        },
    )


def _tac(table: InputTable) -> Indicator:
    label = Text("Total allowable catch", "Total autorisé des captures")
    years, tac = table.frame["year"], table.frame["tac"]
    return Indicator(years=years, estimate=tac, unit="t", label=label, role="tac")


def _label(name: str) -> Text:
    return Text("Landings ({name})", "Débarquements ({name})", name=name)


def _weighted_sum(terms: pd.DataFrame, weights: dict[str, float]) -> pd.Series:
    # A term with no weight does not count, even where it is blank.
    counted = (weight * terms[name] for name, weight in weights.items() if weight)
    return sum(counted, pd.Series(0.0, terms.index))


def _by_period(years: pd.Series, amounts: dict[str, float]) -> pd.Series:
    starts = pd.Series({int(year): amount for year, amount in amounts.items()}).sort_index()
    return pd.Series(starts.reindex(years, method="ffill").to_numpy(float), years.index)


def _formula(weights: dict[str, float]) -> Text:
    first, *rest = (Text("{w:g} × {x}", "{w:g} × {x}", w=w, x=x) for x, w in weights.items())
    for term in rest:
        first = Text("{a} + {b}", "{a} + {b}", a=first, b=term)
    return first


def _check(table: InputTable, bounds: pd.DataFrame, series: dict[str, pd.Series]) -> None:
    problems = Problems()
    if bounds["lower"].isna().all():
        problems.add(
            Text(
                'no year has every term of the bounds; fill the blanks, or see "blank_is_zero"',
                "aucune année n’a tous les termes des bornes; remplissez les cellules vides ou "
                "voyez « blank_is_zero »",
            ),
            table.place(),
        )
    for name, values in (series | {"lower": bounds["lower"]}).items():
        for row in values.index[values < 0][:1]:
            problems.add(
                Text(
                    '"{name}" comes to {value} t, below zero; check this row and the weights',
                    "« {name} » vaut {value} t, sous zéro; vérifiez la ligne et les pondérations",
                    name=name,
                    value=values[row],
                ),
                table.place(row),
            )
    for row in bounds.index[bounds["lower"] > bounds["upper"]][:1]:
        problems.add(
            Text(
                "the lower bound, {lower} t, is above the upper, {upper} t; check this row and "
                "the weights",
                "la borne inférieure, {lower} t, dépasse la borne supérieure, {upper} t; vérifiez "
                "cette ligne et les pondérations",
                lower=bounds["lower"][row],
                upper=bounds["upper"][row],
            ),
            table.place(row),
        )
    problems.raise_any()
