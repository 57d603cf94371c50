"""Text in English and French, with numbers written as each language writes them."""

import math
import re
import string
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, Literal

from attrs import frozen

Language = Literal["en", "fr"]
LANGUAGES: tuple[Language, ...] = ("en", "fr")

_TO_FRENCH = str.maketrans({",": "\u00a0", ".": ","})
# Control characters, the overrides of writing direction, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Text on one line, with a visible mark for each character that cannot be shown."""
    return _UNPRINTABLE.sub("\ufffd", re.sub("[\t-\r]+", " ", text))


def format_number(number: float, language: Language = "en", spec: str = "") -> str:
    """Write a number for a reader.

    Without a format `spec`, integers (often years) are written plainly, and other numbers to
    three significant digits or to the unit, whichever is finer.
    """
    if not spec and not isinstance(number, Integral):
        size = abs(number)
        spec = ",.0f" if math.isfinite(size) and 100 <= size < 1e10 else ".3g"
    written = format(number, spec)
    if language == "fr":
        return written.translate(_TO_FRENCH).replace("%", "\u00a0%")
    return written


class _Formatter(string.Formatter):
    def __init__(self, language: Language) -> None:
        self.language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Text):
            return value.in_language(self.language)
        if isinstance(value, Real) and not isinstance(value, bool):
            return format_number(value, self.language, format_spec)  # type: ignore[arg-type]
        if isinstance(value, list | tuple):
            items = [self.format_field(item, format_spec) for item in value]
            decimal_commas = self.language == "fr" and any(isinstance(v, float) for v in value)
            return ("; " if decimal_commas else ", ").join(items)
        return format(value, format_spec)


@frozen(init=False)
class Text:
    """Words for a reader, in English and (unless left out) French.

    Keyword arguments fill the `{placeholders}` of both. Numbers get the language's decimal mark,
    a `Text` its matching language, and a list is joined:

        Text("F is {f:.2f} in {year}", "F vaut {f:.2f} en {year}", f=0.714, year=2020)
    """

    en: str
    fr: str | None

    def __init__(self, en: str, fr: str | None = None, /, **values: object) -> None:
        if values:
            en = _Formatter("en").vformat(en, (), values)
            fr = None if fr is None else _Formatter("fr").vformat(fr, (), values)
        self.__attrs_init__(en, fr)

    def in_language(self, language: Language) -> str:
        """The words in that language; English where there is no translation."""
        return self.fr if language == "fr" and self.fr is not None else self.en

    def __str__(self) -> str:
        return self.en


# A plain string stands for words that are the same in every language: a symbol, a place, a code.
Words = Text | str


def say(words: Words, language: Language = "en") -> str:
    return words.in_language(language) if isinstance(words, Text) else words


def join(parts: Iterable[Words], separator: str = " ") -> Text:
    items = list(parts)
    english, french = (separator.join(say(p, language) for p in items) for language in LANGUAGES)
    return Text(english, french)
