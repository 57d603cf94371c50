"""Catch and weight at age, stratum by stratum."""

from collections.abc import Mapping

import attrs
import numpy as np
import pandas as pd

from stockward import Indicator, Inputs, InputTable, Problems, Result, Table, Text

from . import catch_report
from .age_length_key import Array, age_length_key, raise_to_landings
from .at_age import Gaps
from .catch_report import RaisedStratum
from .catch_samples import STRATUM, Samples
from .options import CatchAtAgeOptions
from .records import account_for
from .strata import Hierarchy, Stratum

Lenders = dict[Stratum, dict[Stratum, int]]


def run(options: CatchAtAgeOptions, inputs: Inputs) -> Result:
    table = inputs.table(options.landings)
    landed = _landed(table, options)
    samples = Samples(options, inputs, {stratum.year for stratum in landed})
    measured, aged = samples.measured(), samples.aged()
    _require_samples(table, landed, measured, aged)

    hierarchy = Hierarchy(options.adjacent_regions, options.similar_gears, _pools(table, options))
    lengths_from = _lenders(hierarchy, landed, measured, options.min_lengths)
    ages_from = _lenders(hierarchy, landed, aged, options.min_ages)
    lent_lengths, lent_ages = (set().union(*each.values()) for each in (lengths_from, ages_from))
    samples.drop_unused(lent_lengths, lent_ages)
    # A borrowed length keeps the weight that it had where and when it was measured.
    fits = samples.length_weight(lent_lengths)
    measured_g = {s: measured[s] * fit.weight_g(samples.class_mm) for s, (_, fit) in fits.items()}

    strata = []
    for stratum, landings_t in landed.items():
        numbers = _total(measured, lengths_from[stratum])
        key, classes_away = age_length_key(_total(aged, ages_from[stratum]))
        grams = _total(measured_g, lengths_from[stratum])
        strata.append(
            RaisedStratum(
                stratum,
                landings_t,
                lengths={
                    s: (level, measured[s].sum()) for s, level in lengths_from[stratum].items()
                },
                ages={s: (level, aged[s].sum()) for s, level in ages_from[stratum].items()},
                measured=numbers,
                key=key,
                key_distance_mm=classes_away * options.class_mm,
                catch=raise_to_landings(key, numbers, grams, samples.class_mm, landings_t),
            )
        )
    annual = _annual(strata)
    return attrs.evolve(
        annual,
        tables={
            **annual.tables,
            **catch_report.stratum_tables(strata, samples.class_mm, dict(fits.values())),
            **account_for(inputs, *samples.lengths, samples.keys, samples.weighed),
        },
        checks=catch_report.checks(strata, options),
        figures=[*annual.figures, catch_report.borrowing_figure(strata)],
    )


def _landed(table: InputTable, options: CatchAtAgeOptions) -> dict[Stratum, float]:
    frame = table.frame[table.frame["landings_t"] > 0]
    if options.years:
        frame = frame[frame["year"].between(*options.years)]
    if frame.empty:
        raise table.error(
            Text(
                "there are no landings in the years asked for",
                "il n’y a aucun débarquement dans les années demandées",
            )
        )
    rows = frame[[*STRATUM, "landings_t"]].itertuples(index=False)
    return {Stratum(*row[:4]): row[4] for row in rows}


def _pools(table: InputTable, options: CatchAtAgeOptions) -> dict[Stratum, str]:
    if not options.use_pools or "pool" not in table.frame:
        return {}
    rows = table.frame[[*STRATUM, "pool"]].dropna().itertuples(index=False)
    return {Stratum(*row[:4]): row[4] for row in rows}


def _require_samples(
    table: InputTable,
    landed: Mapping[Stratum, float],
    measured: Mapping[Stratum, Array],
    aged: Mapping[Stratum, Array],
) -> None:
    problems = Problems()
    for samples, what in (
        (measured, Text("length frequency", "fréquence de longueur")),
        (aged, Text("aged fish", "lecture d’âge")),
    ):
        if bare := sorted({s.year for s in landed} - {s.year for s in samples}):
            problems.add(
                Text(
                    "there are landings but no usable {what} in {years}; add the samples, or set "
                    '"years" and take those years from another source',
                    "il y a des débarquements mais aucune {what} utilisable en {years}; ajoutez "
                    "les échantillons, ou réglez « years » et tirez ces années d’une autre source",
                    what=what,
                    years=bare,
                ),
                table.place(),
            )
    problems.raise_any()


def _lenders(
    hierarchy: Hierarchy, landed: Mapping[Stratum, float], samples: Mapping[Stratum, Array], n: int
) -> Lenders:
    fish = {stratum: float(counts.sum()) for stratum, counts in samples.items()}
    return {stratum: dict(hierarchy.lenders(stratum, fish, n)) for stratum in landed}


def _total(samples: Mapping[Stratum, Array], lenders: Mapping[Stratum, int]) -> Array:
    return np.sum([samples[lender] for lender in lenders], axis=0)


def _annual(strata: list[RaisedStratum]) -> Result:
    years = pd.Index([raised.stratum.year for raised in strata], name="year")
    ages = range(1, strata[0].key.shape[1] + 1)
    thousands, tonnes, length_sum = (
        pd.DataFrame([getattr(raised.catch, part) for raised in strata], years, ages)
        .groupby("year")
        .sum()
        for part in ("thousands", "tonnes", "length_sum")
    )
    caught = thousands.where(thousands > 0)
    # The model needs a weight at every age, caught or not.
    weights = Gaps(tonnes / caught)
    weights.fill_over_years(edge_years=None)
    weights.fill_over_ages()
    mean_age = Indicator(
        years=thousands.index,
        estimate=thousands @ np.array(ages) / thousands.sum(axis=1),
        unit=Text("years", "ans"),
        label=Text("Mean age in the catch", "Âge moyen dans les captures"),
    )
    return Result(
        indicators={"mean_age": mean_age},
        tables={
            "catch_at_age": Table(
                thousands, title=Text("Catch at age (thousands)", "Captures selon l’âge (milliers)")
            ),
            "weight_at_age": Table(
                weights.table, title=Text("Weight at age (kg)", "Masse selon l’âge (kg)")
            ),
            "length_at_age": Table(
                length_sum / caught, title=Text("Length at age (mm)", "Longueur selon l’âge (mm)")
            ),
            "filled": weights.listing(),
        },
        figures=catch_report.annual_figures(thousands, weights.table),
        notes=weights.notes(),
    )
