"""M for every year that a model needs, with a list of the values that were filled in."""

import numpy as np
import pandas as pd

from stockward import Table, Text
from stockward.stats.gaps import fill_gaps

from .cohorts import NEIGHBOURS, Integers
from .estimators import Array
from .terms import TERMS


class Coverage:
    """Fills series of the consecutive years `have` out to the years wanted."""

    def __init__(self, have: Integers, wanted: tuple[int, int] | None) -> None:
        first, last = wanted or (have[0], have[-1])
        self.have = have
        self.years = np.arange(first, last + 1)
        self._span = np.arange(min(first, have[0]), max(last, have[-1]) + 1)
        self._asked = wanted is not None
        self._filled: list[pd.DataFrame] = []

    def cover(
        self, output: str, draws: Array, ages: Integers | None = None, *, always: bool = False
    ) -> Array:
        """`draws` is draws × years, or draws × years × ages.

        Gaps stay unless the years were asked for, or the output is `always` filled.
        """
        if not (self._asked or always):
            return draws
        series = np.full((len(self._span), *draws.shape[2:], len(draws)), np.nan)
        series[self.have - self._span[0]] = np.moveaxis(draws, 0, -1)
        # A value that some draws lack is a gap in all of them.
        series[np.isnan(series).any(axis=-1)] = np.nan
        filled, inside = fill_gaps(series, nearest=NEIGHBOURS)
        series, filled, inside = (a[self.years - self._span[0]] for a in (series, filled, inside))
        where = np.nonzero(np.isnan(series[..., 0]) & ~np.isnan(filled[..., 0]))
        cells = {
            "output": output,
            "year": self.years[where[0]],
            "age": np.nan if ages is None else ages[where[1]],
            "how": np.where(inside[..., 0][where], "between years", "nearest five years"),
            "value": np.median(filled[where], axis=-1),
        }
        self._filled.append(pd.DataFrame(cells))
        return np.moveaxis(filled, -1, 0)

    def tables(self) -> dict[str, Table]:
        if not self._filled:
            return {}
        title = Text("Values of M that were filled in", "Valeurs de M imputées")
        return {"filled": Table(pd.concat(self._filled), title=title, terms=TERMS)}

    def notes(self) -> list[Text]:
        if not (count := sum(map(len, self._filled))):
            return []
        return [
            Text(
                "The data run from {first} to {last}. Values of M filled in, between years or with "
                "the mean of the five nearest: {n}.",
                "Les données vont de {first} à {last}. Valeurs de M imputées, par interpolation ou "
                "par la moyenne des cinq années les plus proches : {n}.",
                first=self.have[0],
                last=self.have[-1],
                n=count,
            )
        ]
