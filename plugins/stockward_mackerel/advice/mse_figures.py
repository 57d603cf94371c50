"""Figures of a strategy evaluation, after figures 5 to 12 and S6 of Van Beveren et al. (2020)."""

import numpy as np
import pandas as pd

from stockward import Table, Text
from stockward.figures import Band, Figure, Guide, Labels, Layer, Line, Panel, Points

from .fitted import Fitted, models_of_each
from .mse_options import MEASURES, Measure, MseOptions
from .mse_tables import Evaluation
from .terms import TERMS, YEAR

_MOST_PANELS = 12
_THRESHOLD = TERMS["threshold"]


def figures(
    evaluation: Evaluation, tables: dict[str, Table], options: MseOptions, fits: dict[str, Fitted]
) -> list[Figure]:
    found = [
        _performance(evaluation.performance, options),
        _rebuilding(evaluation, options),
        _trajectories(evaluation.trajectories, options),
    ]
    if len(options.rules) > 1:
        found += [_trade_off(evaluation.performance, options, m) for m in MEASURES[:2]]
    if len(set(fits.values())) > 1:
        found.append(_fits(fits))
    return [*found, _generation_time(tables["generation_time"].frame)]


def _by_model(rows: pd.DataFrame, column: str) -> list[Layer]:
    return [
        Line(of_model["year"], of_model[column], label=model, series=number)
        for number, (model, of_model) in enumerate(rows.groupby("model", sort=False))
    ]


def _thresholds(options: MseOptions, measure: Measure, horizon: int) -> list[Layer]:
    return [
        Guide(x=objective.threshold, kind="threshold", label=_THRESHOLD)
        for objective in options.objectives
        if objective.measure == measure
        and objective.threshold is not None
        and horizon in (objective.horizons or options.horizons)
    ]


def _horizon_title(horizon: int) -> Text:
    if horizon == 1:
        return Text("1 year", "1 an")
    return Text("{h} years", "{h} ans", h=horizon)


def _rule_title(rule: str) -> Text:
    return Text("Rule {rule}", "Règle {rule}", rule=rule)


def _some_horizons(options: MseOptions) -> list[int]:
    """The shortest, the middle and the longest."""
    horizons = sorted(set(options.horizons))
    return sorted({horizons[0], horizons[len(horizons) // 2], horizons[-1]})


def _performance(performance: pd.DataFrame, options: MseOptions) -> Figure:
    places = -np.arange(len(options.rules))
    horizons = _some_horizons(options)
    panels = []
    for measure in MEASURES:
        for horizon in horizons:
            by_model = performance[performance["horizon"] == horizon].groupby("model", sort=False)
            layers: list[Layer] = [
                Points(
                    rows[measure],
                    places,
                    label=model,
                    series=number,
                    hollow=options.models[model].role == "stress",
                )
                for number, (model, rows) in enumerate(by_model)
            ]
            panels.append(
                Panel(
                    [*layers, *_thresholds(options, measure, horizon)],
                    title=_horizon_title(horizon),
                    x_label=TERMS[measure],
                    y_label=Text("Rule", "Règle"),
                    y_ticks=dict(zip(places.tolist(), options.rules, strict=True)),
                    x_from_zero=True,
                )
            )
    return Figure(
        "performance",
        panels,
        title=Text("Performance of each rule", "Rendement de chaque règle"),
        caption=Text(
            "One marker for each operating model; those of stress models are hollow.",
            "Un symbole par modèle d’exploitation; ceux des modèles de stress sont vides.",
        ),
        columns=len(horizons),
    )


def _rebuilding(evaluation: Evaluation, options: MseOptions) -> Figure:
    trajectories = evaluation.trajectories
    cases: list[tuple[Text | str, pd.DataFrame]] = [("F = 0", evaluation.unfished)]
    for rule in options.benchmarks[:_MOST_PANELS]:
        if options.rules[rule].rule.name != "no-fishing":
            cases.append((_rule_title(rule), trajectories[trajectories["rule"] == rule]))
    threshold = Guide(y=options.rebuilding_probability, kind="threshold", label=_THRESHOLD)
    panels = [
        Panel(
            [*_by_model(rows, "p_above_lrp"), threshold],
            title=title,
            x_label=YEAR,
            y_label=TERMS["p_above_lrp"],
            y_from_zero=True,
        )
        for title, rows in cases
    ]
    return Figure(
        "rebuilding",
        panels,
        title=Text("How fast the stock could rebuild", "Vitesse possible du rétablissement"),
        caption=Text("One line for each operating model.", "Une courbe par modèle d’exploitation."),
        share_y=True,
    )


def _trajectories(trajectories: pd.DataFrame, options: MseOptions) -> Figure:
    candidates = options.ranked or list(options.rules)
    rules = list(dict.fromkeys(options.plotted_rules or (candidates[0], candidates[-1])))
    shown = trajectories["year"] <= trajectories["year"].min() + max(options.horizons)
    panels = []
    for rule in rules[:_MOST_PANELS]:
        rows = trajectories[shown & (trajectories["rule"] == rule)]
        base = rows[rows["model"] == options.base]
        series = list(options.models).index(options.base)
        band = Band(base["year"], base["catch_q025"], base["catch_q975"], series=series)
        panels += [
            Panel(
                [*([band] if measure == "median_catch" else []), *_by_model(rows, measure)],
                title=_rule_title(rule),
                x_label=YEAR,
                y_label=TERMS[measure],
                y_from_zero=True,
            )
            for measure in MEASURES
        ]
    return Figure(
        "trajectories",
        panels,
        title=Text("Trajectories by operating model", "Trajectoires par modèle d’exploitation"),
        caption=Text(
            "The band holds 95% of the base model’s catches.",
            "La bande contient 95 % des prises du modèle de base.",
        ),
        columns=len(MEASURES),
    )


def _trade_off(performance: pd.DataFrame, options: MseOptions, measure: Measure) -> Figure:
    horizons = _some_horizons(options)
    panels = []
    for model in list(options.models)[:_MOST_PANELS]:
        by_horizon = performance[performance["model"] == model].groupby("horizon")
        layers: list[Layer] = []
        for horizon in horizons:
            rows = by_horizon.get_group(horizon)
            x, y = rows["median_catch"], rows[measure]
            layers.append(
                Points(x, y, label=_horizon_title(horizon), hollow=horizon < horizons[-1])
            )
        layers.append(Labels(x, y, rows["rule"]))
        panels.append(
            Panel(
                layers,
                title=model,
                x_label=TERMS["median_catch"],
                y_label=TERMS[measure],
                y_from_zero=True,
            )
        )
    return Figure(
        f"trade_off_{measure}",
        panels,
        title=Text(
            "Trade-off between catch and {measure}",
            "Compromis entre les prises et {measure}",
            measure=TERMS[measure],
        ),
        caption=Text(
            "One panel for each operating model. Rules are named at the longest horizon.",
            "Un graphique par modèle d’exploitation. Les règles sont nommées à l’horizon le plus "
            "long.",
        ),
        share_y=True,
    )


def _fits(fits: dict[str, Fitted]) -> Figure:
    names = models_of_each(fits)
    lines = [Line(fit.years, fit.ssb_january, label=", ".join(n)) for fit, n in names.items()]
    return Figure(
        "fits",
        [Panel(lines, x_label=YEAR, y_label=TERMS["ssb_january"], y_log=True)],
        title=Text(
            "Past SSB in each operating model", "BSR passée de chaque modèle d’exploitation"
        ),
    )


def _generation_time(times: pd.DataFrame) -> Figure:
    lines = [Line(times["year"], times[name], label=TERMS[name]) for name in times.columns[1:]]
    return Figure(
        "generation_time",
        [Panel(lines, x_label=YEAR, y_label=Text("Years", "Années"), y_from_zero=True)],
        title=Text("Generation time", "Durée de génération"),
    )
