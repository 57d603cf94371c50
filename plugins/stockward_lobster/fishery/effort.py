"""Fishing effort: the trap hauls that it takes to land the catch."""

import pandas as pd

from stockward import Inputs, Result, Text
from stockward.figures import Figure
from stockward_lobster import outputs
from stockward_lobster.methods.constants import LENGTH_WEIGHT_NOTE
from stockward_lobster.methods.fishery import EffortOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.summaries import (
    YEARLY,
    area_table,
    covers_landings,
    landings_for,
    preliminary_years,
    with_total,
)

_KEYS = ["region_key", "lfa_key", "year"]


def trap_hauls(
    landings_t: pd.Series, lobsters_per_trap: pd.Series, weight_kg: pd.Series
) -> pd.Series:
    return 1000 * landings_t / (lobsters_per_trap.where(lobsters_per_trap > 0) * weight_kg)


def _weights(cpue: pd.DataFrame, weights: pd.DataFrame) -> pd.Series:
    """Each row's mean weight: its own LFA's where that was sampled, or else its region's."""
    own, regional = (
        keys.merge(weights, how="left", on=_KEYS)["weight_kg"].set_axis(cpue.index)
        for keys in (cpue[_KEYS], cpue[_KEYS].assign(lfa_key=ALL))
    )
    return own.fillna(regional)


def run(options: EffortOptions, inputs: Inputs) -> Result:
    cpue, weights = (
        area_table(inputs.table(options.cpue)),
        area_table(inputs.table(options.weights)),
    )
    cpue = cpue[(cpue["region"] != ALL) | (cpue["region"] == ALL).all()]
    landings, weight = landings_for(cpue, inputs.table(options.landings)), _weights(cpue, weights)
    basis = "adjusted" if landings["adjusted"].notna().any() else "reported"
    table = cpue[YEARLY].assign(
        hauls=trap_hauls(landings[basis], cpue["cpue"], weight),
        hauls_reported=trap_hauls(landings["reported"], cpue["cpue"], weight),
    )
    if "lower" in cpue and "upper" in cpue:
        table.insert(4, "lower", trap_hauls(landings[basis], cpue["upper"], weight))
        table.insert(5, "upper", trap_hauls(landings[basis], cpue["lower"], weight))
    if table["hauls"].isna().all():
        raise inputs.table(options.weights).error(
            Text(
                "no region and year has landings, CPUE and a mean weight",
                "aucune région ni année n’a des débarquements, une CPUE et un poids moyen",
            )
        )
    if covers_landings(cpue, inputs.table(options.landings)):
        table = with_total(table, ["hauls", "hauls_reported"])
    table = table[table["hauls_reported"].notna()]
    label = Text("Fishing effort", "Effort de pêche")
    thousands = table.assign(**table.filter(["hauls", "lower", "upper"]) / 1000)
    y_label = Text("Thousands of trap hauls", "Milliers de casiers levés")
    note = Text(
        "Effort is from {basis} landings. Its limits carry the uncertainty of CPUE alone. An LFA "
        "is shown if it has both landings and CPUE, and takes its region’s mean weight if it has "
        "none of its own. Effort runs high where the fleet does better than the CPUE given, as "
        "when it gathers in the richer LFAs.",
        "L’effort est tiré des débarquements {basis}. Ses limites ne reflètent que l’incertitude "
        "de la CPUE. Une ZPH figure si elle a des débarquements et une CPUE, et prend le poids "
        "moyen de sa région à défaut du sien. L’effort est surestimé là où la flottille fait "
        "mieux que la CPUE fournie, par exemple si elle se concentre dans les ZPH les plus riches.",
        basis=Text("adjusted", "ajustés") if basis == "adjusted" else Text("reported", "déclarés"),
    )
    panel = outputs.yearly_panel(outputs.by_region(thousands), "hauls", y_label)
    return Result(
        indicators=outputs.indicators(
            table,
            "hauls",
            "effort",
            label,
            Text("trap hauls", "casiers levés"),
            preliminary=preliminary_years(inputs.table(options.landings)),
        ),
        tables={"by_year": outputs.table(table, label)},
        figures=[Figure("effort", [panel], title=label)],
        notes=[
            note,
            *([LENGTH_WEIGHT_NOTE] if "stand_in" in weights and weights["stand_in"].any() else []),
        ],
    )
