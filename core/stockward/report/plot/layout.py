"""Where each panel of a figure goes. All of it is settled before anything is drawn."""

import math
from collections.abc import Sequence

import numpy as np
from attrs import evolve, frozen

from stockward.figures import Bubbles, Cells, Figure, Guide, Panel
from stockward.report.plot.canvas import Box
from stockward.report.plot.frame import BottomAxis, LeftAxis, Plot, bottom_axis, left_axis
from stockward.report.plot.key import Entry, Legend, arrange_legend, legend_entries
from stockward.report.plot.lettering import LINE_HEIGHT, lettered, text_width, wrap
from stockward.report.plot.marks import GUIDE_TAGS
from stockward.report.plot.scales import (
    Direction,
    Scale,
    fit_scale,
    horizontal_ticks,
    named_ticks,
    number_ticks,
)
from stockward.report.plot.styles import Style, layer_styles
from stockward.text import Language

# A full page's width, and that of a simple figure of one panel.
WIDE, NARROW = 520, 380
MARGIN = 4
_MOST_COLUMNS = 6


@frozen
class PlacedPanel:
    panel: Panel
    styles: list[Style]
    cell: Box
    plot: Plot
    title: list[str]
    left: LeftAxis
    bottom: BottomAxis
    legend: Legend
    legend_at: tuple[float, float]


@frozen
class Layout:
    """The panels, and the legend entries that they share."""

    width: float
    panels: list[PlacedPanel]
    shared: list[Entry]

    @property
    def height(self) -> float:
        return max((placed.cell.bottom for placed in self.panels), default=MARGIN)


@frozen
class _Draft:
    """A panel with the scales, labels and legend entries that it will show."""

    panel: Panel
    styles: list[Style]
    x: Scale
    y: Scale
    x_label: str
    y_label: str
    entries: list[Entry]


def _is_grid(panel: Panel) -> bool:
    """Whether it needs a page's width: a table of cells or bubbles, or many categories."""
    gridded = any(isinstance(layer, Cells | Bubbles) for layer in panel.layers)
    named = any(len(str(name)) > 14 for name in panel.y_ticks.values())
    letters = sum(len(str(name)) + 1 for name in panel.x_ticks.values())
    return (gridded and not panel.equal_aspect) or named or letters > 55


def _columns(figure: Figure) -> int:
    count = len(figure.panels)
    if figure.columns:
        return max(1, min(figure.columns, count, _MOST_COLUMNS))
    if count <= 3 and any(map(_is_grid, figure.panels)):
        return 1
    if count == 3 and len({(p.x_label, p.y_label) for p in figure.panels}) == 1:
        return 3
    return max(count, 1) if count <= 2 else 2 if count <= 4 else 3 if count <= 15 else 4


def _share_entries(each: Sequence[list[Entry]], columns: int) -> list[Entry]:
    """One legend for the figure, where that says the same as one for each panel would."""
    union = list(dict.fromkeys(entry for entries in each for entry in entries))
    one_meaning = len({e.label for e in union}) == len({e.swatches for e in union}) == len(union)
    repeated = sum(map(bool, each)) > 1 and len(union) == max(map(len, each))
    return union if one_meaning and (repeated or columns > 2) else []


def _scales(panels: Sequence[Panel], direction: Direction, shared: bool) -> list[Scale]:
    if not shared:
        return [fit_scale([panel], direction) for panel in panels]
    logs = [panel.x_log if direction == "x" else panel.y_log for panel in panels]
    fitted = {
        log: fit_scale([p for p, its in zip(panels, logs, strict=True) if its == log], direction)
        for log in set(logs)
    }
    return [fitted[log] for log in logs]


def _drafts(figure: Figure, columns: int, language: Language) -> list[_Draft]:
    panels = figure.panels
    x_labels = [lettered(panel.x_label, language) for panel in panels]
    y_labels = [lettered(panel.y_label, language) for panel in panels]
    # Small panels say a label that they all share only once a row or a column.
    if columns > 2 and len(set(x_labels)) == 1:
        x_labels = [x if i >= len(panels) - columns else "" for i, x in enumerate(x_labels)]
    if columns > 2 and len(set(y_labels)) == 1:
        y_labels = [y if i % columns == 0 else "" for i, y in enumerate(y_labels)]
    scales = _scales(panels, "x", figure.share_x), _scales(panels, "y", figure.share_y)
    drafts = []
    for panel, x, y, x_label, y_label in zip(panels, *scales, x_labels, y_labels, strict=True):
        styles = layer_styles(panel.layers)
        entries = legend_entries(panel.layers, styles, language)
        drafts.append(_Draft(panel, styles, x, y, x_label, y_label, entries))
    return drafts


def _is_map(draft: _Draft) -> bool:
    """Whether equal units are asked for, and can be had."""
    return draft.panel.equal_aspect and not (draft.x.log or draft.y.log)


def _plot_height(draft: _Draft, cell_width: float, language: Language) -> float:
    panel = draft.panel
    if _is_map(draft):
        shape = (draft.y.high - draft.y.low) / (draft.x.high - draft.x.low)
        return float(np.clip((cell_width - 50) * shape, 50, min(1.7 * cell_width, 270)))
    height = float(np.clip(0.56 * cell_width, 62, 175))
    if panel.y_ticks:
        names = [lettered(name, language) for name in panel.y_ticks.values()]
        lines = max(len(wrap(name, _label_room(cell_width), 2)) for name in names)
        needed = len(names) * (lines * LINE_HEIGHT + 2.5)
        only_rows = any(isinstance(layer, Cells) for layer in panel.layers)
        return min(max(needed, min(height, 24 * len(names)) if only_rows else height), 1400)
    return height


def _label_room(cell_width: float) -> float:
    return 0.36 * cell_width


def _left_axis(draft: _Draft, height: float, cell_width: float, language: Language) -> LeftAxis:
    ticks = named_ticks(draft.panel.y_ticks, language)
    ticks = ticks or number_ticks(draft.y, max(4, min(8, int(height / 17))), language)
    return left_axis(ticks, draft.y_label, draft.y, height, _label_room(cell_width))


def _right_margin(drafts: Sequence[_Draft]) -> float:
    tagged = any(
        isinstance(layer, Guide) and layer.kind in GUIDE_TAGS and layer.y is not None
        for draft in drafts
        for layer in draft.panel.layers
    )
    return 23 if tagged else 13


def _plot(draft: _Draft, room: Box) -> Plot:
    if not _is_map(draft):
        return Plot(room, draft.x, draft.y)
    across, down = draft.x.high - draft.x.low, draft.y.high - draft.y.low
    unit = min(room.width / across, room.height / down)
    # A long thin map is given more sea, so that its axes keep room for their labels.
    width, height = max(unit * across, min(room.width, 60)), max(unit * down, 50)
    scales = [
        evolve(scale, low=scale.low - extra / 2, high=scale.high + extra / 2)
        for scale, extra in ((draft.x, width / unit - across), (draft.y, height / unit - down))
    ]
    return Plot(Box(room.left, room.top, width, height), *scales)


def _place(
    draft: _Draft, cell: Box, room: Box, title: list[str], left: LeftAxis, language: Language
) -> PlacedPanel:
    plot = _plot(draft, room)
    box = plot.box
    ticks = named_ticks(draft.panel.x_ticks, language)
    if not ticks:
        ticks = horizontal_ticks(plot.x_scale, box.width, language)
        # A wide label at the very end of the axis would reach into the next panel.
        ticks = [t for t in ticks if plot.x(t[0]) + text_width(t[1]) / 2 <= cell.right + 2]
    bottom = bottom_axis(ticks, draft.x_label, plot.x_scale, box.width, box.left - cell.left)
    legend = arrange_legend(draft.entries, cell.width - 2 * MARGIN)
    legend_left = max(cell.left + MARGIN, min(box.left, cell.right - MARGIN - legend.width))
    legend_top = box.bottom + bottom.height + 3
    cell = cell._replace(height=legend_top + legend.height + 7 - cell.top)
    legend_at = legend_left, legend_top
    return PlacedPanel(
        draft.panel, draft.styles, cell, plot, title, left, bottom, legend, legend_at
    )


def lay_out(figure: Figure, language: Language) -> Layout:
    columns = _columns(figure)
    width = WIDE if columns > 1 or any(map(_is_grid, figure.panels)) else NARROW
    cell_width = width / columns
    drafts = _drafts(figure, columns, language)
    shared = _share_entries([draft.entries for draft in drafts], columns) if drafts else []
    if shared:
        drafts = [evolve(draft, entries=[]) for draft in drafts]
    rows = [range(i, min(i + columns, len(drafts))) for i in range(0, len(drafts), columns)]
    heights = [max(_plot_height(drafts[i], cell_width, language) for i in row) for row in rows]
    lefts = [
        _left_axis(draft, heights[i // columns], cell_width, language)
        for i, draft in enumerate(drafts)
    ]
    indents = [
        max((a.width for a in lefts[c::columns]), default=0) + MARGIN for c in range(columns)
    ]
    right = _right_margin(drafts)
    # Every plot is as wide as the others, whatever its column needs for labels.
    plot_width = max((width - sum(indents)) / columns - right, 20)
    edges = np.r_[0, np.cumsum([indent + plot_width + right for indent in indents])].tolist()

    placed: list[PlacedPanel] = []
    top = 0.0
    for row, height in zip(rows, heights, strict=True):
        titles = [
            wrap(lettered(drafts[i].panel.title, language), plot_width + right, bold=True)
            for i in row
        ]
        head = max(map(len, titles)) * LINE_HEIGHT + MARGIN + 7
        for column, i in enumerate(row):
            cell = Box(edges[column], top, edges[column + 1] - edges[column], 0)
            room = Box(cell.left + indents[column], top + head, plot_width, height)
            placed.append(_place(drafts[i], cell, room, titles[column], lefts[i], language))
        top = math.ceil(max(placed[i].cell.bottom for i in row))
    return Layout(max(width, math.ceil(edges[-1] - 0.01)), placed, shared)
