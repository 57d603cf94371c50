"""CPUE by life stage, mean sizes, sex ratio and the mean weight of a landed lobster."""

import pandas as pd

from stockward import Inputs, Result, Text
from stockward.figures import Bars, Figure, Guide, Layer, Panel
from stockward_lobster import outputs
from stockward_lobster.methods.constants import LENGTH_WEIGHT_NOTE, STAND_IN_LENGTH_WEIGHT
from stockward_lobster.methods.population import PopulationOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.records.samples import (
    CONDITIONS,
    EGG_BEARING,
    LANDABLE,
    MALE,
    of_sex,
    of_trap_type,
    read_samples,
)
from stockward_lobster.summaries import (
    YEARLY,
    catch_rate,
    counts_at_size,
    per_trip,
    pooling_notes,
    rate,
    sums,
)
from stockward_lobster.terms import PER_TRAP, TERMS

_STAGES = (
    "prerecruits",
    "recruits",
    "large",
    "egg_bearing",
    "sublegal_egg_bearing",
    "legal_egg_bearing",
)
# What is left of a stage once another that is shown is subtracted.
_PARTS = {
    "egg_bearing": ("sublegal_egg_bearing", "legal_egg_bearing"),
    "prerecruits": ("sublegal_without_eggs",),
    "recruits": ("legal_without_eggs", "legal_not_large"),
}
_SIZES = ("mean_size", "size_with_eggs")
_UNITS: dict[str, outputs.Words] = {
    **dict.fromkeys(_STAGES, PER_TRAP),
    **dict.fromkeys(_SIZES, "mm"),
    "proportion_female": "1",
}


def _trips(rows: pd.DataFrame, options: PopulationOptions) -> pd.DataFrame:
    size, eggs = rows["size"], rows["category"].isin(EGG_BEARING)
    legal = size >= options.legal_size_mm
    landed = legal & rows["category"].isin(LANDABLE)
    relation = options.length_weight or STAND_IN_LENGTH_WEIGHT
    grams = relation.male.at(size).where(rows["category"] == MALE, relation.female.at(size))
    each_lobster = {
        "lobsters": 1,
        "prerecruits": ~legal,
        "recruits": legal,
        "large": size > options.large_mm,
        "egg_bearing": eggs,
        "sublegal_egg_bearing": eggs & ~legal,
        "legal_egg_bearing": eggs & legal,
        "sublegal_without_eggs": ~eggs & ~legal,
        "legal_without_eggs": ~eggs & legal,
        "legal_not_large": legal & (size <= options.large_mm),
        "females": of_sex(rows, "female"),
        "mm": size,
        "mm_with_eggs": size * eggs,
        "landed": landed,
        "landed_kg": landed * grams / 1000,
    }
    return per_trip(rows, {name: rows["n"] * value for name, value in each_lobster.items()})


def _indicators(trips: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {
        **{
            stage: catch_rate(trips, trips[stage], *(trips[part] for part in _PARTS.get(stage, ())))
            for stage in _STAGES
        },
        "mean_size": rate(trips, trips["mm"], trips["lobsters"]),
        "size_with_eggs": rate(trips, trips["mm_with_eggs"], trips["egg_bearing"]),
        "proportion_female": rate(trips, trips["females"], trips["lobsters"], most=1),
    }


def _label(name: str) -> Text:
    if name not in _STAGES:
        return TERMS[name]
    return Text("CPUE: {stage}", "CPUE : {stage}", stage=TERMS[name])


def _yearly_figures(found: dict[str, pd.DataFrame], legal_mm: float) -> list[Figure]:
    def panel(name: str, y_label: Text, *more: Layer) -> Panel:
        groups = outputs.by_region(found[name])
        return outputs.yearly_panel(
            groups, "estimate", y_label, *more, title=TERMS[name], y_from_zero=not more
        )

    legal = outputs.legal_size(legal_mm, upright=False)
    caption = Text(
        "Commercial traps, with 95% limits.", "Casiers commerciaux, avec limites à 95 %."
    )
    return [
        Figure(
            "stages",
            [panel(stage, TERMS["per_trap"]) for stage in _STAGES],
            title=Text("CPUE by stage", "CPUE par stade"),
            caption=caption,
        ),
        Figure(
            "size-and-sex",
            [
                *(panel(name, TERMS["cl_mm"], legal) for name in _SIZES),
                panel("proportion_female", TERMS["proportion"], Guide(y=0.5)),
            ],
            title=Text("Mean size and sex ratio", "Taille moyenne et sexe-ratio"),
            caption=caption,
        ),
    ]


def _size_figures(at_size: pd.DataFrame, legal_mm: float) -> list[Figure]:
    ratios, conditions = [], []
    legal, x_label = outputs.legal_size(legal_mm), TERMS["cl_mm"]
    for region, rows in outputs.regions(at_size):
        title = outputs.area_words(region, ALL)
        steady = rows[rows["lobsters"] >= outputs.LEAST_TO_DRAW]
        layers = [
            *outputs.latest_over_earlier(steady, "cl_mm", "proportion_female"),
            legal,
            Guide(y=0.5),
        ]
        ratios.append(
            Panel(
                layers,
                x_label=x_label,
                y_label=TERMS["proportion_female"],
                title=title,
                y_from_zero=True,
            )
        )
        pooled = sums(rows, ["cl_mm"], ["females", *CONDITIONS])
        pooled = pooled[pooled["females"] >= outputs.LEAST_TO_DRAW]
        bars = [
            Bars(pooled["cl_mm"], pooled[c] / pooled["females"], label=TERMS[c]) for c in CONDITIONS
        ]
        conditions.append(
            Panel([*bars, legal], x_label=x_label, y_label=TERMS["proportion"], title=title)
        )
    return [
        Figure(
            "sex-ratio",
            ratios,
            title=Text("Sex ratio at size", "Sexe-ratio selon la taille"),
            caption=outputs.THIN_CLASSES,
        ),
        Figure(
            "females",
            conditions,
            title=Text(
                "The females’ condition at size, all years",
                "État des femelles selon la taille, toutes années",
            ),
            caption=outputs.THIN_CLASSES,
        ),
    ]


def run(options: PopulationOptions, inputs: Inputs) -> Result:
    records = read_samples(inputs, options.samples, options.areas, "traps", "category")
    rows = of_trap_type(records, inputs, options.samples, "commercial")
    trips = _trips(rows, options)
    found = _indicators(trips)
    at_size = counts_at_size(rows, options.class_mm, options.legal_size_mm, CONDITIONS)
    at_size["proportion_female"] = at_size["females"] / at_size["lobsters"]
    weight = rate(trips, trips["landed_kg"], trips["landed"])
    weight = weight[YEARLY].assign(
        weight_kg=weight["estimate"], stand_in=options.length_weight is None
    )
    return records.result(
        indicators={
            key: indicator
            for name, frame in found.items()
            for key, indicator in outputs.indicators(
                frame, "estimate", name, _label(name), _UNITS[name]
            ).items()
        },
        tables={
            "by_year": outputs.table(
                outputs.stack(found, "indicator"),
                Text("Indicators by year", "Indicateurs par année"),
                Text(
                    "Stages are in lobsters per trap, and sizes in mm.",
                    "Les stades sont en homards par casier et les tailles en mm.",
                ),
            ),
            "at_size": outputs.table(
                at_size,
                Text("Lobsters measured, by size class", "Homards mesurés, par classe de taille"),
            ),
            "landed_weight": outputs.table(
                weight, Text("Mean weight of a landed lobster", "Poids moyen d’un homard débarqué")
            ),
        },
        figures=[
            *_yearly_figures(found, options.legal_size_mm),
            *_size_figures(at_size, options.legal_size_mm),
        ],
        notes=[
            *pooling_notes(records, found.values()),
            *([] if options.length_weight else [LENGTH_WEIGHT_NOTE]),
        ],
    )
