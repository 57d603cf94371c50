"""Look through an Excel 97-2003 workbook for what calamine would miss or choke on.

As for newer workbooks (see zipped.py), that is error cells and sheets of a huge size. The file is
a compound document [MS-CFB] whose "Workbook" stream is a run of records [MS-XLS].
"""

import struct
from collections.abc import Iterator, Sequence

from stockward.tables.zipped import is_too_large, too_many_cells

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64

_FORMULA, _EOF, _SHEET, _MULRK, _DIMENSIONS, _BOOLERR = 0x06, 0x0A, 0x85, 0xBD, 0x200, 0x205
_CELLS = {_FORMULA, _MULRK, _BOOLERR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}


def error_cells(content: bytes, name: str) -> dict[int, dict[tuple[int, int], str]]:
    """The error cells of each sheet, by row and column. Damage raises what it may."""
    stream = _workbook_stream(content)
    starts = [_numbers(data[:4])[0] for kind, data in _records(stream, 0) if kind == _SHEET]
    if len(set(starts)) < len(starts):
        raise ValueError("two sheets share their cells")
    errors: dict[int, dict[tuple[int, int], str]] = {}
    # calamine holds all the sheets at once.
    area = filled = 0
    for sheet, start in enumerate(starts):
        rows = columns = 0
        for kind, data in _records(stream, start):
            if kind == _DIMENSIONS:
                _check_dimensions(data)
            elif kind in _CELLS:
                row, column = struct.unpack_from("<HH", data)
                count = (len(data) - 6) // 6 if kind == _MULRK else 1
                rows, columns = max(rows, row + 1), max(columns, column + count)
                filled += count
                if (code := _error_code(kind, data)) is not None:
                    errors.setdefault(sheet, {})[row, column] = _ERRORS.get(code, "#NUM!")
        area += rows * columns
        if is_too_large(area, 1, filled):
            raise too_many_cells(name)
    return errors


def _check_dimensions(data: bytes) -> None:
    top, bottom, left, right = struct.unpack_from("<IIHH" if len(data) > 10 else "<HHHH", data)
    if bottom > 65536 or right > 256 or (bottom and right and (top >= bottom or left >= right)):
        raise ValueError("a sheet declares a size that the format does not allow")


def _error_code(kind: int, data: bytes) -> int | None:
    if kind == _BOOLERR and data[7]:
        return data[6]
    if kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
        return data[8]
    return None


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _EOF:
            return
        yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 4}I", data)


def _follow(start: int, table: Sequence[int], data: bytes, size: int) -> bytes:
    """The sectors of one stream, each of which names the next in `table`."""
    sectors: list[bytes] = []
    while start < _LAST_SECTOR:
        if len(sectors) > len(data) // size:
            raise ValueError("a stream runs in a circle")
        sectors.append(data[start * size : (start + 1) * size])
        start = table[start]
    return b"".join(sectors)


def _workbook_stream(content: bytes) -> bytes:
    size = {9: 512, 12: 4096}[content[30]]
    data = content[size:]
    counts = _numbers(content[40:76])
    _, _, directory, _, _, small_table, _, more_tables, _ = counts
    if max(counts[i] for i in (0, 1, 6, 8)) > len(content) // size:
        raise ValueError("the header counts more sectors than the file has")
    tables = list(_numbers(content[76:512]))
    while more_tables < _LAST_SECTOR:
        *listed, more_tables = _numbers(data[more_tables * size : (more_tables + 1) * size])
        tables += listed
        if len(tables) > len(content):
            raise ValueError("the list of tables runs in a circle")
    used = [sector for sector in tables if sector < _LAST_SECTOR]
    if len(set(used)) < len(used) or max(used) > len(data) // size:
        raise ValueError("a table is listed twice, or lies outside the file")
    table = _numbers(b"".join(data[sector * size : (sector + 1) * size] for sector in used))
    entries = _follow(directory, table, data, size)
    streams = {
        entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]: _numbers(
            entries[at + 116 : at + 124]
        )
        for at in range(0, len(entries), 128)
    }
    if any(length > len(content) for _, length in streams.values()):
        raise ValueError("a stream is longer than the file")
    small = _follow(_numbers(entries[116:120])[0], table, data, size)
    small_sectors = _numbers(_follow(small_table, table, data, size))
    start, length = streams.get("Workbook") or streams["Book"]
    if length < _SMALL_STREAM:
        return _follow(start, small_sectors, small, _SMALL_SECTOR)
    return _follow(start, table, data, size)
