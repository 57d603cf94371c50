"""The plugin's methods and their outputs."""

from stockward import Method, Text
from stockward_mortality.options import EmpiricalOptions, GrowthOptions

_AT_AGE = {
    "gislason_by_year": "Gislason's M by year and age, from each year's growth.",
    "charnov_by_year": "Charnov's M by year and age, from each year's growth.",
    "gislason_by_cohort": "Gislason's M by year and age, from each cohort's growth.",
    "charnov_by_cohort": "Charnov's M by year and age, from each cohort's growth.",
    "at_age_limits": "95% limits of M at age, where growth is uncertain.",
    "filled": "Each value of M that was filled in, and how.",
}

EMPIRICAL_M = Method(
    name="empirical-m",
    title=Text("Empirical natural mortality", "Mortalité naturelle empirique"),
    options=EmpiricalOptions,
    run="stockward_mortality.empirical:run",
    check="stockward_mortality.life_history:check",
    indicators={
        "gunderson": "From GSI.",
        "jensen_k": "From K.",
        "hoenig_observed": "From the oldest age.",
        "hoenig_cubillos": "From the maximum age that growth implies.",
        "quinn_deriso_observed": "From the oldest age.",
        "quinn_deriso_cubillos": "From the maximum age that growth implies.",
        "hewitt_hoenig_observed": "From the oldest age.",
        "hewitt_hoenig_cubillos": "From the maximum age that growth implies.",
        "alverson_carney": "From K and the oldest age.",
        "zhang_megrey": "From K, t0, the oldest age and b.",
        "jensen_amat": "From the age at maturity, or K.",
        "rikhter_efanov": "From the age at maturity.",
        "gislason": "From K, L∞ and the mean length.",
        "charnov": "From K, L∞ and the mean length.",
        "then_tmax": "From the oldest age.",
        "then_growth": "From K and L∞.",
        "hamel_cope": "From the oldest age, with lognormal limits.",
        "trend": "The loess through the paper's 14 estimators, or those of them that are known.",
        "trend_without_jensen_amat": "The same without jensen_amat.",
    },
    values={"mean_*": "Each estimator's mean over the years, such as mean_hamel_cope."},
    tables={
        "annual": "M by year, one column an estimator.",
        "estimators": "Each estimator's mean and SD, and the inputs that it lacks.",
        "parameters": "The life-history parameters, given and derived.",
        "cohort_years": "The years until an unfished cohort vanishes, by estimator.",
        "trend_summary": "The mean, minimum and maximum of each loess.",
        "mean_at_age": "Gislason's and Charnov's M at age, averaged over the years.",
        "cohort_growth": "The growth curve fitted to each cohort's mean lengths.",
        **_AT_AGE,
    },
)

GROWTH = Method(
    name="growth",
    title=Text("Growth", "Croissance"),
    options=GrowthOptions,
    run="stockward_mortality.growth:run",
    check="stockward_mortality.aged_fish:check",
    indicators={
        "linf": "L∞ in cm, by year or cohort.",
        "k": "K, by year or cohort.",
        "t0": "t0, by year or cohort.",
    },
    tables={
        "parameters": "Posterior medians, sample sizes and convergence, by year or cohort.",
        "priors": "The priors that were used.",
        "length_at_age": "Observed mean length in cm, by year and age.",
        **_AT_AGE,
        "record_counts": "How many fish were used, and how many were left out for each reason.",
        "left_out": "Every fish that was left out, by file and line, with its reason.",
    },
    data={"posterior": "The joint draws, for the `growth` option of empirical-m."},
)
