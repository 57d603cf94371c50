"""An annual series as a panel."""

import numpy as np
from numpy.typing import NDArray

from stockward import Indicator, Text
from stockward.figures import Line, Panel, Points


def broken_line(series: Indicator) -> Line:
    """A line that is not drawn across years with no value."""
    years = np.arange(series.years[0], series.years[-1] + 1)
    values: NDArray[np.float64] = np.full(len(years), np.nan)
    values[series.years - years[0]] = series.estimate
    return Line(years, values, series=0)


def series_panel(series: Indicator, title: str = "") -> Panel:
    points = Points(series.years, series.estimate, lower=series.lower, upper=series.upper, series=0)
    return Panel(
        [broken_line(series), points],
        title=title,
        x_label=Text("Year", "Année"),
        y_label=Text("Index ({unit})", "Indice ({unit})", unit=series.unit),
        y_from_zero=True,
    )
