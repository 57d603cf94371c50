"""Tables, indicators and figure panels, from frames with a row for each region, LFA and year."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from attrs import evolve

from stockward import Indicator, Table, Text
from stockward.figures import Band, Figure, Guide, Layer, Line, Panel, Points
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.records.areas import slug
from stockward_lobster.terms import TERMS

Words = Text | str
_USERS_NAMES = ("region", "lfa", "source", "site", "trap_type")
# Earlier years are drawn faintly behind the latest, up to this many.
_EARLIER_YEARS = 20
LEAST_TO_DRAW = 10
THIN_CLASSES = Text(
    "Size classes of fewer than {least} lobsters are not drawn.",
    "Les classes de taille de moins de {least} homards ne sont pas tracées.",
    least=LEAST_TO_DRAW,
)


def words(name: str) -> Words:
    """A code of ours in both languages, or a user's own name as it is."""
    return TERMS[name] if name in (ALL, "commercial", "modified", "male", "female") else name


def table(frame: pd.DataFrame, title: Text, caption: Words = "", **own_terms: Text) -> Table:
    named = [column for column in frame if not pd.api.types.is_numeric_dtype(frame[column])]
    frame = frame.astype(dict.fromkeys(named, "str")).reset_index(drop=True)
    terms: dict[str, Words] = {}
    for column in named:
        for code in frame[column].dropna().unique():
            terms[code] = words(code) if column in _USERS_NAMES else TERMS.get(code, code)
    terms |= {column: TERMS[column] for column in frame if column in TERMS}
    return Table(frame, title=title, caption=caption, terms=terms | own_terms)


def stack(frames: dict[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """Yearly tables as one, told apart by a new column after `year`."""
    stacked = pd.concat(
        [frame.assign(**{column: name}) for name, frame in frames.items()], ignore_index=True
    )
    stacked.insert(stacked.columns.get_loc("year") + 1, column, stacked.pop(column))
    return stacked


def gaps(frame: pd.DataFrame, what: Text) -> list[Text]:
    """For each region and `reason`, a warning of the years that have no result."""
    rows = frame[frame["lfa"] == ALL]
    return [
        Text(
            "{what} for {area} in {years}: {reason}",
            "{what} pour {area} en {years} : {reason}",
            what=what,
            area=in_region(TERMS[sex], region),
            years=its["year"].tolist(),
            reason=TERMS[reason],
        )
        for (region, sex, reason), its in rows.groupby(["region", "sex", "reason"], sort=False)
    ]


def in_region(what: Words, region: Words) -> Words:
    if region == ALL:
        return what
    return Text("{what}, {region}", "{what}, {region}", what=what, region=region)


def area_words(region: str, lfa: str) -> Words:
    if lfa == ALL:
        return TERMS["whole_area"] if region == ALL else region
    return in_region(lfa_words(lfa), region)


def lfa_words(lfa: str) -> Text:
    return Text("LFA {lfa}", "ZPH {lfa}", lfa=lfa)


def regions(frame: pd.DataFrame, *, total: bool = False) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each region's own rows. The `total` of several regions is left out unless it is asked for."""
    whole = frame[frame["lfa"] == ALL]
    for region, rows in whole.groupby("region", observed=True, sort=False):
        if total or region != ALL or len(rows) == len(whole):
            yield region, rows


def name_in(name: str, region: str) -> str:
    return name if region == ALL else f"{name}_{slug(region)}"


def indicators(
    frame: pd.DataFrame, column: str, name: str, label: Words, unit: Words, **more: Any
) -> dict[str, Indicator]:
    """An indicator for each region. Only that of all regions together keeps a `role`."""
    found = {}
    role, preliminary = more.pop("role", None), more.pop("preliminary", ())
    for region, rows in regions(frame[frame[column].notna()], total=True):
        rows = rows.sort_values("year")
        found[name_in(name, region)] = Indicator(
            years=rows["year"],
            estimate=rows[column],
            lower=rows.get("lower"),
            upper=rows.get("upper"),
            unit=unit,
            label=in_region(label, region),
            role=role if region == ALL else None,
            preliminary=[year for year in preliminary if year in set(rows["year"])],
        )
    return found


def series(rows: pd.DataFrame, column: str, label: Words, number: int) -> list[Layer]:
    """An annual line that breaks at missing years, with a band if the rows have limits."""
    if not rows[column].notna().any():
        return []
    years = np.arange(rows["year"].min(), rows["year"].max() + 1)
    by_year = rows.set_index("year").reindex(years)
    known = by_year[column].notna()
    alone = by_year[known & ~known.shift(1, fill_value=False) & ~known.shift(-1, fill_value=False)]
    layers: list[Layer] = [Line(years, by_year[column], label=label, series=number)]
    if "lower" in rows:
        layers.insert(0, Band(years, by_year["lower"], by_year["upper"], series=number))
    if len(alone):
        lower, upper = alone.get("lower"), alone.get("upper")
        layers.append(Points(alone.index, alone[column], lower=lower, upper=upper, series=number))
    return layers


def yearly_panel(
    groups: Mapping[Any, pd.DataFrame], column: str, y_label: Words, *more: Layer, **style: Any
) -> Panel:
    """One line for each group of rows."""
    layers = [
        layer
        for number, (label, rows) in enumerate(groups.items())
        for layer in series(rows, column, label, number)
    ]
    style.setdefault("y_from_zero", True)
    return Panel([*layers, *more], x_label=TERMS["year"], y_label=y_label, **style)


def by_region(frame: pd.DataFrame) -> dict[Words, pd.DataFrame]:
    return {"" if region == ALL else region: rows for region, rows in regions(frame)}


def by_code(frame: pd.DataFrame, column: str) -> dict[Words, pd.DataFrame]:
    return {words(code): rows for code, rows in frame.groupby(column, observed=True, sort=False)}


def lfa_panels(frame: pd.DataFrame, column: str, y_label: Words) -> list[Panel]:
    """For each region that is shown by LFA, a panel with a line for each."""
    parts = frame[frame["lfa"] != ALL].drop(columns=["lower", "upper"], errors="ignore")
    return [
        yearly_panel(
            {lfa_words(k): v for k, v in rows.groupby("lfa", observed=True, sort=False)},
            column,
            y_label,
            title=area_words(region, ALL),
        )
        for region, rows in parts.groupby("region", observed=True, sort=False)
    ]


def each_lfa(
    frame: pd.DataFrame, *, or_region: bool = False
) -> Iterator[tuple[Words, pd.DataFrame]]:
    """The title and rows of each LFA, and if asked of each region that is not shown by LFA."""
    for region, rows in frame.groupby("region", observed=True, sort=False):
        parts = rows[rows["lfa"] != ALL]
        for lfa, its in (rows if or_region and parts.empty else parts).groupby(
            "lfa", observed=True
        ):
            yield area_words(region, lfa), its


def year_by_year(
    name: str,
    frame: pd.DataFrame,
    latest: int,
    layers_of: Callable[[pd.DataFrame], list[Layer]],
    *,
    labels: tuple[Words, Words],
    title: Text,
    caption: Words = "",
) -> Iterator[Figure]:
    """A figure for each region, with a panel for each of its `latest` years."""
    for number, (region, rows) in enumerate(regions(frame), 1):
        panels = [
            Panel(layers_of(its), x_label=labels[0], y_label=labels[1], title=str(year))
            for year, its in list(rows.groupby("year"))[-latest:]
        ]
        yield Figure(
            # A region's own name may not be fit for a file.
            f"{name}-{number}",
            panels,
            title=in_region(title, region),
            caption=caption,
            share_x=True,
            share_y=True,
        )


def line(x: pd.Series, y: pd.Series, **style: Any) -> Layer:
    """A line, or a point where one value would draw nothing."""
    return Line(x, y, **style) if len(x) > 1 else Points(x, y, **style)


def latest_over_earlier(rows: pd.DataFrame, x: str, y: str) -> list[Layer]:
    """A line for each year: the latest in colour, in front of the earlier ones."""
    years = list(rows[rows[y].notna()].groupby("year"))[-_EARLIER_YEARS - 1 :]
    earlier = Text("Earlier years", "Années précédentes")
    return [
        *(
            Line(its[x], its[y], style="faint", label="" if index else earlier)
            for index, (_, its) in enumerate(years[:-1])
        ),
        *(line(its[x], its[y], label=str(year), series=0) for year, its in years[-1:]),
    ]


def legal_size(mm: float, *, upright: bool = True) -> Guide:
    label = Text("Legal size", "Taille réglementaire")
    return Guide(x=mm, label=label) if upright else Guide(y=mm, label=label)


def drawable(figures: Iterable[Figure]) -> list[Figure]:
    """The figures without those panels that have nothing but guides, and without empty figures."""
    kept = (
        evolve(
            figure,
            panels=[
                p
                for p in figure.panels
                if any(not isinstance(layer, Guide) and len(layer.x) for layer in p.layers)
            ],
        )
        for figure in figures
    )
    return [figure for figure in kept if figure.panels]


def crossing(x: Any, y: Any, level: float) -> float:
    """The first `x` at which `y` rises through `level`, or NaN. It never extrapolates."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    rising = np.flatnonzero((y[:-1] < level) & (y[1:] >= level))
    if not len(rising):
        return np.nan
    at = slice(rising[0], rising[0] + 2)
    return float(np.interp(level, y[at], x[at]))
