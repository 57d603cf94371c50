"""DFO's precautionary approach: reference points, zones, red flags and the resulting status."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from attrs import converters, field, frozen

from stockward.arrays import frozen_items, optional_floats, own_dict
from stockward.figures import Figure
from stockward.indicator import Indicator
from stockward.result import Value
from stockward.text import Words

if TYPE_CHECKING:
    from stockward.arrays import Floats

Zone = Literal["critical", "cautious", "healthy", "above-lrp", "unknown"]
ZONES: tuple[Zone, ...] = ("critical", "cautious", "healthy", "above-lrp", "unknown")
Basis = Literal["official", "proposed", "illustrative"]
Direction = Literal["increasing", "stable", "decreasing"]
# A value this close to a reference point is at it: 0.57 * 100 is not quite 57 in binary.
ROUNDING = 1e-12


@frozen(eq=False, kw_only=True)
class ReferencePoint:
    """What a rule gives. With no `estimate` the status is unknown, and `description` says why.

    `draws` match the indicator's draws row for row; a draw that is NaN is left out of the
    probabilities. `parts` are numbers that the report shows beside the point. `unit` is for a
    point that does not come from the indicator, so that a mismatch can be refused.
    """

    estimate: float | None = field(converter=converters.optional(float))
    description: Words
    draws: Floats | None = field(default=None, converter=optional_floats)
    parts: Mapping[str, Value] = field(factory=dict, converter=own_dict)
    unit: Words | None = None

    def __attrs_post_init__(self) -> None:
        if self.draws is not None and self.draws.ndim != 1:
            raise ValueError("a reference point's draws must be one number a draw")


@frozen(eq=False, kw_only=True)
class RedFlag:
    """A warning sign. `raised` is None when it could not be judged; `message` says why.

    `year` is the year that was judged. Comparisons show it if it is not the assessment year.
    """

    name: str
    label: Words
    raised: bool | None = field(converter=converters.optional(bool))
    message: Words
    year: int | None = field(default=None, converter=converters.optional(int))
    indicator: Indicator | None = None
    figures: tuple[Figure, ...] = field(default=(), converter=frozen_items)


@frozen(kw_only=True)
class YearStatus:
    """The status in one assessed year. What cannot be computed is None.

    The ratio's limits are at `Status.level`, and carry the LRP's uncertainty too.
    """

    year: int
    zone: Zone
    value: float
    ratio_to_lrp: float | None = None
    ratio_lower: float | None = None
    ratio_upper: float | None = None
    p_critical: float | None = None
    p_cautious: float | None = None
    p_healthy: float | None = None
    trend: Direction | None = None


@frozen(kw_only=True)
class Trend:
    """The log-linear trend of the last few years; `rate` is the change a year, as a fraction."""

    direction: Direction
    rate: float
    first_year: int
    last_year: int


@frozen(eq=False, kw_only=True)
class Removal:
    """The latest catch or fishing mortality against the removal reference."""

    # As "step.output".
    source: str
    indicator: Indicator
    reference: ReferencePoint
    year: int
    value: float
    ratio: float


@frozen(kw_only=True)
class OtherRatio:
    """Another indicator in the assessment year, as a multiple of the same LRP."""

    source: str
    label: Words
    value: float
    ratio_to_lrp: float


@frozen(eq=False, kw_only=True)
class Status:
    """A stock's status. `history` ends with the assessment year; `reason` explains "unknown"."""

    basis: Basis | None = None
    reason: Words | None = None
    # The indicator, and its name as "step.output".
    source: str | None = None
    indicator: Indicator | None = None
    level: float = 0.95
    lrp: ReferencePoint | None = None
    usr: ReferencePoint | None = None
    history: tuple[YearStatus, ...] = ()
    trend: Trend | None = None
    removal: Removal | None = None
    other_ratios: tuple[OtherRatio, ...] = ()
    red_flags: tuple[RedFlag, ...] = ()
    notes: tuple[Words, ...] = ()
    warnings: tuple[Words, ...] = ()

    @property
    def latest(self) -> YearStatus | None:
        return self.history[-1] if self.history else None

    @property
    def zone(self) -> Zone:
        return self.history[-1].zone if self.history else "unknown"


def classify(value: float, lrp: float | None, usr: float | None) -> Zone:
    """Critical is at or below the LRP, and healthy at or above the USR."""
    if lrp is None:
        return "unknown"
    if value <= lrp * (1 + ROUNDING):
        return "critical"
    if usr is None:
        return "above-lrp"
    return "healthy" if value >= usr * (1 - ROUNDING) else "cautious"
