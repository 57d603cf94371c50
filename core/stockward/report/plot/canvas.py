"""A sheet of matplotlib artists at fixed positions.

There are no `Axes`: making them and their ticks takes several times as long as all the rest.
"""

import io
import re
import warnings
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox
from numpy.typing import ArrayLike

from stockward.report.plot.lettering import FONT_SIZE, font
from stockward.report.plot.styles import INK, Style

DPI = 216
# Whatever the user's matplotlibrc says, text stays text and the same figure gives the same bytes.
_STYLED = ("figure.", "font.", "hatch.", "image.", "lines.", "markers.", "patch.", "path.", "text.")
_SETTINGS: Any = {
    **{key: value for key, value in matplotlib.rcParamsDefault.items() if key.startswith(_STYLED)},
    "svg.fonttype": "none",
    "svg.hashsalt": "stockward",
    "svg.image_inline": True,
    "text.parse_math": False,
    "path.snap": False,
    "lines.scale_dashes": False,
    "hatch.linewidth": 0.6,
}


def _rounded(lengths: ArrayLike) -> np.ndarray:
    """To what no eye can see beyond, which keeps SVG files small."""
    return np.asarray(lengths, dtype=float).round(2)


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def overlaps(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def corners(self) -> list[tuple[float, float]]:
        left, top, right, bottom = self.left, self.top, self.right, self.bottom
        return [(left, top), (right, top), (right, bottom), (left, bottom)]


class _Part(Artist):
    """Artists that are drawn in order, as one named group of the SVG file."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.members: list[Artist] = []

    def draw(self, renderer: RendererBase) -> None:
        renderer.open_group("part", gid=self.name)
        for member in self.members:
            member.draw(renderer)
        renderer.close_group("part")


class Canvas:
    """Draw inside `with Canvas(...)`, a `part` at a time."""

    def __init__(self, width: float, height: float) -> None:
        self._settings = matplotlib.rc_context(_SETTINGS)
        self._size = width, height
        self._figure = Figure(
            (width / 72, height / 72), DPI, facecolor="white", edgecolor="white", frameon=True
        )
        to_inches = Affine2D().scale(1, -1).translate(0, height).scale(1 / 72)
        self._transform = to_inches + self._figure.dpi_scale_trans
        self._parts: list[_Part] = []
        self._boxes: list[Box] = []

    def __enter__(self) -> "Canvas":
        self._settings.__enter__()
        return self

    def __exit__(self, *failure: Any) -> None:
        self._settings.__exit__(*failure)

    def part(self, box: Box) -> None:
        """Start a part that can be read alone, so that a narrow page can stack the parts."""
        self._parts.append(_Part(f"part-{len(self._parts)}"))
        self._boxes.append(box)
        self._figure.add_artist(self._parts[-1])

    def _add(self, artist: Artist) -> None:
        artist.set_figure(self._figure)
        artist.set_transform(self._transform)
        self._parts[-1].members.append(artist)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: Literal["left", "center", "right"] = "left",
        *,
        colour: str = INK,
        bold: bool = False,
        size: float = FONT_SIZE,
        angle: float = 0,
    ) -> None:
        """One line of text, with its baseline through (x, y)."""
        artist = Text(
            round(x, 1),
            round(y, 1),
            text,
            color=colour,
            horizontalalignment=align,
            fontproperties=font(size, bold),
            rotation=angle,
            rotation_mode="anchor",
        )
        self._add(artist)

    def line(self, x: ArrayLike, y: ArrayLike, style: Style) -> None:
        """A line, broken at each NaN."""
        artist = Line2D(
            _rounded(x),
            _rounded(y),
            color=style.colour,
            linewidth=style.width,
            linestyle=(0, style.dash) if style.dash else "-",
            alpha=style.opacity,
            marker="none",
            solid_capstyle="round" if style.round else "butt",
            dash_capstyle="round" if style.round else "butt",
        )
        self._add(artist)

    def segments(
        self, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, style: Style
    ) -> None:
        ends = np.broadcast_arrays(*map(np.atleast_1d, (x0, x1, np.nan, y0, y1, np.nan)))
        if ends[0].size:
            self.line(np.column_stack(ends[:3]).ravel(), np.column_stack(ends[3:]).ravel(), style)

    def markers(self, x: ArrayLike, y: ArrayLike, style: Style) -> None:
        if not np.size(x):
            return
        artist = Line2D(
            _rounded(x),
            _rounded(y),
            linestyle="none",
            marker=style.marker,
            markersize=style.marker_size,
            markeredgewidth=0.8 if style.hollow or style.marker in "+x" else 0.3,
            markeredgecolor=style.colour,
            markerfacecolor="white" if style.hollow else style.colour,
            alpha=style.opacity,
        )
        self._add(artist)

    def polygons(self, outlines: Sequence[ArrayLike], style: Style) -> None:
        """Filled shapes of one style, each given by its corners."""
        if not len(outlines):
            return
        closed = [np.concatenate([c, c[:1]]) for c in map(_rounded, outlines)]
        ends = np.cumsum([len(corners) for corners in closed])
        codes = np.full(ends[-1], Path.LINETO)
        codes[ends - 1] = Path.CLOSEPOLY
        codes[np.r_[0, ends[:-1]]] = Path.MOVETO
        artist = PathPatch(
            Path(np.concatenate(closed), codes),
            facecolor=style.colour,
            edgecolor="white" if style.hatch else "none",
            linewidth=0,
            alpha=style.opacity,
            hatch=style.hatch or None,
        )
        self._add(artist)

    def image(self, box: Box, pixels: np.ndarray) -> None:
        """RGBA pixels, top row first."""
        corners = Bbox.from_extents(box.left, box.top, box.right, box.bottom)
        artist = BboxImage(
            TransformedBbox(corners, self._transform), interpolation="nearest", origin="upper"
        )
        artist.set_data(pixels)
        artist.set_figure(self._figure)
        self._parts[-1].members.append(artist)

    def save(self, format: Literal["svg", "png"], title: str) -> bytes:
        out = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            if format == "png":
                metadata = {"Title": title, "Software": None}
                FigureCanvasAgg(self._figure).print_png(out, metadata=metadata)  # type: ignore[no-untyped-call]
                return out.getvalue()
            blank = dict.fromkeys(("Date", "Creator", "Format", "Type"))
            FigureCanvasSVG(self._figure).print_svg(out, metadata=blank)  # type: ignore[no-untyped-call]
        return self._finish_svg(out.getvalue().decode(), title).encode()

    def _finish_svg(self, svg: str, title: str) -> str:
        # Arial is on every reader's machine, and narrower than the font that was measured.
        svg = re.sub(r"(<text [^>]*?)'DejaVu Sans'", r"\1Arial, Helvetica, sans-serif", svg)
        svg = re.sub(r'<g id="[a-zA-Z0-9]+_\d+">', "<g>", svg)
        for part, box in zip(self._parts, self._boxes, strict=True):
            view = " ".join(f"{length:.1f}" for length in box)
            svg = svg.replace(f'<g id="{part.name}">', f'<g id="{part.name}" data-box="{view}">')
        start = svg.index("<svg")
        body = svg.index(">", start) + 1
        safe = title.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        declaration = '<?xml version="1.0" encoding="utf-8"?>\n'
        content = re.sub(r">\n +<", ">\n<", svg[body:])
        return f"{declaration}{svg[start:body]}\n<title>{safe}</title>{content}"
