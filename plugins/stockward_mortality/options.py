"""The options of `empirical-m` and `growth`."""

from typing import Any, Literal

from attrs import frozen

from stockward import (
    AgeSchema,
    Column,
    InputError,
    Schema,
    Source,
    Text,
    option,
    step_input,
    table_input,
)

PARAMETERS = {
    "gsi_percent": "The gonadosomatic index of ripe fish, in percent.",
    "k": "Von Bertalanffy's K, per year.",
    "t0": "Von Bertalanffy's t0, in years.",
    "linf_cm": "Von Bertalanffy's L∞, in cm.",
    "tmax_observed": "The oldest age observed.",
    "tmax_cubillos": "The maximum age from growth. By default, t0 + 3/K.",
    "tmb_alverson_carney": "The age of maximum biomass. By default, 0.38 tmax_observed.",
    "tmb_zhang_megrey": "The same for Zhang and Megrey. By default, set by `habitat`.",
    "b": "The exponent of weight on length.",
    "amat_jensen": "Jensen's age at maturity, ln 3 / K. Used only where K is unknown, unless the "
    'variant is "published".',
    "amat_50": "The observed age at 50% maturity.",
    "amat_100": "The observed age at full maturity.",
    "length_cm": "The mean length of the fish, in cm, for an annual Gislason or Charnov M.",
}
_ALIASES = {"tmax_observed": ("tmax", "max_age")}

_PARAMETER_TABLE = Schema(
    [
        Column("year", "year"),
        *(
            Column(
                name,
                doc=doc,
                required=False,
                allow_missing=True,
                positive=name != "t0",
                aliases=_ALIASES.get(name, ()),
            )
            for name, doc in PARAMETERS.items()
        ),
    ],
    key=("year",),
)


def _raw(name: str, kind: Any, doc: str, *, required: bool = False) -> Column:
    return Column(
        name, kind, doc=doc, required=required, allow_missing=True, leave_out_invalid=True
    )


_AGED_FISH = Schema(
    [
        _raw("age", "integer", "Age, in whole years.", required=True),
        _raw("length_cm", "number", "Length, in cm. Give this or length_mm."),
        _raw("length_mm", "number", "Length, in mm."),
        _raw("year", "year", "The year of capture. Give this or date."),
        _raw("date", "date", "The day of capture."),
    ]
)


def _single(name: str, example: float | None = None) -> Any:
    return option(None, doc=PARAMETERS[name], positive=name != "t0", example=example)


@frozen(kw_only=True)
class AtAgeOptions:
    years: tuple[int, int] | None = option(
        None,
        doc="The first and last year that M must cover, to feed a model. A year with no estimate "
        "is interpolated or, at either end, takes the mean of the five nearest. Each is listed.",
        minimum=1500,
        maximum=2500,
    )
    ages: tuple[int, int] = option(
        (1, 10), doc="The first and last age of M at age.", minimum=0, maximum=200
    )

    def __attrs_post_init__(self) -> None:
        for name, span in (("years", self.years), ("ages", self.ages)):
            if span and span[0] > span[1]:
                raise InputError(
                    Text(
                        '"{name}" is the first and then the last',
                        "« {name} » donne la première valeur, puis la dernière",
                        name=name,
                    )
                )


@frozen(kw_only=True)
class EmpiricalOptions(AtAgeOptions):
    """Natural mortality from every empirical estimator that the life history allows.

    Give a table of `parameters` by year, single values, a `growth` step, or any mix. A single
    value serves in each year for which the others have none.
    """

    parameters: Source | None = table_input(
        _PARAMETER_TABLE, None, doc="Life-history parameters by year.", example="life_history.csv"
    )
    growth: Source | None = step_input(
        None,
        doc='The posterior of a growth step by year, as { from = "growth.posterior" }. It replaces '
        "K, t0 and L∞ in its years, and its uncertainty carries into M.",
    )
    length_at_age: Source | None = table_input(
        AgeSchema(unit="cm", positive=True, allow_missing=True),
        None,
        doc="Mean length in cm by year and age. Where there is none, the growth curve gives it.",
    )
    gsi_percent: float | None = _single("gsi_percent")
    k: float | None = _single("k")
    t0: float | None = _single("t0")
    linf_cm: float | None = _single("linf_cm")
    tmax_observed: float | None = _single("tmax_observed")
    b: float | None = _single("b")
    amat_50: float | None = _single("amat_50")
    amat_100: float | None = _single("amat_100")
    length_cm: float | None = _single("length_cm")
    habitat: Literal["pelagic", "demersal"] = option(
        "pelagic", doc="Sets Zhang and Megrey's age of maximum biomass: 0.302 or 0.440 of tmax."
    )
    variant: Literal["correct", "published"] = option(
        "correct",
        doc='"published" repeats the three calculation errors of Research Document 2014/078.',
    )
    cohort_start: int | None = option(
        None,
        doc="The first year of the unfished cohort whose life is counted. By default, the second "
        "year of the series.",
    )
    span: float = option(
        0.15,
        doc="The span of the loess. It is widened if it holds fewer than five years.",
        positive=True,
        maximum=1,
    )

    def __attrs_post_init__(self) -> None:
        AtAgeOptions.__attrs_post_init__(self)
        if self.parameters is None and self.growth is None and not self.single_values:
            raise InputError(
                Text(
                    'give "parameters", "growth", or single values such as "k" and "tmax_observed"',
                    "donnez « parameters », « growth » ou des valeurs uniques comme « k » et "
                    "« tmax_observed »",
                )
            )

    @property
    def single_values(self) -> dict[str, float]:
        given = {name: getattr(self, name, None) for name in PARAMETERS}
        return {name: value for name, value in given.items() if value is not None}


@frozen(kw_only=True)
class PriorOptions:
    """Independent priors, the same for every year or cohort."""

    linf_cm: float | None = option(
        None,
        doc="The median of L∞'s lognormal prior. By default, the 99th percentile of the lengths.",
        positive=True,
    )
    linf_log_sd: float = option(0.5, doc="The SD of ln L∞.", positive=True)
    k: float = option(0.3, doc="The median of K's lognormal prior.", positive=True)
    k_log_sd: float = option(1.0, doc="The SD of ln K.", positive=True)
    t0: float = option(0.0, doc="The mean of t0's normal prior.")
    t0_sd: float = option(3.0, doc="Its SD, in years.", positive=True)
    sigma_cm: float | None = option(
        None,
        doc="The scale of the half-normal prior on the SD of length at age. By default, a quarter "
        "of L∞'s median.",
        positive=True,
    )


@frozen(kw_only=True)
class GrowthOptions(AtAgeOptions):
    """Bayesian von Bertalanffy growth by year or by cohort, and the M at age that it implies."""

    fish: Source = table_input(_AGED_FISH, doc="Aged fish, one a row.", example="fish.csv")
    by: Literal["year", "cohort"] = option("year", doc="One curve for each year, or each cohort.")
    priors: PriorOptions = option(factory=PriorOptions, doc="The priors.")
    youngest_age: int = option(1, doc="Younger fish are left out.", minimum=0)
    oldest_age: int | None = option(
        None,
        doc="Older fish are left out as misread. By default, those beyond a gap in the ages that "
        "is more than five years wide and more than doubles the age.",
        minimum=1,
        maximum=200,
    )
    outlier_sds: float = option(
        6, doc="A fish this many SDs from the curve of all years is left out.", minimum=2
    )
    min_fish: int = option(30, doc="A curve needs this many fish, of four ages or more.", minimum=5)
    chains: int = option(4, doc="The number of Markov chains.", minimum=2, maximum=16)
    iterations: int = option(
        1000, doc="Iterations of each chain after the warm-up.", minimum=20, maximum=10_000
    )
