"""Legends, and the keys to colours and to the sizes of bubbles."""

import math
from collections.abc import Sequence
from typing import Literal

from attrs import evolve, frozen

from stockward.figures import Band, Bars, Guide, Layer, Line, Points
from stockward.report.plot.canvas import Box, Canvas
from stockward.report.plot.cells import ColourScale
from stockward.report.plot.lettering import HALF_HEIGHT, LINE_HEIGHT, lettered, text_width, wrap
from stockward.report.plot.marks import bubble_style
from stockward.report.plot.scales import horizontal_ticks
from stockward.report.plot.styles import AXIS, BAND_OPACITY, BUBBLE, MUTED, Style
from stockward.report.vocabulary import format_quantity
from stockward.text import Language

_SWATCH = 19
_GAP = 9
Shape = Literal["line", "marker", "area"]


@frozen
class Entry:
    """A label and its swatch, in which layers that share the label are drawn together."""

    label: str
    swatches: tuple[tuple[Shape, Style], ...]

    @property
    def swatch_width(self) -> float:
        widths = [
            s.marker_size + 6 if shape == "marker" else _SWATCH + 4 for shape, s in self.swatches
        ]
        return max(widths, default=0)


def legend_entries(
    layers: Sequence[Layer], styles: Sequence[Style], language: Language
) -> list[Entry]:
    swatches: dict[str, list[tuple[Shape, Style]]] = {}
    bands = [(b, s.colour) for b, s in zip(layers, styles, strict=True) if isinstance(b, Band)]
    for layer, style in zip(layers, styles, strict=True):
        if not isinstance(layer, Line | Guide | Points | Bars | Band) or not layer.label:
            continue
        if isinstance(layer, Band):
            # In a fan, a band is seen through all the wider ones.
            depth = sum(colour == style.colour and _covers(b, layer) for b, colour in bands)
            style = evolve(style, opacity=round(1 - (1 - BAND_OPACITY) ** max(depth, 1), 3))
        shape: Shape = "area" if isinstance(layer, Band | Bars) else "line"
        swatch: tuple[Shape, Style] = ("marker" if isinstance(layer, Points) else shape), style
        found = swatches.setdefault(lettered(layer.label, language), [])
        if swatch[0] not in (shape for shape, _ in found):
            found.append(swatch)
    return [Entry(label, tuple(found)) for label, found in swatches.items() if label]


def _covers(outer: Band, inner: Band) -> bool:
    if outer.x.shape != inner.x.shape or (outer.x != inner.x).any():
        return False
    return not ((outer.lower > inner.lower).any() or (outer.upper < inner.upper).any())


def bubble_entries(
    label: str, largest: float, signs: set[int], unit: float, language: Language
) -> list[Entry]:
    """Bubbles of two round sizes, of each sign that is drawn."""
    power = 10.0 ** math.floor(math.log10(largest))
    big = max(m * power for m in (1, 2, 5) if m * power <= largest * (1 + 1e-9))
    small = big / (4 if round(big / power) == 2 else 5)
    sizes = [size * sign for sign in signs for size in (small, big)]
    entries = [Entry(label, ())] if label else []
    for size in sorted(sizes):
        style = bubble_style(BUBBLE, math.copysign(unit * math.sqrt(abs(size)), size))
        entries.append(Entry(format_quantity(size, language), (("marker", style),)))
    return entries


@frozen
class Legend:
    """Entries, each with the lines of its label and the box that it takes."""

    placed: list[tuple[Entry, list[str], Box]]

    @property
    def height(self) -> float:
        return max((box.bottom for _, _, box in self.placed), default=0)

    @property
    def width(self) -> float:
        return max((box.right for _, _, box in self.placed), default=0)


def arrange_legend(entries: Sequence[Entry], width: float) -> Legend:
    """One row if that fits, and otherwise columns."""
    labels = [wrap(entry.label, width - entry.swatch_width) for entry in entries]
    widths = [
        entry.swatch_width + max(map(text_width, lines), default=0) + _GAP
        for entry, lines in zip(entries, labels, strict=True)
    ]
    columns = 1
    for rows in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / rows)
        if sum(max(widths[c::columns]) for c in range(columns)) <= width + _GAP:
            break
    placed, top = [], 0.0
    for start in range(0, len(entries), columns):
        row = range(start, min(start + columns, len(entries)))
        sizes = [style.marker_size + 2 for i in row for _, style in entries[i].swatches]
        height = max([len(labels[i]) * LINE_HEIGHT + 1 for i in row] + sizes)
        left = 0.0
        for i in row:
            placed.append((entries[i], labels[i], Box(left, top, widths[i] - _GAP, height)))
            left += max(widths[i - start :: columns])
        top += height
    return Legend(placed)


def draw_legend(canvas: Canvas, legend: Legend, left: float, top: float) -> None:
    for entry, lines, box in legend.placed:
        x, y = left + box.left, top + box.top + box.height / 2
        middle = x + (entry.swatch_width - 4) / 2
        for shape, style in entry.swatches:
            if shape == "area":
                canvas.polygons([Box(x, y - 3.5, _SWATCH, 7).corners()], style)
                if style.opacity and style.width == 0.5:
                    edges = [y - 3.5, y + 3.5]
                    canvas.segments(x, edges, x + _SWATCH, edges, evolve(style, opacity=0.6))
            if shape == "line":
                canvas.line([x, x + _SWATCH], [y, y], style)
            if style.marker:
                canvas.markers([middle], [y], style)
        for row, line in enumerate(lines):
            baseline = y + HALF_HEIGHT + (row - (len(lines) - 1) / 2) * LINE_HEIGHT
            canvas.text(x + entry.swatch_width, baseline, line)


COLOUR_BAR_WIDTH = 200


def colour_bar_height(label: str) -> float:
    return len(wrap(label, COLOUR_BAR_WIDTH + 40)) * LINE_HEIGHT + 26


def draw_colour_bar(
    canvas: Canvas, colours: ColourScale, label: str, left: float, top: float, language: Language
) -> None:
    lines = wrap(label, COLOUR_BAR_WIDTH + 40)
    for row, line in enumerate(lines):
        canvas.text(left, top + (row + 1) * LINE_HEIGHT - 2, line)
    bar = Box(left, top + len(lines) * LINE_HEIGHT + 2, COLOUR_BAR_WIDTH, 7)
    canvas.image(bar, colours.palette[None])
    ticks = horizontal_ticks(colours.scale, bar.width, language)
    x = bar.left + bar.width * colours.scale.fraction([at for at, _ in ticks])
    canvas.segments(x, bar.bottom, x, bar.bottom + 2.5, AXIS)
    for at, (_, text) in zip(x, ticks, strict=True):
        canvas.text(at, bar.bottom + 11.5, text, "center", colour=MUTED)
    if colours.floored:
        canvas.text(bar.left - 2, bar.bottom - 1, "≤", "right", colour=MUTED)
