"""Year × age tables: their frame, their gaps and their figure."""

import numpy as np
import pandas as pd

from stockward import Table, Text
from stockward.figures import Figure, Line, Panel
from stockward.stats.gaps import fill_gaps

from .options import AtAge
from .terms import TERMS, YEAR


def on_grid(cells: pd.Series, options: AtAge) -> pd.DataFrame:
    """Values indexed by year and age, as a table of every year and age."""
    sampled = cells.index.get_level_values(0)
    first, last = options.years or (sampled.min(), sampled.max())
    table = cells.astype(float).unstack()
    table.columns = table.columns.astype(int)
    return table.reindex(
        index=pd.RangeIndex(first, last + 1, name="year"), columns=range(1, options.plus_age + 1)
    )


class Gaps:
    """Fills the gaps of a year × age table, and remembers how."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table.copy()
        self._how = np.full(table.shape, "", dtype=object)

    def fill_with(self, values: pd.DataFrame | np.ndarray, how: str | np.ndarray) -> None:
        values = np.asarray(values)
        filled = self.table.isna().to_numpy() & ~np.isnan(values)
        self._how = np.where(filled, how, self._how)
        self.table = self.table.mask(filled, values)

    def fill_over_years(self, edge_years: int | None, *, from_age: int = 1) -> None:
        """Interpolate between years, and extend the ends by a mean."""
        years = self.table.index
        consecutive = self.table.reindex(range(years[0], years[-1] + 1)).to_numpy()
        values, inside = (a[years - years[0]] for a in fill_gaps(consecutive, nearest=edge_years))
        values[:, : from_age - 1] = np.nan
        self.fill_with(values, np.where(inside, "between years", "mean of years"))

    def fill_over_ages(self) -> None:
        """The last resort, for an age that no year has."""
        self.fill_with(fill_gaps(self.table.to_numpy().T, nearest=1)[0].T, "adjacent ages")

    def listing(self) -> Table:
        rows, columns = np.nonzero(self._how != "")
        cells = {
            "year": self.table.index[rows],
            "age": self.table.columns[columns],
            "how": self._how[rows, columns].astype(str),
            "value": self.table.to_numpy()[rows, columns],
        }
        title = Text("Gaps that were filled", "Valeurs manquantes imputées")
        return Table(pd.DataFrame(cells), title=title, terms=TERMS)

    def notes(self) -> list[Text]:
        note = Text(
            "Values filled in for lack of fish: {n} of {cells}.",
            "Valeurs imputées faute de poissons : {n} sur {cells}.",
            n=(filled := int((self._how != "").sum())),
            cells=self._how.size,
        )
        return [note] if filled else []


def lines_by_age(
    name: str, table: pd.DataFrame, title: Text, y_label: Text, *, up_to: int | None = None
) -> Figure:
    """One line an age over the years."""
    ages = [*map(str, table.columns[:-1]), f"{table.columns[-1]}+"]
    lines = [
        Line(table.index, table[column], label=Text("Age {age}", "Âge {age}", age=age))
        for column, age in zip(table.columns, ages, strict=True)
    ]
    panel = Panel(lines[:up_to], x_label=YEAR, y_label=y_label, y_from_zero=True)
    return Figure(name, [panel], title=title)
