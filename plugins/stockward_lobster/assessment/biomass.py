"""Exploitable biomass (equation 5) and exploitation rate."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen
from scipy.special import ndtr, ndtri

from stockward import Indicator, Inputs, Result, Text
from stockward.figures import Figure
from stockward_lobster import outputs
from stockward_lobster.assessment.mortality import annual_mortality
from stockward_lobster.methods.assessment import BiomassOptions
from stockward_lobster.methods.constants import GROWTH_NOTE
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.summaries import (
    NORMAL_95,
    YEARLY,
    area_table,
    covers_landings,
    landings_for,
    preliminary_years,
)
from stockward_lobster.terms import TERMS

_DRAWS = 2000
_QUANTITIES = ("biomass", "reported_biomass", "exploitation")
_NAMES = {
    "biomass": Text("Exploitable biomass", "Biomasse exploitable"),
    "reported_biomass": TERMS["reported_biomass"],
    "exploitation": TERMS["exploitation"],
}
# Region, LFA, year and sex.
Key = tuple[str, str, int, str]


def exploitable_biomass(landings: Any, share: Any, z: Any, natural_mortality: float) -> Any:
    """Equation 5: landings × pSex × (1 + natural mortality) / A."""
    return landings * share * (1 + natural_mortality) / annual_mortality(z)


@frozen(eq=False)
class _Part:
    """One sex, or a sum of them. Each quantity is its estimate followed by its draws."""

    landings: float
    biomass: np.ndarray
    reported_biomass: np.ndarray
    exploitation: np.ndarray


def _sum(parts: list[_Part]) -> _Part:
    landings = sum(part.landings for part in parts)
    biomass = np.sum([part.biomass for part in parts], axis=0)
    reported = np.sum([part.reported_biomass for part in parts], axis=0)
    return _Part(landings, biomass, reported, landings / np.where(biomass > 0, biomass, np.nan))


def _reason(row: Any) -> str | None:
    """Why a row of mortality gives no biomass."""
    if row.z <= 0:
        return "upward"
    if np.isnan(row.z + row.share):
        given = getattr(row, "reason", None)
        return str(given) if given in ("too-few", "upward") else "no-z"
    # Biomass grows without bound as Z nears zero.
    return "flat" if row.lower <= 0 else None


def _one_sex(row: Any, natural_mortality: float, rng: np.random.Generator) -> _Part:
    se = (row.upper - row.lower) / (2 * NORMAL_95)
    below_zero = ndtr(-row.z / se) if se > 0 else 0.0
    # Evenly spaced quantiles in random order, so that the draws give back the limits of Z.
    quantiles = rng.permutation((np.arange(_DRAWS) + 0.5) / _DRAWS)
    z = np.append(row.z, row.z + se * ndtri(below_zero + (1 - below_zero) * quantiles))
    return _Part(
        landings=row.landings * row.share,
        biomass=exploitable_biomass(row.landings, row.share, z, natural_mortality),
        reported_biomass=exploitable_biomass(row.reported, row.share, z, natural_mortality),
        exploitation=1 / exploitable_biomass(1, 1, z, natural_mortality),
    )


def _add_sums(parts: dict[Key, _Part], regions: int) -> None:
    """Add both sexes together, then all of so many `regions`, wherever no part is missing."""
    sexes, years = defaultdict(list), defaultdict(list)
    for (region, lfa, year, _), part in parts.items():
        sexes[region, lfa, year].append(part)
    for (region, lfa, year), both in sexes.items():
        if len(both) == 2:
            parts[region, lfa, year, ALL] = _sum(both)
            if lfa == ALL != region:
                years[year].append(parts[region, lfa, year, ALL])
    parts |= {
        (ALL, ALL, y, ALL): _sum(its) for y, its in sorted(years.items()) if len(its) == regions
    }


def _table(parts: dict[Key, _Part], reasons: dict[Key, str]) -> pd.DataFrame:
    keys = [*parts, *reasons]
    columns: dict[str, np.ndarray] = {}
    for name in _QUANTITIES:
        values = np.full((len(keys), _DRAWS + 1), np.nan)
        values[: len(parts)] = np.reshape(
            [getattr(p, name) for p in parts.values()], (-1, _DRAWS + 1)
        )
        lower, upper = np.quantile(values[:, 1:], [0.025, 0.975], axis=1)
        columns |= {name: values[:, 0], f"{name}_lower": lower, f"{name}_upper": upper}
    table = pd.DataFrame(keys, columns=[*YEARLY, "sex"]).assign(**columns)
    table["reason"] = pd.Series([reasons.get(key) for key in keys], dtype="str")
    area = table.groupby(YEARLY[:2], sort=False).ngroup()
    return table.assign(area=area).sort_values(["area", "year", "sex"]).drop(columns="area")


def _indicators(
    table: pd.DataFrame, parts: dict[Key, _Part], preliminary: list[int]
) -> dict[str, Indicator]:
    found = {}
    for name in _QUANTITIES:
        for region, rows in outputs.regions(
            table[(table["sex"] == ALL) & table[name].notna()], total=True
        ):
            draws = np.column_stack(
                [getattr(parts[region, ALL, year, ALL], name)[1:] for year in rows["year"]]
            )
            role: Any = {"biomass": "biomass", "exploitation": "fishing-mortality"}.get(name)
            found[outputs.name_in(name, region)] = Indicator(
                years=rows["year"],
                estimate=rows[name],
                draws=draws if np.isfinite(draws).all() else None,
                unit="1" if name == "exploitation" else "t",
                label=outputs.in_region(_NAMES[name], region),
                role=role if region == ALL else None,
                # The exploitation rate does not depend on the landings.
                preliminary=[]
                if name == "exploitation"
                else sorted({*preliminary} & {*rows["year"]}),
            )
    return found


def _figure(table: pd.DataFrame, name: str) -> Figure:
    panels, y_label = [], TERMS[name.removeprefix("reported_")]
    for region, rows in outputs.regions(table):
        rows = rows.assign(lower=rows[f"{name}_lower"], upper=rows[f"{name}_upper"])
        groups = {outputs.words(sex): rows[rows["sex"] == sex] for sex in ("male", "female", ALL)}
        panels.append(
            outputs.yearly_panel(groups, name, y_label, title=outputs.area_words(region, ALL))
        )
    title = Text("{what}, with 95% limits", "{what} et limites à 95 %", what=_NAMES[name])
    return Figure(name.replace("_", "-"), panels, title=title)


def run(options: BiomassOptions, inputs: Inputs) -> Result:
    rows, landings = area_table(inputs.table(options.mortality)), inputs.table(options.landings)
    rows = rows.join(landings_for(rows, landings))
    adjusted = rows["adjusted"].notna().any()
    rows["landings"] = rows["adjusted" if adjusted else "reported"]
    parts: dict[Key, _Part] = {}
    reasons: dict[Key, str] = {}
    for row in rows.itertuples():
        key = (row.region, row.lfa, row.year, row.sex)
        if reason := _reason(row):
            reasons[key] = reason
        else:
            parts[key] = _one_sex(row, options.natural_mortality, inputs.rng(*key))
    _add_sums(parts, rows["region"].nunique() if covers_landings(rows, landings) else 0)
    table = _table(parts, reasons)
    table.loc[table["reason"].isna() & table["reported_biomass"].isna(), "reason"] = "no-landings"
    table.loc[table["reason"].isna() & table["biomass"].isna(), "reason"] = "not-adjusted"
    notes = [
        Text(
            "Biomass is from {basis} landings. Its limits carry the uncertainty of Z alone. Like "
            "the catch curve, it assumes steady recruitment and mortality, so read it as an index.",
            "La biomasse est tirée des débarquements {basis}. Ses limites ne reflètent que "
            "l’incertitude de Z. Comme la courbe des prises, elle suppose un recrutement et une "
            "mortalité stables; c’est donc un indice.",
            basis=Text("adjusted", "ajustés") if adjusted else Text("reported", "déclarés"),
        ),
        *([GROWTH_NOTE] if "stand_in" in rows and rows["stand_in"].any() else []),
    ]
    figures = [
        _figure(table, name) for name in _QUANTITIES if adjusted or name != "reported_biomass"
    ]
    title = Text("Biomass and exploitation rate", "Biomasse et taux d’exploitation")
    return Result(
        indicators=_indicators(table, parts, preliminary_years(landings)),
        tables={"by_year": outputs.table(table, title)},
        figures=outputs.drawable(figures),
        notes=notes,
        warnings=outputs.gaps(table[table["sex"] != ALL], Text("no biomass", "aucune biomasse")),
    )
