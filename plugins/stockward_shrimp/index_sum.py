"""The sum of several indices."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from stockward import Indicator, InputError, Inputs, Result, Text
from stockward.figures import Bars, Figure, Panel
from stockward_shrimp.options import SumOptions
from stockward_shrimp.tows import listed


def _common_years(options: SumOptions, parts: list[Indicator], inputs: Inputs) -> NDArray[np.int64]:
    for source, part in zip(options.indices, parts, strict=True):
        if str(part.unit) != str(parts[0].unit):
            raise InputError(
                Text(
                    '"{first}" is in "{unit}" but "{other}" in "{other_unit}"; give their steps '
                    'the same "unit" and "scale"',
                    "« {first} » est en « {unit} », mais « {other} » en « {other_unit} »; donnez "
                    "à leurs étapes les mêmes « unit » et « scale »",
                    first=str(options.indices[0]),
                    unit=parts[0].unit,
                    other=str(source),
                    other_unit=part.unit,
                )
            )
    known = [part.years[np.isfinite(part.estimate)] for part in parts]
    years = reduce(np.intersect1d, known)
    if not len(years):
        raise InputError(
            Text(
                "the indices have no year in common; give their steps the same years",
                "les indices n’ont aucune année en commun; donnez les mêmes années à leurs étapes",
            )
        )
    if partial := np.setdiff1d(np.concatenate(known), years).tolist():
        inputs.warn(
            Text(
                "there is no sum in {years}, which some of the indices lack",
                "il n’y a pas de somme en {years}, années qui manquent à certains indices",
                years=listed(partial),
            )
        )
    return years


def _summed_draws(
    parts: list[Indicator], years: NDArray[np.int64], inputs: Inputs
) -> NDArray[np.float64] | None:
    """None, or NaN in a year, where a part's uncertainty is unknown: the sum's then is too."""
    samples = []
    for number, part in enumerate(parts):
        draws = part.sample(inputs.rng("part", number), 4000)
        if draws is None:
            return None
        if part.draws is None:
            draws = np.where(np.isnan(part.log_sd()), np.nan, draws)
        samples.append(np.where(part.estimate == 0, 0, draws)[:, np.isin(part.years, years)])
    count = min(map(len, samples))
    total = np.sum([draws[:count] for draws in samples], axis=0)
    return np.where(total.any(axis=0), total, np.nan)


def run(options: SumOptions, inputs: Inputs) -> Result:
    parts = [inputs.indicator(source) for source in options.indices]
    years = _common_years(options, parts, inputs)
    estimates = [part.estimate[np.isin(part.years, years)] for part in parts]
    label = Text("Sum of indices", "Somme des indices")
    if options.label:
        label = Text(options.label, options.label_fr or options.label)
    total = Indicator(
        years=years,
        estimate=np.sum(estimates, axis=0),
        draws=_summed_draws(parts, years, inputs),
        unit=parts[0].unit,
        label=label,
    )
    names = [part.label for part in parts]
    if len(set(map(str, names))) < len(names):
        names = [str(source) for source in options.indices]
    panel = Panel(
        [Bars(years, values, label=name) for values, name in zip(estimates, names, strict=True)],
        x_label=Text("Year", "Année"),
        y_label=Text("Index ({unit})", "Indice ({unit})", unit=total.unit),
    )
    return Result(indicators={"index": total}, figures=[Figure("parts", [panel], title=label)])
