"""The options of the `ccam` method."""

from typing import Literal

from attrs import frozen

from stockward import AgeSchema, Column, InputError, Schema, Source, Text, option, table_input

MORTALITY = AgeSchema(unit="per year", maximum=10, allow_missing=True, allow_ageless=True)
BOUNDS = Schema(
    [
        Column("year", "year"),
        Column("lower", unit="t", minimum=0, allow_missing=True),
        Column("upper", unit="t", minimum=0, allow_missing=True),
    ],
    key=("year",),
    ordered=(("lower", "upper"),),
)
_CATCH = Schema(
    [
        Column("year", "year"),
        Column("catch", unit="t", minimum=0, allow_missing=True, aliases=("value", "estimate")),
    ],
    key=("year",),
)
_WEIGHT = AgeSchema(unit="kg", allow_missing=True)


def _index_schema(options: "IndexOptions") -> Schema | AgeSchema:
    if options.kind == "numbers-at-age":
        return AgeSchema(allow_missing=True)
    columns = [Column("year", "year"), Column(options.value, minimum=0, allow_missing=True)]
    return Schema(columns, key=("year",))


@frozen(kw_only=True)
class IndexOptions:
    """A lognormal index of abundance, with its own catchability and SD."""

    kind: Literal["eggs", "ssb", "biomass", "numbers-at-age"] = option(
        doc="What the index is proportional to.", example="ssb"
    )
    file: Source = table_input(
        _index_schema,
        doc="One value a year, or a year × age table for numbers at age. Any unit.",
        example="index.csv",
    )
    value: str = option("value", doc="The column that holds the index, unless it is by age.")
    timing: float | None = option(
        None,
        doc="When it is measured, as a fraction of the year. By default, what a Lowestoft file "
        "says, or else `spawning_time` for eggs and SSB.",
        minimum=0,
        maximum=1,
    )
    name: str | None = option(None, doc="Its name in tables, figures and parameters.")
    ages: tuple[int, int] | None = option(
        None, doc="The first and last ages to use, of numbers at age. By default all.", minimum=0
    )
    plus_group: bool = option(False, doc="Whether the last of those ages includes all older fish.")

    def __attrs_post_init__(self) -> None:
        if self.kind != "numbers-at-age" and (self.ages or self.plus_group):
            raise InputError(
                Text(
                    '"ages" and "plus_group" are only for kind = "numbers-at-age"',
                    '« ages » et « plus_group » ne valent que pour kind = "numbers-at-age"',
                )
            )


@frozen(kw_only=True)
class CcamOptions:
    """A state-space catch-at-age model in which the total catch may be known only within bounds.

    Numbers at age and fishing mortality are random effects. They are fitted to the age
    composition of the catch, to its total and to one or more indices. Numbers are in thousands,
    weights in kg and biomass in t. The last age is a plus group.
    """

    catch_at_age: Source = table_input(
        AgeSchema(unit="thousands", allow_missing=True),
        doc="Catch in numbers, which sets the ages. A blank or absent year has no composition.",
        example="catch_at_age.csv",
    )
    catch_bounds: Source | None = table_input(
        BOUNDS,
        None,
        doc="Bounds on each year's total catch: `year`, `lower`, `upper`. Or else give `catch_sd`.",
        example="catch_bounds.csv",
    )
    catch: Source | None = table_input(
        _CATCH,
        None,
        doc="Observed total catch, in place of bounds. By default, catch at age × catch weight.",
    )
    catch_sd: float | Literal["estimate"] | None = option(
        None,
        doc='The SD of the log of an observed catch, or "estimate". With bounds it is how sharp '
        "they are, by default 0.01.",
        minimum=0.001,
        maximum=2,
    )
    bounds_approximation: Literal["laplace", "moment-matching"] = option(
        "laplace",
        doc="How the catch is integrated between its bounds. The published fits use the first. "
        "The second is more exact, and leaves no ripples in the likelihood.",
    )
    stock_weight: Source = table_input(
        _WEIGHT, doc="Weight at age in the stock.", example="stock_weight.csv"
    )
    catch_weight: Source | None = table_input(
        _WEIGHT, None, doc="Weight at age in the catch; by default that in the stock."
    )
    maturity: Source = table_input(
        AgeSchema(proportion=True, allow_missing=True),
        doc="The proportion mature at age.",
        example="maturity.csv",
    )
    fecundity: Source | None = table_input(
        AgeSchema(unit="eggs", allow_missing=True),
        None,
        doc="Eggs per mature female at age, for an index of eggs.",
    )
    proportion_female: float | Source | None = table_input(
        AgeSchema(proportion=True, allow_missing=True, allow_ageless=True),
        None,
        doc="A number, a series or a table at age, for an index of eggs.",
        positive=True,
        maximum=1,
    )
    natural_mortality: float | Source = table_input(
        MORTALITY,
        doc="A number, a series or a table at age. Years that it lacks are filled, with a warning.",
        example=0.2,
        minimum=0,
        maximum=10,
    )
    indices: tuple[IndexOptions, ...] = option(
        doc="The indices of abundance.", example=[{"kind": "ssb", "file": "index.csv"}]
    )
    spawning_time: float = option(0.0, doc="As a fraction of the year.", minimum=0, maximum=1)
    spawning_survival: Literal["total", "natural"] = option(
        "total", doc="Whether fish die of Z, or of M alone, between 1 January and spawning."
    )
    fully_selected_age: int = option(
        doc="Selectivity is 1 from this age, and estimated below it.", example=4, minimum=0
    )
    composition_sd_groups: tuple[tuple[int, ...], ...] = option(
        (),
        doc="Ages whose compositions share an SD, the plus group aside. By default all share one.",
        minimum=0,
    )
    recruitment: Literal["beverton-holt", "random-walk"] = option(
        "beverton-holt", doc="What recruitment varies around: a curve of SSB, or last year's."
    )
    fbar_ages: tuple[int, int] | None = option(
        None, doc="The first and last ages of mean F; by default the fully selected.", minimum=0
    )
    plus_group: int | None = option(
        None, doc="Merge older ages into this one, weighting biology by the catch.", minimum=1
    )
    first_year: int | None = option(None, doc="By default the first with an age composition.")
    last_year: int | None = option(None, doc="By default the last with a catch or an index.")
    zero_catch: float = option(
        0.5, doc="What stands for a zero in the catch at age, in its unit.", positive=True
    )
    reference_years: int = option(
        15, doc="The last years whose mean biology gives the reference points.", minimum=1
    )
    fixed: dict[str, float] = option(
        factory=dict,
        doc="Parameters to hold at a value, named as in the table `parameters`.",
        minimum=-100,
        maximum=100,
    )
    restarts: int = option(
        0, doc="Further searches near the optimum, keeping the best.", minimum=0, maximum=200
    )
    draws: int = option(
        4000, doc="Joint draws, for the probability of each zone.", minimum=100, maximum=50_000
    )

    def __attrs_post_init__(self) -> None:
        if self.catch_bounds is None and self.catch_sd is None:
            raise InputError(
                Text(
                    'say how well the total catch is known: give "catch_bounds", or "catch_sd" '
                    "(such as 0.1) for a catch observed with error",
                    "précisez ce que l’on sait des captures totales : donnez « catch_bounds », ou "
                    "« catch_sd » (par exemple 0.1) pour des captures observées avec erreur",
                )
            )
        if self.catch_bounds is not None and (self.catch or self.catch_sd == "estimate"):
            raise InputError(
                Text(
                    '"catch_bounds" excludes "catch" and catch_sd = "estimate"; remove one',
                    '« catch_bounds » exclut « catch » et catch_sd = "estimate"; retirez-en un',
                )
            )
        if not 1 <= len(self.indices) <= 20:
            raise InputError(
                Text('"indices" must list 1 to 20 indices', "« indices » doit en compter de 1 à 20")
            )
        eggs = any(index.kind == "eggs" for index in self.indices)
        if eggs and (self.fecundity is None or self.proportion_female is None):
            raise InputError(
                Text(
                    'an index of eggs needs "fecundity" and "proportion_female"',
                    "un indice d’œufs exige « fecundity » et « proportion_female »",
                )
            )
