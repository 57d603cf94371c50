"""The options that projections and strategy evaluations share: what the future is like."""

from typing import Literal

from attrs import frozen

from stockward import Column, InputError, Schema, Source, Text, option, step_input, table_input

MAX_SIMULATIONS = 100_000
MAX_YEARS = 100


def require_increasing(name: str, pair: tuple[float, float] | None) -> None:
    if pair is not None and pair[0] > pair[1]:
        raise InputError(
            Text(
                '"{name}" is the wrong way round; write [{low:g}, {high:g}]',
                "« {name} » est à l’envers; écrivez la plus petite valeur ({low:g}) avant la "
                "plus grande ({high:g})",
                name=name,
                low=pair[1],
                high=pair[0],
            )
        )


def require_some(name: str, items: object) -> None:
    if not items:
        raise InputError(
            Text(
                '"{name}" is empty; give at least one',
                "« {name} » est vide; donnez-en au moins un",
                name=name,
            )
        )


@frozen(kw_only=True)
class Recruitment:
    """An assumption about future recruitment."""

    kind: Literal["beverton-holt", "mean"] = option(
        doc="Recruitment varies around the fitted curve, or around its past level.",
        example="mean",
    )
    years: tuple[int, int] | None = option(
        None,
        doc="The first and last year of the recruitments that give the mean, the SD and the "
        "autocorrelation. By default every year but the first.",
    )
    last_years: int | None = option(
        None, doc="In place of `years`: this many of the latest years.", minimum=3
    )
    autocorrelation: float | None = option(
        None,
        doc="Between one year and the next. By default that of the recruitments in those years.",
        minimum=-0.999,
        maximum=0.999,
    )
    bias_correction: bool = option(True, doc="Subtract σ²/2 from log recruitment.")
    name: str | None = option(None, doc="Its name in tables. By default its kind.")

    def __attrs_post_init__(self) -> None:
        require_increasing("years", self.years)
        if self.years and self.last_years:
            raise InputError(
                Text(
                    'give "years" or "last_years", not both',
                    "donnez « years » ou « last_years », mais pas les deux",
                )
            )

    @property
    def label(self) -> str:
        return self.name or self.kind


@frozen(kw_only=True)
class UnreportedCatch:
    """What the domestic fleet takes beyond its TAC: bait, angling, discards."""

    mean: tuple[float, ...] = option(
        doc="In tonnes, for each projected year. The last holds from then on.",
        minimum=0,
        example=[3000],
    )
    cv: float = option(0.0, doc="Its SD over its mean.", minimum=0, maximum=1)

    def __attrs_post_init__(self) -> None:
        require_some("mean", self.mean)


def _landings_schema(options: "ForeignCatch") -> Schema:
    landings = Column(options.value, unit="t", minimum=0, allow_missing=True)
    return Schema([Column("year", "year"), landings], key=("year",))


@frozen(kw_only=True)
class ForeignCatch:
    """A fleet that the TAC does not bind, and whose landings come partly from this stock."""

    file: Source = table_input(
        _landings_schema,
        doc="Its past landings, to which an AR(1) process is fitted.",
        example="foreign_landings.csv",
    )
    value: str = option("value", doc="The column that holds them, in tonnes.")
    share: tuple[float, float] = option(
        (1.0, 1.0), doc="The range of this stock's share of them.", minimum=0, maximum=1
    )
    share_sd: float = option(
        0.0, doc="The SD of the share's yearly step within its range.", minimum=0, maximum=1
    )
    ssb_range: tuple[float, float] | None = option(
        None, doc="Landings stay between these fractions of January SSB.", minimum=0
    )
    maximum: float | None = option(None, doc="The most that is landed, in tonnes.", minimum=0)
    maximum_growth: float | None = option(
        None, doc="Landings are at most this multiple of last year's.", minimum=1
    )
    taken_in_shortfall: float = option(
        0.5,
        doc="The fraction of its catch that this fleet gets when the stock cannot give everyone "
        "theirs.",
        minimum=0,
        maximum=1,
    )

    def __attrs_post_init__(self) -> None:
        require_increasing("share", self.share)
        require_increasing("ssb_range", self.ssb_range)


@frozen(kw_only=True)
class FutureOptions:
    fit: Source = step_input(doc="The fit of a `ccam` step.", example="model.fit")
    lrp_fraction: float = option(
        0.4, doc="The LRP as a fraction of the fit's SSB at F40.", positive=True, maximum=1
    )
    lrp: float | None = option(None, doc="An LRP in tonnes, in place of that.", positive=True)
    unreported: UnreportedCatch | None = option(None, doc="Domestic catch beyond the TAC.")
    foreign: ForeignCatch | None = option(None, doc="Catch by a fleet outside the TAC.")
    biology_years: int = option(
        10,
        doc="Weight, maturity, fecundity and sex ratio vary around their last values as they did "
        "over this many years. With 1 they are constant.",
        minimum=1,
    )
    spawning_survival: Literal["natural", "total"] | None = option(
        None, doc="Whether M or Z discounts future spawners. By default as in the fit."
    )
    maximum_f: float = option(
        2.5, doc="The most fishing mortality that can be exerted.", positive=True, maximum=10
    )
    extinction_ssb: float = option(
        0.0,
        doc="Once January SSB is under this many tonnes, recruitment stops for good.",
        minimum=0,
    )
