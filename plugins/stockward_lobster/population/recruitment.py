"""The recruitment index: lobsters per trap in the last size mode that the fishery does not cut."""

import pandas as pd

from stockward import Inputs, Result, Text
from stockward.figures import Figure
from stockward_lobster import outputs
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.methods.sizes import RecruitmentOptions
from stockward_lobster.population.escape import (
    LEAST_SELECTIVITY,
    require_selectivity,
    selectivity_at,
)
from stockward_lobster.records.samples import of_sex, of_trap_type, read_samples, sift
from stockward_lobster.summaries import catch_rate, per_trip, pooling_notes, with_total
from stockward_lobster.terms import PER_TRAP, TERMS

_SEXES = (ALL, "male", "female")


def check(options: RecruitmentOptions, inputs: Inputs) -> None:
    sift(inputs, options.samples, options.areas, "traps", "sex")[0].report()
    require_selectivity(options.sizes_mm, inputs, options.selectivity, LEAST_SELECTIVITY)


def _with_mean_of_regions(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the regions' mean. They are sampled apart, so their errors add in squares."""
    table = with_total(
        rows.assign(reach=(rows["upper"] - rows["estimate"]) ** 2), ["estimate", "reach"]
    )
    total = table.iloc[len(rows) :]
    mean, reach = (x / rows["region"].nunique() for x in (total["estimate"], total["reach"] ** 0.5))
    total = total.assign(estimate=mean, lower=(mean - reach).clip(lower=0), upper=mean + reach)
    return pd.concat([rows, total[rows.columns]])


def run(options: RecruitmentOptions, inputs: Inputs) -> Result:
    records = read_samples(inputs, options.samples, options.areas, "traps", "sex")
    rows = of_trap_type(records, inputs, options.samples, "commercial")
    inside = rows["size"].between(*options.sizes_mm)
    present = rows["n"].where(inside) / selectivity_at(rows["size"], inputs, options.selectivity)
    trips = per_trip(rows, {sex: present.fillna(0) * of_sex(rows, sex) for sex in _SEXES})
    unsexed = (trips[ALL] - trips["male"] - trips["female"]).round(9)
    parts = {ALL: (trips["male"], trips["female"], unsexed)}
    by_sex = {
        sex: _with_mean_of_regions(catch_rate(trips, trips[sex], *parts.get(sex, ())))
        for sex in _SEXES
    }
    table = outputs.stack(by_sex, "sex")
    first, last = options.sizes_mm
    label = Text(
        "Recruitment index ({a}–{b} mm)", "Indice de recrutement ({a}–{b} mm)", a=first, b=last
    )
    panels = [
        outputs.yearly_panel(
            outputs.by_code(its, "sex"),
            "estimate",
            TERMS["per_trap"],
            title=outputs.area_words(region, ALL),
        )
        for region, its in outputs.regions(table[table["sex"] != ALL])
    ]
    note = Text(
        "The 95% limits are from the spread between trips. They leave out the error of the "
        "selectivity curve, which moves all years alike.",
        "Les limites à 95 % viennent de la variation entre les sorties. Elles omettent l’erreur "
        "de la courbe de sélectivité, qui touche toutes les années de la même façon.",
    )
    return records.result(
        indicators=outputs.indicators(
            by_sex[ALL], "estimate", "index", label, PER_TRAP, role="recruitment"
        ),
        tables={"by_year": outputs.table(table, label)},
        figures=[Figure("recruitment", panels, title=label)],
        notes=[note, *pooling_notes(records, by_sex.values())],
    )
