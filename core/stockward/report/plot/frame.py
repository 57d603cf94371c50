"""One panel's frame: its title, ticks and axis labels, and the room that they take."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from attrs import frozen
from numpy.typing import ArrayLike

from stockward.figures import Cells, Panel
from stockward.report.plot.canvas import Box, Canvas
from stockward.report.plot.lettering import (
    HALF_HEIGHT,
    LINE_HEIGHT,
    shorten,
    text_width,
    wrap,
)
from stockward.report.plot.scales import Scale, Ticks, tick_room, widest
from stockward.report.plot.styles import AXIS, GRID, MUTED

if TYPE_CHECKING:
    from stockward.arrays import Floats

_TICK = 2.5
_SLANT = 50
_LONGEST_SLANTED = 110

# Each tick's position, and the lines of its label.
Lettered = list[tuple[float, list[str]]]


@frozen
class Plot:
    """The box in which data are drawn, and its scales."""

    box: Box
    x_scale: Scale
    y_scale: Scale

    def x(self, values: ArrayLike) -> Floats:
        return self.box.left + self.box.width * self.x_scale.fraction(values)

    def y(self, values: ArrayLike) -> Floats:
        return self.box.bottom - self.box.height * self.y_scale.fraction(values)


@frozen
class LeftAxis:
    ticks: Lettered
    label: list[str]

    @property
    def width(self) -> float:
        lines = [line for _, label in self.ticks for line in label]
        label = len(self.label) * LINE_HEIGHT + 4 if self.label else 0
        return label + max(map(text_width, lines), default=0) + _TICK + 4


@frozen
class BottomAxis:
    ticks: Lettered
    label: list[str]
    slanted: bool = False

    @property
    def tick_height(self) -> float:
        if self.slanted:
            longest = max(text_width(label[0]) for _, label in self.ticks)
            return longest * math.sin(math.radians(_SLANT)) + 11
        return max((len(label) for _, label in self.ticks), default=0) * LINE_HEIGHT + 4

    @property
    def height(self) -> float:
        return self.tick_height + len(self.label) * LINE_HEIGHT + 3


def _are_numbers(ticks: Ticks) -> bool:
    """Labels such as years, of which some can be left out without loss."""
    return all(label[:1].isdigit() and not any(map(str.isalpha, label)) for _, label in ticks)


def left_axis(ticks: Ticks, label: str, scale: Scale, height: float, most: float) -> LeftAxis:
    """`most` is the greatest width of a tick's label."""
    room = tick_room(ticks, scale, height)
    if 0 < room < LINE_HEIGHT - 1 and _are_numbers(ticks):
        ticks = ticks[:: math.ceil(LINE_HEIGHT / room)]
    lines = max(1, min(3, int(room / (LINE_HEIGHT - 1))))
    return LeftAxis([(at, wrap(name, most, lines)) for at, name in ticks], wrap(label, height + 16))


def bottom_axis(ticks: Ticks, label: str, scale: Scale, width: float, left: float) -> BottomAxis:
    """`left` is the room to the left of the plot, into which a slanted label may reach."""
    lines = wrap(label, width + 16)
    room = max(tick_room(ticks, scale, width), 0.1)
    if widest(ticks) + 4 > room and _are_numbers(ticks):
        step = math.ceil((widest(ticks) + 6) / room)
        return BottomAxis([(at, [name]) for at, name in ticks[::step]], lines)
    wrapped = [(at, wrap(name, room - 3)) for at, name in ticks]
    if all(" ".join(w[1]) == " ".join(t[1].split()) for w, t in zip(wrapped, ticks, strict=True)):
        return BottomAxis(wrapped, lines)
    if widest(ticks) + 3 <= room:
        return BottomAxis([(at, [name]) for at, name in ticks], lines)
    slanted = []
    for at, name in ticks:
        reach = (left + width * float(scale.fraction(at))) / math.cos(math.radians(_SLANT))
        slanted.append((at, [shorten(name, min(reach, _LONGEST_SLANTED))]))
    return BottomAxis(slanted, lines, slanted=True)


def draw_grid(canvas: Canvas, panel: Panel, plot: Plot, left: LeftAxis) -> None:
    if not panel.equal_aspect and not any(isinstance(layer, Cells) for layer in panel.layers):
        y = plot.y([at for at, _ in left.ticks])
        canvas.segments(plot.box.left, y, plot.box.right, y, GRID)


def draw_axes(canvas: Canvas, plot: Plot, left: LeftAxis, bottom: BottomAxis) -> None:
    box = plot.box
    x = plot.x([at for at, _ in bottom.ticks]).tolist()
    y = plot.y([at for at, _ in left.ticks]).tolist()
    strokes = [
        (box.left, box.top, box.left, box.bottom),
        (box.left, box.bottom, box.right, box.bottom),
        *((at, box.bottom, at, box.bottom + _TICK) for at in x),
        *((box.left - _TICK, at, box.left, at) for at in y),
    ]
    x0, y0, x1, y1 = zip(*strokes, strict=True)
    canvas.segments(x0, y0, x1, y1, AXIS)

    for at, (_, lines) in zip(y, left.ticks, strict=True):
        for row, line in enumerate(lines):
            baseline = at + HALF_HEIGHT + (row - (len(lines) - 1) / 2) * (LINE_HEIGHT - 1.5)
            canvas.text(box.left - _TICK - 2, baseline, line, "right", colour=MUTED)
    for row, line in enumerate(left.label):
        baseline = box.left - left.width + (row + 1) * LINE_HEIGHT - 2
        # One letter on its side, such as "t", cannot be read.
        x_at, angle = (baseline - 3, 0) if len(line) == 1 else (baseline, 90)
        canvas.text(x_at, box.top + box.height / 2, line, "center", angle=angle)

    for at, (_, lines) in zip(x, bottom.ticks, strict=True):
        for row, line in enumerate(lines):
            if bottom.slanted:
                canvas.text(at + 3, box.bottom + 8, line, "right", colour=MUTED, angle=_SLANT)
            else:
                baseline = box.bottom + (row + 1) * LINE_HEIGHT + 1
                canvas.text(at, baseline, line, "center", colour=MUTED)
    for row, line in enumerate(bottom.label):
        baseline = box.bottom + bottom.tick_height + (row + 1) * LINE_HEIGHT - 1
        canvas.text(box.left + box.width / 2, baseline, line, "center")
