"""The strata of the landings, and the samples that each borrows when it has too few."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import attrs


class Stratum(NamedTuple):
    year: int
    quarter: int
    region: str
    gear_group: str


LEVELS = (
    "own samples",
    "same pool",
    "adjacent quarter",
    "adjacent region",
    "similar gear",
    "same gear, whole year",
    "similar gear, whole year",
    "any gear, whole year",
)
"""The order of borrowing. All but the last are the paper's."""


def nafo_divisions(region: str) -> list[str]:
    """The divisions that a name lists: 4V3P is 4V and 3P. Any other name is its own division."""
    if not re.fullmatch(r"(\d([A-Z][a-z]?)+)+", region):
        return [region]
    return [
        subarea + division
        for subarea, divisions in re.findall(r"(\d)(\D+)", region)
        for division in re.findall(r"[A-Z][a-z]?", divisions)
    ]


def group_of(code: str, groups: Mapping[str, Sequence[str]]) -> str | None:
    """The first group with a pattern that matches `code`, in any case. `*` stands for any text."""
    for group, patterns in groups.items():
        if any(fnmatchcase(code.upper(), pattern.upper()) for pattern in patterns):
            return group
    return None


@attrs.frozen
class Hierarchy:
    """Each inner list of `adjacent_regions` and `similar_gears` holds mutual neighbours."""

    adjacent_regions: Sequence[Sequence[str]]
    similar_gears: Sequence[Sequence[str]]
    pools: Mapping[Stratum, str]

    def level(self, stratum: Stratum, lender: Stratum) -> int:
        """The first of `LEVELS` at which `lender`, of the same year, is open to `stratum`."""
        quarter, region, gear = (a == b for a, b in zip(stratum[1:], lender[1:], strict=True))
        adjacent = _together(stratum.region, lender.region, self.adjacent_regions)
        similar = _together(stratum.gear_group, lender.gear_group, self.similar_gears)
        open_at = (
            stratum == lender,
            stratum in self.pools and self.pools[stratum] == self.pools.get(lender),
            region and gear and abs(stratum.quarter - lender.quarter) == 1,
            quarter and gear and adjacent,
            quarter and region and similar,
            gear,
            similar,
            True,
        )
        return open_at.index(True)

    def lenders(
        self, stratum: Stratum, fish: Mapping[Stratum, float], minimum: int
    ) -> Iterator[tuple[Stratum, int]]:
        """The strata whose samples are used, with their levels.

        Whole levels are added until they hold `minimum` fish. A pool is the analyst's choice, so
        it is used whole and not added to. The last level serves only a stratum that has nothing.
        """
        levels = {
            lender: self.level(stratum, lender)
            for lender, count in fish.items()
            if count > 0 and lender.year == stratum.year
        }
        total = 0.0
        for level in range(len(LEVELS)):
            if stratum in self.pools and level <= 2:
                enough = level == 2 and total > 0
            else:
                enough = total > 0 and (total >= minimum or level == len(LEVELS) - 1)
            if enough:
                return
            for lender in sorted(lender for lender in levels if levels[lender] == level):
                total += fish[lender]
                yield lender, level


def _together(first: str, second: str, groups: Sequence[Sequence[str]]) -> bool:
    return any(first in group and second in group for group in groups)
