"""Finding words that a French reader would see in English."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from stockward.report.vocabulary import COMMON_TERMS
from stockward.result import Table
from stockward.text import Text

_READ_FIELDS = {
    "caption",
    "description",
    "label",
    "message",
    "notes",
    "reason",
    "remedy",
    "terms",
    "texts",
    "title",
    "unit",
    "warnings",
    "x_label",
    "x_ticks",
    "y_label",
    "y_ticks",
}
# A plain string is fine for a symbol or a name, but two lower-case words make a phrase.
_PHRASE = re.compile(r"[A-Za-z]{3,} [a-z]{2,}")
_WORD = re.compile(r"[a-z]{3,}")


def untranslated(value: Any, is_read: bool = False) -> Iterator[str]:
    if isinstance(value, Text):
        if value.fr is None:
            yield f'"{value.en}" has no French'
    elif isinstance(value, str):
        if is_read and _PHRASE.search(value):
            yield f'"{value}" has no French; make it a Text'
    elif isinstance(value, list | tuple | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from untranslated(item, is_read)
    elif attrs.has(type(value)):
        for name, item in attrs.asdict(value, recurse=False).items():
            if name != "data":
                yield from untranslated(item, name in _READ_FIELDS)
        if isinstance(value, Table):
            yield from _table(value)


def _table(table: Table) -> Iterator[str]:
    known = {*COMMON_TERMS, *table.terms}
    for name, column in table.frame.items():
        if name not in known and _WORD.search(name):
            yield f'the column "{name}" of "{table.title}" is not in the table\'s terms'
        if column.dtype.kind not in "biufM":
            yield from untranslated([cell for cell in set(column) if cell not in known], True)
