"""Methods for landings, catch rates and effort."""

from typing import Literal

from attrs import frozen

from stockward import Column, Method, Source, Text, option, table_input
from stockward_lobster.methods import schemas, shared
from stockward_lobster.methods.schemas import ByArea, FromLogbooks, by_area, estimate


@frozen(kw_only=True)
class LandingsOptions(ByArea):
    """Reported lobster landings by LFA and region, and landings adjusted for unreported sales.

    Adjusted landings are reported landings divided by the share of licences that made a sale.
    """

    sales: Source = table_input(
        schemas.sales, doc="Sales slips, or landings by LFA and year.", example="sales.csv"
    )
    unit: Literal["kg", "t", "lb"] = option(doc="The unit of `weight`.", example="kg")
    licences: Source | None = table_input(
        schemas.LICENCES,
        None,
        doc="Licences issued by LFA and year. Without it, landings are not adjusted.",
        example="licences.csv",
    )
    preliminary: tuple[int, ...] = option((), doc="Years whose landings are preliminary.")


@frozen(kw_only=True)
class RawCpueOptions(FromLogbooks):
    """Lobsters per trap in logbooks, by source, LFA, region, year, month and five-day period."""


@frozen(kw_only=True)
class StandardizedCpueOptions(FromLogbooks):
    """Lobsters per trap from a Tweedie GAM of day, year, region, LFA and logbook source.

    The index is the model's mean over a fixed season and a fixed set of LFAs, so that a shift in
    when or where people fish does not move it.
    """

    season: tuple[int, int] | dict[str, tuple[int, int]] | None = option(
        None,
        doc="The first and last day of the year to average over, for all regions or for each. "
        "By default, the days that were fished in every year.",
        example=[125, 175],
        minimum=-366,
        maximum=732,
    )
    lfas: tuple[str, ...] = option((), doc="The LFAs to average over; by default all with records.")
    source: str | None = option(
        None, doc="The source whose scale the index takes; by default the mean of all."
    )
    k: int = option(12, doc="The basis size of day and of year.", minimum=3, maximum=20)
    criterion: Literal["REML", "GCV"] = shared.criterion()


@frozen(kw_only=True)
class EffortOptions:
    """Trap hauls: landings divided by lobsters per trap and by the weight of a landed lobster."""

    landings: Source = table_input(
        schemas.LANDINGS, doc="Landings by year.", example={"from": "landings.landings"}
    )
    cpue: Source = table_input(
        by_area(
            estimate("cpue", "Lobsters per trap."),
            estimate("lower", "Its lower 95% limit.", required=False),
            estimate("upper", "Its upper 95% limit.", required=False),
        ),
        doc="CPUE by year: standardised, as in the paper, or one source's raw CPUE.",
        example={"from": "cpue.by_year"},
    )
    weights: Source = table_input(
        by_area(
            Column("weight_kg", doc="Mean weight.", allow_missing=True, positive=True, maximum=20),
            Column("stand_in", "boolean", doc="Whether it rests on a stand-in.", required=False),
        ),
        doc="The mean weight of a landed lobster by year.",
        example={"from": "population.landed_weight"},
    )


METHODS = [
    Method(
        name="landings",
        title=Text("Landings", "Débarquements"),
        options=LandingsOptions,
        run="stockward_lobster.fishery.landings:run",
        check="stockward_lobster.fishery.landings:check",
        indicators={
            "reported": "Reported landings of all regions, in tonnes.",
            "adjusted": "Adjusted landings of all regions, in tonnes.",
            "reported_*": "A region's reported landings.",
            "adjusted_*": "A region's adjusted landings.",
        },
        tables={
            "landings": "Landings and licences by region, LFA and year.",
            **shared.LEFT_OUT,
        },
    ),
    # Before raw-cpue, as `new-stock` feeds trap-effort from the first method with a `by_year`.
    Method(
        name="standardized-cpue",
        title=Text("Standardised CPUE", "CPUE normalisée"),
        options=StandardizedCpueOptions,
        run="stockward_lobster.fishery.standardized_cpue:run",
        check="stockward_lobster.fishery.standardized_cpue:check",
        indicators={
            "index": "The mean over the LFAs of all regions, with draws.",
            "index_*": "A region's index, with draws.",
        },
        values={
            "tweedie_power": "The estimated Tweedie power.",
            "dispersion": "The Tweedie scale.",
            "edf": "The effective degrees of freedom.",
            "r2": "The adjusted r².",
            "deviance_explained": "The share of the deviance that the model explains.",
        },
        tables={
            "by_year": "The index by region, LFA and year, with 95% limits.",
            "season": "The days that each region's index is averaged over.",
            "fit": "Mean observed and fitted CPUE by source, LFA and year.",
            "fitted": "Fitted CPUE by day; only for records with no licence, vessel or buyer.",
            **shared.LEFT_OUT,
        },
    ),
    Method(
        name="raw-cpue",
        title=Text("Unstandardised CPUE", "CPUE non normalisée"),
        options=RawCpueOptions,
        run="stockward_lobster.fishery.raw_cpue:run",
        check=shared.CHECK_LOGBOOKS,
        indicators={
            "cpue": "Lobsters per trap of all sources, where the records have no regions.",
            "cpue_*": "A region's lobsters per trap, all sources together.",
        },
        tables={
            "by_year": "CPUE by source, region, LFA and year.",
            "by_month": "The same by month.",
            "by_period": "The same by five-day period.",
            **shared.LEFT_OUT,
        },
    ),
    Method(
        name="trap-effort",
        title=Text("Fishing effort", "Effort de pêche"),
        options=EffortOptions,
        run="stockward_lobster.fishery.effort:run",
        indicators={
            "effort": "Trap hauls in all regions, from adjusted landings if there are any.",
            "effort_*": "A region's trap hauls.",
        },
        tables={"by_year": "Trap hauls by region, LFA and year, from each kind of landings."},
        quick=True,
    ),
]
