"""Draw a figure as SVG or PNG. The same figure always gives the same bytes."""

import math
from typing import Literal

import numpy as np

from stockward.figures import Band, Bars, Bubbles, Cells, Figure, Guide, Line, Points
from stockward.report.plot import key, marks
from stockward.report.plot.canvas import Box, Canvas
from stockward.report.plot.cells import ColourScale, draw_cells, fit_colours
from stockward.report.plot.frame import draw_axes, draw_grid
from stockward.report.plot.layout import MARGIN, Layout, PlacedPanel, lay_out
from stockward.report.plot.lettering import LINE_HEIGHT, lettered, text_width, wrap
from stockward.text import Language

_STAMP_COLOUR = "#7a3e9d"


def draw_figure(
    figure: Figure, language: Language, format: Literal["svg", "png"] = "svg", stamp: str = ""
) -> bytes:
    """The figure's file, without its title and caption, which a document sets for itself.

    `stamp` is written in a corner, so that a copy still says that its data are simulated.
    """
    if format not in ("svg", "png"):
        raise ValueError(f'a figure is drawn as "svg" or "png", not as "{format}"')
    layout = lay_out(figure, language)
    cells = [layer for panel in figure.panels for layer in panel.layers if isinstance(layer, Cells)]
    colours = fit_colours(cells) if cells else None
    colour_label = next((lettered(layer.label, language) for layer in cells if layer.label), "")
    bubble_unit, bubble_entries = _bubble_key(layout, language)

    # Under the panels come the keys that they share, and then the stamp.
    left = min(layout.panels[0].plot.box.left, 60) if layout.panels else MARGIN
    room = layout.width - left - MARGIN
    legends = [key.arrange_legend(e, room) for e in (layout.shared, bubble_entries) if e]
    stamp_lines = wrap(lettered(stamp, language), layout.width - 2 * MARGIN, bold=True)
    heights = [legend.height + 4 for legend in legends]
    heights += [key.colour_bar_height(colour_label)] if colours else []
    height = layout.height + sum(heights) + len(stamp_lines) * LINE_HEIGHT + MARGIN

    with Canvas(layout.width, math.ceil(height)) as canvas:
        for placed in layout.panels:
            _draw_panel(canvas, placed, colours, bubble_unit, language)
        top = layout.height
        for legend in legends:
            canvas.part(Box(left - MARGIN, top - 2, legend.width + 2 * MARGIN, legend.height + 4))
            key.draw_legend(canvas, legend, left, top)
            top += legend.height + 4
        if colours:
            canvas.part(Box(left - 16, top, key.COLOUR_BAR_WIDTH + 56, heights[-1]))
            key.draw_colour_bar(canvas, colours, colour_label, left, top, language)
            top += heights[-1]
        for line in stamp_lines:
            width = text_width(line, bold=True)
            canvas.part(Box(layout.width - MARGIN - width, top, width + MARGIN, LINE_HEIGHT + 2))
            top += LINE_HEIGHT
            corner = layout.width - MARGIN
            canvas.text(corner, top - 2, line, "right", colour=_STAMP_COLOUR, bold=True, size=7.5)
        return canvas.save(format, lettered(figure.title, language))


def _bubble_key(layout: Layout, language: Language) -> tuple[float, list[key.Entry]]:
    """The diameter of a bubble of size 1, which is the same in every panel, and its key."""
    found = [
        (placed.plot, layer)
        for placed in layout.panels
        for layer in placed.panel.layers
        if isinstance(layer, Bubbles)
    ]
    sizes = np.concatenate([np.empty(0), *(layer.size for _, layer in found)])
    sizes = sizes[np.isfinite(sizes) & (sizes != 0)]
    if not sizes.size:
        return 0, []
    largest = float(np.abs(sizes).max())
    unit = min(marks.bubble_room(plot, layer) for plot, layer in found) / math.sqrt(largest)
    label = next((lettered(layer.label, language) for _, layer in found if layer.label), "")
    signs = {int(sign) for sign in np.unique(np.sign(sizes))}
    return unit, key.bubble_entries(label, largest, signs, unit, language)


def _draw_panel(
    canvas: Canvas,
    placed: PlacedPanel,
    colours: ColourScale | None,
    bubble_unit: float,
    language: Language,
) -> None:
    panel, plot = placed.panel, placed.plot
    canvas.part(placed.cell)
    for row, line in enumerate(placed.title):
        canvas.text(plot.box.left, placed.cell.top + (row + 1) * LINE_HEIGHT + 1, line, bold=True)
    draw_grid(canvas, panel, plot, placed.left)
    guides = []
    for layer, style in zip(panel.layers, placed.styles, strict=True):
        match layer:
            case Line():
                marks.draw_line(canvas, plot, layer, style)
            case Band():
                marks.draw_band(canvas, plot, layer, style)
            case Points():
                marks.draw_points(canvas, plot, layer, style)
            case Bars():
                marks.draw_bars(canvas, plot, layer, style, panel)
            case Bubbles() if bubble_unit:
                marks.draw_bubbles(canvas, plot, layer, style, bubble_unit)
            case Cells() if colours:
                draw_cells(canvas, plot, layer, colours, panel.equal_aspect, language)
            case Guide():
                marks.draw_guide(canvas, plot, layer, style)
                guides.append((layer, style))
    marks.draw_labels(canvas, plot, panel, language)
    marks.tag_guides(canvas, plot, guides, language)
    draw_axes(canvas, plot, placed.left, placed.bottom)
    key.draw_legend(canvas, placed.legend, *placed.legend_at)
