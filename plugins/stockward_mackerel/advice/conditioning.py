"""From a fit and a stock file's assumptions to an operating model and its starting draws."""

import numpy as np

from stockward import InputError, Inputs, Text

from ..ccam import parameters as names
from ..ccam.data import Array
from .assumptions import FutureOptions, Recruitment
from .fitted import Fitted
from .operating_model import ObservedIndex, OperatingModel, RecruitmentProcess, Start, Trait
from .outside_catch import Autoregression, ForeignFleet, lag_one_autocorrelation
from .trials import block_sizes

_FEWEST_RECRUITMENTS = 3
_FEWEST_LANDINGS = 5


def operating_model(
    fitted: Fitted,
    options: FutureOptions,
    recruitment: Recruitment,
    foreign: ForeignFleet | None,
    index: ObservedIndex | None = None,
) -> OperatingModel:
    settings, data = fitted.fit.settings, fitted.fit.data
    traits = ["stock_weight", "catch_weight", "maturity"]
    if index is not None and index.survey.kind == "eggs":
        traits += ["fecundity", "proportion_female"]
    m = data.natural_mortality[-1][:, None]
    return OperatingModel(
        first_year=fitted.last_year + 1,
        first_age=settings.ages[0],
        traits={n: Trait.from_history(getattr(data, n), options.biology_years) for n in traits},
        last_m=m,
        future_m=m,
        spawning_time=settings.spawning_time,
        fished_before_spawning=(options.spawning_survival or settings.spawning_survival) == "total",
        recruitment=_recruitment_process(fitted, recruitment),
        maximum_f=options.maximum_f,
        extinction_ssb=options.extinction_ssb,
        unreported=options.unreported,
        foreign=foreign,
        index=index,
    )


def draw_starts(
    fitted: Fitted, simulations: int, inputs: Inputs, index: ObservedIndex | None = None
) -> tuple[Start, ...]:
    return tuple(
        _start(fitted, count, inputs.rng("start", block), index)
        for block, count in enumerate(block_sizes(simulations))
    )


def _start(
    fitted: Fitted, count: int, rng: np.random.Generator, index: ObservedIndex | None
) -> Start:
    draws, settings = fitted.fit.draw_terminal(count, rng), fitted.fit.settings

    def drawn(name: str) -> Array:
        return np.exp(draws.parameters[name])

    catchability = index_sd = None
    if index is not None:
        catchability = np.array([drawn(q) for q in names.catchability(settings, index.survey)])
        index_sd = drawn(names.index_sd(settings, index.survey))
    return Start(
        numbers=draws.numbers.T.copy(),
        f=draws.fishing_mortality.copy(),
        selectivity=draws.selectivity.T.copy(),
        recruitment_sd=drawn("log_sd_recruitment"),
        survival_sd=drawn("log_sd_survival"),
        alpha=drawn("log_alpha") if fitted.has_curve else None,
        beta=drawn("log_beta") if fitted.has_curve else None,
        earlier_ssb=tuple(draws.earlier_ssb.T[::-1].copy()),
        catchability=catchability,
        index_sd=index_sd,
    )


def _recruitment_process(fitted: Fitted, assumption: Recruitment) -> RecruitmentProcess:
    if assumption.kind == "beverton-holt" and not fitted.has_curve:
        raise InputError(
            Text(
                'the fit has no Beverton-Holt curve; use recruitment of kind "mean"',
                "l’ajustement n’a pas de courbe de Beverton-Holt; utilisez un recrutement de type "
                "« mean »",
            )
        )
    years, last_year = fitted.years, fitted.last_year
    # The first year's recruits have no parents in the model.
    first, last = assumption.years or (int(years[1]), last_year)
    if assumption.last_years:
        first = last_year - assumption.last_years + 1
    if first < years[0] or last > last_year or last - first + 1 < _FEWEST_RECRUITMENTS:
        raise InputError(
            Text(
                "recruitment is taken from {first} to {last}; choose at least {fewest} years from "
                "{start} to {end}",
                "le recrutement est pris de {first} à {last}; choisissez au moins {fewest} années "
                "de {start} à {end}",
                first=first,
                last=last,
                fewest=_FEWEST_RECRUITMENTS,
                start=int(years[0]),
                end=last_year,
            )
        )
    recruits = fitted.fit.numbers[(years >= first) & (years <= last), 0]
    logs, rho = np.log(recruits), assumption.autocorrelation
    return RecruitmentProcess(
        autocorrelation=lag_one_autocorrelation(recruits) if rho is None else rho,
        past=(float(logs.mean()), float(logs.std(ddof=1))) if assumption.kind == "mean" else None,
        bias_correction=assumption.bias_correction,
    )


def observed_index(fitted: Fitted, name: str | None) -> ObservedIndex | None:
    surveys = fitted.fit.settings.surveys
    known = [survey.name for survey in surveys]
    if name is None and not surveys:
        return None
    if name not in known and (name is not None or len(known) > 1):
        raise InputError(
            Text(
                'set "index" to the index that the harvest rules see; choose from {known}',
                "indiquez dans « index » l’indice que voient les règles; choisissez parmi {known}",
                known=known,
            )
        )
    which = 0 if name is None else known.index(name)
    # A year that lacks an age is left out, as its sum would look like a fall in the stock.
    total = fitted.fit.data.indices[which].sum(axis=1)
    surveyed = ~np.isnan(total)
    return ObservedIndex(surveys[which], fitted.years[surveyed], total[surveyed])


def foreign_fleet(options: FutureOptions, inputs: Inputs, last_year: int) -> ForeignFleet | None:
    if (foreign := options.foreign) is None:
        return None
    table = inputs.table(foreign.file)
    frame = table.frame.dropna(subset=foreign.value)
    frame = frame[frame["year"] <= last_year]
    if len(frame) < _FEWEST_LANDINGS:
        raise table.error(
            Text(
                "give at least {fewest} years of foreign landings up to {year}",
                "donnez au moins {fewest} années de débarquements étrangers jusqu’en {year}",
                fewest=_FEWEST_LANDINGS,
                year=last_year,
            ),
            column=foreign.value,
        )
    years = set(frame["year"])
    if missing := [year for year in range(min(years), last_year + 1) if year not in years]:
        raise table.error(
            Text(
                "the foreign landings must run unbroken to {year}; add {missing}",
                "les débarquements étrangers doivent se suivre jusqu’en {year}; ajoutez {missing}",
                year=last_year,
                missing=missing[:20],
            ),
            column=foreign.value,
        )
    return ForeignFleet(
        process=Autoregression.fitted_to(frame[foreign.value].to_numpy()),
        share=foreign.share,
        share_sd=foreign.share_sd,
        ssb_range=foreign.ssb_range,
        maximum=foreign.maximum,
        maximum_growth=foreign.maximum_growth,
        taken_in_shortfall=foreign.taken_in_shortfall,
    )
