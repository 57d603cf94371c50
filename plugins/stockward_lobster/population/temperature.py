"""Mean bottom temperature from probes on traps."""

import pandas as pd

from stockward import Inputs, Result, Text
from stockward.figures import Figure, Panel
from stockward_lobster import outputs
from stockward_lobster.methods.population import TemperatureOptions
from stockward_lobster.records.calendar import PERIODS_A_MONTH
from stockward_lobster.records.release import Intake
from stockward_lobster.summaries import (
    YEARLY,
    block_means,
    block_sums,
    means_within_years,
    with_regions,
)
from stockward_lobster.terms import MERGED_SPANS, TERMS

_COLDEST, _WARMEST = -2.5, 28.0


def _sift(options: TemperatureOptions, inputs: Inputs) -> Intake:
    intake = Intake(inputs, options.readings, options.areas)
    intake.require_dates()
    degrees = intake.frame["temperature"]
    if degrees.median() > _WARMEST:
        raise intake.table.error(
            Text(
                "these look like degrees Fahrenheit; give them in Celsius",
                "ces valeurs semblent être en degrés Fahrenheit; donnez-les en degrés Celsius",
            ),
            column="temperature",
        )
    intake.drop(
        ~degrees.between(_COLDEST, _WARMEST),
        Text("not a temperature of the sea floor", "température impossible au fond de la mer"),
        "temperature",
    )
    return intake


def check(options: TemperatureOptions, inputs: Inputs) -> None:
    _sift(options, inputs).report()


def _month_panel(title: outputs.Words, rows: pd.DataFrame, months: list[str]) -> Panel:
    lines = {
        Text("Month {m}", "Mois {m}", m=month): rows[rows["months"] == month] for month in months
    }
    return outputs.yearly_panel(
        lines, "temperature", TERMS["temperature"], title=title, y_from_zero=False
    )


def _month_panels(by_month: pd.DataFrame) -> list[Panel]:
    """For each LFA, a line for each month or run of merged months."""
    first, last = by_month["first_month"].astype(str), by_month["last_month"].astype(str)
    rows = by_month.assign(months=first.where(first == last, first + "–" + last))
    months = list(rows.sort_values(["first_month", "last_month"])["months"].unique())
    return [_month_panel(*area, months) for area in outputs.each_lfa(rows, or_region=True)]


def run(options: TemperatureOptions, inputs: Inputs) -> Result:
    intake = _sift(options, inputs)
    records = intake.release(intake.frame[["temperature"]])
    blocks = with_regions(block_sums(records, "temperature"))
    # Readings of one probe are far from independent, so their spread gives no limits.
    by_year = block_means(blocks, YEARLY, "temperature").drop(columns=["lower", "upper"])
    by_month = means_within_years(blocks, YEARLY, "temperature", PERIODS_A_MONTH).drop(
        columns=["lower", "upper"]
    )
    label = Text("Bottom temperature", "Température au fond")
    monthly = Text("Bottom temperature by month", "Température au fond par mois")
    trend = outputs.yearly_panel(
        outputs.by_region(by_year), "temperature", TERMS["temperature"], y_from_zero=False
    )
    note = Text(
        "A year’s mean is that of its readings, so it also moves with when and where probes "
        "were set.",
        "La moyenne d’une année est celle de ses mesures; elle varie donc aussi selon le moment "
        "et le lieu où les sondes ont été posées.",
    )
    return records.result(
        indicators=outputs.indicators(by_year, "temperature", "temperature", label, "°C"),
        tables={
            "by_year": outputs.table(by_year, label),
            "by_month": outputs.table(by_month, monthly, MERGED_SPANS if records.protected else ""),
        },
        figures=[
            Figure("by-year", [trend], title=label),
            Figure(
                "by-month",
                _month_panels(by_month),
                title=monthly,
            ),
        ],
        notes=[note],
    )
