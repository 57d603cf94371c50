"""Tables as CSV that a spreadsheet opens safely."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@")


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else "" if math.isnan(value) else str(value)
    if value is None or isinstance(value, int):
        return value
    text = str(value).replace("\0", "")
    # A spreadsheet would run this as a formula; after an apostrophe it is text.
    if text.startswith(("\t", "\r")) or text.lstrip().startswith(_FORMULA_STARTS):
        return text if _is_number(text) else f"'{text}"
    return text


def _is_number(text: str) -> bool:
    return text.lstrip("-").replace(".", "", 1).isdecimal() and not text.startswith("--")


def csv_text(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    """Missing values are empty cells, and numbers keep every digit."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> bytes:
    text = csv_text(header, rows)
    # Excel garbles accents unless the file starts with a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
