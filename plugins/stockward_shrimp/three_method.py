"""The three-method limit reference point (Research Document 2024/067, section 2.2.2)."""

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from stockward import Indicator, InputError, Inputs, ReferencePoint, Text, Value
from stockward_shrimp.options import ThreeMethodOptions
from stockward_shrimp.tows import listed

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# A value that equals the geometric mean but for rounding is neither above nor below it.
_ROUNDING = 1e-12


@frozen(eq=False)
class Parts:
    """The three points of each series (row). B_recover is NaN where no year qualifies."""

    b_recover: Floats
    recover_year: Integers
    share_of_mean: Floats
    b_loss: Floats
    loss_year: Integers

    def mean(self, options: ThreeMethodOptions) -> Floats:
        parts = np.array([self.b_recover, self.share_of_mean, self.b_loss])
        if options.without_recovery == "unknown":
            return parts.mean(axis=0)
        return np.where(np.isnan(self.b_recover), parts[1:].mean(axis=0), parts.mean(axis=0))


def three_parts(years: Integers, series: Floats, options: ThreeMethodOptions) -> Parts:
    """`series` has a row for each series, and a positive value for each reference year."""
    geometric_mean = np.exp(np.log(series).mean(axis=1, keepdims=True))
    lags = options.recovery_lag + np.arange(options.recovery_years)
    # By calendar year: one that has no value, or is past the period, is not above the mean.
    is_above = np.zeros((len(series), years[-1] - years[0] + lags[-1] + 1), dtype=bool)
    is_above[:, years - years[0]] = series > geometric_mean * (1 + _ROUNDING)
    recovers = is_above[:, (years - years[0])[:, None] + lags].all(axis=2)
    lows = np.where(recovers & (series < geometric_mean * (1 - _ROUNDING)), series, np.inf)
    return Parts(
        b_recover=np.where(np.isfinite(lows).any(axis=1), lows.min(axis=1), np.nan),
        recover_year=years[lows.argmin(axis=1)],
        share_of_mean=options.fraction * geometric_mean[:, 0],
        b_loss=series.min(axis=1),
        loss_year=years[series.argmin(axis=1)],
    )


def _reference_years(
    options: ThreeMethodOptions, indicator: Indicator, inputs: Inputs
) -> NDArray[np.bool_]:
    first, last = options.years
    used = (indicator.years >= first) & (indicator.years <= last) & np.isfinite(indicator.estimate)
    if not used.any():
        raise InputError(
            Text(
                'the indicator has no value in {first}-{last}; correct "years"',
                "l’indicateur n’a aucune valeur en {first}-{last}; corrigez « years »",
                first=first,
                last=last,
            )
        )
    if gaps := np.setdiff1d(np.arange(first, last + 1), indicator.years[used]).tolist():
        inputs.warn(
            Text(
                "the reference years {years} have no value: the three-method point rests on the "
                "others, and a recovery that needs one of them does not count",
                "les années de référence {years} n’ont pas de valeur : le point des trois méthodes "
                "repose sur les autres, et un rétablissement qui en dépend ne compte pas",
                years=listed(gaps),
            )
        )
    return used


def _part_values(
    options: ThreeMethodOptions, indicator: Indicator, parts: Parts, drawn: Parts | None
) -> dict[str, Value]:
    def value(name: str, label: Text) -> Value:
        lower = upper = None
        if drawn is not None and np.isfinite(getattr(drawn, name)).any():
            lower, upper = np.nanquantile(getattr(drawn, name), [0.025, 0.975])
        estimate = getattr(parts, name)[0]
        return Value(estimate, unit=indicator.unit, label=label, lower=lower, upper=upper)

    values = {}
    if np.isfinite(parts.b_recover[0]):
        values["b_recover"] = value("b_recover", Text("B_recover", "B_rétablissement"))
        label = Text("Year of B_recover", "Année de B_rétablissement")
        values["b_recover_year"] = Value(parts.recover_year[0], unit="year", label=label)
    label = Text(
        "{share:.0%} of the geometric mean of {first}-{last}",
        "{share:.0%} de la moyenne géométrique de {first}-{last}",
        share=options.fraction,
        first=options.years[0],
        last=options.years[1],
    )
    values["geometric_mean_fraction"] = value("share_of_mean", label)
    values["b_loss"] = value("b_loss", Text("B_loss", "B_perte"))
    label = Text("Year of B_loss", "Année de B_perte")
    values["b_loss_year"] = Value(parts.loss_year[0], unit="year", label=label)
    if drawn is not None:
        label = Text("Share of draws with no recovery", "Part des tirages sans rétablissement")
        share = np.isnan(drawn.b_recover).mean()
        values["share_without_recovery"] = Value(share, unit="1", label=label)
    return values


def _description(options: ThreeMethodOptions, parts: Parts, drawn: Parts | None) -> Text:
    facts = {
        "share": options.fraction,
        "first": options.years[0],
        "last": options.years[1],
        "loss": int(parts.loss_year[0]),
    }
    if np.isfinite(parts.b_recover[0]):
        rule = Text(
            "the mean of B_recover ({recover}), {share:.0%} of the geometric mean of "
            "{first}-{last}, and B_loss ({loss})",
            "la moyenne de B_rétablissement ({recover}), de {share:.0%} de la moyenne géométrique "
            "de {first}-{last} et de B_perte ({loss})",
            recover=int(parts.recover_year[0]),
            **facts,
        )
    elif options.without_recovery == "unknown":
        return Text(
            "there is no B_recover: in {first}-{last}, no year below the geometric mean was "
            "followed, {lag} years later, by {span} years running above it; to use the other two "
            'methods alone, set without_recovery = "average-other-two"',
            "il n’y a pas de B_rétablissement : en {first}-{last}, aucune année sous la moyenne "
            "géométrique n’a été suivie, {lag} ans plus tard, de {span} années de suite au-dessus; "
            "pour n’utiliser que les deux autres méthodes, indiquez without_recovery = "
            '"average-other-two"',
            lag=options.recovery_lag,
            span=options.recovery_years,
            **facts,
        )
    else:
        rule = Text(
            "the mean of {share:.0%} of the geometric mean of {first}-{last} and B_loss ({loss}), "
            "as no year qualifies as B_recover",
            "la moyenne de {share:.0%} de la moyenne géométrique de {first}-{last} et de B_perte "
            "({loss}), aucune année ne donnant de B_rétablissement",
            **facts,
        )
    if drawn is None or not np.isnan(drawn.b_recover).any():
        return rule
    treatment = Text("take the mean of the other two", "prennent la moyenne des deux autres")
    if options.without_recovery == "unknown":
        treatment = Text("are left out of the probabilities", "sont exclus des probabilités")
    return Text(
        "{rule}; draws with no B_recover ({share:.1%}) {treatment}",
        "{rule}; les tirages sans B_rétablissement ({share:.1%}) {treatment}",
        rule=rule,
        share=np.isnan(drawn.b_recover).mean(),
        treatment=treatment,
    )


def run(options: ThreeMethodOptions, indicator: Indicator, inputs: Inputs) -> ReferencePoint:
    used = _reference_years(options, indicator, inputs)
    years, series = indicator.years[used], indicator.estimate[used]
    if (series <= 0).any():
        reason = Text(
            "the indicator is not above zero in {years}, so it has no geometric mean; choose "
            "other reference years or another rule",
            "l’indicateur n’est pas positif en {years} et n’a donc pas de moyenne géométrique; "
            "choisissez d’autres années de référence ou une autre règle",
            years=listed(years[series <= 0].tolist()),
        )
        return ReferencePoint(estimate=None, description=reason)
    parts, drawn, draws = three_parts(years, series[None], options), None, None
    if indicator.draws is not None:
        # A year whose uncertainty is unknown is held at its estimate.
        sample = np.where(np.isnan(indicator.draws[:, used]), series, indicator.draws[:, used])
        drawn = three_parts(years, np.maximum(sample, np.finfo(float).tiny), options)
        draws = drawn.mean(options)
    estimate = parts.mean(options)[0]
    return ReferencePoint(
        estimate=None if np.isnan(estimate) else estimate,
        description=_description(options, parts, drawn),
        draws=None if np.isnan(estimate) else draws,
        parts=_part_values(options, indicator, parts, drawn),
    )
