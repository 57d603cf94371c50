"""Figures as plain data. A method describes them, and the report draws them in any language.

A `Figure` holds `Panel`s, and a panel holds layers, drawn in order. A layer with a `label`
is in the legend. Layers with the same `series` number share a colour, dash and marker; without
one, each line, set of points or set of bars takes the next, and a band takes that of the layer
after it. NaN leaves a gap.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from attrs import field, frozen

from stockward.arrays import floats, frozen_items, optional_floats
from stockward.text import Words

if TYPE_CHECKING:
    from stockward.arrays import Floats

__all__ = [
    "Band",
    "Bars",
    "Bubbles",
    "Cells",
    "Figure",
    "Guide",
    "Labels",
    "Layer",
    "Line",
    "Panel",
    "Points",
]


def _ticks(ticks: Mapping[Any, Words] | Iterable[tuple[Any, Words]]) -> dict[float, Words]:
    return {float(position): words for position, words in dict(ticks).items()}


@frozen(eq=False)
class _Layer:
    def __attrs_post_init__(self) -> None:
        names = ("x", "y", "lower", "upper", "size", "value")
        shapes = {
            getattr(self, name).shape for name in names if getattr(self, name, None) is not None
        }
        if len(shapes) != 1 or len(shapes.pop()) != 1:
            raise ValueError(
                f"the arrays of a {type(self).__name__} must be flat and of one length"
            )


@frozen(eq=False)
class Line(_Layer):
    """A line through points. A `faint` one is thin and grey, for many at once or an outline."""

    x: Floats = field(converter=floats)
    y: Floats = field(converter=floats)
    label: Words = field(default="", kw_only=True)
    series: int | None = field(default=None, kw_only=True)
    style: Literal["solid", "dashed", "dotted", "faint"] | None = field(default=None, kw_only=True)


@frozen(eq=False)
class Band(_Layer):
    """A translucent band. Nested bands of one series make a fan chart."""

    x: Floats = field(converter=floats)
    lower: Floats = field(converter=floats)
    upper: Floats = field(converter=floats)
    label: Words = field(default="", kw_only=True)
    series: int | None = field(default=None, kw_only=True)


@frozen(eq=False)
class Points(_Layer):
    """Markers, with vertical error bars where there are limits."""

    x: Floats = field(converter=floats)
    y: Floats = field(converter=floats)
    lower: Floats | None = field(default=None, converter=optional_floats, kw_only=True)
    upper: Floats | None = field(default=None, converter=optional_floats, kw_only=True)
    label: Words = field(default="", kw_only=True)
    series: int | None = field(default=None, kw_only=True)
    hollow: bool = field(default=False, kw_only=True)


@frozen(eq=False)
class Bars(_Layer):
    """Vertical bars. Several sets in one panel are stacked."""

    x: Floats = field(converter=floats)
    y: Floats = field(converter=floats)
    label: Words = field(default="", kw_only=True)
    series: int | None = field(default=None, kw_only=True)


@frozen(eq=False)
class Bubbles(_Layer):
    """Circles with area in proportion to `size`: filled if it is positive, hollow if negative."""

    x: Floats = field(converter=floats)
    y: Floats = field(converter=floats)
    size: Floats = field(converter=floats)
    label: Words = field(default="", kw_only=True)


@frozen(eq=False)
class Cells(_Layer):
    """Cells centred on (x, y) and coloured by `value`: a map, or a year × age grid.

    The panels of a figure share one colour scale, titled `label`. "diverging" is centred on
    zero. With `annotate`, each cell also shows its value.
    """

    x: Floats = field(converter=floats)
    y: Floats = field(converter=floats)
    value: Floats = field(converter=floats)
    label: Words = field(default="", kw_only=True)
    scale: Literal["linear", "log", "diverging"] = field(default="linear", kw_only=True)
    annotate: bool = field(default=False, kw_only=True)


@frozen(eq=False)
class Labels(_Layer):
    """Words beside points."""

    x: Floats = field(converter=floats)
    y: Floats = field(converter=floats)
    texts: tuple[Words, ...] = field(converter=frozen_items)


@frozen(kw_only=True)
class Guide:
    """A horizontal (`y`) or vertical (`x`) line across the panel.

    The kinds "lrp" and "usr" are DFO's red and green dotted lines.
    """

    x: float | None = None
    y: float | None = None
    label: Words = ""
    kind: Literal["plain", "lrp", "usr", "threshold"] = "plain"


Layer = Line | Band | Points | Bars | Bubbles | Cells | Labels | Guide


@frozen(eq=False)
class Panel:
    """One pair of axes. Ticks, as `{position: words}`, make an axis of categories."""

    layers: tuple[Layer, ...] = field(converter=frozen_items)
    x_label: Words = field(default="", kw_only=True)
    y_label: Words = field(default="", kw_only=True)
    title: Words = field(default="", kw_only=True)
    x_ticks: Mapping[float, Words] = field(factory=dict, converter=_ticks, kw_only=True)
    y_ticks: Mapping[float, Words] = field(factory=dict, converter=_ticks, kw_only=True)
    x_log: bool = field(default=False, kw_only=True)
    y_log: bool = field(default=False, kw_only=True)
    x_from_zero: bool = field(default=False, kw_only=True)
    y_from_zero: bool = field(default=False, kw_only=True)
    # One unit is as long on both axes, as on a map.
    equal_aspect: bool = field(default=False, kw_only=True)


@frozen(eq=False)
class Figure:
    """Panels under one title. `name` names the figure's file."""

    name: str
    panels: tuple[Panel, ...] = field(converter=frozen_items)
    title: Words = field(kw_only=True)
    caption: Words = field(default="", kw_only=True)
    # Panels a row; by default chosen from their number.
    columns: int | None = field(default=None, kw_only=True)
    share_x: bool = field(default=False, kw_only=True)
    share_y: bool = field(default=False, kw_only=True)
