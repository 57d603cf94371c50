"""The fit behind each operating model: the step's, another step's, or one made again."""

import numpy as np
from attrs import evolve

from stockward import InputError, Inputs, Problems, Text
from stockward.stats.laplace import FitError

from ..ccam.aligning import catch_bounds, natural_mortality, require_rows
from ..ccam.data import ModelData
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
    known = list(fitted.fit.estimate.parameters)
    if unknown := [name for name in declared.start if name not in known]:
        raise InputError(
            Text(
                '"start" names parameters that the fit lacks ({unknown}); choose from {known}',
                "« start » nomme des paramètres absents de l’ajustement ({unknown}); choisissez "
                "parmi {known}",
                unknown=unknown,
                known=known,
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
    return fitted, None if data is fitted.fit.data and not declared.start else data


def fit_models(options: MseOptions, inputs: Inputs) -> dict[str, Fitted]:
    """Models that declare the same fit share one object, which is fitted once."""
    # Sources compare by identity, but two that are written alike read alike.
    keys = {
        name: repr((m.fit or options.fit, m.natural_mortality, m.catch_bounds, m.start))
        for name, m in options.models.items()
    }
    first = {key: name for name, key in reversed(keys.items())}
    plans = {name: planned_fit(options.models[name], options, inputs) for name in first.values()}
    fits = {name: fitted for name, (fitted, _) in plans.items()}
    work = {
        name: (fitted.fit, data, options.models[name].start)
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


def _refit(work: tuple[CcamFit, ModelData, dict[str, float]]) -> CcamFit | InputError:
    fit, data, start = work
    try:
        if not start:
            return fit.refit(data)
        shift = {name: value - fit.estimate.parameters[name] for name, value in start.items()}
        return fit_ccam(evolve(fit.settings, restarts=0), data, near=fit, jitter=shift)
    except FitError:
        return InputError(
            Text(
                "it could not be fitted; check what it changes, or fit "
                'it in a "ccam" step of its own and name that as its "fit"',
                "il n’a pu être ajusté; vérifiez ce qu’il modifie, ou "
                "ajustez-le dans sa propre étape « ccam » et nommez-la dans son « fit »",
            )
        )
