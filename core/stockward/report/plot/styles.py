"""How each layer looks. Series differ in dash, marker or hatching as well as in colour."""

from collections.abc import Sequence
from itertools import count

from attrs import evolve, frozen

from stockward.figures import Band, Bars, Guide, Layer, Line, Points

INK = "#1d2733"
MUTED = "#55616e"
RED = "#c0272d"
GREEN = "#1b7a43"

# Red and green are kept for the reference points.
_COLOURS = (
    "#1f4e79", "#d9730d", "#2a9db5", "#8a4fa3", "#8c6d1f", "#d1609b",
    "#333333", "#5b8fe0", "#a04a2a", "#7f8f2a", "#5246b8", "#7d8791",
)  # fmt: skip
_DASHED, _DOTTED = (5.0, 2.2), (1.2, 1.8)
_DASHES = ((), _DASHED, (6, 1.8, 1.2, 1.8), _DOTTED, (10, 2.5), (5, 1.6, 1.2, 1.6, 1.2, 1.6))
_NAMED_DASHES = {"solid": (), "dashed": _DASHED, "dotted": _DOTTED}
_MARKERS = "os^Dv<>pP*Xh"
_HATCHES = (
    "", "////", "----", "\\\\\\\\", "xxxx", "||||", "++++", "//", "--", "\\\\", "xx", "++",
)  # fmt: skip
BAND_OPACITY = 0.18


@frozen
class Style:
    colour: str = INK
    width: float = 1.4
    dash: tuple[float, ...] = ()
    round: bool = False
    opacity: float | None = None
    marker: str = ""
    marker_size: float = 3.6
    hollow: bool = False
    hatch: str = ""


FAINT = Style("#9aa3ad", 0.6)
GRID = Style("#e4e8ec", 0.5)
AXIS = Style("#77828e", 0.6)
BUBBLE = Style(_COLOURS[0], marker="o", opacity=0.7)
_GUIDES = {
    "lrp": Style(RED, 1.6, (0.01, 2.8), round=True),
    "usr": Style(GREEN, 1.6, (0.01, 5.0), round=True),
    "threshold": Style(INK, 0.9, (6, 2, 1.2, 2)),
    "plain": Style(MUTED, 0.7),
}
_GUIDE_DASHES = ((3, 2), (1, 1.6), (9, 2.5), (6, 1.6, 1, 1.6, 1, 1.6), (2, 4))


def _series_numbers(layers: Sequence[Layer]) -> list[int]:
    taken = {getattr(layer, "series", None) for layer in layers}
    free = (number for number in count() if number not in taken)
    numbers: list[int | None] = []
    for layer in layers:
        number = getattr(layer, "series", None)
        faint = isinstance(layer, Line) and layer.style == "faint"
        if number is None and isinstance(layer, Line | Points | Bars) and not faint:
            number = next(free)
        numbers.append(number)
    following = None
    for place in reversed(range(len(layers))):
        if numbers[place] is None and isinstance(layers[place], Band):
            numbers[place] = next(free) if following is None else following
        if numbers[place] is not None:
            following = numbers[place]
    return [number or 0 for number in numbers]


def _line_style(line: Line, series: int, dashes: dict[tuple[float, ...], int]) -> Style:
    if line.style == "faint":
        return FAINT
    dash = _NAMED_DASHES[line.style] if line.style else _DASHES[series % len(_DASHES)]
    # A dash that another series has already would leave colour as the only difference.
    repeated = bool(line.label) and dashes.setdefault(dash, series) != series
    marker = _MARKERS[series % len(_MARKERS)] if repeated else ""
    return Style(_COLOURS[series % len(_COLOURS)], dash=dash, marker=marker)


def _guide_style(guide: Guide, named: dict[str, list[str]]) -> Style:
    style = _GUIDES[guide.kind]
    if not guide.label:
        return style
    earlier = named.setdefault(guide.kind, [])
    if str(guide.label) not in earlier:
        earlier.append(str(guide.label))
    place = earlier.index(str(guide.label))
    # A named plain guide is dashed, or a legend could not tell it from a faint line.
    place += guide.kind == "plain"
    if not place:
        return style
    return evolve(style, dash=_GUIDE_DASHES[(place - 1) % len(_GUIDE_DASHES)], round=False)


def layer_styles(layers: Sequence[Layer]) -> list[Style]:
    """The style of each layer of one panel."""
    numbered = list(zip(layers, _series_numbers(layers), strict=True))
    bars = list(dict.fromkeys(n for layer, n in numbered if isinstance(layer, Bars)))
    bands = {n for layer, n in numbered if isinstance(layer, Band)}
    overlaid = any(isinstance(layer, Line | Points) for layer in layers)
    crowded = sum(len(layer.x) for layer in layers if isinstance(layer, Points)) > 150
    dashes: dict[tuple[float, ...], int] = {}
    guides: dict[str, list[str]] = {}
    styles = []
    for layer, series in numbered:
        colour = _COLOURS[series % len(_COLOURS)]
        if isinstance(layer, Line):
            style = _line_style(layer, series, dashes)
        elif isinstance(layer, Points):
            style = Style(colour, marker=_MARKERS[series % len(_MARKERS)], hollow=layer.hollow)
            if crowded and len(layer.x) > 15:
                style = evolve(style, marker_size=2.5, opacity=0.65)
        elif isinstance(layer, Bars):
            hatch = _HATCHES[series % len(_HATCHES)] if len(bars) > 1 else ""
            style = Style(colour, hatch=hatch, opacity=0.55 if overlaid else 0.85)
        elif isinstance(layer, Band):
            edge = 0.5 if len(bands) > 1 else 0
            style = Style(colour, edge, _DASHES[series % len(_DASHES)], opacity=BAND_OPACITY)
        elif isinstance(layer, Guide):
            style = _guide_style(layer, guides)
        else:
            style = BUBBLE
        styles.append(style)
    return styles
