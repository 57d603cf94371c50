"""The size of text, known before anything is drawn."""

from functools import cache

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ft2font import FT2Font

from stockward.report.vocabulary import with_powers_of_ten
from stockward.text import Language, Text, Words, printable, say

FONT_SIZE = 8.0
LINE_HEIGHT = 10.5
# From the middle of a line of digits down to its baseline.
HALF_HEIGHT = 2.8


@cache
def font(size: float, bold: bool) -> FontProperties:
    # matplotlib brings this font with it, so a PNG file is the same on every machine.
    return FontProperties(
        family=["DejaVu Sans"],
        style="normal",
        variant="normal",
        stretch="normal",
        weight=700 if bold else 400,
        size=size,
    )


@cache
def _advance(character: str, bold: bool) -> float:
    face: FT2Font = get_font(findfont(font(FONT_SIZE, bold)))
    if not face.get_char_index(ord(character)):
        return FONT_SIZE
    face.set_size(FONT_SIZE, 72)
    return face.load_char(ord(character)).linearHoriAdvance / 65536


def text_width(text: str, bold: bool = False) -> float:
    return sum(_advance(character, bold) for character in text)


def shorten(text: str, width: float, bold: bool = False) -> str:
    if text_width(text, bold) <= width:
        return text
    used = text_width("…", bold)
    for count, character in enumerate(text):
        used += _advance(character, bold)
        if used > width:
            return text[:count].rstrip() + "…"
    return text


def wrap(text: str, width: float, most: int = 3, bold: bool = False) -> list[str]:
    """At most `most` lines, none wider than `width`."""
    lines: list[str] = []
    for word in filter(None, text.split(" ")):
        if lines and (len(lines) == most or text_width(f"{lines[-1]} {word}", bold) <= width):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return [shorten(line, width, bold) for line in lines]


def lettered(words: Words, language: Language) -> str:
    text = str(say(words, language))
    return printable(with_powers_of_ten(text) if isinstance(words, Text) else text).strip()
