"""Make an xlsx or ods workbook safe to hand to calamine.

calamine lays a sheet out as a full rectangle, so one far cell can take all memory and end the
process. It also reads error cells, and formulas saved without a result, as empty, which would
make them missing values. So the workbook is unpacked within limits, measured, and packed again
with those cells turned into text.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.parsers import expat

from stockward.errors import InputError
from stockward.limits import MAX_SHEET_CELLS, MAX_UNPACKED_WORKBOOK_BYTES
from stockward.tables.words import UNCALCULATED
from stockward.text import Text, Words

SIGNATURE = b"PK\x03\x04"
# The one cell of what stands in for a sheet that is too large, so that others can still be read.
TOO_LARGE = "#TOO-LARGE!"
_STAND_IN = (
    '<worksheet><sheetData><row r="1"><c r="A1" t="str"><v>'
    f"{TOO_LARGE}</v></c></row></sheetData></worksheet>"
).encode()
_PIECE = 4_000_000
_MOST_PARTS = 10_000

_TAG = rb"<(?:\w+:)?"
_SHEET = re.compile(_TAG + rb"sheetData\b")
# Cells that close themselves hold only a style, and take no room.
_CELL = re.compile(_TAG + rb"""c\s(?:[^<>]*?\s)??r\s*=\s*["']([A-Za-z]*)(\d*)[^<>]*+(?<!/)>""")
_UNPLACED_CELL = re.compile(_TAG + rb"c(?:>|/>|\s(?!r=)(?![^<>]*\sr=))")
_ERROR_TYPE = re.compile(rb"""(%sc\s[^<>]*?\bt=["'])e(?=["'])""" % _TAG)
_NO_RESULT = re.compile(
    rb"""<((?:\w+:)?)c\b((?![^<>]*t="str")[^<>]*+)>\s*<\1f\b[^<>]*+(?:(?<=/)>|>[^<]*+</\1f>)\s*"""
    rb"(?:<\1v ?/>|<\1v></\1v>)?\s*</\1c>"
)
# Sizes that a file declares, and that calamine would set memory aside for.
_DECLARED = re.compile(_TAG + rb"""dimension\b[^<>]*/>|\s(?:uniqueCount|count)=["']\d{7,}["']""")
_SHARED_STRING = re.compile(_TAG + rb"si\b")
_SHARED_USE = re.compile(rb"""t=["']s["'][^<>]*>\s*%sv>(\d{1,9})""" % _TAG)
_ODS_ERROR = re.compile(rb'office:string-value=""|calcext:value-type="error"')


def too_many_cells(place: Words) -> InputError:
    return InputError(
        Text(
            "the sheet spans more than the limit of {limit:,} cells, or is nearly all empty space; "
            "delete stray cells far from the table (Ctrl+End finds them), or save it as CSV",
            "la feuille dépasse la limite de {limit:,} cellules, ou n’est presque que du vide; "
            "supprimez les cellules isolées loin du tableau (Ctrl+Fin les trouve), ou "
            "enregistrez-la en CSV",
            limit=MAX_SHEET_CELLS,
        ),
        place,
    )


def is_too_large(rows: int, columns: int, filled: int) -> bool:
    return rows * columns > min(MAX_SHEET_CELLS, 1_000_000 + 100 * filled)


def _unpacks_too_large(name: str) -> InputError:
    return InputError(
        Text(
            "the workbook unpacks to more than the limit of {limit:,} MB; save the sheet as CSV",
            "le classeur décompressé dépasse la limite de {limit:,} Mo; enregistrez la feuille "
            "en CSV",
            limit=MAX_UNPACKED_WORKBOOK_BYTES // 1_000_000,
        ),
        name,
    )


def repack(content: bytes, name: str) -> bytes:
    parts = _unpack(content, name)
    strings = next((xml for path, xml in parts.items() if "sharedstrings" in path.lower()), b"")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path in list(parts):
            xml = parts.pop(path)
            if path.lower() == "content.xml":
                _OpenDocumentSize(name).check(xml)
                xml = _ODS_ERROR.sub(b"", xml)
            elif _SHEET.search(xml):
                xml = _safe_sheet(xml, strings, name)
            archive.writestr(path, _DECLARED.sub(b"", xml[:5000]) + xml[5000:])
    return packed.getvalue()


def _unpack(content: bytes, name: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        if size > MAX_UNPACKED_WORKBOOK_BYTES or len(members) > _MOST_PARTS:
            raise _unpacks_too_large(name)
        parts = {}
        # Binary parts are left behind: pictures, macros, and the sheets of xlsb, unmeasured here.
        for member in members:
            if member.filename.lower().endswith((".xml", ".rels", "mimetype")):
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile(member.filename)
                with archive.open(member) as part:
                    # Reading a given amount holds a part to the size that it declares.
                    parts[member.filename] = part.read(member.file_size + 1)
    return parts


def _pieces(xml: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(xml):
        stop = xml.find(b"row>", start + _PIECE) + 4
        stop = stop if stop > start + _PIECE else len(xml)
        yield xml[start:stop]
        start = stop


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(letters.upper()[:8][::-1]))


def _safe_sheet(xml: bytes, strings: bytes, name: str) -> bytes:
    rows = columns = filled = 0
    if _UNPLACED_CELL.search(xml):
        rows, columns, filled = _SheetSize().measure(xml)
    else:
        for piece in _pieces(xml):
            if cells := _CELL.findall(piece):
                rows = max(rows, *(int(row[:12] or 0) for row in {row for _, row in cells}))
                columns = max(columns, *map(_column_number, {column for column, _ in cells}))
                filled += len(cells)
    if is_too_large(rows, columns, filled):
        return _STAND_IN
    _check_shared_strings(xml, strings, filled, name)
    if b't="e"' in xml or b"t='e'" in xml:
        xml = _ERROR_TYPE.sub(rb"\1str", xml)
    if re.search(rb"(?:</(?:\w+:)?f>|/>)\s*(?:%sv ?/>|%sv></|</(?:\w+:)?c>)" % (_TAG, _TAG), xml):
        xml = _NO_RESULT.sub(_as_uncalculated, xml)
    return xml


def _as_uncalculated(cell: re.Match[bytes]) -> bytes:
    attributes = re.sub(rb"""\st=["']\w*["']""", b"", cell[2])
    return b'<c%s t="str"><v>%s</v></c>' % (attributes, UNCALCULATED.encode())


def _check_shared_strings(xml: bytes, strings: bytes, filled: int, name: str) -> None:
    """Each use of a shared string is a copy of it."""
    sizes = [len(string) for string in _SHARED_STRING.split(strings)[1:]]
    if max(sizes, default=0) * filled > MAX_UNPACKED_WORKBOOK_BYTES:
        uses = (int(use[1]) for use in _SHARED_USE.finditer(xml))
        if sum(sizes[use] for use in uses if use < len(sizes)) > MAX_UNPACKED_WORKBOOK_BYTES:
            raise _unpacks_too_large(name)


def _parser() -> expat.XMLParserType:
    def refuse(*_: object) -> None:
        raise ValueError("a workbook declares no entities")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    return parser


class _SheetSize:
    """The size of an xlsx sheet in which some cells do not say where they are."""

    def __init__(self) -> None:
        self.row = self.column = self.rows = self.columns = self.filled = 0

    def measure(self, xml: bytes) -> tuple[int, int, int]:
        parser = _parser()
        parser.StartElementHandler = self._start
        parser.Parse(xml, True)
        return self.rows, self.columns, self.filled

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "c" and (cell := re.fullmatch(r"([A-Za-z]+)(\d+)", attributes.get("r", ""))):
            self.row, self.column = int(cell[2]), _column_number(cell[1].encode())
        elif tag == "c":
            self.column += 1
        elif tag in ("v", "is", "f"):
            self.rows, self.columns = max(self.rows, self.row), max(self.columns, self.column)
            self.filled += 1


class _OpenDocumentSize:
    """Counts the cells of an ods workbook, in which rows, cells and spaces can be repeated."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.row = self.column = self.columns = self.copies = self.row_copies = 0
        self.filled = self.letters = self.earlier_sheets = self.area = 0

    def check(self, xml: bytes) -> None:
        parser = _parser()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._add_letters(len(text))
        parser.Parse(xml, True)

    def _add_letters(self, count: int) -> None:
        self.letters += count * max(1, self.copies)
        if self.letters > MAX_UNPACKED_WORKBOOK_BYTES:
            raise _unpacks_too_large(self.name)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            # calamine holds all the sheets of an ods workbook at once.
            self.earlier_sheets += self.area
            self.row = self.columns = self.area = 0
        elif tag == "table:table-row":
            self.row_copies = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.row_copies, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.column, self.copies = self.column + repeats, 0
            if any(key.startswith(("office:", "table:formula")) for key in attributes):
                self.copies = repeats * self.row_copies
                self._add_cell(sum(map(len, attributes.values())))
        elif tag == "text:s":
            self._add_letters(abs(int(attributes.get("text:c", 1))))

    def _add_cell(self, letters: int) -> None:
        self.filled += self.copies
        self.columns = max(self.columns, self.column)
        self.area = self.row * self.columns
        if is_too_large(self.earlier_sheets + self.area, 1, self.filled):
            raise too_many_cells(self.name)
        self._add_letters(letters)
