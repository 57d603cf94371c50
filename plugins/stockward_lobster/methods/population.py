"""Methods for abundance by stage, egg-bearing, v-notching and temperature."""

from typing import Literal

from attrs import frozen

from stockward import InputError, Method, Source, Text, option, table_input
from stockward_lobster.methods import schemas, shared
from stockward_lobster.methods.constants import LengthWeight
from stockward_lobster.methods.schemas import ByArea, FromSamples


def _neither(first: str, second: str) -> InputError:
    return InputError(
        Text('give "{a}" or "{b}"', "donnez « {a} » ou « {b} »", a=first, b=second),
    )


@frozen(kw_only=True)
class PopulationOptions(FromSamples):
    """CPUE by life stage, mean sizes and sex ratio in at-sea samples of commercial traps."""

    legal_size_mm: float = shared.legal_size()
    large_mm: float = option(110.0, doc="Lobsters over this size are large.", positive=True)
    class_mm: int = option(5, doc="The width of the size classes.", minimum=1, maximum=20)
    length_weight: LengthWeight | None = shared.length_weight()  # noqa: RUF009


@frozen(kw_only=True)
class EggBearingOptions(ByArea):
    """The share of females with eggs at each size and year, and the size at which it is half.

    A quasi-binomial GAM of size and year is fitted to each region and LFA.
    """

    samples: Source | None = table_input(
        schemas.SAMPLES, None, doc="At-sea samples.", example="at_sea.csv"
    )
    counts: Source | None = table_input(
        schemas.EGG_COUNTS, None, doc="Instead of `samples`: females by year and size class."
    )
    class_mm: int = option(8, doc="The width of the size classes.", minimum=1, maximum=20)
    k: int = option(5, doc="The basis size of size and of year.", minimum=3, maximum=12)
    criterion: Literal["REML", "GCV"] = shared.criterion()
    legal_size_mm: float = shared.legal_size()
    panel_years: int = shared.panel_years()

    def __attrs_post_init__(self) -> None:
        if (self.samples is None) == (self.counts is None):
            raise _neither("samples", "counts")


@frozen(kw_only=True)
class VNotchingOptions(ByArea):
    """V-notched females by size and year in at-sea samples, and the notching rate in logbooks."""

    samples: Source | None = table_input(
        schemas.SAMPLES, None, doc="At-sea samples.", example="at_sea.csv"
    )
    logbooks: Source | None = table_input(
        schemas.LOGBOOKS, None, doc="Logbooks with `egg_bearing` and `v_notched`."
    )
    class_mm: int = option(5, doc="The width of the size classes.", minimum=1, maximum=20)
    legal_size_mm: float = shared.legal_size()

    def __attrs_post_init__(self) -> None:
        if self.samples is None and self.logbooks is None:
            raise _neither("samples", "logbooks")


@frozen(kw_only=True)
class TemperatureOptions(ByArea):
    """Mean bottom temperature from probes on traps, by year and month."""

    readings: Source = table_input(
        schemas.TEMPERATURES, doc="One row a reading.", example="temperature.csv"
    )


@frozen(kw_only=True)
class SurfaceTemperatureOptions:
    """Standardised anomalies of sea-surface temperature in the warmest week of each year."""

    series: Source = table_input(
        schemas.SURFACE_TEMPERATURES,
        doc="Each region's daily means, or its mean in the warmest week of each year.",
        example="sea_surface.csv",
    )
    reference_years: tuple[int, int] = option(
        (1981, 2010), doc="The first and last year of the mean and standard deviation."
    )

    def __attrs_post_init__(self) -> None:
        shared.require_increasing("reference_years", self.reference_years)


METHODS = [
    Method(
        name="population-indicators",
        title=Text("Abundance by stage, size and sex", "Abondance par stade, taille et sexe"),
        options=PopulationOptions,
        run="stockward_lobster.population.stages:run",
        check="stockward_lobster.records.samples:check",
        indicators={
            "prerecruits*": "Lobsters per trap under the legal size; `_REGION` ends each name.",
            "recruits*": "Lobsters per trap of legal size.",
            "large*": "Large lobsters per trap.",
            "egg_bearing*": "Egg-bearing females per trap.",
            "sublegal_egg_bearing*": "Those under the legal size.",
            "legal_egg_bearing*": "Those of legal size.",
            "mean_size*": "Mean carapace length.",
            "size_with_eggs*": "Mean carapace length of egg-bearing females.",
            "proportion_female*": "Females as a share of all lobsters.",
        },
        tables={
            "by_year": "Every indicator by region, LFA and year, with 95% limits.",
            "at_size": "The sex ratio and the females' condition by size class.",
            "landed_weight": "The mean weight of the lobsters that may be landed.",
            **shared.LEFT_OUT,
        },
    ),
    Method(
        name="egg-bearing",
        title=Text("Size of egg-bearing females", "Taille des femelles œuvées"),
        options=EggBearingOptions,
        run="stockward_lobster.population.egg_bearing:run",
        check="stockward_lobster.population.egg_bearing:check",
        indicators={
            "cl50": "The size at which half bear eggs, where the records have no regions.",
            "cl50_*": "That size in a region.",
        },
        tables={
            "by_year": "CL50 by region, LFA and year, with 95% limits.",
            "curve": "The fitted share at each mm.",
            "fit": "The adjusted r² of each region's and LFA's model.",
            "observed": "The observed and fitted share in each size class.",
            **shared.LEFT_OUT,
        },
    ),
    Method(
        name="v-notching",
        title=Text("V-notching", "Marquage par encoche en V"),
        options=VNotchingOptions,
        run="stockward_lobster.population.v_notching:run",
        check="stockward_lobster.population.v_notching:check",
        indicators={
            "notched*": "The share of sampled females with a notch; `_REGION` ends each name.",
            "notching_rate*": "The share of egg-bearing females that fishers notched.",
        },
        tables={
            "by_year": "Both shares by region, LFA and year, with 95% limits.",
            "at_size": "The share with a notch by year and size class.",
            **shared.LEFT_OUT,
        },
    ),
    Method(
        name="bottom-temperature",
        title=Text("Bottom temperature", "Température au fond"),
        options=TemperatureOptions,
        run="stockward_lobster.population.temperature:run",
        check="stockward_lobster.population.temperature:check",
        indicators={
            "temperature": "The mean of all readings, where the records have no regions.",
            "temperature_*": "The mean of a region's readings.",
        },
        tables={
            "by_year": "Mean temperature by region, LFA and year.",
            "by_month": "The same by month.",
            **shared.LEFT_OUT,
        },
    ),
    Method(
        name="surface-temperature",
        title=Text("Sea-surface temperature", "Température à la surface de la mer"),
        options=SurfaceTemperatureOptions,
        run="stockward_lobster.population.surface_temperature:run",
        check="stockward_lobster.population.surface_temperature:check",
        indicators={
            "anomaly": "The standardised anomaly, where the series has no regions.",
            "anomaly_*": "A region's standardised anomaly.",
        },
        tables={
            "by_year": "The warmest week's temperature and its anomaly, by region and year.",
            "climate": "Each region's mean and standard deviation in the reference years.",
        },
        quick=True,
    ),
]
