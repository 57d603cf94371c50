"""Zones over the years, as strips on one scale. A year that was not assessed stays blank."""

from collections.abc import Sequence

from attrs import frozen

from stockward.precautionary import YearStatus, Zone

# One series of a century and more must not squeeze the recent years of all the others.
_MOST_YEARS = 60


@frozen
class Run:
    """Years in a row in one zone. `left` and `width` are percentages of the strip."""

    zone: Zone
    first: int
    last: int
    left: float
    width: float


@frozen
class YearGrid:
    """`cropped` says that earlier years are left out."""

    first: int
    last: int
    cropped: bool

    @property
    def count(self) -> int:
        return self.last - self.first + 1

    def _percent(self, years: float) -> float:
        return round(100 * years / self.count, 3)

    @property
    def ticks(self) -> list[tuple[int, float]]:
        step = next(s for s in (1, 2, 5, 10, 20, 50, 100, 500, self.count) if self.count <= 7 * s)
        years = range(-(-self.first // step) * step, self.last + 1, step)
        return [(year, self._percent(year - self.first + 0.5)) for year in years]

    def runs(self, history: Sequence[YearStatus]) -> list[Run]:
        spans: list[tuple[Zone, int, int]] = []
        for status in history:
            if spans and spans[-1][0] == status.zone and spans[-1][2] == status.year - 1:
                spans[-1] = status.zone, spans[-1][1], status.year
            elif status.year >= self.first:
                spans.append((status.zone, status.year, status.year))
        return [
            Run(zone, first, last, *map(self._percent, (first - self.first, last - first + 1)))
            for zone, first, last in spans
        ]


def year_grid(histories: Sequence[Sequence[YearStatus]]) -> YearGrid | None:
    """The scale for these histories. It always reaches back to each one's assessment year."""
    assessed = [history for history in histories if history]
    if not assessed:
        return None
    first = min(history[0].year for history in assessed)
    latest = [history[-1].year for history in assessed]
    start = max(first, min(max(latest) - _MOST_YEARS + 1, *latest)) if len(assessed) > 1 else first
    return YearGrid(start, max(latest), start > first)
