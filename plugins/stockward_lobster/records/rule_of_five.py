"""The rule of five: nothing shown rests on fewer than five licences, vessels or buyers.

The records of a table are cut into blocks, each with at least five of every kind of identifier
that the table carries, and results are only ever made from whole blocks. Any sum or difference of
results is then itself made of whole blocks, so no smaller group can be had by subtraction.

A block is one source, one group of adjacent LFAs, one year and a run of five-day periods. The
blocks depend on the records and the areas alone, never on a method or its options, so every step
that reads a table has the same ones. A source with too few in a whole region and year is withheld:
it is in no block, and so in no total and no model.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from attrs import frozen

from stockward_lobster.records.areas import Areas, Codes
from stockward_lobster.records.calendar import PERIODS_A_MONTH

LEAST = 5
WITHHELD = -1

# For each kind of identifier, some of those behind a cell: all of them if they are under five.
Who = tuple[set[int], ...]
Group = frozenset[int]


@frozen
class Cell:
    """The finest unit that a result could show."""

    source: int
    lfa: int
    year: int
    period: int
    who: Who


@frozen(kw_only=True)
class Partition:
    """The blocks of a table."""

    # Each row's block, or WITHHELD.
    block_of: Codes
    # For each block: its source, its LFAs, its year, and its first and last period.
    blocks: list[tuple[int, Group, int, int, int]]
    # The groups of LFAs of each source and region.
    groups: dict[tuple[int, str], list[Group]]
    # The groups of each region for results that pool the sources.
    pooled_groups: dict[str, list[Group]]
    # The years withheld from each source and region.
    withheld: dict[tuple[int, str], list[int]]


def enough(cells: Sequence[Cell]) -> bool:
    """Whether the cells together have five of every kind of identifier."""
    found: Who = tuple(set() for _ in cells[0].who)
    for cell in cells:
        for kind, its in zip(found, cell.who, strict=True):
            kind.update(its)
        if all(len(kind) >= LEAST for kind in found):
            return True
    return False


def _some_of_each_cell(cell_of: Codes, identifiers: Codes, cells: int) -> list[set[int]]:
    """Up to five identifiers of each cell, which is all it takes to test any union of cells."""
    base = int(identifiers.max(initial=0)) + 1
    pairs = cell_of * np.int64(base)
    pairs += identifiers
    pairs[identifiers < 0] = -1
    pairs.sort()
    pairs = pairs[np.append(True, pairs[1:] != pairs[:-1])]
    starts = np.searchsorted(pairs, np.arange(cells + 1) * base)
    ends = np.minimum(starts[1:], starts[:-1] + LEAST)
    who = pairs % base
    return [set(who[start:end].tolist()) for start, end in zip(starts[:-1], ends, strict=True)]


def _cells(keys: Sequence[Codes], identifiers: Sequence[Codes]) -> tuple[Codes, list[Cell]]:
    lowest = [int(key.min()) for key in keys]
    shape = [int(key.max()) - low + 1 for key, low in zip(keys, lowest, strict=True)]
    combined = np.zeros(len(keys[0]), dtype=np.int64)
    for key, low, size in zip(keys, lowest, shape, strict=True):
        combined *= size
        combined += key - low
    cell_of, distinct = pd.factorize(combined, sort=True, size_hint=1024)
    del combined
    cell_of = cell_of.astype(np.int32)
    places = (np.column_stack(np.unravel_index(distinct, shape)) + lowest).tolist()
    kinds = [_some_of_each_cell(cell_of, kind, len(distinct)) for kind in identifiers]
    return cell_of, [
        Cell(source, lfa, year, period, tuple(kind[index] for kind in kinds))
        for index, (source, lfa, year, period) in enumerate(places)
    ]


def _by_year(cells: Iterable[Cell]) -> dict[int, list[Cell]]:
    years = defaultdict(list)
    for cell in cells:
        years[cell.year].append(cell)
    return years


def merge_lfas(cells: Sequence[Cell], areas: Areas, region: str) -> list[Group]:
    """Merge adjacent LFAs until each group has enough in every year in which it has records.

    One set of groups serves all years, so that each has an unbroken series.
    """

    def thin_years(group: Group) -> int:
        years = _by_year(cell for cell in cells if cell.lfa in group)
        return sum(not enough(year) for year in years.values())

    thinness = {group: thin_years(group) for group in areas.groups(region)}
    while len(thinness) > 1 and any(thinness.values()):
        thinnest = max(thinness, key=lambda group: (thinness[group], -min(group)))
        del thinness[thinnest]
        beside = areas.adjacent(thinnest, list(thinness))
        merged = {other: thin_years(thinnest | other) for other in beside}
        # The neighbour that mends the most, which favours one that is thin itself.
        best = min(merged, key=lambda g: (merged[g] - thinness[g], len(g), min(g)))
        del thinness[best]
        thinness[thinnest | best] = merged[best]
    return sorted(thinness, key=min)


def merge_periods(cells: Sequence[Cell]) -> list[list[Cell]]:
    """Cut a year that has enough into runs of periods that do, within a month where possible."""

    def month(cell: Cell) -> int:
        return cell.period // PERIODS_A_MONTH

    periods = defaultdict(list)
    for cell in cells:
        periods[cell.period].append(cell)
    runs: list[list[Cell]] = []
    waiting: list[Cell] = []
    for _, period in sorted(periods.items()):
        if runs and waiting and month(runs[-1][-1]) == month(waiting[0]) != month(period[0]):
            runs[-1] += waiting
            waiting = []
        waiting += period
        if enough(waiting):
            runs.append(waiting)
            waiting = []
    runs[-1] += waiting
    return runs


def _runs(cells: Sequence[Cell], groups: list[Group]) -> Iterator[tuple[Group, list[Cell]]]:
    for group in groups:
        for _, year in sorted(_by_year(cell for cell in cells if cell.lfa in group).items()):
            for run in merge_periods(year):
                yield group, run


def partition(keys: Mapping[str, Codes], identifiers: Sequence[Codes], areas: Areas) -> Partition:
    """Cut records into blocks.

    `keys` holds each row's `source`, `lfa`, `year` and `period`. Each of `identifiers` holds a
    code for each row, or -1 where it is missing: an unknown licence never counts towards five.
    """
    cell_of, cells = _cells([keys[k] for k in ("source", "lfa", "year", "period")], identifiers)
    strata = defaultdict(list)
    released: dict[str, list[Cell]] = defaultdict(list)
    for cell in cells:
        strata[cell.source, areas.region_of[cell.lfa]].append(cell)
    blocks: list[tuple[int, Group, int, int, int]] = []
    groups, withheld, block_of_cell = {}, {}, {}
    for (source, region), stratum in strata.items():
        thin = sorted(year for year, its in _by_year(stratum).items() if not enough(its))
        kept = [cell for cell in stratum if cell.year not in thin]
        if thin:
            withheld[source, region] = thin
        if not kept:
            continue
        released[region] += kept
        groups[source, region] = merge_lfas(kept, areas, region)
        for group, run in _runs(kept, groups[source, region]):
            block_of_cell.update(dict.fromkeys(map(id, run), len(blocks)))
            blocks.append((source, group, run[0].year, run[0].period, run[-1].period))
    return Partition(
        block_of=np.array([block_of_cell.get(id(cell), WITHHELD) for cell in cells], np.int32)[
            cell_of
        ],
        blocks=blocks,
        groups=groups,
        pooled_groups={region: merge_lfas(its, areas, region) for region, its in released.items()},
        withheld=withheld,
    )


def spans(blocks: pd.DataFrame, keys: list[str], periods: int) -> pd.DataFrame:
    """For each block, the `first` and `last` period of the shortest span that splits no block.

    A span is a whole number of units of so many `periods`, and is common to the blocks that agree
    in `keys`: a region's May is only shown apart from June if it is in each of its LFAs.
    """
    units = blocks[keys].assign(first=blocks["first"] // periods, last=blocks["last"] // periods)
    units = units.sort_values([*keys, "first"])
    same = units.groupby(keys, observed=True).ngroup()
    reached = units["last"].groupby(same).cummax().groupby(same).shift()
    span = units.groupby((~(units["first"] <= reached)).cumsum())
    first, last = span["first"].transform("min"), span["last"].transform("max")
    found = pd.DataFrame({"first": first * periods, "last": (last + 1) * periods - 1})
    return found.loc[blocks.index]
