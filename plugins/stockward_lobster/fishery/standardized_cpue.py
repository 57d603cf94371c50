"""Standardised CPUE: equation 2, averaged over a fixed season and a fixed set of LFAs."""

from typing import Any

import numpy as np
import pandas as pd

from stockward import Indicator, InputError, Inputs, Result, Text, Value
from stockward.stats.gam import Factor, Gam, RandomEffect, Tensor, Tweedie
from stockward_lobster import outputs
from stockward_lobster.fishery.season import check_seasons, coverage, seasons
from stockward_lobster.fishery.standardized_figures import INDEX, figures
from stockward_lobster.methods.fishery import StandardizedCpueOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.records import logbooks
from stockward_lobster.records.areas import Areas, spelling
from stockward_lobster.records.release import Records, area_label, merged_note
from stockward_lobster.smoothing import cautions, convergence, fit_or_refuse, remarks
from stockward_lobster.summaries import YEARLY, block_sums, sums, with_regions
from stockward_lobster.terms import PER_TRAP, TERMS

_DRAWS = 2000


def equation_2(k: int) -> list[Any]:
    """CPUE ~ region + te(day, year, by region) + re(LFA, by region) + re(source).

    The paper has no `region` term. Each region's smooth is centred, so it needs one.
    """
    return [
        Factor("region"),
        Tensor(("day", "year"), k=k, by="region"),
        RandomEffect("unmerged", by="region"),
        RandomEffect("source"),
    ]


def _chosen_lfas(options: StandardizedCpueOptions, areas: Areas) -> set[int]:
    if unknown := [name for name in options.lfas if not areas.find(name)]:
        raise InputError(
            Text(
                '"lfas" names {names}; the LFAs are {known}',
                "« lfas » nomme {names}; les ZPH sont {known}",
                names=unknown,
                known=list(dict.fromkeys(areas.lfas)),
            )
        )
    return {lfa for name in options.lfas or areas.lfas for lfa in areas.find(name)}


def check(options: StandardizedCpueOptions, inputs: Inputs) -> None:
    intake = logbooks.sift(inputs, options.logbooks, options.areas)
    intake.report()
    _chosen_lfas(options, intake.areas)
    check_seasons(options.season, intake.areas)


def _sources(options: StandardizedCpueOptions, records: Records) -> list[str]:
    known = list(records.blocks["source"].unique())
    if options.source is None:
        return known
    if chosen := [name for name in known if spelling(name) == spelling(options.source)]:
        return chosen
    raise InputError(
        Text('"source" must be one of {known}', "« source » doit être parmi {known}", known=known)
    )


def _fixed_lfas(options: StandardizedCpueOptions, records: Records) -> pd.DataFrame:
    """The `region`, merged `lfa`, `unmerged` position and `weight` of each LFA in the index.

    LFAs that the rule of five merges share their weight by their trips in all years. With equal
    weights, the index and raw CPUE would be two equations that give each one's catch rate.
    """
    trips = np.bincount(records.frame["unmerged"])
    areas, fished = records.areas, set(np.flatnonzero(trips).tolist())
    chosen, rows = _chosen_lfas(options, areas) & fished, []
    for region in areas.regions:
        for group in records.partition.pooled_groups.get(region, []):
            if group & chosen and not group & fished <= chosen:
                raise InputError(
                    Text(
                        'the rule of five merges LFAs {merged}; name all or none of them in "lfas"',
                        "la règle de cinq regroupe les ZPH {merged}; nommez-les toutes ou aucune "
                        "dans « lfas »",
                        merged=areas.label(group),
                    )
                )
            members = sorted(group & chosen)
            for lfa in members:
                weight = trips[lfa] / trips[members].mean() if records.protected else 1.0
                rows.append((region, area_label(areas, group), lfa, weight))
    if not rows:
        raise InputError(
            Text(
                'none of "lfas" has records that can be used',
                "aucune des « lfas » n’a d’enregistrements utilisables",
            )
        )
    return pd.DataFrame(rows, columns=["region", "lfa", "unmerged", "weight"])


def _without_catch(records: Records) -> list[str]:
    """Regions in which no trip caught a lobster. Their log catch rate has no estimate."""
    caught = block_sums(records, "cpue").groupby("region", observed=True)["total"].sum()
    return list(caught.index[caught == 0])


def _grid(
    lfas: pd.DataFrame, season: pd.DataFrame, records: Records, sources: list[str]
) -> pd.DataFrame:
    """Every fixed LFA, day and source, in each year in which the region has records."""
    years = records.blocks[["region", "year"]].drop_duplicates().astype({"region": "str"})
    days = [(r, day) for r, first, last in season.to_numpy() for day in range(first, last + 1)]
    grid = lfas.merge(years.sort_values("year")).merge(
        pd.DataFrame(days, columns=["region", "day"])
    )
    return grid.merge(pd.DataFrame({"source": sources}), how="cross")


def _index(
    gam: Gam, grid: pd.DataFrame, records: Records, rng: np.random.Generator
) -> tuple[pd.DataFrame, np.ndarray]:
    """The mean prediction by region, LFA and year, and joint draws of it (a column a row)."""
    grid = with_regions(grid)
    groups = grid.groupby(YEARLY, sort=False).ngroup()
    average = gam.average(grid, groups.to_numpy(), grid["weight"].to_numpy())
    lower, upper = average.limits()
    table = grid.loc[~groups.duplicated(), YEARLY].reset_index(drop=True)
    table = table.assign(cpue=average.fit, lower=lower, upper=upper)
    # An LFA's own row is shown only for the years in which it was fished.
    fished = records.frame[["unmerged", "year"]].drop_duplicates()
    shown = grid[[*YEARLY, "unmerged"]].drop_duplicates().merge(fished)[YEARLY].drop_duplicates()
    kept = table.merge(shown.assign(fished=1), how="left")["fished"].notna() | (table["lfa"] == ALL)
    kept &= ~table["region"].isin(_without_catch(records))
    return table[kept].reset_index(drop=True), average.draws(_DRAWS, rng)[:, kept]


def _with_overall(
    table: pd.DataFrame, draws: np.ndarray, lfas: pd.DataFrame
) -> tuple[pd.DataFrame, np.ndarray]:
    """Add the mean over all LFAs, in the years that every region has."""
    share = lfas["region"].value_counts(normalize=True)
    whole = table[(table["lfa"] == ALL) & (table["region"] != ALL)]
    rows, columns = [], []
    for year, its in whole.groupby("year"):
        if len(its) == len(share):
            weights = share[its["region"]].to_numpy()
            columns.append(draws[:, its.index] @ weights)
            limits = np.quantile(columns[-1], [0.025, 0.975])
            limits = its[["lower", "upper"]].iloc[0] if len(share) == 1 else limits
            rows.append((ALL, ALL, year, its["cpue"] @ weights, *limits))
    overall = pd.DataFrame(rows, columns=table.columns).astype(table.dtypes)
    return pd.concat([table, overall], ignore_index=True), np.column_stack([draws, *columns])


def _indicators(table: pd.DataFrame, draws: np.ndarray) -> dict[str, Indicator]:
    return {
        outputs.name_in("index", region): Indicator(
            years=rows["year"],
            estimate=rows["cpue"],
            lower=rows["lower"],
            upper=rows["upper"],
            draws=draws[:, rows.index],
            unit=PER_TRAP,
            label=outputs.in_region(INDEX, region),
        )
        for region, rows in outputs.regions(table[table["cpue"].notna()], total=True)
    }


def _fit_table(records: Records, gam: Gam) -> pd.DataFrame:
    blocks = block_sums(records, "cpue").assign(
        fitted=np.bincount(records.frame["block"], gam.fitted)
    )
    total = sums(with_regions(blocks), ["source", *YEARLY], ["count", "total", "fitted"])
    count = total.pop("count")
    return total.assign(observed=total.pop("total") / count, fitted=total.pop("fitted") / count)


def _fitted_table(records: Records, gam: Gam) -> pd.DataFrame:
    keys = ["source", *YEARLY, "day"]
    rows = records.frame[keys].assign(fitted=gam.fitted)
    return rows.groupby(keys, observed=True)["fitted"].mean().reset_index()


def _values(gam: Gam) -> dict[str, Value]:
    found = {
        "tweedie_power": (gam.power, Text("Tweedie power", "Puissance de Tweedie")),
        "dispersion": (gam.scale, Text("Dispersion", "Dispersion")),
        "edf": (gam.edf, Text("Effective degrees of freedom", "Degrés de liberté effectifs")),
        "r2": (gam.r2_adjusted, TERMS["r2"]),
        "deviance_explained": (
            gam.deviance_explained,
            Text("Deviance explained", "Déviance expliquée"),
        ),
    }
    return {k: Value(v, unit="1", label=label) for k, (v, label) in found.items() if v is not None}


def _notes(records: Records, lfas: pd.DataFrame, sources: list[str]) -> list[Text]:
    areas, notes = records.areas, []
    if ALL not in areas.lfas:
        notes.append(
            Text(
                "The index gives equal weight to each day of the season and to LFAs {lfas}.",
                "L’indice donne le même poids à chaque jour de la saison et aux ZPH {lfas}.",
                lfas=list(dict.fromkeys(areas.lfas[lfa] for lfa in lfas["unmerged"])),
            )
        )
    if sources != [ALL]:
        notes.append(
            Text(
                "It is on the mean scale of these sources: {names}.",
                "Il est à l’échelle moyenne de ces sources : {names}.",
                names=sorted(sources),
            )
        )
    groups = [group for its in records.partition.pooled_groups.values() for group in its]
    if records.protected and (merged := [areas.label(g) for g in groups if len(g) > 1]):
        notes.append(merged_note(Text("the index", "l’indice"), merged))
        notes.append(
            Text(
                "Merged LFAs share their weight in proportion to their trips in all years.",
                "Les ZPH regroupées se partagent leur poids selon leurs sorties de toutes les "
                "années.",
            )
        )
    return notes


def run(options: StandardizedCpueOptions, inputs: Inputs) -> Result:
    records = logbooks.read_logbooks(options, inputs)
    lfas, sources = _fixed_lfas(options, records), _sources(options, records)
    season, fished = seasons(options.season, records, list(lfas["region"].unique()))
    gam = fit_or_refuse(
        inputs.table(options.logbooks),
        records.frame,
        response=records.frame["cpue"].to_numpy(),
        terms=equation_2(options.k),
        family=Tweedie(),
        criterion=options.criterion,
    )
    grid = _grid(lfas, season, records, sources)
    table, draws = _with_overall(*_index(gam, grid, records, inputs.rng("index")), lfas)
    fit = _fit_table(records, gam)
    tables = {
        "by_year": outputs.table(table, INDEX),
        "season": outputs.table(season, Text("The fixed season", "La saison fixe")),
        "fit": outputs.table(fit, Text("Observed and fitted CPUE", "CPUE observée et ajustée")),
    }
    if not records.protected:
        title = Text("Fitted CPUE by day", "CPUE ajustée par jour")
        tables["fitted"] = outputs.table(_fitted_table(records, gam), title)
    warnings = [
        Text(
            "no index for {region}, where no trip caught a lobster",
            "aucun indice pour {region}, où aucune sortie n’a pris de homard",
            region=region,
        )
        for region in _without_catch(records)
    ]
    return records.result(
        indicators=_indicators(table, draws),
        values=_values(gam),
        tables=tables,
        checks=[convergence(gam.converged), coverage(season, fished)],
        figures=figures(table, fit),
        notes=[*_notes(records, lfas, sources), *remarks(gam)],
        warnings=[*warnings, *cautions(gam)],
    )
