"""Trap selectivity: equation 1, fitted to the catch ratio of commercial to modified traps."""

import numpy as np
import pandas as pd

from stockward import Inputs, Result, Text, Value
from stockward.figures import Band, Figure, Guide, Layer, Line, Panel, Points
from stockward.stats.gam import QuasiBinomial, Smooth
from stockward_lobster import outputs
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.methods.sizes import SelectivityOptions
from stockward_lobster.records.paired_traps import PairedTraps, read_paired_traps
from stockward_lobster.records.rule_of_five import LEAST
from stockward_lobster.records.sieve import left_out
from stockward_lobster.smoothing import cautions, convergence, fit_or_refuse, remarks
from stockward_lobster.summaries import size_class
from stockward_lobster.terms import TERMS

_GROUP = ["site", "trap_type"]
_LEAST_CLASSES = 3
# Under this at the last size, taking selectivity as 1 beyond it makes a step.
_FULLY_SELECTED = 0.9


def _pairs(survey: PairedTraps, options: SelectivityOptions) -> pd.DataFrame:
    """Each pair's catch per trap in each size class: `commercial` and `modified`."""
    first, last = options.sizes_mm
    inside = survey.lobsters[survey.lobsters["size"].between(first, last)]
    classes = np.unique(size_class(np.arange(first, last + 1), options.class_mm, first))
    counts = inside.groupby(["haul", size_class(inside["size"], options.class_mm, first)])[
        "n"
    ].sum()
    hauls = survey.hauls.merge(pd.DataFrame({"cl_mm": classes}), how="cross")
    found = counts.reindex(pd.MultiIndex.from_frame(hauls[["haul", "cl_mm"]]), fill_value=0)
    hauls["commercial"] = found.to_numpy() * hauls["per_trap"]
    closed = hauls["trap_type"] == options.modified.casefold()
    modified = hauls[closed].assign(modified=hauls["commercial"])[["pair", "cl_mm", "modified"]]
    pairs = hauls[~closed].merge(modified).dropna(subset=["commercial", "modified"])
    return pairs[pairs["modified"] > 0] if options.ratio == "mean-of-ratios" else pairs


def _allowed(pairs: pd.DataFrame, identifiers: list[str]) -> pd.Series:
    """Whether each pair's site and size class meets the rule of five."""
    cells = [pairs[key] for key in (*_GROUP, "cl_mm")]
    allowed = pd.Series(True, index=pairs.index)
    for name in identifiers:
        allowed &= pairs[name].where(pairs[name] >= 0).groupby(cells).transform("nunique") >= LEAST
    return allowed


def catch_ratios(pairs: pd.DataFrame, options: SelectivityOptions) -> pd.DataFrame:
    """rComm by site and size class. From the first class in which it reaches 1, it is 1."""
    pairs = pairs.assign(daily=pairs["commercial"] / pairs["modified"])
    means = pairs.groupby([*_GROUP, "cl_mm"])[["daily", "commercial", "modified"]].mean()
    raw = means["daily" if options.ratio == "mean-of-ratios" else "commercial"]
    if options.ratio == "ratio-of-means":
        raw = raw / means["modified"].where(means["modified"] > 0)
    counted = pairs.groupby([*_GROUP, "cl_mm"]).size()
    ratios = pd.DataFrame({"pairs": counted, "raw_ratio": raw}).dropna().reset_index()
    reached = (ratios["raw_ratio"] >= 1).groupby([ratios[key] for key in _GROUP]).cummax()
    return ratios.assign(ratio=ratios["raw_ratio"].mask(reached, 1.0))


def _ratios(survey: PairedTraps, options: SelectivityOptions) -> tuple[pd.DataFrame, list[Text]]:
    pairs, notes = _pairs(survey, options), []
    if not _allowed(pairs, survey.identifiers).all():
        pairs = pairs.assign(site=ALL)
        pairs = pairs[_allowed(pairs, survey.identifiers)]
        notes.append(
            Text(
                "Rule of five: sites are pooled, and a size class that still rests on too few "
                "licences or vessels is withheld and not fitted.",
                "Règle de cinq : les sites sont regroupés, et une classe de taille qui repose "
                "encore sur trop peu de permis ou de navires est retenue et n’est pas ajustée.",
            )
        )
    ratios = catch_ratios(pairs, options)
    if ratios["cl_mm"].nunique() < _LEAST_CLASSES:
        raise survey.sieve.table.error(
            Text(
                'fewer than {least} size classes of "sizes_mm" have a catch in modified traps '
                "that can be used. {why}",
                "moins de {least} classes de « sizes_mm » ont des prises utilisables dans les "
                "casiers modifiés. {why}",
                least=_LEAST_CLASSES,
                why=notes,
            )
        )
    return ratios, notes


def _values(curve: pd.DataFrame) -> dict[str, Value]:
    values = {}
    for percent in (25, 50, 90):
        size, lower, upper = (
            outputs.crossing(curve["cl_mm"], curve[column], percent / 100)
            for column in ("selectivity", "upper", "lower")
        )
        if np.isfinite(size):
            bounded = lower <= size <= upper
            values[f"cl{percent}"] = Value(
                size,
                lower=lower if bounded else None,
                upper=upper if bounded else None,
                unit="mm",
                label=Text("Size at {p}% selectivity", "Taille à {p} % de sélectivité", p=percent),
            )
    return values


def _figure(curve: pd.DataFrame, ratios: pd.DataFrame) -> Figure:
    fitted: list[Layer] = [
        Band(curve["cl_mm"], curve["lower"], curve["upper"], series=0),
        Line(curve["cl_mm"], curve["selectivity"], label=TERMS["fitted"], series=0),
    ]
    residuals: list[Layer] = [Guide(y=0)]
    for number, ((site, trap), rows) in enumerate(ratios.groupby(_GROUP), 1):
        label = (
            outputs.in_region(trap, site)
            if ratios["trap_type"].nunique() > 1
            else outputs.words(site)
        )
        fitted.append(Points(rows["cl_mm"], rows["ratio"], label=label, series=number))
        residuals.append(Points(rows["cl_mm"], rows["ratio"] - rows["fitted"], series=number))
    return Figure(
        "selectivity",
        [
            Panel(fitted, x_label=TERMS["cl_mm"], y_label=TERMS["selectivity"], y_from_zero=True),
            Panel(residuals, x_label=TERMS["cl_mm"], y_label=Text("Residual", "Résidu")),
        ],
        title=Text(
            "Catch per commercial trap over catch per modified trap, with 95% limits",
            "Prises par casier commercial sur prises par casier modifié, et limites à 95 %",
        ),
    )


def run(options: SelectivityOptions, inputs: Inputs) -> Result:
    survey = read_paired_traps(options, inputs)
    ratios, notes = _ratios(survey, options)
    gam = fit_or_refuse(
        survey.sieve.table,
        ratios,
        response=ratios["ratio"].to_numpy(),
        terms=[Smooth("cl_mm", k=options.k)],
        family=QuasiBinomial(),
        criterion=options.criterion,
    )
    half = (options.class_mm - 1) / 2
    sizes = np.arange(round(ratios["cl_mm"].min() - half), round(ratios["cl_mm"].max() + half) + 1)
    predicted = gam.predict({"cl_mm": sizes.astype(float)})
    lower, upper = predicted.limits()
    curve = pd.DataFrame(
        {"cl_mm": sizes, "selectivity": predicted.fit, "lower": lower, "upper": upper}
    )
    ratios["fitted"] = gam.fitted
    warnings = [*survey.sieve.warnings, *cautions(gam)]
    if predicted.fit[-1] < _FULLY_SELECTED:
        warnings.append(
            Text(
                "selectivity is only {s:.2f} at {size} mm, and is taken as 1 above it; extend "
                '"sizes_mm"',
                "la sélectivité n’est que de {s:.2f} à {size} mm, et vaut 1 au-delà; élargissez "
                "« sizes_mm »",
                s=predicted.fit[-1],
                size=int(sizes[-1]),
            )
        )
    return Result(
        values=_values(curve) | {"r2": Value(gam.r2_adjusted, unit="1", label=TERMS["r2"])},
        tables={
            "curve": outputs.table(
                curve, Text("Selectivity at size", "Sélectivité selon la taille")
            ),
            "ratios": outputs.table(ratios, Text("Catch ratios", "Ratios des prises")),
            **left_out(survey.sieve.faults),
        },
        checks=[convergence(gam.converged)],
        figures=[_figure(curve, ratios)],
        notes=[*notes, *remarks(gam)],
        warnings=warnings,
    )
