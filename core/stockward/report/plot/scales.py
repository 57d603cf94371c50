"""The range of an axis, and its ticks."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from stockward.figures import Bars, Bubbles, Cells, Guide, Panel
from stockward.report.plot.lettering import lettered, text_width
from stockward.report.vocabulary import format_quantity
from stockward.text import Language, Words

if TYPE_CHECKING:
    from stockward.arrays import Floats

Direction = Literal["x", "y"]
Ticks = list[tuple[float, str]]


@frozen
class Scale:
    """`whole` says that the data are whole numbers, such as years, and so must the ticks be."""

    low: float
    high: float
    log: bool = False
    whole: bool = False

    def fraction(self, values: ArrayLike) -> Floats:
        """How far along the axis each value is. What a log axis cannot show is at its start."""
        given = np.asarray(values, dtype=float)
        given = np.where(np.isnan(given), np.nan, np.clip(given, self.low, self.high))
        if self.log:
            start = math.log(self.low)
            return (np.log(given) - start) / (math.log(self.high) - start)
        return (given - self.low) / (self.high - self.low)


def spacing(positions: Floats) -> float:
    """The least distance between different positions, or 1."""
    distinct = np.unique(positions[np.isfinite(positions)])
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-9 * gaps.sum()]
    return float(gaps.min()) if gaps.size else 1.0


def bar_spacing(panel: Panel) -> float:
    positions = np.concatenate([layer.x for layer in panel.layers if isinstance(layer, Bars)])
    return spacing(positions)


def stack_bars(panel: Panel) -> dict[Bars, tuple[Floats, Floats]]:
    """The foot and head of each bar. Positive and negative bars stack away from zero."""
    reached: dict[tuple[float, bool], float] = {}
    stacks = {}
    for layer in panel.layers:
        if isinstance(layer, Bars):
            feet = np.full(len(layer.x), np.nan)
            for i in np.flatnonzero(np.isfinite(layer.x) & np.isfinite(layer.y)):
                pile = float(layer.x[i]), bool(layer.y[i] < 0)
                feet[i] = reached.get(pile, 0.0)
                reached[pile] = feet[i] + layer.y[i]
            stacks[layer] = feet, feet + layer.y
    return stacks


def _positions(panel: Panel, direction: Direction) -> tuple[Floats, Floats]:
    """Where the panel's marks are centred along an axis, and the edges of the wide ones."""
    named = panel.x_ticks if direction == "x" else panel.y_ticks
    centres, edges = [np.array(list(named), dtype=float)], [np.empty(0)]
    for layer in panel.layers:
        if isinstance(layer, Guide):
            centres.append(np.array([getattr(layer, direction)], dtype=float))
            continue
        names = ("x",) if direction == "x" else ("y", "lower", "upper")
        found = [a for name in names if (a := getattr(layer, name, None)) is not None]
        centres += found
        half = 0.0
        if isinstance(layer, Cells):
            half = spacing(found[0]) / 2
        elif isinstance(layer, Bubbles):
            half = 0.8 * spacing(found[0])
        elif isinstance(layer, Bars) and direction == "x":
            half = 0.6 * bar_spacing(panel)
        if half:
            edges += [found[0] - half, found[0] + half]
    if direction == "y":
        centres += [end for ends in stack_bars(panel).values() for end in ends]
    if named and not any(edge.size for edge in edges):
        half = min(spacing(centres[0]), 1) / 2
        edges += [centres[0] - half, centres[0] + half]
    return np.concatenate(centres), np.concatenate(edges)


def fit_scale(panels: Sequence[Panel], direction: Direction) -> Scale:
    """The scale that shows everything in the panels, with a little room around it."""
    log = panels[0].x_log if direction == "x" else panels[0].y_log
    centres, edges = (
        found[np.isfinite(found) & ((found > 0) | (not log))]
        for found in map(
            np.concatenate, zip(*(_positions(p, direction) for p in panels), strict=True)
        )
    )
    if not centres.size:
        return Scale(1, 10, log=True) if log else Scale(0, 1)
    low, high = float(centres.min()), float(centres.max())
    whole = bool((centres == np.round(centres)).all())
    layers = [layer for panel in panels for layer in panel.layers]
    from_zero = any(p.x_from_zero if direction == "x" else p.y_from_zero for p in panels)
    from_zero |= direction == "y" and any(isinstance(layer, Bars) for layer in layers)
    room = 0.025 if direction == "x" else 0.05
    if all(isinstance(layer, Cells | Guide) for layer in layers) and edges.size:
        room = 0
    if log:
        factor = math.exp(room * (math.log(high) - math.log(low))) if high > low * (1 + 1e-9) else 2
        low, high = max(low / factor, 1e-307), high * factor
    else:
        low, high = _pad(low, high, room, from_zero, whole)
    if edges.size:
        low, high = min(low, edges.min()), max(high, edges.max())
    return Scale(float(low), float(high), log, whole)


def _pad(low: float, high: float, room: float, from_zero: bool, whole: bool) -> tuple[float, float]:
    if from_zero:
        low, high = min(low, 0), max(high, 0)
    pad = room * (high - low)
    if high - low <= 1e-9 * abs(high):
        pad = (1 if room else 0.5) if whole and abs(high) < 1e4 else abs(high) / 10
    return (0 if from_zero and low == 0 else low - pad), high + pad


def _round_ticks(scale: Scale, most: int) -> tuple[list[float], float]:
    """Multiples of 1, 2 or 5 times a power of ten, and the step between them."""
    power = 10.0 ** math.floor(math.log10((scale.high - scale.low) / most))
    chosen: tuple[list[float], float] | None = None
    for multiple in (1, 2, 5, 10, 20):
        step = max(multiple * power, 1.0) if scale.whole else multiple * power
        first, last = math.ceil(scale.low / step - 1e-9), math.floor(scale.high / step + 1e-9)
        if chosen is None or last > first:
            chosen = [n * step for n in range(first, last + 1)], step
        if last - first < most:
            break
    assert chosen is not None
    return chosen


def _log_ticks(scale: Scale, most: int) -> list[float]:
    powers = range(math.floor(math.log10(scale.low)), math.floor(math.log10(scale.high)) + 1)
    for multiples in ((1, 2, 5), (1, 3), (1,)):
        ticks = [m * 10.0**p for p in powers for m in multiples]
        ticks = [tick for tick in ticks if scale.low <= tick <= scale.high]
        if len(ticks) <= most + 1:
            return ticks
    return ticks[:: math.ceil(len(ticks) / most)]


def _power_of_ten(value: float, language: Language) -> str:
    digits, _, power = f"{value:.9e}".partition("e")
    decimals = len(digits.rstrip("0").partition(".")[2])
    written = format_quantity(value, language, f".{decimals}e")
    return "0" if not value else written.removeprefix("1×") if int(power) else digits[0]


def number_ticks(scale: Scale, most: int, language: Language) -> Ticks:
    if scale.log and len(ticks := _log_ticks(scale, most)) >= 3:
        if ticks[0] < 1e-4 or ticks[-1] >= 1e7:
            return [(tick, _power_of_ten(tick, language)) for tick in ticks]
        return [(tick, format_quantity(tick, language, ",.7g")) for tick in ticks]
    ticks, step = _round_ticks(scale, most)
    largest = max(abs(scale.low), abs(scale.high))
    if largest >= 1e8 or largest < 1e-4:
        return [(tick, _power_of_ten(tick, language)) for tick in ticks]
    # Four digits are not grouped, as they may be years.
    grouping = "," if any(abs(tick) >= 10_000 for tick in ticks) else ""
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return [(tick, format_quantity(tick, language, f"{grouping}.{decimals}f")) for tick in ticks]


def horizontal_ticks(scale: Scale, length: float, language: Language) -> Ticks:
    """As many ticks as have room for their labels."""
    for most in range(max(3, min(10, int(length / 30))), 1, -1):
        ticks = number_ticks(scale, most, language)
        if tick_room(ticks, scale, length) >= widest(ticks) + 7:
            break
    return ticks


def named_ticks(names: Mapping[float, Words], language: Language) -> Ticks:
    return sorted((float(at), lettered(name, language)) for at, name in names.items())


def widest(ticks: Ticks) -> float:
    return max((text_width(label) for _, label in ticks), default=0)


def tick_room(ticks: Ticks, scale: Scale, length: float) -> float:
    """The least distance between ticks."""
    if len(ticks) < 2:
        return length
    return float(np.diff(scale.fraction([at for at, _ in ticks])).min()) * length
