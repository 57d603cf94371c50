"""Maturity ogives: at age for each year, and at length for each cohort."""

import numpy as np
import pandas as pd

from stockward import Indicator, Inputs, Result, Table, Text, Value
from stockward.figures import Figure, Guide, Layer, Panel, Points

from .at_age import Gaps, lines_by_age, on_grid
from .options import L50Options, MaturityOptions
from .records import Records, account_for, selected_fish
from .regressions import Ogive, fit_ogive
from .terms import TERMS

_Z_95 = 1.96
_YOUNG_AGES = (1, 2)


def _staged_fish(options: MaturityOptions | L50Options, inputs: Inputs) -> Records:
    records = selected_fish(inputs.table(options.fish), "ogives", options)
    records.require_age(options.oldest_age, youngest=0)
    records.require("maturity_stage")
    stage = records.frame["maturity_stage"]
    known = stage.isin(options.immature_stages + options.mature_stages)
    records.keep(known, "unknown stage", "maturity_stage")
    records.frame = records.frame.assign(mature=stage.isin(options.mature_stages))
    return records


def _fit_each(fish: pd.DataFrame, group: str, x: str) -> dict[int, Ogive]:
    return {
        int(key): fit_ogive(rows[x].to_numpy(float), rows["mature"].to_numpy())
        for key, rows in fish[[group, x, "mature"]].groupby(group)
    }


def _coefficients(ogives: dict[int, Ogive], group: str) -> pd.DataFrame:
    rows = [
        (key, int(o.fish.sum()), int((o.fish - o.mature).sum()), o.intercept, o.slope, o.separated)
        for key, o in ogives.items()
    ]
    columns = [group, "n", "n_immature", "intercept", "slope", "separated"]
    return pd.DataFrame(rows, columns=columns).set_index(group)


def _is_implausible(ogive: Ogive, plus_age: int) -> bool:
    return ogive.falls or ogive.proportion_mature(np.array([float(plus_age)]))[0] < 0.5


def run_at_age(options: MaturityOptions, inputs: Inputs) -> Result:
    records = _staged_fish(options, inputs)
    fish = records.kept()
    fish = fish.assign(age=fish["age"].clip(upper=options.plus_age))
    ogives = _fit_each(fish, "year", "age")
    fits = _coefficients(ogives, "year")
    fits.insert(2, "n_young", fish["age"].isin(_YOUNG_AGES).groupby(fish["year"]).sum())
    fits["a50"] = [ogive.midpoint()[0] for ogive in ogives.values()]

    enough = fits.index[fits["n_young"] >= options.min_young_fish]
    records.keep(records.frame["year"].isin(enough), "too few")
    doubtful = [year for year in enough if _is_implausible(ogives[year], options.plus_age)]
    records.keep(~records.frame["year"].isin(doubtful), "no fit")
    if doubtful:
        inputs.warn(
            Text(
                "in {years}, maturity falls with age or most of the oldest fish are immature; "
                "check the stages. These years are filled in as gaps",
                "en {years}, la maturité diminue avec l’âge ou la plupart des plus vieux poissons "
                "sont immatures; vérifiez les stades. Ces années sont imputées",
                years=doubtful,
            ),
            records.table.place(column="maturity_stage"),
        )
    sampled = on_grid(fish.groupby(["year", "age"]).size(), options).notna()
    table = pd.DataFrame(np.nan, sampled.index, sampled.columns)
    for year in records.kept()["year"].unique():
        table.loc[year] = ogives[year].proportion_mature(table.columns.to_numpy(float))
    if options.unsampled_ages == "interpolate":
        # An age that no year sampled has nothing to interpolate, so it keeps its ogives.
        table = table.where(sampled | (table.columns == 1) | ~(sampled & table.notna()).any())
    gaps = Gaps(table)
    gaps.fill_over_years(options.edge_years)
    gaps.fill_over_ages()

    title = Text("Proportion mature at age", "Proportion de poissons matures selon l’âge")
    axis = Text("Proportion mature", "Proportion mature")
    return Result(
        tables={
            "maturity": Table(gaps.table, title=title),
            "ogives": Table(
                fits,
                title=Text("Maturity ogives by year", "Ogives de maturité par année"),
                caption=Text(
                    "Where an age separates immature from mature fish, the ogive is a step and "
                    "has no coefficients.",
                    "Lorsqu’un âge sépare les immatures des matures, l’ogive est un échelon, sans "
                    "coefficients.",
                ),
                terms=TERMS,
            ),
            "filled": gaps.listing(),
            **account_for(inputs, records),
        },
        figures=[lines_by_age("maturity", gaps.table, title, axis, up_to=4)],
        notes=gaps.notes(),
    )


def run_at_length(options: L50Options, inputs: Inputs) -> Result:
    records = _staged_fish(options, inputs)
    records.require_within("length_mm", *options.length_range_mm)
    records.frame = records.frame.assign(cohort=records.frame["year"] - records.frame["age"])
    cohort, years = records.frame["cohort"], records.kept()["year"]
    first, last = options.cohorts or (years.min() - 1, years.max() - 2)
    records.keep(cohort.between(first, last), "other cohort")
    fish = records.kept()
    counts = pd.crosstab(fish["cohort"], fish["mature"]).reindex(
        columns=[False, True], fill_value=0
    )
    records.keep(cohort.isin(counts.index[counts.min(axis=1) >= options.min_fish]), "too few")
    ogives = _fit_each(records.kept(), "cohort", "length_mm")
    ogives = {key: ogive for key, ogive in ogives.items() if ogive.slope > 0}
    records.keep(cohort.isin(list(ogives)), "no fit")
    records.kept()

    fits = _coefficients(ogives, "cohort").drop(columns="separated")
    l50, se = np.array([ogive.midpoint() for ogive in ogives.values()]).T
    lower, upper = l50 - _Z_95 * se, l50 + _Z_95 * se
    fits = fits.assign(l50_mm=l50, se=se, lower=lower, upper=upper)
    label = Text("Length at 50% maturity, by cohort", "Longueur à 50 % de maturité, par cohorte")
    notes = []
    if absent := [int(key) for key in counts.index if key not in ogives]:
        notes.append(
            Text(
                "Cohorts with too few mature or immature fish for an ogive: {cohorts}.",
                "Cohortes comptant trop peu de matures ou d’immatures pour une ogive : {cohorts}.",
                cohorts=absent,
            )
        )
    return Result(
        indicators={
            "l50": Indicator(
                years=fits.index, estimate=l50, lower=lower, upper=upper, unit="mm", label=label
            )
        },
        values={"mean_l50": Value(l50.mean(), unit="mm", label=Text("Mean L50", "L50 moyenne"))},
        tables={"ogives": Table(fits, title=label, terms=TERMS), **account_for(inputs, records)},
        figures=[_l50_figure(fits, label, options.minimum_size_mm)],
        notes=notes,
    )


def _l50_figure(fits: pd.DataFrame, title: Text, minimum_size_mm: float | None) -> Figure:
    layers: list[Layer] = [
        Points(fits.index, fits["l50_mm"], lower=fits["lower"], upper=fits["upper"])
    ]
    if minimum_size_mm:
        label = Text("Minimum legal size", "Taille minimale légale")
        layers.append(Guide(y=minimum_size_mm, label=label, kind="threshold"))
    return Figure(
        "l50",
        [Panel(layers, x_label=TERMS["cohort"], y_label="L50 (mm)")],
        title=title,
        caption=Text("Bars are 95% limits.", "Les barres sont les limites à 95 %."),
    )
