"""The tables of a strategy evaluation."""

import numpy as np
import pandas as pd
from attrs import frozen

from stockward import Table, Text

from ..ccam.uncertainty import f40_as_fbar
from .fitted import Fitted
from .generation_time import generation_times
from .mse_options import MseOptions
from .scorecard import ranking, scorecard
from .terms import table


@frozen(eq=False, kw_only=True)
class Evaluation:
    """What the simulations come to. `unfished` has each model's trajectory with F = 0."""

    performance: pd.DataFrame
    trajectories: pd.DataFrame
    unfished: pd.DataFrame


def tables(
    evaluation: Evaluation, options: MseOptions, fits: dict[str, Fitted], lrps: dict[str, float]
) -> dict[str, Table]:
    performance, probability = evaluation.performance, options.rebuilding_probability
    first_year = fits[options.base].last_year + 1
    rebuilt = Text(
        "The first January in which P(SSB > LRP) is at least {p:.0%}, counted from {first}. It is "
        "empty if that does not happen by {last}.",
        "Le premier mois de janvier où P(BSR > PRL) atteint {p:.0%}, compté depuis {first}. La "
        "case est vide si cela n’arrive pas d’ici {last}.",
        p=probability,
        first=first_year,
        last=first_year + options.years - 1,
    )
    parts: dict[str, tuple[pd.DataFrame, Text, Text]] = {
        "scorecard": (
            scorecard(performance, options),
            Text("Scorecard", "Fiche de rendement"),
            Text(
                "Stress models are not scored. P(decline) must be at most its threshold, and the "
                "other measures at least theirs.",
                "Les modèles de stress ne sont pas notés. P(déclin) ne doit pas dépasser son "
                "seuil, et les autres mesures doivent atteindre le leur.",
            ),
        ),
        "ranking": (
            ranking(performance, options),
            Text("Ranking in the base model", "Classement dans le modèle de base"),
            Text(
                "1 is best. Rules tie if their probabilities agree to the point, or their catches "
                "to three digits.",
                "1 est le meilleur rang. Les règles sont ex æquo si leurs probabilités concordent "
                "au point près, ou leurs prises à trois chiffres près.",
            ),
        ),
        "operating_models": (
            _operating_models(options, fits, lrps),
            Text("Operating models", "Modèles d’exploitation"),
            Text(
                "F and SSB are those of the last fitted year.",
                "F et la BSR sont celles de la dernière année ajustée.",
            ),
        ),
        "minimum_rebuilding": (
            rebuilding(evaluation.unfished, ["model"], probability),
            Text("Minimum rebuilding time (F = 0)", "Délai minimum de rétablissement (F = 0)"),
            rebuilt,
        ),
        "rebuilding": (
            rebuilding(evaluation.trajectories, ["model", "rule"], probability),
            Text("Rebuilding time by rule", "Délai de rétablissement selon la règle"),
            rebuilt,
        ),
        "performance": (
            performance,
            Text("Performance of each rule", "Rendement de chaque règle"),
            Text(
                "Horizons count from {first}. The catch is the domestic fleet’s, reported or not. "
                "Errors are Monte Carlo standard errors over {count:,} simulations.",
                "Les horizons comptent depuis {first}. Les prises sont celles de la flottille "
                "nationale, déclarées ou non. Les erreurs sont les erreurs types de Monte-Carlo "
                "sur {count:,} simulations.",
                first=first_year,
                count=options.simulations,
            ),
        ),
        "trajectories": (
            evaluation.trajectories,
            Text("Trajectories", "Trajectoires"),
            Text(
                "SSB is in January. P(decline) is that of a fall in spawning-time SSB since the "
                "year before.",
                "La BSR est celle de janvier. P(déclin) est celle d’une baisse de la BSR au moment "
                "du frai depuis l’année précédente.",
            ),
        ),
        "generation_time": (
            _generation_time(fits[options.base]),
            Text("Generation time (years)", "Durée de génération (années)"),
            Text(
                "DFO’s guidance is to rebuild within 1.5 to 2 generations.",
                "Le MPO préconise un rétablissement en 1,5 à 2 générations.",
            ),
        ),
    }
    names = [*options.models, *options.rules]
    return {name: table(*part, names) for name, part in parts.items()}


def rebuilding(trajectories: pd.DataFrame, keys: list[str], probability: float) -> pd.DataFrame:
    rebuilt = trajectories["year"].where(trajectories["p_above_lrp"] >= probability)
    year = rebuilt.groupby([trajectories[key] for key in keys], sort=False).min()
    time = year - trajectories["year"].min()
    return pd.DataFrame({"year": year, "years_to_rebuild": time}).astype("Int64").reset_index()


def _operating_models(
    options: MseOptions, fits: dict[str, Fitted], lrps: dict[str, float]
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "model": name,
            "role": f"{options.models[name].role}-model",
            "aic": fitted.fit.estimate.aic,
            "f40": f40_as_fbar(fitted.fit),
            "ssb_f40": fitted.ssb_f40,
            "lrp": lrps[name],
            "usr": options.usr_fraction * fitted.ssb_f40,
            "year": fitted.last_year,
            "fbar": fitted.fit.fbar[-1],
            "ssb_january": fitted.ssb_january[-1],
            "ratio_to_lrp": fitted.ssb_january[-1] / lrps[name],
        }
        for name, fitted in fits.items()
    )


def _generation_time(fitted: Fitted) -> pd.DataFrame:
    fit = fitted.fit
    ages = np.array(fit.settings.ages, dtype=float)
    times = generation_times(ages, fit.numbers, fit.data.maturity, fit.data.natural_mortality)
    return pd.DataFrame({"year": fitted.years, **times})
