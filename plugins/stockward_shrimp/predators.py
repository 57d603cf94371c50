"""The density of potential predators in each tow (Research Document 2024/067, section 2.3.2)."""

import pandas as pd

from stockward import Inputs, InputTable, Result, Text
from stockward_shrimp.options import Predator, PredatorOptions
from stockward_shrimp.tows import per_km2, refuse_blanks_for_zeros, tow_table, tows_in_period

# 0.132 kg over 3 fish is 0.044 kg, though not in floating point.
_ROUNDING = 1e-9


def _catch_of_large_fish(
    table: InputTable, frame: pd.DataFrame, predator: Predator, inputs: Inputs
) -> pd.Series:
    refuse_blanks_for_zeros(table, frame, predator.catch)
    catch = frame[predator.catch]
    if predator.count is None:
        return catch
    count = frame[predator.count]
    if (uncounted := (catch > 0) & ~(count > 0)).any():
        inputs.warn(
            Text(
                "tows with a weight but no count are kept whole, as their fish cannot be shown to "
                "be small: {count}, with {share:.1%} of the catch",
                "les traits pesés mais non dénombrés sont gardés en entier, rien ne montrant que "
                "leurs poissons sont petits : {count}, soit {share:.1%} des captures",
                count=int(uncounted.sum()),
                share=catch[uncounted].sum() / catch.sum(),
            ),
            table.place(uncounted.idxmax(), predator.count),
        )
    return catch.mask(catch < count * predator.least_mean_kg * (1 - _ROUNDING), 0.0)


def run(options: PredatorOptions, inputs: Inputs) -> Result:
    table = inputs.table(options.tows)
    frame = tows_in_period(table, options.years)
    densities, notes = {}, []
    for name, predator in options.predators.items():
        catch = _catch_of_large_fish(table, frame, predator, inputs)
        densities[name] = per_km2(frame, catch, options.area_swept)
        if predator.count:
            notes.append(
                Text(
                    "{name}: {small} of {caught} positive tows are set to zero, their mean weight "
                    "being under {least} kg.",
                    "{name} : {small} des {caught} traits positifs sont mis à zéro, leur poids "
                    "moyen étant inférieur à {least} kg.",
                    name=name,
                    small=int((catch < frame[predator.catch]).sum()),
                    caught=int((frame[predator.catch] > 0).sum()),
                    least=predator.least_mean_kg,
                )
            )
    title = Text("Predator density (kg/km²)", "Densité des prédateurs (kg/km²)")
    return Result(tables={"tows": tow_table(frame, options.keep, densities, title)}, notes=notes)
