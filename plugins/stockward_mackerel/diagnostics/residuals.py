"""The `residuals` method (Smith et al. 2022, figure S3)."""

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from stockward import Inputs, Result, Table, Text
from stockward.figures import Bubbles, Figure, Guide, Layer, Line, Panel, Points

from ..ccam import words
from ..ccam.data import Array, Integers
from ..ccam.fitting import CcamFit
from .observations import CATCH_AT_AGE, Observations, observations
from .one_step import one_step_ahead
from .options import ResidualOptions

_NOTABLE = 0.01
_RESIDUAL = Text("Standardised residual", "Résidu normalisé")
_ONE_STEP = Text("One-step-ahead residual", "Résidu de prévision à un pas")
_TERMS = {
    "source": Text("Data", "Données"),
    "observed": words.OBSERVED,
    "fitted": words.FITTED,
    "residual": _RESIDUAL,
    "one_step_ahead": _ONE_STEP,
    "mean": Text("Mean", "Moyenne"),
    "p_mean": Text("p (mean)", "p (moyenne)"),
    "sd": Text("SD", "Écart-type"),
    "trend": Text("Trend a decade", "Tendance par décennie"),
    "p_trend": Text("p (trend)", "p (tendance)"),
    "autocorrelation": Text("Autocorrelation", "Autocorrélation"),
}


def run(options: ResidualOptions, inputs: Inputs) -> Result:
    fit = CcamFit.from_data(inputs.data(options.fit))
    everything = observations(fit)
    frames = [
        _frame(x, fit.data.years, residuals)
        for x, residuals in zip(everything, one_step_ahead(fit, everything), strict=True)
    ]
    sets = [(x, frame) for x, frame in zip(everything, frames, strict=True) if len(frame)]
    terms = _TERMS | {x.name: x.label for x, _ in sets}
    summary = pd.DataFrame({"source": x.name} | _summary(frame) for x, frame in sets)
    return Result(
        tables={
            "summary": Table(
                summary,
                title=Text("One-step-ahead residuals", "Résidus de prévision à un pas"),
                terms=terms,
                caption=Text(
                    "If the model is right, the SD is near 1 and the mean, the trend and the "
                    "correlation between successive years are near 0.",
                    "Si le modèle est juste, l’écart-type est proche de 1, et la moyenne, la "
                    "tendance et la corrélation entre années successives sont proches de 0.",
                ),
            ),
            "residuals": Table(
                pd.concat([frame for _, frame in sets]),
                title=Text("Residuals", "Résidus"),
                terms=terms,
                caption=Text(
                    "Observed and fitted values are logarithms, or for the catch at age "
                    "continuation-ratio logits.",
                    "Les valeurs observées et ajustées sont des logarithmes ou, pour les captures "
                    "selon l’âge, des logits de rapports de continuation.",
                ),
            ),
        },
        figures=[*(_ordinary_figure(*pair) for pair in sets), _one_step_figure(sets)],
        notes=[
            Text(
                "{source}: the one-step-ahead residuals have a {what} that chance would rarely "
                "give (p = {p:.1g}).",
                "{source} : les résidus de prévision à un pas ont une {what} que le hasard "
                "donnerait rarement (p = {p:.1g}).",
                source=terms[row["source"]],
                what=what,
                p=row[column],
            )
            for row in summary.to_dict("records")
            for column, what in (
                ("p_mean", Text("mean", "moyenne")),
                ("p_trend", Text("trend", "tendance")),
            )
            if row[column] < _NOTABLE
        ],
    )


def _frame(x: Observations, years: Integers, one_step: Array) -> pd.DataFrame:
    rows, columns = np.nonzero(np.isfinite(x.observed))
    return pd.DataFrame(
        {
            "source": x.name,
            "year": years[rows],
            "age": np.array(x.ages or [np.nan], dtype=float)[columns],
            "observed": x.observed[rows, columns],
            "fitted": x.fitted[rows, columns],
            "residual": ((x.observed - x.fitted) / x.sd)[rows, columns],
            "one_step_ahead": one_step[rows, columns],
        }
    )


def _summary(frame: pd.DataFrame) -> dict[str, float]:
    known = frame.dropna(subset="one_step_ahead")
    z, count = known["one_step_ahead"], len(known)
    found = dict.fromkeys(("mean", "p_mean", "sd", "trend", "p_trend", "autocorrelation"), np.nan)
    if known["year"].nunique() < 4:
        return {"n": count} | found
    decades = (known["year"] - known["year"].mean()) / 10
    trend = (decades * z).sum() / (decades**2).sum()
    trend_se = (z - trend * decades).std(ddof=2) / np.sqrt((decades**2).sum())
    pairs = known.merge(known.assign(year=known["year"] + 1), on=["year", "age"])
    lagged = (pairs["one_step_ahead_x"] - z.mean()) * (pairs["one_step_ahead_y"] - z.mean())
    return {
        "n": count,
        "mean": z.mean(),
        "p_mean": 2 * stdtr(count - 1, -abs(z.mean()) / z.sem()),
        "sd": z.std(),
        "trend": trend,
        "p_trend": 2 * stdtr(count - 2, -abs(trend) / trend_se),
        "autocorrelation": lagged.mean() / z.var(),
    }


def _by_year(x: Observations, frame: pd.DataFrame, column: str, title: Text | str = "") -> Panel:
    frame = frame.dropna(subset=column)
    if not x.ages:
        layers = [Guide(y=0), Points(frame["year"], frame[column])]
        return Panel(layers, x_label=words.YEAR, y_label=_TERMS[column], title=title)
    bubbles = Bubbles(frame["year"], frame["age"], frame[column])
    ticks = {age: str(age) for age in x.ages[:: 1 + len(x.ages) // 12]}
    return Panel([bubbles], x_label=words.YEAR, y_label=words.AGE, y_ticks=ticks, title=title)


def _ordinary_figure(x: Observations, frame: pd.DataFrame) -> Figure:
    scale = "logit" if x.name == CATCH_AT_AGE else "ln"
    fitted = Text("Fitted ({scale})", "Valeur ajustée ({scale})", scale=scale)
    observed = Text("Observed ({scale})", "Valeur observée ({scale})", scale=scale)

    def scatter(across: str, up: str) -> Points:
        return Points(frame[across], frame[up], hollow=bool(x.ages), series=0)

    span = [frame["observed"].min(), frame["observed"].max()]
    panels = [
        _by_year(x, frame, "residual"),
        Panel([Guide(y=0), scatter("fitted", "residual")], x_label=fitted, y_label=_RESIDUAL),
        Panel(
            [Line(span, span, style="faint"), scatter("observed", "fitted")],
            x_label=observed,
            y_label=fitted,
        ),
    ]
    if x.ages:
        means = frame.groupby("age")["residual"].mean()
        mean = Line(means.index, means, label=_TERMS["mean"], series=1)
        layers: list[Layer] = [Guide(y=0), scatter("age", "residual"), mean]
        panels.insert(
            1, Panel(layers, x_label=words.AGE, y_label=_RESIDUAL, x_ticks=panels[0].y_ticks)
        )
    return Figure(
        x.name,
        panels,
        columns=2 if x.ages else 3,
        title=Text("Residuals: {source}", "Résidus : {source}", source=x.label),
        caption=Text(
            "A residual is the observed less the fitted value, over its SD.",
            "Un résidu est la valeur observée moins la valeur ajustée, divisée par son écart-type.",
        ),
    )


def _one_step_figure(sets: list[tuple[Observations, pd.DataFrame]]) -> Figure:
    panels = []
    for x, frame in sets:
        ordered = np.sort(frame["one_step_ahead"].dropna())
        expected = ndtri((np.arange(len(ordered)) + 0.5) / max(1, len(ordered)))
        quantiles = Panel(
            [
                Line([-3, 3], [-3, 3], style="faint"),
                Points(expected, ordered, hollow=True, series=0),
            ],
            x_label=Text("Normal quantile", "Quantile normal"),
            y_label=_ONE_STEP,
            title=x.label,
        )
        panels += [_by_year(x, frame, "one_step_ahead", x.label), quantiles]
    return Figure(
        "one-step-ahead",
        panels,
        columns=2,
        title=Text("One-step-ahead residuals", "Résidus de prévision à un pas"),
        caption=Text(
            "Each observation is set against its prediction from the earlier ones. If the model "
            "is right there is no pattern, and the quantiles follow the line. Filled bubbles are "
            "positive and hollow ones negative.",
            "Chaque observation est comparée à sa prévision d’après les précédentes. Si le modèle "
            "est juste, il n’y a aucun patron et les quantiles suivent la droite. Les bulles "
            "pleines sont positives et les vides négatives.",
        ),
    )
