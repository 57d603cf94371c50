"""The `mse` method: every harvest rule on every operating model."""

import numpy as np
import pandas as pd
from attrs import evolve

from stockward import HarvestChoice, Inputs, Problems, Result, Text, Value

from ..ccam.data import Array
from . import mse_figures, mse_tables
from .assumptions import Recruitment
from .conditioning import draw_starts, foreign_fleet, observed_index, operating_model
from .fitted import Fitted, models_of_each
from .mse_options import ModelOptions, MseOptions
from .mse_tables import Evaluation
from .operating_model import OperatingModel, Start
from .outside_catch import ForeignFleet
from .performance import measures, yearly_quantiles
from .refits import fit_models, model_place, planned_fit
from .rule_options import NO_FISHING, NoFishing
from .simulator import Manager, Trajectories
from .trials import World, run_trials

_SERIES = ("ssb_january", "decline", "catch", "shortfall")


def check(options: MseOptions, inputs: Inputs) -> None:
    """Build every model on its fit as it stands, and ask every rule for its first TAC."""
    fitted = Fitted.read(options.fit, inputs)
    fleet = foreign_fleet(options, inputs, fitted.last_year)
    observed_index(fitted, options.index)
    problems = Problems()
    models = []
    for name, declared in options.models.items():
        with problems.collect(model_place(name)):
            source, _ = planned_fit(declared, options, inputs)
            models.append(_operating_model(source, declared, options, fleet))
    for name, rule in options.rules.items():
        with problems.collect(Text('rule "{name}"', "règle « {name} »", name=name)):
            for model in models:
                Manager(model, rule, count=2, years=1).set_tac(model.first_year)
    problems.raise_any()


def run(options: MseOptions, inputs: Inputs) -> Result:
    fits = fit_models(options, inputs)
    lrps = {name: fitted.lrp(options) for name, fitted in fits.items()}
    evaluation = _evaluate(options, inputs, _worlds(options, inputs, fits), lrps)
    tables = mse_tables.tables(evaluation, options, fits, lrps)
    time = tables["minimum_rebuilding"].frame.set_index("model")["years_to_rebuild"][options.base]
    values = {}
    if not pd.isna(time):
        values["minimum_rebuilding_time"] = Value(
            time,
            unit=Text("years", "ans"),
            label=Text("Minimum rebuilding time", "Délai minimum de rétablissement"),
        )
    shared = models_of_each(fits).items()
    return Result(
        values=values,
        tables=tables,
        figures=mse_figures.figures(evaluation, tables, options, fits),
        checks=[x.check(f"fit-{names[0]}", _subject(names)) for x, names in shared],
        notes=[note for x, names in shared for note in x.curve_notes(_subject(names))],
    )


def _subject(models: list[str]) -> Text:
    return Text("The fit of {m}", "L’ajustement de {m}", m=models)


def _operating_model(
    fitted: Fitted, declared: ModelOptions, options: MseOptions, fleet: ForeignFleet | None
) -> OperatingModel:
    usual = Recruitment(kind="beverton-holt" if fitted.has_curve else "mean")
    if fleet is not None:
        share = declared.foreign_share or fleet.share
        fleet = evolve(fleet, share=share, follows_tac=declared.foreign_follows_tac)
    model = operating_model(
        fitted,
        options,
        declared.recruitment or options.recruitment or usual,
        fleet,
        observed_index(fitted, options.index),
    )
    return evolve(
        model,
        future_m=model.future_m * declared.future_m_multiplier,
        future_m_in_last_year=declared.future_m_in_last_year,
        unreported=declared.unreported or model.unreported,
        last_tac=np.nan if options.last_tac is None else options.last_tac,
    )


def _worlds(options: MseOptions, inputs: Inputs, fits: dict[str, Fitted]) -> dict[str, World]:
    fleet = foreign_fleet(options, inputs, fits[options.base].last_year)
    starts: dict[Fitted, tuple[Start, ...]] = {}
    worlds = {}
    for name, fitted in fits.items():
        model = _operating_model(fitted, options.models[name], options, fleet)
        if fitted not in starts:
            starts[fitted] = draw_starts(fitted, options.simulations, inputs, model.index)
        worlds[name] = World(model, starts[fitted])
    return worlds


def _evaluate(
    options: MseOptions, inputs: Inputs, worlds: dict[str, World], lrps: dict[str, float]
) -> Evaluation:
    # The minimum rebuilding time needs a run with no fishing, whether or not a rule declares one.
    rules: dict[str | None, HarvestChoice] = dict(options.rules.items())
    closed = next((n for n, rule in rules.items() if isinstance(rule.options, NoFishing)), None)
    rules.setdefault(closed, HarvestChoice(NO_FISHING, NoFishing()))

    cases = [(model, rule) for model in worlds for rule in rules]
    scenarios = [(worlds[model], rules[rule]) for model, rule in cases]
    performance, trajectories, unfished = [], [], []
    for (model, rule), run in zip(
        cases, run_trials(inputs, scenarios, options.years, _SERIES), strict=True
    ):
        case, lrp = {"model": model, "rule": rule}, lrps[model]
        years = worlds[model].model.first_year + np.arange(options.years)
        by_year = pd.DataFrame({**case, "year": years, **_by_year(run, lrp)})
        if rule == closed:
            unfished.append(by_year.drop(columns="rule"))
        if rule is not None:
            trajectories.append(by_year)
            performance += [
                {**case, "horizon": horizon, **measures(run, lrp, horizon)}
                for horizon in sorted(set(options.horizons))
            ]
    return Evaluation(
        performance=pd.DataFrame(performance),
        trajectories=pd.concat(trajectories, ignore_index=True),
        unfished=pd.concat(unfished, ignore_index=True),
    )


def _by_year(run: Trajectories, lrp: float) -> dict[str, Array]:
    levels = (0.025, 0.5, 0.975)
    names = ("ssb_q025", "ssb_median", "ssb_q975", "catch_q025", "median_catch", "catch_q975")
    quantiles = yearly_quantiles(run["ssb_january"], *levels)
    quantiles += yearly_quantiles(run["catch"], *levels)
    return {
        "p_above_lrp": (run["ssb_january"] > lrp).mean(axis=1),
        "p_decline": run["decline"].mean(axis=1),
        "p_shortfall": run["shortfall"].mean(axis=1),
        **dict(zip(names, quantiles, strict=True)),
    }
