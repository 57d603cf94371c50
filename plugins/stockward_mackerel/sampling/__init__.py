"""From measured fish and egg tows to the model's inputs (DFO Research Document 2022/045)."""

from stockward import Method, Text

from . import options

__all__ = ["METHODS"]

_RECORDS = {
    "record_counts": "How many records were used, and how many were left out for each reason.",
    "left_out": "Every record that was left out, by file and line, with its reason.",
}
_FILLED = {"filled": "Each year and age that was not estimated directly, and how it was filled."}

METHODS = (
    Method(
        name="catch-at-age",
        title=Text("Catch and weight at age", "Captures et masses selon l’âge"),
        options=options.CatchAtAgeOptions,
        run=f"{__name__}.catch_at_age:run",
        check=f"{__name__}.catch_samples:check",
        indicators={"mean_age": "The mean age of the catch, counting the plus group as its age."},
        tables={
            "catch_at_age": "Thousands of fish, by year and age.",
            "weight_at_age": "Mean weight in the catch, in kg.",
            "length_at_age": "Mean length in the catch, in mm.",
            "strata": "Each stratum's landings, sample sizes and catch at age.",
            "borrowing": "What each stratum borrowed, from which stratum, and by which rule.",
            "age_length_keys": "The key of each stratum, at the lengths that were measured.",
            "length_weight": "The length-weight fits.",
            **_FILLED,
            **_RECORDS,
        },
    ),
    Method(
        name="egg-index",
        title=Text("Egg index", "Indice d’œufs"),
        options=options.EggIndexOptions,
        run=f"{__name__}.egg_index:run",
        check=f"{__name__}.egg_tows:check",
        indicators={
            "tep": "Total egg production, in eggs, for the years that have one.",
            "dep": "Kriged mean daily egg production, in eggs per m² per day.",
        },
        tables={
            "index": "The same as `eggs_1e12`, the form of table S7, to join to that series.",
            "surveys": "Each survey's components, from mean density to total egg production.",
            "variograms": "The variogram of each survey.",
            "gsi_curves": "The GSI curve and the spawning season of each year.",
            "stations": "Density, incubation time and daily production of each tow.",
            "surface": "Kriged daily production at each node, in the years that are mapped.",
            **_RECORDS,
        },
    ),
    Method(
        name="maturity-at-age",
        title=Text("Maturity at age", "Maturité selon l’âge"),
        options=options.MaturityOptions,
        run=f"{__name__}.maturity:run_at_age",
        tables={
            "maturity": "The proportion mature, by year and age.",
            "ogives": "Each year's ogive and sample size.",
            **_FILLED,
            **_RECORDS,
        },
    ),
    Method(
        name="length-at-maturity",
        title=Text("Length at maturity", "Longueur à la maturité"),
        options=options.L50Options,
        run=f"{__name__}.maturity:run_at_length",
        indicators={"l50": "The length at 50% maturity, in mm; its year is the cohort's."},
        values={"mean_l50": "The mean over cohorts."},
        tables={"ogives": "Each cohort's ogive, L50 and sample size.", **_RECORDS},
    ),
    Method(
        name="fecundity-at-age",
        title=Text("Fecundity at age", "Fécondité selon l’âge"),
        options=options.FecundityOptions,
        run=f"{__name__}.fecundity:run",
        tables={
            "fecundity": "Eggs per mature female, by year and age.",
            "females": "The number of ripe females behind each value.",
            "regression": "The regression of ln(eggs) on age and gonad weight.",
            **_FILLED,
            **_RECORDS,
        },
    ),
    Method(
        name="sex-ratio",
        title=Text("Sex ratio", "Sex-ratio"),
        options=options.SexRatioOptions,
        run=f"{__name__}.sex_ratio:run",
        indicators={"annual": "The proportion female of each year, at all ages together."},
        tables={
            "proportion_female": "The proportion female, by year and age.",
            **_FILLED,
            **_RECORDS,
        },
    ),
)
