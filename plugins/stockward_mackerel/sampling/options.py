"""The options of the methods that start from samples."""

from typing import Literal

from attrs import frozen

from stockward import InputError, Source, Text, option, table_input

from . import schemas

_FISH = "The measured fish, one a row."


@frozen(kw_only=True)
class Period:
    years: tuple[int, int] | None = option(
        None,
        doc="The first and last year. By default, those of the data.",
        minimum=1500,
        maximum=2500,
    )

    def __attrs_post_init__(self) -> None:
        if self.years and self.years[0] > self.years[1]:
            raise InputError(
                Text(
                    '"years" is the first year and then the last',
                    "« years » donne la première année, puis la dernière",
                )
            )


@frozen(kw_only=True)
class Ageing(Period):
    oldest_age: int = option(
        18, doc="An age above this is taken as a misreading.", minimum=2, maximum=200
    )


@frozen(kw_only=True)
class FishSelection(Ageing):
    months: tuple[int, ...] = option(
        (), doc="Use the fish of these months. Empty means all.", minimum=1, maximum=12
    )
    divisions: tuple[str, ...] = option((), doc="Use the fish of these divisions. Empty means all.")


@frozen(kw_only=True)
class AtAge(FishSelection):
    plus_age: int = option(10, doc="The plus group.", minimum=2, maximum=200)
    edge_years: int | None = option(
        None,
        doc="A gap at either end of the series takes the mean of this many of the nearest years "
        "that have a value. By default, of all of them.",
        minimum=1,
    )


def _check_stages(immature: tuple[int, ...], mature: tuple[int, ...]) -> None:
    if not immature or not mature or set(immature) & set(mature):
        raise InputError(
            Text(
                '"immature_stages" and "mature_stages" each need a stage, and may share none',
                "« immature_stages » et « mature_stages » exigent chacun un stade et ne peuvent en "
                "partager aucun",
            )
        )


@frozen(kw_only=True)
class MaturityOptions(AtAge):
    """The proportion mature at age, from a logistic ogive for each year."""

    fish: Source = table_input(schemas.FISH_FOR_MATURITY, doc=_FISH, example="fish.csv")
    months: tuple[int, ...] = option(
        (6, 7), doc="The months of the spawning season. Empty means all.", minimum=1, maximum=12
    )
    immature_stages: tuple[int, ...] = option((1, 2), doc="The stages of immature fish.")
    mature_stages: tuple[int, ...] = option((3, 4, 5, 6, 7, 8), doc="The stages of mature fish.")
    min_young_fish: int = option(
        30, doc="A year with fewer fish of ages 1 and 2 is treated as a gap.", minimum=0
    )
    unsampled_ages: Literal["interpolate", "ogive"] = option(
        "interpolate",
        doc="An age from 2 up with no fish in a year is interpolated between years, as in the "
        "paper, or read from that year's ogive. Age 1 is always read from the ogive.",
    )

    def __attrs_post_init__(self) -> None:
        Period.__attrs_post_init__(self)
        _check_stages(self.immature_stages, self.mature_stages)


@frozen(kw_only=True)
class L50Options(FishSelection):
    """The length at which half of each cohort is mature, with 95% limits."""

    fish: Source = table_input(schemas.FISH_FOR_L50, doc=_FISH, example="fish.csv")
    immature_stages: tuple[int, ...] = option((1, 2), doc="The stages of immature fish.")
    mature_stages: tuple[int, ...] = option((3, 4, 5, 6, 7, 8), doc="The stages of mature fish.")
    cohorts: tuple[int, int] | None = option(
        None,
        doc="The first and last cohort. By default, from the first that was sampled at age 1 to "
        "the last that has been sampled at age 2.",
    )
    length_range_mm: tuple[float, float] = option(
        (100, 700), doc="Fish outside these lengths are left out.", minimum=0
    )
    min_fish: int = option(
        10, doc="A cohort needs this many mature fish, and as many immature.", minimum=1
    )
    minimum_size_mm: float | None = option(
        None, doc="The legal minimum size, to draw on the figure.", positive=True
    )

    def __attrs_post_init__(self) -> None:
        Period.__attrs_post_init__(self)
        _check_stages(self.immature_stages, self.mature_stages)


@frozen(kw_only=True)
class FecundityOptions(AtAge):
    """Eggs per mature female at age, predicted from the gonad weights of ripe females."""

    fish: Source = table_input(schemas.FISH_FOR_FECUNDITY, doc=_FISH, example="fish.csv")
    egg_counts: Source = table_input(
        schemas.EGG_COUNTS,
        doc="Ripe females whose eggs were counted, to fit the regression.",
        example="egg_counts.csv",
    )
    ripe_stages: tuple[int, ...] = option((5,), doc="The stages of females about to spawn.")
    max_gonad_g: float = option(
        300, doc="Gonads of this weight or more are left out.", positive=True
    )
    variant: Literal["correct", "published"] = option(
        "correct",
        doc='"published" repeats the calculation of table S9 in Research Document 2022/045, '
        "which gives 53% of the correct values.",
    )


@frozen(kw_only=True)
class SexRatioOptions(AtAge):
    """The proportion of females among the fish whose sex is known."""

    fish: Source = table_input(schemas.FISH_FOR_SEX_RATIO, doc=_FISH, example="fish.csv")
    by_age: bool = option(
        False, doc="A proportion for each age, and not one a year as in the paper's table S10."
    )
    min_fish: int = option(
        30,
        doc="An age with fewer fish takes its year's proportion, and a year with fewer is a gap.",
        minimum=1,
    )


@frozen(kw_only=True)
class CatchAtAgeOptions(Ageing):
    """Catch and weight at age, from age-length keys raised to the landings of each stratum."""

    landings: Source = table_input(
        schemas.LANDINGS, doc="The landings of each stratum.", example="landings.csv"
    )
    length_frequencies: Source = table_input(
        schemas.LENGTH_FREQUENCIES,
        doc="Random samples of lengths, one length class a row.",
        example="length_frequencies.csv",
    )
    fish: Source = table_input(schemas.FISH_FOR_CATCH, doc=_FISH, example="fish.csv")
    plus_age: int = option(10, doc="The plus group.", minimum=2, maximum=200)
    regions: dict[str, tuple[str, ...]] = option(
        factory=dict,
        doc="The divisions of each region whose name does not list them, as 4RST does.",
    )
    gear_groups: dict[str, tuple[str, ...]] = option(
        factory=lambda: {
            "gillnets": ("GN*",),
            "lines": ("LHM", "LHP", "LLS", "LMP", "LX"),
            "seines_traps_misc": ("*",),
        },
        doc="The gear codes of each group; * stands for any text. The first match counts.",
    )
    adjacent_regions: tuple[tuple[str, ...], ...] = option(
        (), doc='Lists of regions that adjoin one another, such as [["4RST", "4V3P"]].'
    )
    similar_gears: tuple[tuple[str, ...], ...] = option(
        (), doc="Lists of gear groups of similar selectivity."
    )
    use_pools: bool = option(
        True, doc="Follow the `pool` column of the landings, where it is filled in."
    )
    min_lengths: int = option(
        100, doc="A stratum borrows until it has this many lengths.", minimum=1
    )
    min_ages: int = option(50, doc="A stratum borrows until it has this many aged fish.", minimum=1)
    min_weights: int = option(
        20, doc="A length-weight fit with fewer fish gives way to a wider one.", minimum=3
    )
    weights_by: Literal["quarter", "stratum"] = option(
        "quarter", doc="One length-weight fit for each quarter, as in the paper, or each stratum."
    )
    class_mm: int = option(5, doc="The width of the length classes.", minimum=1)
    length_range_mm: tuple[float, float] = option(
        (100, 700), doc="Fish outside these lengths are left out.", minimum=0, maximum=5000
    )
    min_weighed_mm: float = option(
        100, doc="Shorter fish are left out of the length-weight fits.", minimum=0
    )
    length_types: tuple[str, ...] = option(
        ("fork",), doc="The values of `length_type` to use. Empty means all. A blank is used."
    )
    add_unaged_fish: bool = option(
        True, doc="Add the lengths of the fish that have no age to the length frequencies."
    )


@frozen(kw_only=True)
class EggIndexOptions(Period):
    """Total egg production: kriged daily production, scaled up to the whole spawning season."""

    stations: Source = table_input(
        schemas.STATIONS, doc="The tows of the egg survey.", example="egg_stations.csv"
    )
    grid: Source = table_input(
        schemas.GRID,
        doc="Evenly spaced nodes that cover the survey area: x_km and y_km, or lon and lat.",
        example="grid.csv",
    )
    fish: Source | None = table_input(
        schemas.FISH_FOR_GSI,
        None,
        doc="The measured fish, for the seasonal GSI curve.",
        example="fish.csv",
    )
    area_km2: float = option(69_450, doc="The area that the index stands for.", positive=True)
    passes: tuple[int, ...] = option((1,), doc="The passes to use. Empty means all.")
    exclude_years: tuple[int, ...] = option((), doc="Surveys that were judged invalid.")
    max_distance_km: float = option(
        50, doc="A tow farther than this from every node is left out as misplaced.", positive=True
    )
    min_stations: int = option(20, doc="A survey with fewer stations gives no index.", minimum=4)
    variogram_models: tuple[Literal["spherical", "exponential"], ...] = option(
        ("spherical", "exponential"), doc="The models to fit. Each year takes the closest."
    )
    variogram_cutoff_km: float | None = option(
        None,
        doc="The longest distance in the sample variogram. By default, a third of the grid's "
        "diagonal.",
        positive=True,
    )
    variograms: Source | None = table_input(
        schemas.VARIOGRAMS, None, doc="Variograms to use in the years listed, in place of a fit."
    )
    survey_days: Source | None = table_input(
        schemas.SURVEY_DAYS,
        None,
        doc="The survey's median day of the year in the years listed, in place of the tows' dates.",
    )
    proportion_spawned: Source | None = table_input(
        schemas.PROPORTION_SPAWNED,
        None,
        doc="The proportion spawned on that day in the years listed, in place of the GSI curve's.",
    )
    gsi_divisions: tuple[str, ...] = option(
        ("4T",), doc="The divisions of the fish in the GSI curve. Empty means all."
    )
    gsi_months: tuple[int, ...] = option(
        (), doc="Their months. Empty means all.", minimum=1, maximum=12
    )
    gsi_sexes: tuple[str, ...] = option((), doc="Their sexes. Empty means all.")
    gsi_stages: tuple[int, ...] = option((), doc="Their maturity stages. Empty means all.")
    max_gsi: float = option(
        50, doc="A GSI of this percentage or more is taken as an error.", positive=True
    )
    season_tail: float = option(
        0.05,
        doc="The share of the eggs spawned before the season's start, and after its end.",
        minimum=0.001,
        maximum=0.49,
    )
    map_years: tuple[int, ...] = option((), doc="The surveys to map. By default, the last four.")

    def __attrs_post_init__(self) -> None:
        Period.__attrs_post_init__(self)
        if self.fish is None and self.proportion_spawned is None:
            raise InputError(
                Text(
                    'give "fish" to fit the GSI curve, or "proportion_spawned"',
                    "donnez « fish » pour ajuster la courbe d’IGS, ou « proportion_spawned »",
                )
            )
        if not self.variogram_models:
            raise InputError(
                Text('"variogram_models" needs a model', "« variogram_models » exige un modèle")
            )
