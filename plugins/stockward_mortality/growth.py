"""The method `growth`."""

from collections.abc import Mapping

import attrs
import numpy as np
import pandas as pd

from stockward import Check, Indicator, Inputs, Result, Table, Text
from stockward.figures import Figure, Layer, Line, Panel, Points

from . import aged_fish, figures
from .at_age import at_age_tables, cohorts_into_years, m_at_age
from .coverage import Coverage
from .estimators import Array, von_bertalanffy
from .life_history import GROWTH_PARAMETERS
from .options import GrowthOptions, PriorOptions
from .posterior import LengthsAtAge, Priors, convergence, sample_posterior
from .terms import AGE, PER_YEAR, TERMS, YEAR

_KEPT_DRAWS = 2000
_LARGEST_RHAT = 1.01
_LEAST_EFFECTIVE_SIZE = 400
_LARGEST_SHARE_OF_PRIOR_SD = 0.5
_LENGTH = Text("Length (cm)", "Longueur (cm)")


def run(options: GrowthOptions, inputs: Inputs) -> Result:
    table = inputs.table(options.fish)
    fish = aged_fish.screen(table, options)
    usable = fish[fish["reason"] == "used"]
    sizes, data = aged_fish.lengths_at_age(usable, options) if len(usable) else (usable, None)
    if data is None or sizes.empty:
        raise table.error(
            Text(
                "no year or cohort has {n} usable fish of four ages or more; {usable} of {all} "
                "fish have a usable year, age and length",
                "aucune année ou cohorte ne compte {n} poissons utilisables d’au moins quatre "
                "âges; {usable} poissons sur {all} ont une année, un âge et une longueur valides",
                n=options.min_fish,
                usable=len(usable),
                all=len(fish) + len(table.left_out),
            )
        )
    fish.loc[usable.index[~usable["group"].isin(sizes.index)], "reason"] = "too few"
    used = fish[fish["reason"] == "used"].astype({"year": int, "age": int, "group": int})

    priors = _priors(options.priors, used["length_cm"])
    posterior = sample_posterior(
        data, priors, chains=options.chains, iterations=options.iterations, rng=inputs.rng()
    )
    chains = dict(zip([*GROWTH_PARAMETERS, "sigma_cm"], attrs.astuple(posterior), strict=True))
    draws = {name: _thinned(values) for name, values in chains.items()}
    fits = _summary(chains, draws, sizes, used).rename_axis(options.by)
    indicators = _indicators(fits, draws, options.by)

    coverage = Coverage(np.arange(used["year"].min(), used["year"].max() + 1), options.years)
    mortality = _mortality(fits.index.to_numpy(), draws, options, coverage)
    observed = used.groupby(["year", "age"])["length_cm"].mean().unstack()
    return Result(
        indicators=indicators,
        tables={
            "parameters": Table(
                fits, title=Text("Growth parameters", "Paramètres de croissance"), terms=TERMS
            ),
            "priors": _prior_table(priors),
            "length_at_age": Table(
                observed.reindex(columns=range(observed.columns[0], observed.columns[-1] + 1)),
                title=Text("Mean length at age (cm)", "Longueur moyenne selon l’âge (cm)"),
            ),
            **mortality,
            **coverage.tables(),
            **aged_fish.account_for(table, fish),
        },
        data={
            "posterior": {
                "by": options.by,
                "years": fits.index.to_numpy(),
                **{name: draws[name] for name in GROWTH_PARAMETERS},
                **{name: fits[name].to_numpy(float) for name in ("tmax_observed", "length_cm")},
            }
        },
        checks=_checks(fits, draws, priors),
        figures=[
            *_figures(indicators, fits, data, options.by),
            *figures.at_age(mortality, coverage.have, [options.by]),
        ],
        notes=coverage.notes(),
    )


def _priors(given: PriorOptions, lengths: pd.Series) -> Priors:
    linf = given.linf_cm or float(lengths.quantile(0.99))
    sigma = given.sigma_cm or linf / 4
    return Priors(linf, given.linf_log_sd, given.k, given.k_log_sd, given.t0, given.t0_sd, sigma)


def _prior_table(priors: Priors) -> Table:
    rows = [
        ("linf_cm", "lognormal", priors.linf_median, priors.linf_log_sd),
        ("k", "lognormal", priors.k_median, priors.k_log_sd),
        ("t0", "normal", priors.t0_mean, priors.t0_sd),
        ("sigma_cm", "half-normal", 0.0, priors.sigma_scale),
    ]
    frame = pd.DataFrame(rows, columns=["parameter", "distribution", "centre", "spread"])
    return Table(frame, title=Text("Priors", "Lois a priori"), terms=TERMS)


def _thinned(chains: Array) -> Array:
    stride = -(-chains.shape[0] * chains.shape[1] // _KEPT_DRAWS)
    return chains[::stride].reshape(-1, chains.shape[2])


def _summary(
    chains: Mapping[str, Array], draws: Mapping[str, Array], sizes: pd.DataFrame, fish: pd.DataFrame
) -> pd.DataFrame:
    rhat, ess = np.array([convergence(values) for values in chains.values()]).swapaxes(0, 1)
    groups = fish.groupby("group")
    return sizes.assign(
        **{name: np.median(values, axis=0) for name, values in draws.items()},
        tmax_observed=groups["age"].max(),
        length_cm=groups["length_cm"].mean(),
        rhat=rhat.max(axis=0),
        ess=ess.min(axis=0).round(),
    )


def _indicators(fits: pd.DataFrame, draws: Mapping[str, Array], by: str) -> dict[str, Indicator]:
    label = {
        name: Text("{name}, by cohort", "{name}, par cohorte", name=name)
        if by == "cohort"
        else name
        for name in ("L∞", "K", "t0")
    }
    described: dict[str, tuple[str, Text | str, Text | str]] = {
        "linf": ("linf_cm", label["L∞"], "cm"),
        "k": ("k", label["K"], PER_YEAR),
        "t0": ("t0", label["t0"], Text("years", "ans")),
    }
    return {
        name: Indicator(
            years=fits.index, estimate=fits[column], draws=draws[column], label=words, unit=unit
        )
        for name, (column, words, unit) in described.items()
    }


def _mortality(
    groups: np.ndarray, draws: Mapping[str, Array], options: GrowthOptions, coverage: Coverage
) -> dict[str, Table]:
    ages = np.arange(options.ages[0], options.ages[1] + 1)
    every = coverage.have if options.by == "year" else np.arange(groups[0], groups[-1] + 1)
    growth = np.full((3, len(draws["k"]), len(every)), np.nan)
    growth[:, :, groups - every[0]] = [draws[name] for name in GROWTH_PARAMETERS]
    rates = m_at_age(ages, *growth)
    if options.by == "cohort":
        rates = cohorts_into_years(rates, every, ages, coverage.have)
    return at_age_tables({options.by: rates}, ages, coverage)


def _checks(fits: pd.DataFrame, draws: Mapping[str, Array], priors: Priors) -> list[Check]:
    scaled = (
        np.log(draws["linf_cm"]) / priors.linf_log_sd,
        np.log(draws["k"]) / priors.k_log_sd,
        draws["t0"] / priors.t0_sd,
    )
    share_of_prior_sd = np.std(scaled, axis=1).max(axis=0)
    unsettled = fits.index[(fits["rhat"] > _LARGEST_RHAT) | (fits["ess"] < _LEAST_EFFECTIVE_SIZE)]
    vague = fits.index[share_of_prior_sd > _LARGEST_SHARE_OF_PRIOR_SD]
    informed = Text(
        "The data more than halve the prior SD of every parameter of every curve.",
        "Les données réduisent de plus de moitié l’écart type a priori de chaque paramètre.",
    )
    if len(vague):
        informed = Text(
            "The curve rests largely on its priors in {groups}.",
            "La courbe repose largement sur les lois a priori en {groups}.",
            groups=list(vague),
        )
    return [
        Check(
            name="chains_converged",
            passed=unsettled.empty,
            message=Text(
                "The largest R-hat is {rhat:.3f} (at most {most}) and the smallest effective "
                "sample size {ess:,.0f} (at least {least}).",
                "Le plus grand R-chapeau est de {rhat:.3f} (au plus {most}) et la plus petite "
                "taille effective, de {ess:,.0f} (au moins {least}).",
                rhat=fits["rhat"].max(),
                most=_LARGEST_RHAT,
                ess=fits["ess"].min(),
                least=_LEAST_EFFECTIVE_SIZE,
            ),
            remedy=Text(
                'See the table of parameters. Raise "iterations" or "min_fish", or narrow the '
                "priors.",
                "Voyez le tableau des paramètres. Augmentez « iterations » ou « min_fish », ou "
                "resserrez les lois a priori.",
            ),
        ),
        Check(
            name="data_outweigh_priors",
            passed=vague.empty,
            message=informed,
            remedy=Text(
                'Add young and old fish, raise "min_fish", or be sure of the priors.',
                "Ajoutez des poissons jeunes et vieux, augmentez « min_fish » ou assurez-vous "
                "des lois a priori.",
            ),
            advisory=True,
        ),
    ]


def _figures(
    indicators: Mapping[str, Indicator], fits: pd.DataFrame, data: LengthsAtAge, by: str
) -> list[Figure]:
    x_label = YEAR if by == "year" else TERMS["cohort"]
    parameters = [
        Panel(
            [Points(one.years, one.estimate, lower=one.lower, upper=one.upper)],
            x_label=x_label,
            y_label=TERMS[name],
        )
        for name, one in zip(GROWTH_PARAMETERS, indicators.values(), strict=True)
    ]
    ages = np.linspace(data.ages[0], data.ages[-1], 50)
    curves: list[Layer] = [
        Line(ages, von_bertalanffy(ages, row.linf_cm, row.k, row.t0), style="faint")
        for row in fits.itertuples()
    ]
    seen = data.count.sum(axis=0) > 0
    mean = np.average(data.mean[:, seen], axis=0, weights=data.count[:, seen])
    curves.append(Points(data.ages[seen], mean, label=Text("Observed mean", "Moyenne observée")))
    return [
        Figure(
            "parameters",
            parameters,
            title=Text("Von Bertalanffy parameters", "Paramètres de von Bertalanffy"),
            caption=Text(
                "Posterior medians and 95% limits.", "Médianes a posteriori et limites à 95 %."
            ),
            columns=3,
        ),
        Figure(
            "curves",
            [Panel(curves, x_label=AGE, y_label=_LENGTH, y_from_zero=True)],
            title=Text("Growth curves", "Courbes de croissance"),
        ),
    ]
