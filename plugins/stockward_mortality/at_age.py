"""M at age from length and growth (Gislason, Charnov), by year and by cohort."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockward import Table, Text

from . import cohorts
from .cohorts import Integers
from .coverage import Coverage
from .estimators import Array, charnov, gislason, von_bertalanffy
from .terms import TERMS


def m_at_age(
    ages: Integers, linf_cm: Array, k: Array, t0: Array, observed: Array | None = None
) -> dict[str, Array]:
    """Draws × groups × ages, from growth as draws × groups and any observed lengths."""
    linf_cm, k, t0 = (parameter[..., None] for parameter in (linf_cm, k, t0))
    length = von_bertalanffy(ages, linf_cm, k, t0)
    if observed is not None:
        length = np.where(np.isnan(observed), length, observed)
    return {"gislason": gislason(length, linf_cm, k), "charnov": charnov(length, linf_cm, k)}


def cohorts_into_years(
    rates: Mapping[str, Array], born: Integers, ages: Integers, years: Integers
) -> dict[str, Array]:
    return {
        name: np.moveaxis(cohorts.by_year(np.moveaxis(rate, 0, -1), born, ages, years), -1, 0)
        for name, rate in rates.items()
    }


def follow_cohorts(
    lengths: Array, years: Integers, ages: Integers
) -> tuple[pd.DataFrame, dict[str, Array]]:
    """The annex: a curve through each cohort's mean lengths, and M by year and age from it.

    Only the cohorts that were sampled from the first age get a curve.
    """
    born = years - ages[0]
    own = cohorts.by_cohort(lengths, years, ages, born)
    completed = cohorts.complete_recent_cohorts(own, born[:, None] + ages > years[-1])
    curves = np.array([cohorts.fit_mean_lengths(ages, row) for row in completed])
    linf_cm, k, t0 = curves.T[:, None]
    rates = m_at_age(ages, linf_cm, k, t0, own)
    growth = pd.DataFrame(curves, pd.Index(born, name="cohort"), ["linf_cm", "k", "t0"])
    return growth, cohorts_into_years(rates, born, ages, years)


def at_age_tables(
    rates: Mapping[str, Mapping[str, Array]], ages: Integers, coverage: Coverage
) -> dict[str, Table]:
    """`rates` maps "year" or "cohort" to each estimator's draws × years × ages."""
    tables, limits = {}, []
    index = pd.Index(coverage.years, name="year")
    for by, estimators in rates.items():
        for estimator, draws in estimators.items():
            if np.isnan(draws).any(axis=0).all():
                continue
            name = f"{estimator}_by_{by}"
            draws = coverage.cover(name, draws, ages, always=by == "cohort")
            lower, median, upper = np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
            title = Text("M at age: {source}", "M selon l’âge : {source}", source=TERMS[name])
            tables[name] = Table(pd.DataFrame(median, index, ages), title=title)
            if len(draws) > 1:
                cells = pd.MultiIndex.from_product([[name], index, ages])
                columns = np.c_[median.ravel(), lower.ravel(), upper.ravel()]
                limits.append(pd.DataFrame(columns, cells, ["estimate", "lower", "upper"]))
    if limits:
        tables["at_age_limits"] = Table(
            pd.concat(limits).rename_axis(["output", "year", "age"]),
            title=Text("95% limits of M at age", "Limites à 95 % de M selon l’âge"),
            caption=Text(
                "They carry the uncertainty of growth, not that of the estimator itself.",
                "Elles traduisent l’incertitude de la croissance, non celle de l’estimateur.",
            ),
            terms=TERMS,
        )
    return tables
