"""Sums, means and ratios by LFA and by region, in tables with a row for each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from stockward import InputTable, Text
from stockward_lobster.methods.schemas import ALL, IDENTIFIERS
from stockward_lobster.records import calendar
from stockward_lobster.records.areas import lfa_spelling, slug
from stockward_lobster.records.release import Records
from stockward_lobster.records.rule_of_five import LEAST, spans
from stockward_lobster.records.samples import FEMALE

AREA = ["region", "lfa"]
YEARLY = [*AREA, "year"]
NORMAL_95 = 1.959963984540054


def as_all(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.assign(**{column: pd.Series(ALL, index=rows.index, dtype=rows[column].dtype)})


def with_regions(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of each LFA, and all of them again as their region, whose `lfa` is "all"."""
    return pd.concat([as_all(rows, "lfa"), rows[rows["lfa"] != ALL]], ignore_index=True)


def sums(rows: pd.DataFrame, keys: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    """Sums by `keys`. A sum that lacks any of its parts is missing."""
    groups = rows.groupby(list(keys), observed=True)[list(columns)]
    return groups.sum(skipna=False).reset_index()


def with_total(table: pd.DataFrame, columns: Sequence[str], *keys: str) -> pd.DataFrame:
    """Add the sum of the regions, as region "all", where every one of them has a row."""
    regions = table[table["lfa"] == ALL]
    if (regions["region"] == ALL).any():
        return table
    total = sums(regions.assign(count=1), ["year", *keys], [*columns, "count"])
    total = total[total.pop("count") == table["region"].nunique()].assign(region=ALL, lfa=ALL)
    return pd.concat([table, total], ignore_index=True)


def per_trip(rows: pd.DataFrame, values: dict[str, Any], *keys: str) -> pd.DataFrame:
    """Each trip's sums of `values` and its `traps`, once for its LFA and once for its region."""
    own = ["traps", *(name for name in IDENTIFIERS if name in rows)]
    columns = rows[[*YEARLY, *keys, "trip", *own]].assign(**values)
    groups = columns.groupby([*YEARLY, *keys, "trip"], observed=True)
    trips = groups[list(values)].sum().join(groups[own].max())
    return with_regions(trips.reset_index())


def ratio_of_sums(
    trips: pd.DataFrame, keys: Sequence[str], top: Any, bottom: Any = 1.0
) -> pd.DataFrame:
    """Σ top / Σ bottom by `keys`, with its `se` and 95% limits. With no `bottom`, a mean.

    Trips are the sampling units, as lobsters that are caught together are alike.
    """
    parts = trips[list(keys)].assign(top=top, bottom=bottom)
    groups = parts.groupby(list(keys), observed=True)
    fitted = groups["top"].transform("sum") / groups["bottom"].transform("sum")
    parts = parts.assign(
        squares=(parts["top"] - fitted * parts["bottom"]) ** 2, units=parts["bottom"] > 0
    )
    total = parts.groupby(list(keys), observed=True).sum()
    bottom, freedom = total["bottom"].where(total["bottom"] > 0), total["units"] - 1
    freedom = freedom.where(freedom > 0)
    estimate = total["top"] / bottom
    se = np.sqrt(total["squares"] * (freedom + 1) / freedom) / bottom
    reach = stdtrit(freedom, 0.975) * se
    columns = {"estimate": estimate, "lower": estimate - reach, "upper": estimate + reach, "se": se}
    return pd.DataFrame(columns).reset_index()


def caught_by_few(trips: pd.DataFrame, caught: pd.Series) -> np.ndarray:
    """For each area and year, whether something was `caught`, but by fewer than five."""
    groups = trips.groupby(YEARLY, observed=True)
    area, some = groups.ngroup().to_numpy(), caught.to_numpy() > 0
    few = np.zeros(groups.ngroups, dtype=bool)
    for who in (trips[name].to_numpy() for name in IDENTIFIERS if name in trips):
        distinct = np.unique(np.column_stack([area, who])[some & (who >= 0)], axis=0)
        few |= np.bincount(distinct[:, 0], minlength=len(few)) < LEAST
    return few & (np.bincount(area, some) > 0)


def rate(
    trips: pd.DataFrame, top: pd.Series, bottom: Any = 1.0, most: float = np.inf
) -> pd.DataFrame:
    """A yearly `ratio_of_sums` whose limits cannot be negative, or above `most`.

    It has no limits where fewer than five caught any of `top`: they would describe those trips.
    """
    found = ratio_of_sums(trips, YEARLY, top, bottom).drop(columns="se")
    found.loc[caught_by_few(trips, top), ["lower", "upper"]] = np.nan
    return found.assign(lower=found["lower"].clip(lower=0), upper=found["upper"].clip(upper=most))


def catch_rate(trips: pd.DataFrame, caught: pd.Series, *related: pd.Series) -> pd.DataFrame:
    """The mean over trips of lobsters `caught` per trap, with 95% limits.

    If one trip alone caught any, that mean gives away its own rate, and its number of traps tells
    whose it is. So where fewer than five caught any, of these or of a `related` kind that sums or
    differences would give, it is all lobsters over all traps, with no limits. So are the other
    LFAs of that region and year, or the region less those would give the mean back.
    """
    found = rate(trips, caught / trips["traps"])
    few = pd.Series(np.any([caught_by_few(trips, kind) for kind in (caught, *related)], axis=0))
    in_region = few.groupby([found["region"], found["year"]], observed=True).transform("any")
    pool = few | (in_region & (found["lfa"] != ALL))
    total = sums(trips[[*YEARLY, "traps"]].assign(caught=caught), YEARLY, ["caught", "traps"])
    found.loc[pool, "estimate"] = total["caught"] / total["traps"]
    found.loc[pool, ["lower", "upper"]] = np.nan
    return found


def pooling_notes(records: Records, rates: Iterable[pd.DataFrame]) -> list[Text]:
    """Why some yearly `rates` have no limits."""
    bare = any((each["estimate"].notna() & each["lower"].isna()).any() for each in rates)
    note = Text(
        "Rule of five: where fewer than five licences or vessels caught a kind of lobster, its "
        "value is from all trips pooled, and has no limits.",
        "Règle de cinq : là où moins de cinq permis ou navires ont pris un type de homard, sa "
        "valeur vient de toutes les sorties réunies et n’a pas de limites.",
    )
    return [note] if records.protected and bare else []


def size_class(size: Any, width: int, first: int = 0) -> Any:
    """The middle of the class of each whole mm. One class begins at `first`."""
    return (size - first) // width * width + first + (width - 1) / 2


def counts_at_size(
    rows: pd.DataFrame, width: int, edge_mm: float, kinds: Mapping[str, tuple[int, ...]]
) -> pd.DataFrame:
    """`lobsters`, `females` and these `kinds` of category, by area, year and size class.

    A class begins at `edge_mm`, so that none mixes legal lobsters with others.
    """
    rows = rows[rows["n"] > 0]
    counts = {"lobsters": rows["n"]} | {
        name: rows["n"] * rows["category"].isin(codes)
        for name, codes in {"females": FEMALE, **kinds}.items()
    }
    classes = size_class(rows["size"], width, int(np.ceil(edge_mm)))
    return sums(
        with_regions(rows[YEARLY].assign(cl_mm=classes, **counts)), [*YEARLY, "cl_mm"], list(counts)
    )


def block_sums(records: Records, column: str) -> pd.DataFrame:
    """The blocks, each with the `count` of its rows, and the `total` and `squares` of a column."""
    block, values = records.frame["block"].to_numpy(), records.frame[column].to_numpy()
    return records.blocks.assign(
        count=np.bincount(block),
        total=np.bincount(block, values),
        squares=np.bincount(block, values**2),
    )


def block_means(blocks: pd.DataFrame, keys: Sequence[str], name: str) -> pd.DataFrame:
    """The mean of the rows by `keys`, and its 95% limits.

    The number of rows is not given: with it, a mean is a total, and totals from two tables that
    share most of their fishers could be subtracted.
    """
    total = sums(blocks, keys, ["count", "total", "squares"])
    mean, freedom = total["total"] / total["count"], (total["count"] - 1).where(total["count"] > 1)
    variance = (total["squares"] / total["count"] - mean**2).clip(lower=0) / freedom
    reach = stdtrit(freedom, 0.975) * np.sqrt(variance)
    return total[list(keys)].assign(**{name: mean}, lower=mean - reach, upper=mean + reach)


def means_within_years(
    blocks: pd.DataFrame, keys: list[str], name: str, periods: int
) -> pd.DataFrame:
    """Means over spans of so many five-day `periods`, merged where the rule of five asks."""
    cut = blocks.assign(**spans(blocks, keys, periods))
    means = block_means(cut, [*keys, "first", "last"], name)
    year, first, last = (means[column].to_numpy() for column in ("year", "first", "last"))
    start = calendar.first_date(year, first)
    end = calendar.first_date(year, last + 1) - np.timedelta64(1, "D")
    if periods == calendar.PERIODS_A_MONTH:
        span = {"first_month": calendar.month_of(first), "last_month": calendar.month_of(last)}
    else:
        span = {"first_day": calendar.day_of(year, start), "last_day": calendar.day_of(year, end)}
    return means[keys].assign(**span).join(means[[name, "lower", "upper"]])


def each_area(table: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    for (region, lfa), rows in table.groupby(AREA, observed=True):
        yield region, lfa, rows


def area_table(table: InputTable) -> pd.DataFrame:
    """An input with a row for each region, LFA and year, with keys to match its names by."""
    frame = table.frame.assign(lfa=table.frame.get("lfa", ALL))
    return frame.assign(
        region_key=frame["region"].map(slug),
        lfa_key=frame["lfa"].map(lambda name: "+".join(sorted(map(lfa_spelling, name.split("+"))))),
    )


def landings_for(areas: pd.DataFrame, landings: InputTable) -> pd.DataFrame:
    """The `reported` and `adjusted` landings of each row of an `area_table`, or NaN.

    An area has landings if it is one of theirs, or several of theirs together.
    """
    table = area_table(landings).reindex(
        columns=["region_key", "lfa_key", "year", "reported", "adjusted"]
    )
    found = pd.DataFrame(np.nan, index=areas.index, columns=["reported", "adjusted"])
    for (region, lfa), rows in areas.groupby(["region_key", "lfa_key"]):
        wanted, own = set(lfa.split("+")), table[table["region_key"] == region]
        names = [name for name in own["lfa_key"].unique() if set(name.split("+")) <= wanted]
        if lfa in names:
            names = [lfa]
        if sorted(part for name in names for part in name.split("+")) == sorted(wanted):
            by_year = sums(own[own["lfa_key"].isin(names)], ["year"], list(found)).set_index("year")
            found.loc[rows.index] = by_year.reindex(rows["year"]).to_numpy()
    if found["reported"].isna().all():
        raise landings.error(
            Text(
                "no region and year here is among those of the other inputs ({regions}); give "
                'every step the same "areas"',
                "aucune région ni année d’ici ne figure parmi celles des autres entrées "
                "({regions}); donnez les mêmes « areas » à chaque étape",
                regions=list(areas["region"].unique()),
            )
        )
    return found


def preliminary_years(landings: InputTable) -> list[int]:
    frame = landings.frame
    return sorted(set(frame["year"][frame["preliminary"]])) if "preliminary" in frame else []


def covers_landings(areas: pd.DataFrame, landings: InputTable) -> bool:
    """Whether an `area_table` has every region that has landings, so that its sum is the whole."""
    return set(landings.frame["region"].map(slug)) - {ALL} <= set(areas["region_key"])
