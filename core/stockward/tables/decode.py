"""Bytes to text."""

import codecs

from stockward.errors import InputError
from stockward.text import Text


def decode_text(content: bytes, name: str, encoding: str | None = None) -> str:
    """The text of a file, with every line ending as a newline."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    for candidate in [encoding] if encoding else ["utf-8-sig", "cp1252"]:
        try:
            return content.decode(candidate).replace("\r\n", "\n").replace("\r", "\n")
        except (UnicodeError, LookupError):
            continue
    raise InputError(Text("save it as UTF-8", "enregistrez-le en UTF-8"), name)
