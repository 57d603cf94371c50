"""The page that compares stocks. It loads no numerical library, so that it is quick to rewrite."""

import math
from collections import Counter
from collections.abc import Sequence

from attrs import frozen

from stockward.precautionary import ZONES, YearStatus
from stockward.report import vocabulary
from stockward.report.answer import sentence, zone_chances
from stockward.report.index_words import WORDS, overview
from stockward.report.page import render_page
from stockward.report.year_grid import year_grid
from stockward.summary import Summary
from stockward.text import Language, Text, printable, say

# The ends that the scale of ratios may have. Values beyond them are marked at the edge.
_LOW_ENDS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
_HIGH_ENDS = (2, 5, 10, 20, 50, 100)


@frozen
class _Entry:
    """A stock, as the three views show it."""

    summary: Summary
    name: str
    region: str
    caveats: list[Text]
    # Where the stock comes in the order of names, and of regions and then names.
    name_key: str
    region_key: tuple[bool, str]

    @property
    def latest(self) -> YearStatus | None:
        return self.summary.latest

    @property
    def ratio(self) -> float | None:
        """Never that of a stock whose zone is unknown, as it may come from a failed fit."""
        latest = self.summary.latest
        ratio = latest.ratio_to_lrp if latest and latest.zone != "unknown" else None
        return ratio if ratio is not None and math.isfinite(ratio) else None

    @property
    def interval(self) -> tuple[float, float] | None:
        latest = self.summary.latest
        if self.ratio is None or latest is None:
            return None
        lower, upper = latest.ratio_lower, latest.ratio_upper
        known = lower is not None and upper is not None and lower <= upper
        return (lower, upper) if known else None  # type: ignore[return-value]

    @property
    def usr_ratio(self) -> float | None:
        lrp, usr = self.summary.lrp, self.summary.usr
        return usr / lrp if lrp and usr else None

    @property
    def chance(self) -> float | None:
        latest = self.summary.latest
        return zone_chances(latest).get("critical") if latest else None

    @property
    def search_text(self) -> str:
        stock = self.summary.stock
        words = stock.id, stock.name, stock.name_fr, stock.species, stock.area, stock.area_fr
        return " ".join(filter(None, words))


# A stock with its number, by which the script finds it in each view.
_Row = tuple[int, _Entry]


@frozen
class _RatioScale:
    """A log scale, on which half the LRP and twice the LRP are equally far from it."""

    low: float
    high: float

    def at(self, ratio: float) -> float:
        """A percentage of the scale's length."""
        shown = min(max(ratio, self.low), self.high)
        return round(100 * math.log(shown / self.low) / math.log(self.high / self.low), 2)

    @property
    def ticks(self) -> list[float]:
        close = sorted((*_LOW_ENDS, 1, *_HIGH_ENDS))
        for choice in (close, [0.03, 0.1, 0.3, 1, 3, 10, 30], [0.01, 0.1, 1, 10, 100]):
            ticks = [tick for tick in choice if self.low <= tick <= self.high]
            if len(ticks) <= 7 and self.high / self.low <= 2000:
                break
        return ticks


@frozen
class _Tally:
    region: str
    counts: Counter[str]

    @property
    def total(self) -> int:
        return self.counts.total()


def _entry(summary: Summary, language: Language) -> _Entry:
    name = say(summary.stock.words("name"), language)
    region = vocabulary.region_name(summary.stock)
    region_text = " ".join(printable(say(region, language)).split())
    return _Entry(
        summary,
        name,
        region_text,
        vocabulary.caveats(summary.stock, summary.basis),
        vocabulary.fold(name),
        (region is vocabulary.NO_REGION, vocabulary.fold(region_text)),
    )


def _ratio_scale(entries: Sequence[_Entry]) -> _RatioScale:
    values = [1.0]
    for entry in entries:
        if entry.ratio is not None:
            values += [entry.ratio, *(entry.interval or ()), entry.usr_ratio or 1]
    low = next((end for end in _LOW_ENDS if end <= min(values)), _LOW_ENDS[-1])
    high = next((end for end in _HIGH_ENDS if end >= max(values)), _HIGH_ENDS[-1])
    return _RatioScale(low, high)


def _tallies(entries: Sequence[_Entry]) -> list[_Tally]:
    counts: dict[str, Counter[str]] = {}
    for entry in sorted(entries, key=lambda entry: entry.region_key):
        counts.setdefault(entry.region, Counter())[entry.summary.zone] += 1
    return [_Tally(region, by_zone) for region, by_zone in counts.items()]


def _by_region(rows: Sequence[_Row]) -> list[tuple[str, list[_Row]]]:
    members: dict[str, list[_Row]] = {}
    for row in sorted(rows, key=lambda row: row[1].region_key):
        members.setdefault(row[1].region, []).append(row)
    return list(members.items())


def render_index(summaries: Sequence[Summary], language: Language) -> str:
    """The whole of `index.html`. Each stock's report is at `<id>/report.html`."""
    entries = [_entry(summary, language) for summary in summaries]
    entries.sort(key=lambda entry: (entry.name_key, entry.summary.stock.id))
    counted = [entry for entry in entries if not entry.caveats]
    apart = [entry for entry in entries if entry.caveats]
    rows = list(enumerate(entries))
    groups = [[row for row in rows if bool(row[1].caveats) == side] for side in (False, True)]
    return render_page(
        "index",
        language,
        script="index.js" if entries else "",
        words=WORDS,
        vocabulary=vocabulary,
        sentence=sentence,
        zones=ZONES,
        overview=overview([e.summary for e in counted], [e.summary for e in apart]),
        entries=entries,
        regions=[tally.region for tally in _tallies(entries)],
        tallies=[
            (_tallies(group), _Tally("", Counter(entry.summary.zone for entry in group)))
            for group in (counted, apart)
        ],
        by_ratio=[
            sorted(group, key=lambda row: (row[1].ratio is None, row[1].ratio or 0))
            for group in groups
        ],
        by_region=[_by_region(group) for group in groups],
        scale=_ratio_scale(entries),
        grid=year_grid([summary.history for summary in summaries]),
    )
