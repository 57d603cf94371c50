"""A drawn figure as part of a page."""

import base64
import re

from attrs import frozen
from markupsafe import Markup

# CSS pixels to a point, at which a figure's text is a little smaller than the page's.
_ENLARGEMENT = 1.62
# On a phone, a part of a figure that is wider than this many points would be too small to read.
_WIDEST_PART = 390
_TAG = re.compile(r"<[^<>]*>")


@frozen
class Embedded:
    """`parts` are views of the figure that a phone stacks. A `wide` one has none, and scrolls."""

    whole: Markup
    parts: list[Markup]
    width: int
    wide: bool


def embed_png(image: bytes, description: str) -> Embedded:
    # The width is in the file's header, in pixels of a third of a point.
    points = int.from_bytes(image[16:20], "big") / 3
    data = base64.b64encode(image).decode()
    tag = Markup('<img alt="{}" src="data:image/png;base64,{}">').format(description, data)
    return Embedded(tag, [], round(points * _ENLARGEMENT), points > _WIDEST_PART)


def embed_svg(image: bytes, description: str, prefix: str) -> Embedded:
    """Inline, so that its text can be searched. `prefix` keeps its ids apart from others'."""
    svg = image.decode()
    svg = re.sub(r"<title>[^<]*</title>|<style[^>]*>[^<]*</style>", "", svg[svg.index("<svg") :])
    opening, _, content = svg.partition(">")
    view = re.search(r'viewBox="([^"]*)"', opening)
    if view is None:
        raise ValueError("an SVG figure must have a viewBox")

    def rename(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", tag[0])

    # Users' text is between tags and never in one, so it is left as it is.
    content = _TAG.sub(rename, content)
    whole = Markup('<svg viewBox="{}" role="img" aria-label="{}">').format(view[1], description)
    points = float(view[1].split()[2])
    boxes = re.findall(r'<g id="([\w-]+)" data-box="([^"]*)">', content)
    widths = [float(box.split()[2]) for _, box in boxes]
    parts = []
    wide = points > _WIDEST_PART
    if wide and boxes and points / 2.6 < widths[0] and max(widths) <= _WIDEST_PART:
        template = Markup('<svg viewBox="{}" style="width:{:.0f}%"><use href="#{}"/></svg>')
        parts = [
            template.format(box, 100 * width / max(widths), name)
            for (name, box), width in zip(boxes, widths, strict=True)
        ]
    return Embedded(
        whole + Markup(content), parts, round(points * _ENLARGEMENT), wide and not parts
    )
