"""The `mortality-profile` and `catch-sensitivity` methods: the status under other assumptions."""

import attrs
import numpy as np
import pandas as pd

from stockward import InputError, Inputs, Result, Table, Text, Value
from stockward.figures import Figure, Guide, Labels, Layer, Line, Panel, Points

from ..ccam import aligning, words
from ..ccam.data import ModelData
from ..ccam.fitting import CcamFit
from . import refits
from .options import CatchSensitivityOptions, MortalityProfileOptions
from .refits import Estimates, Outcome, Refit

_BASE = "base"
_RATIO = refits.TERMS["ratio_to_lrp"]
_LRP = Guide(y=1, kind="lrp", label=refits.TERMS["lrp"])
_TERMS: dict[str, Text | str] = refits.TERMS | {
    _BASE: Text("As assessed", "Évaluation"),
    "scenario": Text("Scenario", "Scénario"),
    "mean_m": Text("Mean M", "M moyen"),
    "delta_aic": "ΔAIC",
}


@attrs.frozen(eq=False)
class _Scenario:
    name: str
    label: Text | str
    data: ModelData


@attrs.frozen(eq=False)
class _Comparison:
    """The assessment first, then each scenario."""

    scenarios: list[_Scenario]
    outcomes: list[Outcome]
    table: pd.DataFrame

    def result(self, figures: list[Figure], caption: Text, **values: Value) -> Result:
        terms = _TERMS | {x.name: x.label for x in self.scenarios}
        named = dict(zip(self.table["scenario"], self.outcomes, strict=True))
        title = Text(
            "Status in {year} under each scenario",
            "État en {year} selon chaque scénario",
            year=int(self.scenarios[0].data.years[-1]),
        )
        return Result(
            values=values,
            tables={
                "scenarios": Table(self.table, title=title, terms=terms, caption=caption),
                "estimates": Table(
                    refits.estimates_frame("scenario", named),
                    title=Text("Estimates of each scenario", "Estimations de chaque scénario"),
                    terms=terms,
                ),
            },
            checks=[refits.refits_check(self.outcomes[1:])],
            figures=figures,
        )

    def trajectories(self, rows: list[int]) -> list[Panel]:
        """SSB, then SSB over each scenario's own LRP."""
        ssb: list[Layer] = []
        ratio: list[Layer] = []
        for series, row in enumerate(rows):
            if isinstance(outcome := self.outcomes[row], Estimates):
                values, label = outcome.annual["ssb"].estimate, self.scenarios[row].label
                ssb.append(Line(outcome.years, values, label=label, series=series))
                ratio.append(Line(outcome.years, values / self.table["lrp"][row], series=series))
        return [
            Panel(ssb, x_label=words.YEAR, y_label=words.SSB_AXIS, y_from_zero=True),
            Panel([*ratio, _LRP], x_label=words.YEAR, y_label=_RATIO, y_log=True),
        ]


@refits.of_converged_fit
def run_mortality(fit: CcamFit, options: MortalityProfileOptions, inputs: Inputs) -> Result:
    data, constants = fit.data, sorted(set(options.constants))
    scenarios = [
        _Scenario(f"m_{m}", Text("M = {m:g}", "M = {m:g}", m=m), data.with_natural_mortality(m))
        for m in constants
    ]
    for name, source in options.series.items():
        table = aligning.natural_mortality(inputs, source, data.years, fit.settings.ages)
        scenarios.append(_Scenario(name, name, data.with_natural_mortality(table)))
    compared = _compare(fit, scenarios, options, inputs)
    table = compared.table
    table.insert(1, "mean_m", [x.data.natural_mortality.mean() for x in compared.scenarios])
    table.insert(list(table).index("aic") + 1, "delta_aic", table["aic"] - table["aic"].min())

    count = len(constants)
    aic = table["aic"].to_numpy()[1 : count + 1]
    best = constants[np.nanargmin(aic)] if np.isfinite(aic).any() else np.nan
    extremes = [1, count] if count else []
    shown = list(dict.fromkeys([0, *extremes, *range(count + 1, len(table))]))
    return compared.result(
        [
            _profile_figure(table, count),
            Figure(
                "trajectories",
                compared.trajectories(shown),
                title=Text(
                    "SSB under other natural mortalities", "BSR selon la mortalité naturelle"
                ),
            ),
        ],
        Text(
            "Each scenario has its own reference points. With sharp catch bounds the likelihood "
            "has ripples, so a difference in AIC of a few units means little.",
            "Chaque scénario a ses propres points de référence. Avec des bornes de captures "
            "nettes, la vraisemblance ondule : un écart d’AIC de quelques unités signifie peu.",
        ),
        best_constant=Value(
            best,
            unit=words.PER_YEAR,
            label=Text("Constant M with the lowest AIC", "M constant dont l’AIC est le plus bas"),
        ),
    )


@refits.of_converged_fit
def run_catch(fit: CcamFit, options: CatchSensitivityOptions, inputs: Inputs) -> Result:
    data, gap = fit.data, fit.data.catch_upper - fit.data.catch_lower
    scenarios = [
        _Scenario(
            f"width_{width}",
            Text("Width × {width:g}", "Largeur × {width:g}", width=width),
            data.with_catch_bounds(data.catch_lower, data.catch_lower + width * gap),
        )
        for width in (sorted(set(options.widths)) if (gap > 0).any() else ())
    ]
    for name, source in options.bounds.items():
        table = inputs.table(source)
        aligning.require_rows(table, data.years[np.isfinite(gap)], table.frame["year"])
        bounds = (
            np.where(np.isnan(gap), np.nan, x) for x in aligning.catch_bounds(table, data.years)
        )
        scenarios.append(_Scenario(name, name, data.with_catch_bounds(*bounds)))
    if not scenarios:
        raise InputError(
            Text(
                'there is nothing to compare: give "bounds", or "widths" if the model has bounds',
                "il n’y a rien à comparer : donnez « bounds », ou « widths » si le modèle a des "
                "bornes",
            )
        )
    compared = _compare(fit, scenarios, options, inputs)
    figure = Figure(
        "trajectories",
        compared.trajectories(list(range(len(scenarios) + 1))),
        title=Text("SSB under other catch bounds", "BSR selon les bornes des captures"),
        caption=Text(
            "A width of 0 takes the lower bound as the true catch.",
            "Une largeur de 0 tient la borne inférieure pour les captures réelles.",
        ),
    )
    caption = Text(
        "Each scenario has its own reference points. The bounds are data, so AIC cannot choose "
        "between them.",
        "Chaque scénario a ses propres points de référence. Les bornes sont des données; l’AIC ne "
        "peut donc pas les départager.",
    )
    return compared.result([figure], caption)


def _compare(
    fit: CcamFit,
    scenarios: list[_Scenario],
    options: MortalityProfileOptions | CatchSensitivityOptions,
    inputs: Inputs,
) -> _Comparison:
    everything = [_Scenario(_BASE, _TERMS[_BASE], fit.data), *scenarios]
    names = [scenario.name for scenario in everything]
    for name in names[1:]:
        if names.count(name) > 1 or name in _TERMS:
            raise InputError(
                Text(
                    'the name "{name}" is taken; give that scenario another',
                    "le nom « {name} » est déjà pris; donnez-en un autre à ce scénario",
                    name=name,
                )
            )
    changed = inputs.map(refits.attempt, [Refit(fit, scenario.data) for scenario in scenarios])
    outcomes = [Estimates.of(fit), *changed]
    rows = []
    for name, outcome in zip(names, outcomes, strict=True):
        row: dict[str, float | str] = {"scenario": name, **refits.outcome_columns(outcome)}
        if isinstance(outcome, Estimates):
            row |= {"aic": outcome.aic} | outcome.status(options.lrp_fraction, options.usr_fraction)
        rows.append(row)
    return _Comparison(everything, outcomes, pd.DataFrame(rows).fillna({"zone": "unknown"}))


def _profile_figure(table: pd.DataFrame, constants: int) -> Figure:
    base, constant, varying = table[:1], table[1 : constants + 1], table[constants + 1 :]
    panels = []
    for column, guides in (("delta_aic", []), ("ratio_to_lrp", [_LRP])):
        layers: list[Layer] = [
            Line(constant["mean_m"], constant[column], label=Text("Constant M", "M constant")),
            Points(base["mean_m"], base[column], label=_TERMS[_BASE]),
        ]
        if len(shown := varying.dropna(subset=column)):
            layers.append(Points(shown["mean_m"], shown[column], label=Text("Series", "Séries")))
            layers.append(Labels(shown["mean_m"], shown[column], shown["scenario"]))
        panels.append(
            Panel(
                [*layers, *guides],
                x_label=_TERMS["mean_m"],
                y_label=_TERMS[column],
                y_from_zero=True,
            )
        )
    return Figure(
        "profile",
        panels,
        title=Text(
            "Fit and status by natural mortality", "Ajustement et état selon la mortalité naturelle"
        ),
        caption=Text(
            "A lower AIC is a better fit. A series is placed at its mean over years and ages.",
            "Un AIC plus bas indique un meilleur ajustement. Une série est placée à sa moyenne sur "
            "les années et les âges.",
        ),
    )
