"""The fit behind each operating model: the step's, another step's, or one made again."""

import numpy as np

from stockward import InputError, Inputs, Problems, Text
from stockward.stats.laplace import FitError

from ..ccam.aligning import catch_bounds, natural_mortality, require_rows
from ..ccam.data import ModelData, Settings
from ..ccam.fitting import CcamFit, fit_ccam
from .fitted import Fitted
from .mse_options import ModelOptions, MseOptions


def model_place(name: str) -> Text:
    return Text('model "{name}"', "modèle « {name} »", name=name)


def planned_fit(
    declared: ModelOptions, options: MseOptions, inputs: Inputs
) -> tuple[Fitted, ModelData | None]:
    """The fit that a model starts from, and the data to fit it to again if there are any."""
    fitted = Fitted.read(declared.fit or options.fit, inputs)
    last_year = Fitted.read(options.fit, inputs).last_year
    if fitted.last_year != last_year:
        raise InputError(
            Text(
                "its fit ends in {end} and the step’s in {year}; fit both to the same years",
                "son ajustement finit en {end} et celui de l’étape en {year}; ajustez les deux aux "
                "mêmes années",
                end=fitted.last_year,
                year=last_year,
            )
        )
    data = fitted.fit.data
    if declared.natural_mortality is not None:
        m = natural_mortality(
            inputs, declared.natural_mortality, data.years, fitted.fit.settings.ages
        )
        data = data.with_natural_mortality(m)
    if declared.catch_bounds is not None:
        table = inputs.table(declared.catch_bounds)
        require_rows(table, data.years[~np.isnan(data.catch_upper)], table.frame["year"])
        data = data.with_catch_bounds(*catch_bounds(table, data.years))
    return fitted, None if data is fitted.fit.data else data


def fit_models(options: MseOptions, inputs: Inputs) -> dict[str, Fitted]:
    """Models that declare the same fit share one object, which is fitted once."""
    # Sources compare by identity, but two that are written alike read alike.
    keys = {
        name: repr((m.fit or options.fit, m.natural_mortality, m.catch_bounds))
        for name, m in options.models.items()
    }
    first = {key: name for name, key in reversed(keys.items())}
    plans = {name: planned_fit(options.models[name], options, inputs) for name in first.values()}
    fits = {name: fitted for name, (fitted, _) in plans.items()}
    work = {
        name: (fitted.fit.settings, data)
        for name, (fitted, data) in plans.items()
        if data is not None
    }
    problems = Problems()
    for name, answer in zip(work, inputs.map(_refit, work.values()), strict=True):
        with problems.collect(model_place(name)):
            if isinstance(answer, InputError):
                raise answer
            fits[name] = Fitted.of(answer)
    problems.raise_any()
    return {name: fits[first[key]] for name, key in keys.items()}


def _refit(work: tuple[Settings, ModelData]) -> CcamFit | InputError:
    try:
        # From generic starting values, so as to reach the optimum that a `ccam` step would.
        return fit_ccam(*work)
    except FitError:
        return InputError(
            Text(
                "it could not be fitted; check what it changes, or fit "
                'it in a "ccam" step of its own and name that as its "fit"',
                "il n’a pu être ajusté; vérifiez ce qu’il modifie, ou "
                "ajustez-le dans sa propre étape « ccam » et nommez-la dans son « fit »",
            )
        )
