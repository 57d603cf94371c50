"""Lobster fishing areas (LFAs): their regions, their neighbours, and each record's place."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen
from numpy.typing import NDArray

from stockward import InputTable, Problems, Text
from stockward_lobster.methods.schemas import ALL

# Those with one value a row are 32 bits wide, as logbooks run to millions of rows.
Codes = NDArray[np.signedinteger[Any]]


def spelling(code: str) -> str:
    """One form for the ways in which a code is typed: "04a ", "4A"; "123.0", "0123"."""
    return re.sub(r"^0+(?=.)|\.0+$", "", re.sub(r"\s+", "", code).casefold())


def lfa_spelling(name: str) -> str:
    return spelling(re.sub(r"(?i)^\s*(lfa|zph)[\s_-]*(?=\d)", "", name))


def slug(region: str) -> str:
    """A region as it appears in the names of indicators."""
    return re.sub(r"[^\w-]+", "_", region.casefold()).strip("_")


def natural(name: str) -> list[tuple[int, str]]:
    """A sorting key that puts 9B before 10."""
    return [(int(digits or 0), rest) for digits, rest in re.findall(r"(\d*)(\D*)", name)]


def encode(cells: pd.Series, form: Callable[[str], str] = spelling) -> tuple[Codes, list[str]]:
    """A code for each cell (-1 if it is missing), and the first spelling of each code."""
    codes, written = pd.factorize(np.asarray(cells.array))
    same, _ = pd.factorize(np.array([form(cell) for cell in written], dtype=object))
    _, first = np.unique(same, return_index=True)
    return np.append(same, -1).astype(np.int32)[codes], [str(written[i]).strip() for i in first]


@frozen(kw_only=True)
class Areas:
    """LFAs in order along the coast. Each is known by its position."""

    lfas: tuple[str, ...]
    region_of: tuple[str, ...]
    # Pairs of adjacent LFAs, each pair in both orders; none means adjacent by position.
    borders: frozenset[tuple[int, int]] = frozenset()
    # LFAs of a region that share a word here are always merged.
    merge: tuple[str, ...] = ()

    @property
    def regions(self) -> list[str]:
        return list(dict.fromkeys(self.region_of))

    def groups(self, region: str) -> list[frozenset[int]]:
        """The region's LFAs, each alone unless the user has merged it."""
        groups: dict[str | int, set[int]] = {}
        for lfa, its_region in enumerate(self.region_of):
            if its_region == region:
                groups.setdefault((self.merge and self.merge[lfa]) or lfa, set()).add(lfa)
        return [frozenset(group) for group in groups.values()]

    def adjacent(self, group: frozenset[int], others: list[frozenset[int]]) -> list[frozenset[int]]:
        """Those of `others` that border `group`, or else the nearest on each side of it."""
        if found := [o for o in others if any((a, b) in self.borders for a in group for b in o)]:
            return found
        line = sorted(group.union(*others))
        beside = {b for i, a in enumerate(line) if a in group for b in line[max(i - 1, 0) : i + 2]}
        return [other for other in others if other & beside]

    def label(self, group: Iterable[int]) -> str:
        return "+".join(self.lfas[lfa] for lfa in sorted(group))

    def find(self, name: str) -> list[int]:
        return [i for i, lfa in enumerate(self.lfas) if lfa_spelling(lfa) == lfa_spelling(name)]


def _reserved() -> Text:
    return Text(
        '"all" stands for every area together in the results; rename or remove this one',
        "« all » désigne l’ensemble des zones dans les résultats; renommez ou retirez celle-ci",
    )


def read_areas(table: InputTable) -> Areas:
    frame, problems = table.frame, Problems()
    position: dict[str, int] = {}
    for index, (row, lfa) in enumerate(frame["lfa"].items()):
        if position.setdefault(lfa_spelling(lfa), index) != index:
            problems.add(
                Text(
                    "LFA {lfa} is listed twice; give each LFA one region",
                    "la ZPH {lfa} figure deux fois; attribuez une seule région à chaque ZPH",
                    lfa=lfa,
                ),
                table.place(row, "lfa"),
            )
        if ALL in (lfa.casefold(), slug(frame["region"][row])):
            problems.add(_reserved(), table.place(row))
    borders = set()
    for index, (row, cell) in enumerate(frame.get("neighbours", pd.Series()).fillna("").items()):
        for name in re.findall(r"[^\s,;]+", cell):
            if (other := position.get(lfa_spelling(name))) is not None:
                borders |= {(index, other), (other, index)}
                continue
            problems.add(
                Text(
                    'the neighbour "{lfa}" has no row of its own',
                    "la voisine « {lfa} » n’a pas sa propre ligne",
                    lfa=name,
                ),
                table.place(row, "neighbours"),
            )
    problems.raise_any()
    codes, regions = encode(frame["region"], slug)
    return Areas(
        lfas=tuple(frame["lfa"]),
        region_of=tuple(regions[code] for code in codes),
        borders=frozenset(borders),
        merge=tuple(frame["merge"].fillna("")) if "merge" in frame else (),
    )


def areas_of_records(table: InputTable) -> Areas:
    """The regions and LFAs that the records themselves name."""
    names = []
    for column, form in (("region", slug), ("lfa", lfa_spelling)):
        codes, written = np.zeros(len(table.frame), dtype=np.int64), [ALL]
        if column in table.frame:
            codes, written = encode(table.frame[column], form)
            if ALL in map(form, written):
                raise table.error(_reserved(), column=column)
        names.append((codes, written))
    (region, regions), (lfa, lfas) = names
    found = pd.unique((region.astype(np.int64) * len(lfas) + lfa)[(region >= 0) & (lfa >= 0)])
    pairs = sorted(
        ((regions[code // len(lfas)], lfas[code % len(lfas)]) for code in found),
        key=lambda pair: (natural(pair[0]), natural(pair[1])),
    )
    return Areas(lfas=tuple(p[1] for p in pairs), region_of=tuple(p[0] for p in pairs))


def locate(frame: pd.DataFrame, areas: Areas, *, mapped: bool) -> Codes:
    """Each row's LFA, or -1. Without a map, LFAs of two regions may have one name."""
    columns = []
    for column, form, known in (
        ("region", slug, areas.region_of),
        ("lfa", lfa_spelling, areas.lfas),
    ):
        if column not in frame or (mapped and column == "region"):
            columns.append((np.zeros(len(frame), dtype=np.int32), np.ones((1, len(known)), bool)))
            continue
        codes, written = encode(frame[column], form)
        forms = np.array([form(name) for name in known])
        columns.append((codes, np.array([forms == form(name) for name in written], dtype=bool)))
    (region, in_region), (lfa, is_lfa) = columns
    position = np.full((len(in_region) + 1, len(is_lfa) + 1), -1, dtype=np.int32)
    for index in range(len(areas.lfas) if len(in_region) and len(is_lfa) else 0):
        position[np.ix_(np.flatnonzero(in_region[:, index]), np.flatnonzero(is_lfa[:, index]))] = (
            index
        )
    return position[region, lfa]
