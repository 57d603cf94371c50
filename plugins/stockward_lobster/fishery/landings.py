"""Reported landings, and landings adjusted for licences that reported no sale."""

import pandas as pd

from stockward import Inputs, Result, Text
from stockward_lobster import outputs
from stockward_lobster.fishery.landings_figures import figures
from stockward_lobster.methods.fishery import LandingsOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.records.areas import locate
from stockward_lobster.records.release import (
    UNKNOWN_LFA,
    Intake,
    Records,
    area_label,
    combine,
    repeats,
)
from stockward_lobster.records.rule_of_five import LEAST
from stockward_lobster.records.sieve import Sieve
from stockward_lobster.summaries import YEARLY, sums, with_regions, with_total

_TONNES = {"t": 1.0, "kg": 1e-3, "lb": 0.45359237e-3}
# A year's landings of one licence, in tonnes, beyond which the unit is in doubt.
_PLAUSIBLE_TONNES = (0.01, 200)


def adjusted_landings(reported: pd.Series, selling: pd.Series, issued: pd.Series) -> pd.Series:
    """Landings over the adjustment factor fA: the share of licences that made a sale."""
    return (reported * issued / selling.where(selling > 0)).mask(reported == 0, 0)


def _sift(options: LandingsOptions, inputs: Inputs) -> Intake:
    intake = Intake(inputs, options.sales, options.areas, strict=True)
    weight = intake.frame["weight"]
    if "date" in intake.frame:
        intake.expect_identifiers()
    if intake.identifiers:
        intake.drop(weight == 0, Text("a sale of nothing", "une vente de poids nul"), "weight")
    if intake.identifiers and "date" in intake.frame:
        intake.doubt(
            repeats(combine(intake.trips(), *intake.identifiers.values(), weight), intake.keep),
            Text(
                "a sale that repeats an earlier row is counted again; remove it if it is a copy",
                "une vente qui répète une ligne précédente est comptée de nouveau; retirez-la si "
                "c’est un double",
            ),
        )
    if "licence" in intake.identifiers and options.licences is not None:
        intake.doubt(
            intake.identifiers["licence"] < 0,
            Text(
                "a sale with no licence is counted, which may make adjusted landings too high",
                "une vente sans permis est comptée, ce qui peut gonfler les débarquements ajustés",
            ),
            "licence",
        )
    return intake


def _licences(options: LandingsOptions, intake: Intake) -> pd.DataFrame | None:
    """Licences by year and `unmerged` LFA."""
    if options.licences is None:
        return None
    sieve = Sieve(intake.inputs.table(options.licences))
    for column in ("lfa",) if intake.mapped else ("lfa", "region"):
        if column in intake.frame:
            sieve.require(column)
    if "licence" not in intake.identifiers:
        sieve.require("selling")
    frame = sieve.frame.assign(unmerged=locate(sieve.frame, intake.areas, mapped=intake.mapped))
    # Without a map, the areas are those with sales, and licences elsewhere adjust nothing.
    sieve.refuse((frame["unmerged"] < 0) & intake.mapped, UNKNOWN_LFA, "lfa")
    sieve.refuse(
        frame.duplicated(["year", "unmerged"]) & (frame["unmerged"] >= 0),
        Text(
            "this area and year are listed twice; keep one row",
            "cette zone et cette année figurent deux fois; gardez une seule ligne",
        ),
    )
    if "licence" not in intake.identifiers and frame["selling"].between(1, LEAST - 1).any():
        intake.warnings.append(
            Text(
                "some areas have fewer than five selling licences, but the landings name none, so "
                "the rule of five cannot count them; use “merge” in the areas table before "
                "publishing",
                "certaines zones comptent moins de cinq permis ayant vendu, mais les débarquements "
                "n’en nomment aucun; la règle de cinq ne peut donc pas les compter. Utilisez "
                "« merge » dans le tableau des zones avant de publier",
            )
        )
    return frame


def check(options: LandingsOptions, inputs: Inputs) -> None:
    intake = _sift(options, inputs)
    _licences(options, intake)
    intake.report()


def _licences_by_area(records: Records, licences: pd.DataFrame) -> pd.DataFrame:
    """Licences of the merged areas. A factor for each LFA would give away each one's landings."""
    areas, counts = records.areas, [name for name in ("issued", "selling") if name in licences]
    sold = records.frame[["unmerged", "year"]].drop_duplicates()
    # An LFA that has sales in a year but no row leaves its area's licences unknown.
    known = licences[["unmerged", "year", *counts]].merge(sold, how="outer")
    places = [
        (lfa, region, area_label(areas, group))
        for (_, region), groups in records.partition.groups.items()
        for group in groups
        for lfa in group
    ]
    return sums(
        known.merge(pd.DataFrame(places, columns=["unmerged", *YEARLY[:2]])), YEARLY, counts
    )


def _adjust(
    table: pd.DataFrame, records: Records, licences: pd.DataFrame, intake: Intake
) -> pd.DataFrame:
    counts = _licences_by_area(records, licences)
    places = table[YEARLY].astype({"region": "str", "lfa": "str"})
    table = table.join(places.merge(counts, how="left").drop(columns=YEARLY))
    if "licence" in records.frame:
        named = records.frame["licence"].where(records.frame["licence"] >= 0)
        selling = named.groupby([records.frame[key] for key in YEARLY], observed=True).nunique()
        table["selling"] = selling.to_numpy()
    for _, row in table[table["selling"] > table["issued"]].head(1).iterrows():
        raise intake.table.error(
            Text(
                'more licences made sales than were issued in {area} in {year}; correct "licences"',
                "plus de permis ont vendu qu’il n’en a été délivré dans {area} en {year}; corrigez "
                "« licences »",
                area=outputs.area_words(row["region"], row["lfa"]),
                year=int(row["year"]),
            )
        )
    return table.assign(
        adjusted=adjusted_landings(table["reported"], table["selling"], table["issued"])
    )


def _doubt_unit(records: Records, options: LandingsOptions) -> list[Text]:
    if "licence" not in records.frame:
        return []
    typical = records.frame.groupby(["year", "licence"])["reported"].sum().median()
    if _PLAUSIBLE_TONNES[0] < typical < _PLAUSIBLE_TONNES[1]:
        return []
    return [
        Text(
            'a typical licence’s landings are implausible in "{unit}"; check "unit"',
            "les débarquements d’un permis typique sont invraisemblables en « {unit} »; vérifiez "
            "« unit »",
            unit=options.unit,
        )
    ]


def _landings(records: Records, intake: Intake, licences: pd.DataFrame | None) -> pd.DataFrame:
    table = sums(records.frame, YEARLY, ["reported"])
    if licences is not None:
        table = _adjust(table, records, licences, intake)
    columns = [name for name in ("reported", "adjusted", "issued", "selling") if name in table]
    # A withheld year has an empty row, so that no later step takes the other regions for the whole.
    withheld = [(r, ALL, y) for (_, r), years in records.partition.withheld.items() for y in years]
    empty = pd.DataFrame(withheld, columns=YEARLY).astype(table[YEARLY].dtypes)
    table = pd.concat([sums(with_regions(table), YEARLY, columns), empty]).sort_values(YEARLY)
    return with_total(table, columns)


def run(options: LandingsOptions, inputs: Inputs) -> Result:
    intake = _sift(options, inputs)
    licences = _licences(options, intake)
    columns = {"reported": intake.frame["weight"] * _TONNES[options.unit]}
    if "licence" in intake.identifiers:
        columns["licence"] = intake.identifiers["licence"]
    records = intake.release(columns)
    table = _landings(records, intake, licences)
    table["preliminary"] = table["year"].isin(options.preliminary)
    early, notes = options.preliminary, []
    label = Text("Reported landings", "Débarquements déclarés")
    found = outputs.indicators(
        table, "reported", "reported", label, "t", role="catch", preliminary=early
    )
    if licences is not None:
        label = Text("Adjusted landings", "Débarquements ajustés")
        found |= outputs.indicators(table, "adjusted", "adjusted", label, "t", preliminary=early)
        unadjusted = table["year"][table["reported"].notna() & table["adjusted"].isna()]
        notes.append(
            Text(
                "Adjusted landings assume that a licence with no reported sale landed as much as "
                "the average licence of its area that has one.",
                "Les débarquements ajustés supposent qu’un permis sans vente déclarée a débarqué "
                "autant que la moyenne des permis de sa zone qui en ont une.",
            )
        )
        if len(unadjusted):
            notes.append(
                Text(
                    "Some landings are not adjusted in {years}, for want of a count of licences.",
                    "Certains débarquements ne sont pas ajustés en {years}, faute d’un nombre de "
                    "permis.",
                    years=sorted(set(unadjusted)),
                )
            )
    return records.result(
        indicators=found,
        tables={"landings": outputs.table(table, Text("Landings", "Débarquements"))},
        figures=figures(table),
        notes=notes,
        warnings=_doubt_unit(records, options),
    )
