"""Warnings about values that the model would accept, but that look like slips."""

import numpy as np
import pandas as pd

from stockward import Inputs, Source, Text

from .aligning import runs
from .data import Array, Integers, ModelData
from .options import CcamOptions

# A year this many times above or below the median of all years is probably in another unit.
_BIOLOGY_FACTOR, _INDEX_FACTOR = 8.0, 300.0


def warn_of_slips(options: CcamOptions, inputs: Inputs, ages: list[int], data: ModelData) -> None:
    biology = [
        (options.stock_weight, data.stock_weight, data.maturity),
        (options.catch_weight, data.catch_weight, data.catch_at_age),
        (options.fecundity, data.fecundity, data.maturity),
    ]
    for source, values, present in biology:
        if source is not None:
            warn_of_other_unit(inputs, source, data.years, values)
            _zero_for_missing(inputs, source, data, values, present)
    for index, values in zip(options.indices, data.indices, strict=True):
        warn_of_other_unit(inputs, index.file, data.years, values, _INDEX_FACTOR)
    if (never := np.nansum(data.catch_at_age, axis=0) == 0).any():
        inputs.warn(
            Text(
                "no fish of age {ages} was ever caught, so the model fits only the stand-ins for "
                'those zeros; start the tables at an older age, or lower "plus_group"',
                "aucun poisson d’âge {ages} n’a jamais été capturé; le modèle n’ajuste donc que "
                "les substituts de ces zéros; commencez les tableaux à un âge plus avancé ou "
                "abaissez « plus_group »",
                ages=runs(np.array(ages)[never]),
            ),
            inputs.table(options.catch_at_age).place(),
        )


def warn_of_other_unit(
    inputs: Inputs, source: Source, years: Integers, values: Array, factor: float = _BIOLOGY_FACTOR
) -> None:
    """A year is judged by its middle age, as one age alone may truly vary a great deal."""
    logs = pd.DataFrame(np.log(np.where(values > 0, values, np.nan)))
    departure = (logs - logs.median()).median(axis=1).fillna(0).to_numpy()
    if (odd := np.abs(departure) > np.log(factor)).any():
        inputs.warn(
            Text(
                "the values of {years} are about {ratio} times those of other years; check that "
                "every row is in the same unit",
                "les valeurs de {years} font environ {ratio} fois celles des autres années; "
                "vérifiez que toutes les lignes ont la même unité",
                years=runs(years[odd]),
                ratio=float(np.exp(departure[np.abs(departure).argmax()])),
            ),
            inputs.table(source).place(),
        )


def _zero_for_missing(
    inputs: Inputs, source: Source, data: ModelData, values: Array, present: Array
) -> None:
    zero = (values == 0) & (present > 0) & (values > 0).any(axis=0)
    if zero.any():
        inputs.warn(
            Text(
                "in {years} a zero is taken as a true zero, at an age that has fish; if it means "
                "unknown, give an estimate",
                "en {years}, un zéro est tenu pour un vrai zéro, à un âge où il y a des poissons; "
                "s’il signifie inconnu, donnez une estimation",
                years=runs(data.years[zero.any(axis=1)]),
            ),
            inputs.table(source).place(),
        )
