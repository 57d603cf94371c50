"""The options and outputs of the plugin's rule and of its methods that fit no model."""

from typing import Literal

from attrs import evolve, frozen

from stockward import (
    Column,
    InputError,
    Method,
    ReferenceRule,
    Schema,
    Source,
    Text,
    indicator_input,
    option,
    table_input,
)
from stockward_shrimp import columns

_PLACE = (
    *columns.COORDINATES,
    evolve(columns.STRATUM, required=False, allow_missing=True),
    columns.optional("depth", "profondeur", unit="m"),
)
_KEEP = "More numeric columns to pass on, besides year, tow, position, stratum and depth."
_SWEPT = "The column of km² swept; leave it out if catches are already per km²."
_YEARS = "The first and last years to use; by default all."


def _tow_columns(
    tow: Column, amounts: list[str], swept: str | None, keep: tuple[str, ...]
) -> Schema:
    own = [*map(columns.amount, amounts), *columns.swept(swept)]
    kept = [Column(name, allow_missing=True) for name in keep]
    return Schema(columns.distinct([columns.YEAR, tow, *own, *_PLACE, *kept]))


@frozen(kw_only=True)
class ThreeMethodOptions:
    """The mean of B_recover, a fraction of the geometric mean, and B_loss.

    B_recover is the lowest value below the geometric mean from which the stock, three years
    later, was above that mean for three years running. B_loss is the lowest value. Only the
    reference years count, so a new survey year does not move the period.
    """

    years: tuple[int, int] = option(
        doc="The first and last reference years.", minimum=1500, maximum=2500, example=[2005, 2022]
    )
    fraction: float = option(0.4, doc="The share of the geometric mean.", positive=True, maximum=1)
    recovery_lag: int = option(3, doc="Years from the low to the recovery.", minimum=1, maximum=50)
    recovery_years: int = option(3, doc="Years that the recovery must last.", minimum=1, maximum=50)
    without_recovery: Literal["unknown", "average-other-two"] = option(
        "unknown", doc="What to do when no year qualifies as B_recover."
    )

    def __attrs_post_init__(self) -> None:
        columns.check_period(self.years)


@frozen(kw_only=True)
class LengthWeight:
    """Weight in grams = a × (carapace length in mm)^b."""

    a: float = option(doc="The weight at 1 mm, in grams.", positive=True, example=0.0007)
    b: float = option(doc="The exponent.", minimum=1, maximum=5, example=3.0)


@frozen(kw_only=True)
class Fecundity:
    """log10(eggs) = slope × log10(carapace length in mm) + intercept."""

    slope: float = option(doc="The slope.", minimum=0, maximum=10, example=3.2715)
    intercept: float = option(doc="The intercept.", minimum=-20, maximum=20, example=-1.455)


def _sampled_tows(options: "SampleOptions") -> Schema:
    amounts = [options.catch] if options.catch else []
    schema = _tow_columns(columns.TOW, amounts, options.area_swept, options.keep)
    return evolve(schema, key=("year", "tow"))


def _lengths(options: "SampleOptions") -> Schema:
    sex = Column("sex", "text", aliases=("sexe", "stage", "stade"), allow_missing=True)
    return Schema(
        [
            Column("year", "year", required=False, doc="Needed if tows' names recur across years."),
            columns.TOW,
            Column(
                "carapace_mm",
                aliases=("carapace_length", "length", "longueur", "cl", "lc"),
                positive=True,
                maximum=100,
                unit="mm",
            ),
            Column("count", aliases=("n", "number", "nombre"), required=False, minimum=0),
            *([sex] if isinstance(options, EggOptions) else []),
        ]
    )


@frozen(kw_only=True)
class SampleOptions:
    tows: Source = table_input(
        _sampled_tows, doc="One row a tow, empty tows included.", example="tows.csv"
    )
    lengths: Source = table_input(
        _lengths, doc="One row a shrimp, or a length with its count.", example="lengths.csv"
    )
    length_weight: LengthWeight = option(
        doc="The length-weight relation.", example={"a": 0.0007, "b": 3.0}
    )
    catch: str | None = option(
        None,
        doc="The column of catch in kg, to which each sample is raised; leave it out if the "
        "counts are already those of the whole tow.",
        example="shrimp_kg",
    )
    area_swept: str | None = option(None, doc=_SWEPT, example="area_swept")
    keep: tuple[str, ...] = option((), doc=_KEEP, example=["bottom_temp"])


@frozen(kw_only=True)
class ExploitableOptions(SampleOptions):
    """The density of exploitable shrimp in each tow, in kg/km², from length samples.

    A tow with a catch but no sample takes the pooled size composition of its year.
    """

    longer_than_mm: float = option(
        17.0, doc="Shrimp with a longer carapace are exploitable.", minimum=0, maximum=100
    )


@frozen(kw_only=True)
class EggOptions(SampleOptions):
    """Potential egg production in each tow, in thousands of eggs per km², from length samples.

    Each female has the fecundity of her carapace length. A tow with a catch but no sample takes
    the pooled composition of its year.
    """

    females: tuple[str, ...] = option(
        ("female", "femelle", "f"), doc="The codes of females in the column `sex`, in any case."
    )
    fecundity: Fecundity | None = option(
        None,
        doc="Eggs at length; by default that of Parsons and Tucker (1986) for northern shrimp.",
        example={"slope": 3.2715, "intercept": -1.455},
    )


@frozen(kw_only=True)
class Predator:
    """One taxon."""

    catch: str = option(doc="The column of its catch, in kg.", example="redfish_kg")
    count: str | None = option(
        None, doc="The column of its numbers, if only large fish count.", example="redfish_n"
    )
    least_mean_kg: float = option(
        0.044, doc="With `count`, a tow whose mean weight is under this is zero.", positive=True
    )


def _predator_tows(options: "PredatorOptions") -> Schema:
    amounts = [name for p in options.predators.values() for name in (p.catch, p.count) if name]
    tow = evolve(columns.TOW, required=False, allow_missing=True)
    return _tow_columns(tow, amounts, options.area_swept, options.keep)


@frozen(kw_only=True)
class PredatorOptions:
    """The density of each potential predator in each tow, in kg/km².

    A taxon with a count, such as redfish, is zero in tows where the fish are on average too small
    to eat exploitable shrimp.
    """

    tows: Source = table_input(
        _predator_tows, doc="One row a tow, empty tows included.", example="tows.csv"
    )
    predators: dict[str, Predator] = option(
        doc="The taxa; each name becomes a column of densities.",
        example={"large_redfish": {"catch": "redfish_kg", "count": "redfish_n"}},
    )
    area_swept: str | None = option(None, doc=_SWEPT, example="area_swept")
    years: tuple[int, int] | None = option(None, doc=_YEARS, example=[2005, 2022])
    keep: tuple[str, ...] = option((), doc=_KEEP, example=["bottom_temp"])

    def __attrs_post_init__(self) -> None:
        columns.check_period(self.years)
        if not self.predators or set(self.predators) & {*PASSED_ON, *self.keep}:
            raise InputError(
                Text(
                    '"predators" must name at least one taxon, and none may be called {names}',
                    "« predators » doit nommer au moins un taxon, sous un nom autre que {names}",
                    names=[*PASSED_ON, *self.keep],
                )
            )


PASSED_ON = ("year", "tow", *(column.name for column in _PLACE))


@frozen(kw_only=True)
class SumOptions:
    """The sum of several indices in one unit, such as those of a stock's predators.

    Draws are summed too, so indices from different steps are taken as independent. A year that
    one of them lacks has no sum.
    """

    indices: tuple[Source, ...] = indicator_input(
        doc="The indicators to add.", example=["halibut.index", "skates.index"]
    )
    label: str | None = option(None, doc="What the sum is.", example="Potential predators")
    label_fr: str | None = option(None, doc="The label in French.", example="Prédateurs potentiels")

    def __attrs_post_init__(self) -> None:
        if not self.indices or len(set(map(str, self.indices))) < len(self.indices):
            raise InputError(
                Text(
                    '"indices" must name at least one indicator, and each only once',
                    "« indices » doit nommer au moins un indicateur, et chacun une seule fois",
                )
            )


def _stratified_tows(options: "StratifiedOptions") -> Schema:
    stratum = evolve(columns.STRATUM, allow_missing=True)
    own = [columns.amount(options.response), *columns.swept(options.area_swept)]
    return Schema(columns.distinct([columns.YEAR, stratum, *own]))


_STRATA = Schema(
    [columns.STRATUM, Column("area_km2", aliases=("superficie_km2",), positive=True, unit="km²")],
    key=("stratum",),
)


@frozen(kw_only=True)
class StratifiedOptions:
    """The design-based index of a stratified random survey, with bootstrap limits.

    It is the stratified mean density times the area of the strata. Tows in other strata are left
    out, so a shorter table of strata gives a local index.
    """

    tows: Source = table_input(
        _stratified_tows, doc="One row a tow, empty tows included.", example="tows.csv"
    )
    strata: Source = table_input(_STRATA, doc="One row a stratum.", example="strata.csv")
    response: str = option("density", doc="The tows' column of densities, per km².")
    area_swept: str | None = option(None, doc=_SWEPT, example="area_swept")
    years: tuple[int, int] | None = option(
        None, doc=_YEARS, minimum=1500, maximum=2500, example=[2005, 2022]
    )
    least_coverage: float = option(
        0.9,
        doc="A year whose sampled strata hold less of the area has no index. In other years, "
        "strata with no tow take the mean of the rest.",
        positive=True,
        maximum=1,
    )
    scale: float = columns.scale_option()
    unit: str | None = columns.unit_option()
    unit_fr: str | None = option(None, doc="The unit in French.", example="kg")
    label: str | None = option(None, doc="What the index is.", example="Local biomass")
    label_fr: str | None = option(None, doc="The label in French.", example="Biomasse locale")
    draws: int = option(4000, doc="Bootstrap replicates.", minimum=100, maximum=50_000)

    def __attrs_post_init__(self) -> None:
        columns.check_period(self.years)


THREE_METHOD = ReferenceRule(
    name="three-method",
    title=Text("Mean of three methods", "Moyenne de trois méthodes"),
    options=ThreeMethodOptions,
    run="stockward_shrimp.three_method:run",
)
EXPLOITABLE_DENSITY = Method(
    name="exploitable-density",
    title=Text("Exploitable density by tow", "Densité exploitable par trait"),
    options=ExploitableOptions,
    run="stockward_shrimp.samples:exploitable_density",
    tables={"tows": "The tows, with `density` in kg/km²."},
    quick=True,
)
EGG_DENSITY = Method(
    name="egg-density",
    title=Text("Egg production by tow", "Ponte par trait"),
    options=EggOptions,
    run="stockward_shrimp.samples:egg_density",
    tables={"tows": "The tows, with `density` in thousands of eggs per km²."},
    quick=True,
)
PREDATOR_DENSITY = Method(
    name="predator-density",
    title=Text("Predator density by tow", "Densité des prédateurs par trait"),
    options=PredatorOptions,
    run="stockward_shrimp.predators:run",
    tables={"tows": "The tows, with a column for each predator, in kg/km²."},
    quick=True,
)
INDEX_SUM = Method(
    name="index-sum",
    title=Text("Sum of indices", "Somme d’indices"),
    options=SumOptions,
    run="stockward_shrimp.index_sum:run",
    indicators={"index": "The sum."},
    quick=True,
)
STRATIFIED_INDEX = Method(
    name="stratified-index",
    title=Text("Stratified index", "Indice stratifié"),
    options=StratifiedOptions,
    run="stockward_shrimp.stratified:run",
    indicators={"index": "The total over the strata, in the response's unit × km²."},
    tables={"estimates": "Each year's tows, coverage, stratified mean, total and standard error."},
    quick=True,
)
