"""Coloured cells: grids of years and ages, and maps."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import matplotlib
import numpy as np
from attrs import frozen

from stockward.figures import Cells
from stockward.report.plot.canvas import DPI, Canvas
from stockward.report.plot.frame import Plot
from stockward.report.plot.lettering import FONT_SIZE, text_width
from stockward.report.plot.scales import Scale, spacing
from stockward.report.plot.styles import INK, Style
from stockward.report.vocabulary import format_quantity
from stockward.text import Language

if TYPE_CHECKING:
    from stockward.arrays import Floats, Integers

_SHADES = 65
# More cells than these are drawn as pixels, which makes a much smaller file.
_MOST_RECTANGLES, _MOST_MAP_RECTANGLES = 2500, 500
# A log scale that reached down to a model's near-zeros would paint all the rest one colour.
_LOG_RANGE = 1e5


@frozen
class ColourScale:
    """`floored` says that some values are below the scale, and take its first colour."""

    scale: Scale
    diverging: bool
    floored: bool = False

    @property
    def palette(self) -> np.ndarray:
        # viridis gets steadily lighter, so it also reads in grey.
        colours = matplotlib.colormaps["RdBu_r" if self.diverging else "viridis"]
        margin = 0.08 if self.diverging else 0
        return colours(np.linspace(margin, 1 - margin, _SHADES), bytes=True)

    def shades(self, values: Floats) -> Integers:
        return np.round(self.scale.fraction(values) * (_SHADES - 1)).astype(np.int64)


def fit_colours(layers: Sequence[Cells]) -> ColourScale:
    values = np.concatenate([layer.value for layer in layers])
    values = values[np.isfinite(values)]
    if layers[0].scale == "diverging":
        reach = float(np.abs(values).max(initial=0)) or 1.0
        return ColourScale(Scale(-reach, reach), diverging=True)
    if not values.size:
        return ColourScale(Scale(0, 1), diverging=False)
    low, high = float(values.min()), float(values.max())
    if layers[0].scale == "log" and high > 0:
        floor = max(float(values[values > 0].min()), high / _LOG_RANGE)
        floor = floor if floor < high * 0.999 else high / 10
        return ColourScale(Scale(floor, high, log=True), diverging=False, floored=low < floor)
    if high - low <= 1e-9 * abs(high):
        low, high = min(low, 0), max(high, 0) if high else 1
    whole = bool((values == np.round(values)).all())
    return ColourScale(Scale(low, high, whole=whole), diverging=False)


def _lattice(x: Floats, y: Floats) -> tuple[Integers, Integers] | None:
    """Each cell's column and row, if the cells are those of an upright grid."""
    steps = [(along - along.min()) / spacing(along) for along in (x, y)]
    if any(np.abs(s - np.round(s)).max() > 0.05 or s.max() > 4000 for s in steps):
        return None
    column, row = (np.round(s).astype(np.int64) for s in steps)
    # The centres of a rotated grid can lie on a finer upright one, where no two cells touch.
    occupied = np.zeros((column.max() + 2, row.max() + 2), dtype=bool)
    occupied[column, row] = True
    touching = occupied[column + 1, row] | occupied[column, row + 1]
    return (column, row) if touching.mean() > 0.3 or len(x) < 3 else None


def _is_table(x: Floats, y: Floats) -> bool:
    """Whether the cells are in rows and columns, however unevenly spaced."""
    return len(np.unique(x)) * len(np.unique(y)) <= 8 * len(x)


def draw_cells(
    canvas: Canvas, plot: Plot, cells: Cells, colours: ColourScale, is_map: bool, language: Language
) -> None:
    placed = np.isfinite(cells.x) & np.isfinite(cells.y)
    x, y, value = cells.x[placed], cells.y[placed], cells.value[placed]
    if not np.isfinite(value).any():
        return
    lattice = _lattice(x, y)
    if len(x) <= (_MOST_MAP_RECTANGLES if is_map else _MOST_RECTANGLES) and (
        lattice is not None or cells.annotate or (not is_map and _is_table(x, y))
    ):
        _draw_rectangles(canvas, plot, Cells(x, y, value), colours, is_map)
        if not is_map or cells.annotate:
            _annotate(canvas, plot, Cells(x, y, value, annotate=cells.annotate), colours, language)
        return
    shape = round(plot.box.height * DPI / 72), round(plot.box.width * DPI / 72)
    if lattice is not None and not (plot.x_scale.log or plot.y_scale.log):
        owner = _lattice_owners(plot, x, y, lattice, shape)
    else:
        centres = np.column_stack([plot.y(y) - plot.box.top, plot.x(x) - plot.box.left])
        owner = _nearest_owners((centres * DPI / 72).astype(np.float32).tobytes(), shape)
    # The last colour, which is clear, is that of the pixels that no cell owns.
    paint = np.zeros((len(x) + 1, 4), dtype=np.uint8)
    known = np.flatnonzero(~np.isnan(value))
    paint[known] = colours.palette[colours.shades(value[known])]
    canvas.image(plot.box, paint[owner])


def _lattice_owners(
    plot: Plot, x: Floats, y: Floats, lattice: tuple[Integers, Integers], shape: tuple[int, int]
) -> Integers:
    """The cell that each pixel shows, or -1."""
    column, row = lattice
    grid = np.full((row.max() + 2, column.max() + 2), -1)
    grid[row, column] = np.arange(len(x))
    found = []
    for along, scale, pixels, size in zip(
        (y, x), (plot.y_scale, plot.x_scale), shape, grid.shape, strict=True
    ):
        centres = scale.low + (np.arange(pixels) + 0.5) / pixels * (scale.high - scale.low)
        index = np.round((centres - along.min()) / spacing(along)).astype(np.int64)
        found.append(np.where((index >= 0) & (index < size), index, -1))
    return grid[np.ix_(found[0][::-1], found[1])]


@lru_cache(maxsize=2)
def _nearest_owners(packed_centres: bytes, shape: tuple[int, int]) -> Integers:
    """The nearest cell to each pixel, or -1 beyond the cells. Panels often share one grid."""
    from scipy.spatial import KDTree

    centres = np.frombuffer(packed_centres, dtype=np.float32).reshape(-1, 2)
    distinct = np.unique(centres.view(np.complex64).ravel(), return_index=True)[1]
    tree = KDTree(centres[distinct], balanced_tree=False)
    sample = tree.data[:: max(1, tree.n // 2000)]
    neighbours = np.minimum(tree.query(sample, k=[2, min(5, max(tree.n, 2))])[0], max(shape))
    nearest, fourth = np.median(neighbours, axis=0)
    regular = np.subtract(*np.quantile(neighbours[:, 0], [0.75, 0.25])) < 0.2 * nearest
    # Half a cell's diagonal on a regular grid; more on another, to leave no holes between cells.
    reach = 0.52 * np.hypot(nearest, fourth) if regular else np.quantile(neighbours[:, 1], 0.9)
    reach = min(max(reach, 0.8), max(shape) / 8)
    pixels = np.indices(shape).reshape(2, -1).T + 0.5
    return np.r_[distinct, -1][tree.query(pixels, distance_upper_bound=reach)[1]].reshape(shape)


def _cell_size(plot: Plot, cells: Cells) -> tuple[Floats, Floats, Floats, Floats]:
    across, down = spacing(cells.x) / 2, spacing(cells.y) / 2
    left, right = plot.x(cells.x - across), plot.x(cells.x + across)
    return left, right, plot.y(cells.y + down), plot.y(cells.y - down)


def _draw_rectangles(
    canvas: Canvas, plot: Plot, cells: Cells, colours: ColourScale, is_map: bool
) -> None:
    left, right, top, bottom = _cell_size(plot, cells)
    # Large cells stand a little apart. Small ones overlap, or their seams would show.
    gap = 0.3 if min((right - left).min(), (bottom - top).min()) > 6 and not is_map else -0.15
    left, right, top, bottom = left + gap, right - gap, top + gap, bottom - gap
    corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
    known = ~np.isnan(cells.value)
    outlines, shades = corners.transpose(2, 0, 1)[known], colours.shades(cells.value[known])
    palette = colours.palette
    for shade in np.unique(shades):
        colour = "#" + palette[shade, :3].tobytes().hex()
        canvas.polygons(list(outlines[shades == shade]), Style(colour))


def _annotate(
    canvas: Canvas, plot: Plot, cells: Cells, colours: ColourScale, language: Language
) -> None:
    """Write each cell's value. Failing that, mark the negative ones of a diverging scale."""
    left, right, top, bottom = _cell_size(plot, cells)
    width, height = (right - left).min(), (bottom - top).min()
    known = np.isfinite(cells.value)
    x, y, values = plot.x(cells.x[known]), plot.y(cells.y[known]), cells.value[known]
    dark = colours.palette[colours.shades(values), :3] @ [0.299, 0.587, 0.114] < 135
    if cells.annotate:
        largest = np.abs(values).max()
        whole = largest >= 100 or (values == np.round(values)).all()
        spec = ".0f" if whole else ".1f" if largest > 1 else ".2f" if largest >= 0.1 else ".2g"
        texts = [format_quantity(value, language, spec) for value in values]
        size = min(7.5, height - 1, FONT_SIZE * (width - 1) / max(map(text_width, texts)))
        if size >= 4.5:
            size = round(size, 1)
            for across, down, text, on_dark in zip(x, y, texts, dark, strict=True):
                colour = "white" if on_dark else INK
                canvas.text(across, down + 0.35 * size, text, "center", colour=colour, size=size)
            return
    if colours.diverging and min(width, height) >= 4:
        half = min(width / 4, 2)
        for colour, these in (("white", dark), (INK, ~dark)):
            across, down = x[these & (values < 0)], y[these & (values < 0)]
            canvas.segments(across - half, down, across + half, down, Style(colour, 0.6))
