"""Methods for mortality, biomass, per-recruit analysis and the summary grid."""

from typing import Literal

from attrs import frozen

from stockward import Column, InputError, Method, Source, Text, indicator_input, option, table_input
from stockward_lobster.methods import schemas, shared
from stockward_lobster.methods.constants import STAND_IN_GROWTH, Growth, LengthWeight, PowerLaw
from stockward_lobster.methods.schemas import ALL, FromSamples, by_area


@frozen(kw_only=True)
class CatchCurveOptions(FromSamples):
    """Total mortality of legal lobsters by year and sex, from a length-converted catch curve."""

    growth: Growth | dict[str, Growth] | None = option(
        None,
        doc="One curve, or one each for `male` and `female`. The default is a stand-in through "
        "the two ages that the paper prints.",
        example={"linf_mm": 127.9, "k": 0.127},
    )
    sizes_mm: tuple[int, int] = shared.size_window(
        (83, 115), "The first and last size to fit. The first is the smallest legal size."
    )
    estimator: Literal["poisson", "regression"] = option(
        "poisson",
        doc="The paper's regression of logarithms must drop empty size classes, which makes Z too "
        "low. The Poisson fit of the same line keeps them. The table gives Z from both.",
    )
    least_lobsters: int = option(50, doc="The fewest lobsters for a curve.", minimum=10)
    panel_years: int = shared.panel_years()

    def growth_of(self, sex: str) -> Growth:
        return self.growth[sex] if isinstance(self.growth, dict) else self.growth or STAND_IN_GROWTH

    def __attrs_post_init__(self) -> None:
        shared.require_increasing("sizes_mm", self.sizes_mm)
        if isinstance(self.growth, dict) and set(self.growth) != {"male", "female"}:
            raise InputError(
                Text(
                    '"growth" takes "linf_mm" and "k", or a curve each for "male" and "female"',
                    "« growth » prend « linf_mm » et « k », ou une courbe pour « male » et une "
                    "pour « female »",
                )
            )
        linf = min(self.growth_of(sex).linf_mm for sex in ("male", "female"))
        if self.sizes_mm[1] + 1 > linf:
            raise InputError(
                Text(
                    'lobsters never reach the end of "sizes_mm" on this growth curve; end it well '
                    "below {linf} mm",
                    "les homards n’atteignent jamais la fin de « sizes_mm » selon cette courbe de "
                    "croissance; terminez-la bien en deçà de {linf} mm",
                    linf=linf,
                )
            )


@frozen(kw_only=True)
class BiomassOptions:
    """Exploitable biomass and exploitation rate, from total mortality and landings."""

    mortality: Source = table_input(
        by_area(
            Column("sex", "text", choices=("male", "female")),
            Column("z", doc="Total mortality, a year.", allow_missing=True, maximum=20),
            Column("lower", doc="Its lower 95% limit.", allow_missing=True),
            Column("upper", doc="Its upper 95% limit.", allow_missing=True),
            Column(
                "share", doc="This sex among legal lobsters.", proportion=True, allow_missing=True
            ),
            Column("reason", "text", doc="Why there is no Z.", required=False, allow_missing=True),
            Column("stand_in", "boolean", doc="Whether growth is a stand-in.", required=False),
            key=("sex",),
        ),
        doc="Total mortality by year and sex.",
        example={"from": "mortality.z_by_year"},
    )
    landings: Source = table_input(
        schemas.LANDINGS, doc="Landings by year.", example={"from": "landings.landings"}
    )
    natural_mortality: float = option(
        0.05, doc="The share that dies of natural causes a year.", minimum=0, maximum=0.9
    )


@frozen(kw_only=True)
class Stages:
    """The moults of one sex."""

    sizes_mm: tuple[float, ...] = option(
        doc="The size after each moult.", minimum=1, maximum=300, example=[70, 80, 92, 106]
    )
    moulting: float | tuple[float, ...] = option(
        1.0,
        doc="The share that moults in a year: one number, or one for each stage but the last.",
        positive=True,
        maximum=1,
    )

    def __attrs_post_init__(self) -> None:
        shared.require_increasing("sizes_mm", self.sizes_mm)
        listed = self.moulting if isinstance(self.moulting, tuple) else self.sizes_mm[1:]
        if len(listed) != len(self.sizes_mm) - 1:
            raise InputError(
                Text(
                    'give at least one stage, and one "moulting" share for each but the last',
                    "donnez au moins un stade, et une proportion « moulting » pour chacun sauf le "
                    "dernier",
                )
            )


@frozen(kw_only=True)
class PerRecruitOptions:
    """Yield, spawners and eggs over the life of a recruit, against the exploitation rate."""

    selectivity: Source | None = shared.selectivity(None)  # noqa: RUF009
    egg_bearing: Source | None = table_input(
        by_area(
            Column("cl_mm", unit="mm", positive=True),
            Column("proportion", doc="Females with eggs.", proportion=True, allow_missing=True),
            key=("cl_mm",),
        ),
        None,
        doc="The share of females with eggs at size. Without it there is only yield.",
        example={"from": "eggs.curve"},
    )
    exploitation: Source | None = table_input(
        by_area(
            Column("sex", "text", choices=("male", "female", ALL)),
            Column("exploitation", proportion=True, allow_missing=True),
            key=("sex",),
        ),
        None,
        doc="Exploitation rates by year and sex. Each area's latest is marked as today's.",
        example={"from": "biomass.by_year"},
    )
    male: Stages = option(
        Stages(sizes_mm=(50, 60, 70, 80, 92, 106, 122)), doc="The males' stages; the paper's."
    )
    female: Stages = option(
        Stages(sizes_mm=(50, 60, 70, 80, 88, 96, 104, 110)), doc="The females' stages; the paper's."
    )
    natural_mortality: float = option(
        0.05, doc="The share that dies of natural causes a year.", positive=True, maximum=0.9
    )
    legal_size_mm: float = shared.legal_size()
    length_weight: LengthWeight | None = shared.length_weight()  # noqa: RUF009
    fecundity: PowerLaw | None = option(
        None,
        doc="Eggs at carapace length. The default is a stand-in from the Maritimes.",
        example={"a": 0.00256, "b": 3.409},
    )


@frozen(kw_only=True)
class GridOptions:
    """Any indicators at a glance: a year × indicator grid of departures from each one's mean."""

    indicators: tuple[Source, ...] = indicator_input(
        doc="The indicators, from the top row down.", example=["landings.reported", "cpue.index"]
    )
    reference_years: tuple[int, int] | None = option(
        None,
        doc="The first and last year of each mean and standard deviation; by default all.",
        example=[2004, 2021],
    )

    def __attrs_post_init__(self) -> None:
        shared.require_increasing("reference_years", self.reference_years or ())
        if not self.indicators:
            raise InputError(
                Text('name at least one of "indicators"', "nommez au moins un des « indicators »")
            )


METHODS = [
    Method(
        name="catch-curve",
        title=Text("Total mortality", "Mortalité totale"),
        options=CatchCurveOptions,
        run="stockward_lobster.assessment.catch_curve:run",
        check="stockward_lobster.records.samples:check_sexed",
        indicators={
            "z_male*": "The males' total mortality Z; `_REGION` ends each name.",
            "z_female*": "The females' total mortality Z.",
        },
        tables={
            "z_by_year": "Z with 95% limits by region, LFA, year and sex, or why there is none.",
            **shared.LEFT_OUT,
        },
    ),
    Method(
        name="exploitable-biomass",
        title=Text("Exploitable biomass", "Biomasse exploitable"),
        options=BiomassOptions,
        run="stockward_lobster.assessment.biomass:run",
        indicators={
            "biomass*": "Tonnes, from adjusted landings if there are any, with draws. The name "
            "alone is all regions; `_REGION` gives one.",
            "reported_biomass*": "Tonnes, from reported landings.",
            "exploitation*": "Landings over biomass.",
        },
        tables={"by_year": "Biomass and exploitation by region, LFA, year and sex."},
        quick=True,
    ),
    Method(
        name="lobster-per-recruit",
        title=Text(
            "Yield, spawners and eggs per recruit", "Rendement, géniteurs et œufs par recrue"
        ),
        options=PerRecruitOptions,
        run="stockward_lobster.assessment.per_recruit:run",
        values={"best_rate_*": "The exploitation rate of greatest yield, for `male` and `female`."},
        tables={
            "yield": "Yield per recruit by sex and exploitation rate.",
            "yield_by_stage": "The same by stage.",
            "spawning": "Spawners and eggs per female recruit by region, LFA, year and rate.",
            "spawning_by_stage": "The same by stage, for each region's latest year.",
            "today": "All three at each area's latest exploitation rate.",
        },
        quick=True,
    ),
    Method(
        name="indicator-grid",
        title=Text("Indicators at a glance", "Les indicateurs en un coup d’œil"),
        options=GridOptions,
        run="stockward_lobster.assessment.grid:run",
        tables={"anomalies": "Each indicator's value and standardised anomaly by year."},
        quick=True,
    ),
]
