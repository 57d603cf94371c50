"""Lines, bands, points, bars, bubbles, labels and guides."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from stockward.figures import Band, Bars, Bubbles, Guide, Labels, Line, Panel, Points
from stockward.report.plot.canvas import Box, Canvas
from stockward.report.plot.frame import Plot
from stockward.report.plot.lettering import FONT_SIZE, HALF_HEIGHT, lettered, shorten, text_width
from stockward.report.plot.scales import bar_spacing, spacing, stack_bars
from stockward.report.plot.styles import Style
from stockward.report.vocabulary import LRP, USR
from stockward.text import Language

if TYPE_CHECKING:
    from stockward.arrays import Floats

# Beyond this many, points are plain dots: markers would hide each other and swell the file.
_CROWD = 1500
_LABEL_SIZE = 7.0
GUIDE_TAGS = {"lrp": LRP, "usr": USR}


def _centres(plot: Plot, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Where points fall, or NaN for those that the axes cannot show."""
    shown = np.isfinite(x) & np.isfinite(y)
    shown &= ((x > 0) | (not plot.x_scale.log)) & ((y > 0) | (not plot.y_scale.log))
    return np.where(shown, plot.x(x), np.nan), np.where(shown, plot.y(y), np.nan)


def _runs(present: np.ndarray) -> list[slice]:
    edges = np.flatnonzero(np.diff(np.r_[False, present, False]))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]


def draw_line(canvas: Canvas, plot: Plot, line: Line, style: Style) -> None:
    x, y = _centres(plot, line.x, line.y)
    canvas.line(x, y, style)
    present = np.isfinite(x)
    # A value between two gaps has no line to show it.
    alone = [run.start for run in _runs(present) if run.stop - run.start == 1]
    dot = evolve(style, marker=style.marker or "o", marker_size=2.2 * style.width)
    canvas.markers(x[alone], y[alone], dot)
    if style.marker:
        every = max(1, int(present.sum()) // 7)
        canvas.markers(x[present][::-every], y[present][::-every], style)


def draw_band(canvas: Canvas, plot: Plot, band: Band, style: Style) -> None:
    x, lower, upper = plot.x(band.x), plot.y(band.lower), plot.y(band.upper)
    outlines = []
    for run in _runs(np.isfinite(x + lower + upper)):
        along, low, high = x[run], lower[run], upper[run]
        if len(along) == 1:
            along, low, high = along + np.array([-1.5, 1.5]), low.repeat(2), high.repeat(2)
        outlines.append(np.column_stack([np.r_[along, along[::-1]], np.r_[low, high[::-1]]]))
    canvas.polygons(outlines, style)
    if style.width:
        edge = evolve(style, opacity=0.6)
        canvas.line(np.r_[x, np.nan, x], np.r_[lower, np.nan, upper], edge)


def draw_points(canvas: Canvas, plot: Plot, points: Points, style: Style) -> None:
    x, y = _centres(plot, points.x, points.y)
    if points.lower is not None or points.upper is not None:
        lower = y if points.lower is None else plot.y(points.lower)
        upper = y if points.upper is None else plot.y(points.upper)
        lower, upper = (np.where(np.isnan(end), y, end) for end in (lower, upper))
        along = plot.x(points.x)
        canvas.segments(along, lower, along, upper, Style(style.colour, 0.7))
    x, y = x[np.isfinite(x)], y[np.isfinite(x)]
    if len(x) > _CROWD:
        x, y = np.unique(np.round([x, y]), axis=1)
        canvas.segments(x, y, x + 0.2, y, Style(style.colour, 1.4, round=True, opacity=0.6))
    elif len(x) == 1 and not style.hollow:
        canvas.markers(x, y, evolve(style, marker_size=5))
    else:
        canvas.markers(x, y, style)


def draw_bars(canvas: Canvas, plot: Plot, bars: Bars, style: Style, panel: Panel) -> None:
    feet, heads = stack_bars(panel)[bars]
    shown = np.isfinite(heads)
    half = 0.41 * bar_spacing(panel)
    left, right = plot.x(bars.x[shown] - half), plot.x(bars.x[shown] + half)
    middle, reach = (left + right) / 2, np.clip((right - left) / 2, 0.2, 22)
    left, right = middle - reach, middle + reach
    foot, head = plot.y(feet[shown]), plot.y(heads[shown])
    corners = np.array([[left, foot], [right, foot], [right, head], [left, head]])
    canvas.polygons(list(corners.transpose(2, 0, 1)), style)


def bubble_room(plot: Plot, bubbles: Bubbles) -> float:
    """The diameter of the largest bubble, which may overlap its neighbours a little."""
    across = spacing(plot.x(bubbles.x)) if len(np.unique(bubbles.x)) > 1 else plot.box.width
    down = spacing(plot.y(bubbles.y)) if len(np.unique(bubbles.y)) > 1 else plot.box.height
    return float(np.clip(min(1.7 * min(across, down), 1.15 * max(across, down)), 9, 22))


def draw_bubbles(canvas: Canvas, plot: Plot, bubbles: Bubbles, style: Style, unit: float) -> None:
    """`unit` is the diameter of a bubble of size 1."""
    x, y = _centres(plot, bubbles.x, bubbles.y)
    # Bubbles that are the same to the eye are drawn together, the largest first.
    signed = np.sign(bubbles.size) * np.ceil(4 * unit * np.sqrt(np.abs(bubbles.size)) - 0.5) / 4
    shown = np.isfinite(x + signed) & (signed != 0)
    for diameter in sorted(np.unique(signed[shown]), key=abs, reverse=True):
        these = shown & (signed == diameter)
        canvas.markers(x[these], y[these], bubble_style(style, diameter))


def bubble_style(style: Style, diameter: float) -> Style:
    if diameter < 0:
        return evolve(style, marker_size=-diameter, hollow=True, colour="#b85c00", opacity=0.85)
    return evolve(style, marker_size=diameter)


def _places(plot: Plot, across: float, down: float, width: float) -> list[Box]:
    """The boxes around a point in which its label would be on the plot."""
    sides = [(dx, dy) for dy in (-9.5, 2.5, -3.5) for dx in (3.5, -3.5 - width)]
    sides += [(-width / 2, -11), (-width / 2, 4)]
    inside = plot.box
    return [
        Box(across + dx, down + dy, width, 7)
        for dx, dy in sides
        if inside.left <= across + dx <= inside.right + 6 - width
        and inside.top - 5 <= down + dy <= inside.bottom - 7
    ]


def draw_labels(canvas: Canvas, plot: Plot, panel: Panel, language: Language) -> None:
    """Each label goes where it hides the fewest points. With no free place, it is left out."""
    points = [_centres(plot, p.x, p.y) for p in panel.layers if isinstance(p, Points)]
    x, y = np.concatenate([np.empty((2, 0)), *points], axis=1)

    def hidden(box: Box) -> int:
        across = (box.left - 2 < x) & (x < box.right + 2)
        return int((across & (box.top - 2 < y) & (y < box.bottom + 2)).sum())

    taken: list[Box] = []
    for labels in (layer for layer in panel.layers if isinstance(layer, Labels)):
        spots = list(zip(*_centres(plot, labels.x, labels.y), labels.texts, strict=False))
        # The last point is usually the latest year, which matters most.
        for across, down, words in spots[-1:] + spots[:-1]:
            text = shorten(lettered(words, language), plot.box.width / 2)
            places = _places(plot, across, down, text_width(text) * _LABEL_SIZE / FONT_SIZE)
            free = [box for box in places if not any(map(box.overlaps, taken))]
            if text and free:
                box = min(free, key=hidden)
                taken.append(box)
                if box.left > across:
                    canvas.text(box.left, box.bottom - 1, text, size=_LABEL_SIZE)
                else:
                    canvas.text(box.right, box.bottom - 1, text, "right", size=_LABEL_SIZE)


def _shows(position: float | None, log: bool) -> bool:
    return position is not None and bool(np.isfinite(position)) and (position > 0 or not log)


def draw_guide(canvas: Canvas, plot: Plot, guide: Guide, style: Style) -> None:
    box = plot.box
    if guide.y is not None and _shows(guide.y, plot.y_scale.log):
        y = plot.y(guide.y)
        canvas.segments(box.left, y, box.right, y, style)
    if guide.x is not None and _shows(guide.x, plot.x_scale.log):
        x = plot.x(guide.x)
        canvas.segments(x, box.bottom, x, box.top, style)


def tag_guides(
    canvas: Canvas, plot: Plot, guides: Sequence[tuple[Guide, Style]], language: Language
) -> None:
    """Name the LRP and USR at the ends of their lines, for those who cannot tell red from green."""
    below, before = np.inf, -np.inf
    tagged = [(guide, style) for guide, style in guides if guide.kind in GUIDE_TAGS]
    for guide, style in sorted(tagged, key=lambda pair: pair[0].y or pair[0].x or 0):
        tag = lettered(GUIDE_TAGS[guide.kind], language)
        if guide.y is not None and _shows(guide.y, plot.y_scale.log):
            below = min(float(plot.y(guide.y)), below - 7.5)
            x, y = plot.box.right + 3, below + HALF_HEIGHT - 0.3
            canvas.text(x, y, tag, colour=style.colour, size=_LABEL_SIZE)
        elif guide.x is not None and _shows(guide.x, plot.x_scale.log):
            before = max(float(plot.x(guide.x)), before + 17)
            x, y = before, plot.box.top - 2.5
            canvas.text(x, y, tag, "center", colour=style.colour, size=_LABEL_SIZE)
