"""The `catch-curve` method: a curve for each area, year and sex."""

from typing import Any

import numpy as np
import pandas as pd

from stockward import Indicator, Inputs, Result, Text
from stockward_lobster import outputs
from stockward_lobster.assessment import mortality
from stockward_lobster.assessment.catch_curve_figures import SEXES, figures
from stockward_lobster.methods.assessment import CatchCurveOptions
from stockward_lobster.methods.constants import GROWTH_NOTE
from stockward_lobster.records.samples import of_sex, of_trap_type, read_samples
from stockward_lobster.summaries import YEARLY, with_regions
from stockward_lobster.terms import TERMS

_LEAST_CLASSES = 5
_COLUMNS = [
    "sex",
    "lobsters",
    "share",
    "z",
    "lower",
    "upper",
    "annual",
    "z_poisson",
    "z_regression",
    "reason",
]


def _curve(rows: pd.DataFrame, sex: str, options: CatchCurveOptions) -> dict[str, Any]:
    """One row of the results, from the legal lobsters of an area and year."""
    first, last = options.sizes_mm
    sizes, own = np.arange(first, last + 1), rows[sex].to_numpy()
    size, inside = rows["size"].to_numpy(), own * (rows["size"].to_numpy() <= last)
    trips = np.unique(rows["trip"].to_numpy(), return_inverse=True)[1]
    by_trip = np.zeros((trips.max() + 1, len(sizes)))
    np.add.at(by_trip, (trips, size.clip(first, last) - first), inside)
    sexed = rows["male"].sum() + rows["female"].sum()
    found = {
        "sex": sex,
        "lobsters": inside.sum(),
        "share": own.sum() / sexed if sexed else np.nan,
        "counts": by_trip.sum(axis=0),
    }
    if inside.sum() < options.least_lobsters or np.count_nonzero(found["counts"]) < _LEAST_CLASSES:
        return found | {"reason": "too-few"}
    growth = options.growth_of(sex)
    fits = {
        "poisson": mortality.poisson(sizes, by_trip, growth),
        "regression": mortality.regression(sizes, by_trip, growth),
    }
    fit = fits[options.estimator]
    found |= {f"z_{name}": each.z for name, each in fits.items()} | {"line": fit}
    if fit.z <= 0:
        return found | {"reason": "upward"}
    return found | {
        "z": fit.z,
        "lower": fit.lower,
        "upper": fit.upper,
        "annual": mortality.annual_mortality(fit.z),
    }


def _curves(rows: pd.DataFrame, options: CatchCurveOptions) -> pd.DataFrame:
    legal = rows["n"] * (rows["size"] >= options.sizes_mm[0])
    rows = rows[[*YEARLY, "trip", "size"]].assign(
        **{sex: legal * of_sex(rows, sex) for sex in SEXES}
    )
    found = [
        dict(zip(YEARLY, key, strict=True)) | _curve(its, sex, options)
        for key, its in with_regions(rows).groupby(YEARLY, observed=True)
        for sex in SEXES
    ]
    return pd.DataFrame(found, columns=[*YEARLY, *_COLUMNS, "counts", "line"])


def run(options: CatchCurveOptions, inputs: Inputs) -> Result:
    records = read_samples(inputs, options.samples, options.areas, "sex")
    table = _curves(of_trap_type(records, inputs, options.samples, "commercial"), options)
    found: dict[str, Indicator] = {}
    for sex, rows in table.groupby("sex", sort=False):
        label = Text("Total mortality Z: {sex}", "Mortalité totale Z : {sex}", sex=TERMS[sex])
        found |= outputs.indicators(rows, "z", f"z_{sex}", label, Text("per year", "par an"))
    notes = [] if options.growth else [GROWTH_NOTE]
    if options.estimator == "poisson":
        notes.append(
            Text(
                "Z is from a Poisson fit, which keeps empty size classes. The table also gives Z "
                "from the regression of logarithms, which drops them and runs low.",
                "Z vient d’un ajustement de Poisson, qui garde les classes de taille vides. Le "
                "tableau donne aussi Z selon la régression des logarithmes, qui les écarte et le "
                "sous-estime.",
            )
        )
    shown = table[[*YEARLY, *_COLUMNS]].assign(stand_in=options.growth is None)
    return records.result(
        indicators=found,
        tables={"z_by_year": outputs.table(shown, Text("Total mortality", "Mortalité totale"))},
        figures=figures(table, options),
        notes=notes,
        warnings=outputs.gaps(table, Text("no Z", "aucun Z")),
    )
