"""The share of females with eggs at size and year (equation 3), and its CL50."""

from typing import Any

import numpy as np
import pandas as pd

from stockward import InputError, Inputs, Problem, Result, Text
from stockward.stats.gam import Gam, GamError, Linear, QuasiBinomial, Tensor, fit_gam
from stockward_lobster import outputs
from stockward_lobster.methods.population import EggBearingOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.population.egg_bearing_figures import CL50, figures
from stockward_lobster.records.release import Intake, Records
from stockward_lobster.records.samples import EGG_BEARING, of_trap_type, read_samples, sift
from stockward_lobster.smoothing import cautions, convergence, remarks
from stockward_lobster.summaries import AREA, YEARLY, counts_at_size, each_area, sums, with_regions
from stockward_lobster.terms import TERMS

_LEAST_FEMALES, _LEAST_CLASSES = 50, 3


def equation_3(k: int) -> list[Any]:
    """pOvig ~ year + te(CL, year), with the cubic margins that are mgcv's default."""
    return [Linear("year"), Tensor(("cl_mm", "year"), k=k, basis="cubic")]


def check(options: EggBearingOptions, inputs: Inputs) -> None:
    if options.samples is not None:
        sift(inputs, options.samples, options.areas, "category")[0].report()
    if options.counts is not None:
        Intake(inputs, options.counts, options.areas).report()


def _observed(options: EggBearingOptions, inputs: Inputs) -> tuple[Records, pd.DataFrame]:
    columns = ["females", "egg_bearing"]
    if options.samples is not None:
        records = read_samples(inputs, options.samples, options.areas, "category")
        rows = of_trap_type(records, inputs, options.samples, "commercial")
        counts = counts_at_size(rows, options.class_mm, 0, {"egg_bearing": EGG_BEARING})
    else:
        assert options.counts is not None
        intake = Intake(inputs, options.counts, options.areas)
        records = intake.release(intake.frame[["cl_mm", *columns]])
        counts = sums(with_regions(records.frame), [*YEARLY, "cl_mm"], columns)
    counts = counts.loc[counts["females"] > 0, [*YEARLY, "cl_mm", *columns]]
    return records, counts.assign(observed=counts["egg_bearing"] / counts["females"], fitted=np.nan)


def _fit(rows: pd.DataFrame, options: EggBearingOptions) -> Gam | None:
    if rows["females"].sum() < _LEAST_FEMALES or rows["cl_mm"].nunique() < _LEAST_CLASSES:
        return None
    try:
        return fit_gam(
            rows,
            response=rows["observed"].to_numpy(),
            terms=equation_3(options.k),
            family=QuasiBinomial(),
            weights=rows["females"].to_numpy(),
            criterion=options.criterion,
        )
    except GamError as error:
        if error.reason in ("response-constant", "too-few-rows"):
            return None
        raise


def _curve(gam: Gam, rows: pd.DataFrame) -> pd.DataFrame:
    """The fit at each mm between the middles of the end classes, in each sampled year."""
    sizes = np.arange(np.ceil(rows["cl_mm"].min()), rows["cl_mm"].max() + 0.01).astype(np.int64)
    grid = rows[YEARLY].drop_duplicates().merge(pd.DataFrame({"cl_mm": sizes}), how="cross")
    predicted = gam.predict(grid)
    lower, upper = predicted.limits()
    return grid.assign(proportion=predicted.fit, lower=lower, upper=upper)


def _cl50(curve: pd.DataFrame) -> pd.DataFrame:
    """Where each year's curve first rises through a half, and where its limits do."""
    names = {"cl50": "proportion", "lower": "upper", "upper": "lower"}
    rows = [
        (*key, *(outputs.crossing(its["cl_mm"], its[column], 0.5) for column in names.values()))
        for key, its in curve.groupby(YEARLY, observed=True)
    ]
    table = pd.DataFrame(rows, columns=[*YEARLY, *names])
    bounded = (table["lower"] <= table["cl50"]) & (table["cl50"] <= table["upper"])
    return table.assign(lower=table["lower"].where(bounded), upper=table["upper"].where(bounded))


def run(options: EggBearingOptions, inputs: Inputs) -> Result:
    records, observed = _observed(options, inputs)
    curves, skipped, warnings, notes, fits, converged = [], [], [], [], [], True
    for region, lfa, rows in each_area(observed):
        gam = _fit(rows, options)
        # One LFA's failure should not void its region's result.
        if gam is None or not (gam.converged or lfa == ALL):
            skipped.append(outputs.area_words(region, lfa))
            continue
        converged &= gam.converged
        warnings += [Problem(why, outputs.area_words(region, lfa)).text for why in cautions(gam)]
        notes += remarks(gam)
        fits.append((region, lfa, gam.r2_adjusted))
        observed.loc[rows.index, "fitted"] = gam.fitted
        curves.append(_curve(gam, rows))
    too_few = Text(
        "There are too few females, with and without eggs, to fit a curve for: {areas}.",
        "Il y a trop peu de femelles, œuvées ou non, pour ajuster une courbe pour : {areas}.",
        areas=skipped or TERMS["whole_area"],
    )
    if not curves:
        raise InputError(too_few)
    curve = pd.concat(curves, ignore_index=True)
    cl50 = _cl50(curve)
    notes += [too_few] if skipped else []
    if len(unreached := cl50.loc[cl50["cl50"].isna(), AREA].drop_duplicates()):
        notes.append(
            Text(
                "Some years have no CL50, as the curve does not rise through a half within the "
                "sizes sampled: {areas}.",
                "Certaines années n’ont pas de LC50, car la courbe ne franchit pas la moitié dans "
                "les tailles échantillonnées : {areas}.",
                areas=[outputs.area_words(*area) for area in unreached.to_numpy()],
            )
        )
    return records.result(
        indicators=outputs.indicators(cl50, "cl50", "cl50", CL50, "mm"),
        tables={
            "by_year": outputs.table(cl50, CL50),
            "curve": outputs.table(
                curve, Text("Fitted share with eggs", "Proportion ajustée de femelles œuvées")
            ),
            "fit": outputs.table(pd.DataFrame(fits, columns=[*AREA, "r2"]), TERMS["r2"]),
            "observed": outputs.table(
                observed, Text("Females by size class", "Femelles par classe de taille")
            ),
        },
        checks=[convergence(converged)],
        figures=figures(curve, observed, cl50, options),
        notes=notes,
        warnings=warnings,
    )
