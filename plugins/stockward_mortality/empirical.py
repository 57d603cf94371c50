"""The method `empirical-m`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockward import Indicator, InputError, Inputs, Result, Table, Text, Value

from . import figures
from .at_age import at_age_tables, follow_cohorts, m_at_age
from .catalogue import ESTIMATORS, derive, lacking
from .cohorts import Integers, years_to_vanish
from .coverage import Coverage
from .estimators import HAMEL_COPE_LOG_SD, Array, von_bertalanffy
from .life_history import GROWTH_PARAMETERS, LifeHistory, gather, observed_lengths, warn_of_doubts
from .options import EmpiricalOptions
from .terms import PER_YEAR, TERMS
from .trend import Trend, fit_trends

_Z_95 = 1.959964
_DRAWS = 2000

_PUBLISHED = Text(
    "Alverson-Carney, Zhang-Megrey and Jensen (amat) repeat the calculation errors of Research "
    "Document 2014/078. They are for comparison with it, not for advice.",
    "Alverson-Carney, Zhang-Megrey et Jensen (amat) reproduisent les erreurs de calcul du Document "
    "de recherche 2014/078. Elles servent à la comparaison, non aux avis.",
)


def run(options: EmpiricalOptions, inputs: Inputs) -> Result:
    history = gather(options, inputs)
    warn_of_doubts(options, inputs, history)
    parameters = derive(history.parameters, options.variant, options.habitat)
    rates = {name: estimator(parameters, options.variant) for name, estimator in ESTIMATORS.items()}
    rates = {name: rate for name, rate in rates.items() if np.isfinite(rate).all(axis=0).any()}
    if not rates:
        raise InputError(
            Text(
                'no estimator can be computed; give at least "k", "tmax_observed", "amat_50" or '
                '"gsi_percent"',
                "aucun estimateur ne peut être calculé; donnez au moins « k », « tmax_observed », "
                "« amat_50 » ou « gsi_percent »",
            )
        )
    annual = _by_year(rates, history)
    # Hamel and Cope's error is the stock's, so each draw has one factor for all years.
    draws = len(parameters["k"]) if options.growth else _DRAWS
    noise = inputs.rng("hamel_cope").standard_normal((draws, 1))
    scatter = np.exp(HAMEL_COPE_LOG_SD * noise)

    tables = _annual_tables(annual, parameters, history, options)
    values = {f"mean_{name}": _mean(name, rate, scatter) for name, rate in rates.items()}
    notes = [_PUBLISHED] if options.variant == "published" else []
    ages = np.arange(options.ages[0], options.ages[1] + 1)
    if history.years is None:
        by_year = m_at_age(ages, *(parameters[name] for name in GROWTH_PARAMETERS))
        tables |= _mean_at_age(by_year, ages)
        drawn = figures.without_series(values, tables.get("mean_at_age"))
        return Result(values=values, tables=tables, figures=drawn, notes=notes + _lacks(tables))

    coverage = Coverage(history.years, options.years)
    indicators = {
        name: _indicator(name, coverage.years, coverage.cover(name, rate), scatter)
        for name, rate in rates.items()
    }
    trends = fit_trends(annual, options.span)
    for name, trend in trends.items():
        smooth = pd.Series(trend.fitted, trend.year).groupby(level=0).first().reindex(history.years)
        covered = coverage.cover(name, smooth.to_numpy()[None])
        indicators[name] = _indicator(name, coverage.years, covered, scatter)
    observed = observed_lengths(options, inputs, history.years, ages)
    tables |= _trend_summary(trends) | _at_age(parameters, observed, ages, coverage)
    # A growth step has drawn its own M at age by year already.
    drawn_before = options.growth is not None and options.length_at_age is None
    return Result(
        indicators=indicators,
        values=values,
        tables=tables | coverage.tables(),
        figures=[
            figures.estimators(annual, indicators),
            *(figures.trend(name, trend) for name, trend in trends.items()),
            *figures.at_age(
                tables, history.years, ["cohort"] if drawn_before else ["year", "cohort"]
            ),
        ],
        notes=[*notes, *_lacks(tables), *coverage.notes()],
    )


def _lacks(tables: Mapping[str, Table]) -> list[Text]:
    note = Text(
        'There is no M at age: it needs "k", "linf_cm", and "t0" or "length_at_age".',
        "Aucune M selon l’âge : il faut « k », « linf_cm » et « t0 » ou « length_at_age ».",
    )
    return [] if "mean_at_age" in tables else [note]


def _by_year(draws: Mapping[str, Array], history: LifeHistory) -> pd.DataFrame:
    years = pd.Index([np.nan] if history.years is None else history.years, name="year")
    medians = {name: np.median(values, axis=0) for name, values in draws.items()}
    return pd.DataFrame(medians, years)


def _spread(name: str, draws: Array, scatter: Array) -> tuple[Array, Array, Array] | None:
    """Limits and draws of an estimator, if it has any uncertainty."""
    if name == "hamel_cope":
        factor = np.exp(_Z_95 * HAMEL_COPE_LOG_SD)
        return draws[0] / factor, draws[0] * factor, draws * scatter
    if len(draws) == 1:
        return None
    lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
    return lower, upper, draws


def _indicator(name: str, years: Integers, draws: Array, scatter: Array) -> Indicator:
    lower, upper, joint = _spread(name, draws, scatter) or (None, None, None)
    return Indicator(
        years=years,
        estimate=np.median(draws, axis=0),
        lower=lower,
        upper=upper,
        draws=joint,
        unit=PER_YEAR,
        label=Text("M: {name}", "M : {name}", name=TERMS[name]),
    )


def _mean(name: str, draws: Array, scatter: Array) -> Value:
    draws = draws[:, np.isfinite(draws).all(axis=0)]
    estimate = np.median(draws, axis=0).mean()
    label = Text("Mean M: {name}", "M moyenne : {name}", name=TERMS[name])
    if spread := _spread(name, draws.mean(axis=1, keepdims=True), scatter):
        lower, upper, joint = (part[..., 0] for part in spread)
        return Value(estimate, unit=PER_YEAR, label=label, lower=lower, upper=upper, draws=joint)
    return Value(estimate, unit=PER_YEAR, label=label)


def _annual_tables(
    annual: pd.DataFrame,
    parameters: Mapping[str, Array],
    history: LifeHistory,
    options: EmpiricalOptions,
) -> dict[str, Table]:
    listed = {name: values[:, history.listed] for name, values in parameters.items()}
    summary = annual.reindex(columns=list(ESTIMATORS)).agg(["count", "mean", "std"]).T
    summary = summary.set_axis(["years", "mean", "sd"], axis="columns").astype({"years": int})
    summary["lacks"] = [" ".join(lacking(estimator, listed)) for estimator in ESTIMATORS.values()]
    # What is lacking is named as the user would write it, in either language.
    as_written = {lacks: lacks for lacks in summary["lacks"] if lacks}
    return {
        "annual": Table(
            annual[history.listed],
            title=Text("Natural mortality by estimator", "Mortalité naturelle par estimateur"),
            terms=TERMS,
        ),
        "estimators": Table(
            summary.rename_axis("estimator"),
            title=Text("The estimators and their inputs", "Les estimateurs et leurs données"),
            caption=Text(
                "An input is lacking if it is unknown in one year or more.",
                "Une donnée manque si elle est inconnue pour au moins une année.",
            ),
            terms=TERMS | as_written,
        ),
        "parameters": Table(
            _by_year(parameters, history)[history.listed].dropna(axis="columns", how="all"),
            title=Text("Life-history parameters", "Paramètres du cycle vital"),
            terms=TERMS,
        ),
        "cohort_years": Table(
            _cohort_years(annual, options),
            title=Text(
                "Years until an unfished cohort vanishes",
                "Années avant la disparition d’une cohorte non pêchée",
            ),
            caption=Text(
                "The years after which at least half a fish is left of 100.",
                "Les années après lesquelles il reste au moins un demi-poisson sur 100.",
            ),
            terms=TERMS,
        ),
    }


def _cohort_years(annual: pd.DataFrame, options: EmpiricalOptions) -> pd.DataFrame:
    series = len(annual) > 1
    published = options.variant == "published" and series
    life = annual.loc[options.cohort_start or annual.index[1] :] if series else annual
    years = {
        name: years_to_vanish(life[name].to_numpy(), None if published else annual[name].mean())
        for name in annual
    }
    return pd.DataFrame({"estimator": list(years), "years": list(years.values())})


def _trend_summary(trends: Mapping[str, Trend]) -> dict[str, Table]:
    if not trends:
        return {}
    rows = pd.DataFrame({"output": name, **trend.summary()} for name, trend in trends.items())
    title = Text("Loess summary of the estimators", "Résumé des estimateurs par loess")
    return {"trend_summary": Table(rows, title=title, terms=TERMS)}


def _mean_at_age(by_year: Mapping[str, Array], ages: Integers) -> dict[str, Table]:
    means = {name: pd.DataFrame(np.median(rate, axis=0)).mean() for name, rate in by_year.items()}
    frame = pd.DataFrame(means).set_axis(pd.Index(ages, name="age"))
    if frame.isna().all(axis=None):
        return {}
    title = Text("Mean M at age", "M moyenne selon l’âge")
    return {"mean_at_age": Table(frame, title=title, terms=TERMS)}


def _at_age(
    parameters: Mapping[str, Array], observed: Array, ages: Integers, coverage: Coverage
) -> dict[str, Table]:
    growth = [parameters[name] for name in GROWTH_PARAMETERS]
    by_year = m_at_age(ages, growth[0], growth[1], growth[2], observed)
    linf_cm, k, t0 = (np.median(values, axis=0)[:, None] for values in growth)
    lengths = np.where(np.isnan(observed), von_bertalanffy(ages, linf_cm, k, t0), observed)
    tables = _mean_at_age(by_year, ages)
    if np.ptp(linf_cm) == np.ptp(k) == 0:
        # One curve for all years is also that of every cohort.
        by_cohort = {name: rate.copy() for name, rate in by_year.items()}
        if np.isfinite(observed).any():
            born_before = np.arange(len(observed))[:, None] < ages - ages[0]
            for rate in by_cohort.values():
                rate[:, born_before & ~born_before.all(axis=0)] = np.nan
    else:
        curves, by_cohort = follow_cohorts(lengths, coverage.have, ages)
        if curves["k"].notna().any():
            title = Text("Growth of each cohort", "Croissance de chaque cohorte")
            tables["cohort_growth"] = Table(curves, title=title, terms=TERMS)
    return tables | at_age_tables({"year": by_year, "cohort": by_cohort}, ages, coverage)
