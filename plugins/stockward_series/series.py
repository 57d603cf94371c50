"""The `series` method: a table's columns as indicators."""

import numpy as np

from stockward import Indicator, Inputs, InputTable, Result, Text
from stockward_series.options import SeriesOptions

# Catch this many times the biomass, or this small a part of it, suggests kilograms for tonnes.
_SUSPECT_EXPLOITATION = (1e-4, 20)


def run(options: SeriesOptions, inputs: Inputs) -> Result:
    table = inputs.table(options.file)
    indicators = {"index": _index(options, table, inputs)}
    frame = table.frame
    if options.tac:
        indicators["tac"] = Indicator(
            years=frame["year"],
            estimate=frame[options.tac],
            unit=options.catch_unit,
            label=Text("Total allowable catch", "Total autorisé des captures"),
            role="tac",
        )
    if options.catch:
        indicators["catch"] = Indicator(
            years=frame["year"],
            estimate=frame[options.catch],
            unit=options.catch_unit,
            label=Text("Catch", "Captures"),
            role="catch",
            preliminary=indicators["index"].preliminary,
        )
    if options.catch and options.catch != options.value:
        indicators["relative_exploitation"] = _relative_exploitation(options, table, inputs)
    return Result(indicators=indicators)


def _index(options: SeriesOptions, table: InputTable, inputs: Inputs) -> Indicator:
    frame = table.frame[table.frame[options.value].notna()]
    if frame.empty:
        raise table.error(
            Text(
                "no year has a value; fill the column or name another",
                "aucune année n’a de valeur; remplissez la colonne ou nommez-en une autre",
            ),
            column=options.value,
        )
    lower = upper = None
    if options.lower and options.upper:
        if table.level not in (None, options.level):
            raise table.error(
                Text(
                    "these limits are not at the level that the step states; write level = {level}",
                    "ces limites ne sont pas au niveau de l’étape; écrivez level = {level}",
                    level=str(table.level),
                )
            )
        lower, upper = frame[options.lower], frame[options.upper]
        unusable = (lower.isna() != upper.isna()) | (lower == 0)
        if unusable.any():
            inputs.warn(
                Text(
                    "a lognormal needs two limits above zero, so there are no zone "
                    "probabilities for {years}",
                    "une loi log-normale exige deux limites supérieures à zéro; il n’y a donc "
                    "pas de probabilités de zone pour {years}",
                    years=frame["year"][unusable].tolist(),
                ),
                table.place(),
            )
    marked = frame[options.preliminary].fillna(False) if options.preliminary else []
    return Indicator(
        years=frame["year"],
        estimate=frame[options.value],
        lower=lower,
        upper=upper,
        level=options.level,
        unit=Text(options.unit, options.unit_fr or options.unit),
        label=Text(
            options.label or "Index", options.label_fr or (None if options.label else "Indice")
        ),
        role="biomass",
        preliminary=frame["year"][marked],
    )


def _relative_exploitation(options: SeriesOptions, table: InputTable, inputs: Inputs) -> Indicator:
    frame = table.frame
    ratio = frame[options.catch] / frame[options.value].where(frame[options.value] > 0)
    same_unit = options.unit == options.catch_unit
    typical = ratio[ratio > 0].median()
    low, high = _SUSPECT_EXPLOITATION
    if same_unit and np.isfinite(typical) and not low < typical < high:
        inputs.warn(
            Text(
                "catch is typically {ratio} times the series; check that both are in {unit}",
                "les captures valent en général {ratio} fois la série; vérifiez que les deux "
                "sont en {unit}",
                ratio=float(typical),
                unit=options.unit,
            ),
            table.place(),
        )
    return Indicator(
        years=frame["year"],
        estimate=ratio,
        unit="1" if same_unit else f"{options.catch_unit} / ({options.unit})",
        label=Text("Catch / index", "Captures / indice"),
        role="fishing-mortality",
    )
