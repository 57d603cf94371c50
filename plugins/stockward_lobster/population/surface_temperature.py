"""Standardised anomalies of sea-surface temperature in the warmest week of each year."""

import numpy as np
import pandas as pd

from stockward import Inputs, InputTable, Result, Text
from stockward.figures import Bars, Figure, Guide, Panel
from stockward_lobster import outputs
from stockward_lobster.methods.population import SurfaceTemperatureOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.records.areas import encode, slug
from stockward_lobster.records.release import identifiers_of
from stockward_lobster.records.sieve import Sieve
from stockward_lobster.summaries import YEARLY
from stockward_lobster.terms import TERMS

_WEEK = 7
_LEAST_YEARS = 3


def warmest_week(daily: pd.Series) -> float:
    """The highest mean of seven days running, in one year's temperatures by date.

    It is NaN unless the weeks a day earlier and later are known too: a series that stops, or
    breaks off, at its warmest may have missed the peak.
    """
    weeks = daily.sort_index().asfreq("D").rolling(_WEEK).mean()
    flanked = weeks.shift(1).notna() & weeks.shift(-1).notna()
    return float(weeks[flanked & (weeks == weeks.max())].max())


def _yearly(table: InputTable) -> pd.DataFrame:
    sieve, frame = Sieve(table), table.frame
    sieve.require("date", "year")
    if identifiers_of(frame):
        raise table.error(
            Text(
                'these readings name licences, vessels or buyers; use "bottom-temperature", which '
                "applies the rule of five",
                "ces mesures nomment des permis, des navires ou des acheteurs; utilisez "
                "« bottom-temperature », qui applique la règle de cinq",
            )
        )
    codes, names = encode(frame.get("region", pd.Series(ALL, index=frame.index)), slug)
    frame = frame.assign(region=np.array(names)[codes], lfa=ALL)
    when = "date" if "date" in frame else "year"
    sieve.refuse(
        frame.duplicated(["region", when]),
        Text(
            "this region has an earlier row for the same time; give one mean for each",
            "cette région a déjà une ligne pour le même moment; donnez une seule moyenne",
        ),
        when,
    )
    if when == "year":
        return frame[[*YEARLY, "temperature"]]
    days = frame.assign(year=frame["date"].dt.year).set_index("date")
    return days.groupby(YEARLY, sort=False)["temperature"].agg(warmest_week).reset_index()


def _climate(yearly: pd.DataFrame, years: tuple[int, int], table: InputTable) -> pd.DataFrame:
    reference = yearly["temperature"].where(yearly["year"].between(*years))
    climate = reference.groupby(yearly["region"], sort=False).agg(
        n="count", mean_c="mean", sd_c="std"
    )
    if len(poor := climate.index[(climate["n"] < _LEAST_YEARS) | ~(climate["sd_c"] > 0)]):
        raise table.error(
            Text(
                'an anomaly needs {least} years that differ within "reference_years", and there '
                "are too few for: {areas}; choose other years",
                "une anomalie exige {least} années différentes dans « reference_years », et il y "
                "en a trop peu pour : {areas}; choisissez d’autres années",
                least=_LEAST_YEARS,
                areas=[outputs.area_words(region, ALL) for region in poor],
            )
        )
    return climate.reset_index()


def check(options: SurfaceTemperatureOptions, inputs: Inputs) -> None:
    table = inputs.table(options.series)
    _climate(_yearly(table), options.reference_years, table)


def _panel(region: str, rows: pd.DataFrame) -> Panel:
    anomaly = rows["anomaly"]
    return Panel(
        [
            Bars(rows["year"], anomaly.where(anomaly < 0), series=0),
            Bars(rows["year"], anomaly.where(anomaly >= 0), series=1),
            Guide(y=0),
        ],
        x_label=TERMS["year"],
        y_label=TERMS["anomaly"],
        title=Text(
            "{area}: {mean:.1f} ± {sd:.1f} °C",
            "{area} : {mean:.1f} ± {sd:.1f} °C",
            area=outputs.area_words(region, ALL),
            mean=rows["mean_c"].iloc[0],
            sd=rows["sd_c"].iloc[0],
        ),
    )


def run(options: SurfaceTemperatureOptions, inputs: Inputs) -> Result:
    series = inputs.table(options.series)
    yearly = _yearly(series)
    climate = _climate(yearly, options.reference_years, series)
    table = yearly.merge(climate)
    table["anomaly"] = (table["temperature"] - table["mean_c"]) / table["sd_c"]
    label = Text("Surface temperature anomaly", "Anomalie de la température de surface")
    caption = Text(
        "The warmest week of each year, in standard deviations from its mean in {first}–{last}.",
        "La semaine la plus chaude de chaque année, en écarts-types par rapport à sa moyenne de "
        "{first} à {last}.",
        first=options.reference_years[0],
        last=options.reference_years[1],
    )
    missed = Text(
        "no warmest week in {years} for some regions, as the series lacks it or the days beside it",
        "aucune semaine la plus chaude en {years} pour certaines régions, car elle ou les jours "
        "voisins manquent dans la série",
        years=sorted(set(table["year"][table["temperature"].isna()])),
    )
    panels = [_panel(region, rows) for region, rows in outputs.regions(table, total=True)]
    return Result(
        indicators=outputs.indicators(table, "anomaly", "anomaly", label, "1"),
        tables={
            "by_year": outputs.table(table[[*YEARLY, "temperature", "anomaly"]], label, caption),
            "climate": outputs.table(
                climate, Text("The reference years", "Les années de référence")
            ),
        },
        figures=[Figure("anomalies", panels, title=label, caption=caption, share_y=True)],
        warnings=[missed] if table["temperature"].isna().any() else [],
    )
