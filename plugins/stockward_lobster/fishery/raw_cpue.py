"""Unstandardised CPUE: the mean over trips of lobsters per trap."""

import pandas as pd

from stockward import Inputs, Result, Text
from stockward.figures import Figure, Layer, Panel
from stockward_lobster import outputs
from stockward_lobster.methods.fishery import RawCpueOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.records.calendar import PERIODS_A_MONTH
from stockward_lobster.records.logbooks import read_logbooks
from stockward_lobster.summaries import (
    YEARLY,
    as_all,
    block_means,
    block_sums,
    means_within_years,
    with_regions,
)
from stockward_lobster.terms import MERGED_SPANS, PER_TRAP, TERMS

_KEYS = ["source", *YEARLY]
_RECENT_YEARS = 6


def _season_panel(periods: pd.DataFrame, title: outputs.Words, latest: int) -> Panel:
    recent = periods[periods["year"] > latest - _RECENT_YEARS]
    layers: list[Layer] = [
        outputs.line(
            (rows["first_day"] + rows["last_day"]) / 2,
            rows["cpue"],
            label=str(year),
            series=latest - year,
        )
        for year, rows in recent.groupby("year")
    ]
    return Panel(layers, x_label=TERMS["day"], y_label=TERMS["cpue"], title=title, y_from_zero=True)


def _figures(by_year: pd.DataFrame, by_period: pd.DataFrame, main: str) -> list[Figure]:
    sources = by_year[(by_year["source"] != ALL) | (main == ALL)]
    by_source = []
    for region, rows in outputs.regions(sources):
        groups, title = outputs.by_code(rows, "source"), outputs.area_words(region, ALL)
        by_source.append(outputs.yearly_panel(groups, "cpue", TERMS["cpue"], title=title))
    periods = by_period[by_period["source"] == main]
    latest = int(periods["year"].max())
    seasons = [
        _season_panel(rows, outputs.area_words(region, ALL), latest)
        for region, rows in outputs.regions(periods)
    ]
    lfa_seasons = [_season_panel(rows, title, latest) for title, rows in outputs.each_lfa(periods)]
    of_main = "" if main == ALL else Text("Source: {name}.", "Source : {name}.", name=main)
    return [
        Figure("by-source", by_source, title=Text("CPUE by logbook source", "CPUE par source")),
        Figure(
            "by-lfa",
            outputs.lfa_panels(by_year[by_year["source"] == main], "cpue", TERMS["cpue"]),
            title=Text("CPUE by LFA", "CPUE par ZPH"),
            caption=of_main,
        ),
        Figure(
            "season",
            seasons,
            title=Text("CPUE through the season", "CPUE au cours de la saison"),
            caption=of_main,
        ),
        Figure(
            "season-by-lfa",
            lfa_seasons,
            title=Text("CPUE through the season, by LFA", "CPUE au cours de la saison, par ZPH"),
            caption=of_main,
        ),
    ]


def run(options: RawCpueOptions, inputs: Inputs) -> Result:
    records = read_logbooks(options, inputs)
    own = block_sums(records, "cpue")
    blocks = with_regions(own)
    # Sources merge their LFAs differently, so only whole regions are pooled over them.
    pooled = as_all(blocks[(blocks["lfa"] == ALL) & (blocks["source"] != ALL)], "source")
    tables = {
        "by_year": block_means(pd.concat([blocks, pooled]), _KEYS, "cpue"),
        "by_month": means_within_years(blocks, _KEYS, "cpue", PERIODS_A_MONTH),
        "by_period": means_within_years(blocks, _KEYS, "cpue", 1),
    }
    by_year, by_month, by_period = (
        t.assign(lower=t["lower"].clip(lower=0)) for t in tables.values()
    )
    main = own.groupby("source", observed=True)["count"].sum().idxmax()
    caption = MERGED_SPANS if records.protected else ""
    label = Text("Unstandardised CPUE", "CPUE non normalisée")
    return records.result(
        indicators=outputs.indicators(
            by_year[by_year["source"] == ALL], "cpue", "cpue", label, PER_TRAP
        ),
        tables={
            "by_year": outputs.table(by_year, Text("CPUE by year", "CPUE par année")),
            "by_month": outputs.table(by_month, Text("CPUE by month", "CPUE par mois"), caption),
            "by_period": outputs.table(
                by_period,
                Text("CPUE by five-day period", "CPUE par période de cinq jours"),
                caption,
            ),
        },
        figures=_figures(by_year, by_period, main),
    )
