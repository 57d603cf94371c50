import io
import re
import struct
import zipfile
from datetime import date, datetime
from pathlib import Path

import pandas as pd
import pytest

from stockward import Column, Schema
from stockward.limits import MAX_UNPACKED_WORKBOOK_BYTES
from tests.core.tables.helpers import AGES, YEAR, read, refusal, rows, workbook

TABLE = [["year", "value"], [2020, 1.5], [2021, 7.498]]
DATES = Schema([Column("date", "date")])
XLS = (Path(__file__).parent / "simulated.xls").read_bytes()
SHEET = "xl/worksheets/sheet1.xml"


def rewritten(content, path, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == path else old.read(name))
    return packed.getvalue()


def ods(*table_rows):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="a">'
            f"{ods_row(ods_text('year'), ods_text('value'))}{''.join(table_rows)}"
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return packed.getvalue()


def ods_row(*cells, times=1):
    return (
        f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'
    )


def ods_text(text, more=""):
    start = f'<table:table-cell office:value-type="string" {more}>'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def ods_number(number, times=1):
    return (
        f'<table:table-cell office:value-type="float" office:value="{number}" '
        f'table:number-columns-repeated="{times}"/>'
    )


def test_a_sheet_as_people_lay_it_out():
    sheet = [["Indice"], [], [None, "Année", "Valeur (t)"], [None, "2020", "1,5"]]
    sheet += [[None, 2021, 7.498], [None, "Total", 8.998], ["Source : MPO"]]
    assert rows(workbook(Data=sheet, Empty=[])) == TABLE[1:]


def test_a_workbook_with_several_sheets_needs_a_name():
    content = workbook(Notes=[["Read me"]], Données=TABLE)
    assert 'the sheets "Notes", "Données"' in refusal(content)
    assert 'did you mean "Données"' in refusal(content, sheet="Donées")
    assert rows(content, sheet="donnees") == TABLE[1:]
    assert read(content, sheet="Données").place(1).en == 'a.csv, sheet "Données", row 3'


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#DIV/0!", '"#DIV/0!" is a spreadsheet error'),
        ("=B2*2", "saved without its result"),
        (True, "is not a number"),
        (date(2024, 5, 1), '"2024-05-01" is not a number'),
        ("7,498", "two ways"),
    ],
)
def test_a_cell_that_is_no_number_is_never_missing(cell, message):
    problem = refusal(workbook(a=[*TABLE, [2022, cell]]))
    assert problem.startswith('a.csv, sheet "a", row 4, column "value"')
    assert message in problem


def test_a_formula_gives_its_saved_result():
    content = workbook(a=[*TABLE, [2022, "=B2*2"], [2023, "#N/A"]])
    content = rewritten(content, SHEET, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>3</v>", xml))
    assert rows(content)[2:] == [[2022, 3], [2023, None]]


def test_dates_and_codes():
    schema = Schema([Column("date", "date"), Column("area", "text"), Column("ok", "boolean")])
    content = workbook(a=[["date", "area", "ok"], [datetime(2024, 1, 31, 23, 59), 4, True]])
    assert rows(content, schema) == [[pd.Timestamp("2024-01-31"), "4", True]]


def test_dates_that_the_spreadsheet_half_converted_are_refused():
    assert "swapped" in refusal(workbook(a=[["date"], [date(2024, 1, 2)], ["13/02/2024"]]), DATES)


def test_a_merged_label_covers_its_rows_but_a_merged_number_does_not():
    def merge(book):
        book["a"].merge_cells("A2:A3")
        book["a"].merge_cells("C2:C3")

    content = workbook(merge, a=[["year", "age", "value"], [2020, 1, 5], [None, 2]])
    schema = Schema([YEAR, Column("value", allow_missing=True)])
    assert rows(content, schema) == [[2020, 5], [2020, None]]


def test_ages_as_numbers_under_a_merged_title():
    content = workbook(a=[["Year", "Age"], [None, 1, "2+"], [2020, 5, 0]])
    assert rows(content, AGES) == [[2020, 5, 0]]


def test_xls():
    assert rows(XLS, sheet="Relevé") == TABLE[1:]
    assert rows(XLS, DATES, sheet="Relevé")[0] == [pd.Timestamp("2020-06-01")]
    assert 'row 2, column "value": "#DIV/0!"' in refusal(XLS, sheet="errors")


def test_ods():
    blank = '<table:table-cell table:number-columns-repeated="16384"/>'
    first = ods_row(ods_number(2020), ods_number(1.5))
    assert rows(ods(first, ods_row(blank, times=1_048_000))) == TABLE[1:2]
    error = ods_text("#DIV/0!", 'office:string-value="" calcext:value-type="error"')
    assert "spreadsheet error" in refusal(ods(ods_row(ods_number(2020), error)))


def test_a_far_cell_refuses_its_own_sheet_only():
    content = workbook(a=TABLE, b=TABLE)
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    content = rewritten(content, SHEET, lambda xml: xml.replace(b"</sheetData>", far))
    assert 'sheet "a": the sheet spans more than' in refusal(content, sheet="a")
    assert rows(content, sheet="b") == TABLE[1:]


@pytest.mark.parametrize(
    "far",
    [
        b'<row r="1048576">' + b"<c/>" * 9000 + b"<c><v>1</v></c></row>",
        b"<row><c t='n' r='ZZZ999999' ><v>1</v></c></row>",
    ],
    ids=["unplaced", "single quotes"],
)
def test_a_far_cell_written_another_way(far):
    end = b"</sheetData>"
    content = rewritten(workbook(a=TABLE), SHEET, lambda xml: xml.replace(end, far + end))
    assert "spans more than" in refusal(content)


def test_a_declared_size_and_formatted_empty_cells_cost_nothing():
    def inflate(xml):
        styled = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
        return xml.replace(b"A1:B3", b"A1:XFD1048576").replace(b"</sheetData>", styled)

    assert rows(rewritten(workbook(a=TABLE), SHEET, inflate)) == TABLE[1:]


def test_repeats_in_ods_and_a_far_cell_in_xls_are_refused():
    assert "spans more than" in refusal(ods(ods_row(ods_number(1, 16384), times=1_000_000)))
    assert "unpacks to more" in refusal(ods(ods_row(ods_text('<text:s text:c="2000000000"/>'))))
    number = XLS.rindex(struct.pack("<HH", 0x27E, 10)) + 4
    far = XLS[:number] + struct.pack("<HH", 65535, 65535) + XLS[number + 4 :]
    assert "spans more than" in refusal(far, sheet="errors")


def test_a_workbook_that_unpacks_to_a_huge_size_is_refused():
    packed = io.BytesIO(workbook(a=TABLE))
    with (
        zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/padding.xml", "w") as part,
    ):
        for _ in range(MAX_UNPACKED_WORKBOOK_BYTES // 1_000_000 + 1):
            part.write(bytes(1_000_000))
    content = packed.getvalue()
    assert "unpacks to more than the limit of 500 MB" in refusal(content)
    size = struct.pack("<I", MAX_UNPACKED_WORKBOOK_BYTES + 1_000_000)
    assert "damaged" in refusal(content.replace(size, struct.pack("<I", 100)))


@pytest.mark.parametrize("kind", ["xlsx", "xls", "zip", "panic"])
def test_a_damaged_workbook_is_refused(kind):
    content = {
        "xlsx": workbook(a=TABLE)[:-300],
        "xls": XLS[:2000],
        "panic": XLS.replace(struct.pack("<HH", 0x42, 2), struct.pack("<HHH", 0x42, 0, 0)[:4]),
        "zip": rewritten(workbook(a=TABLE), "xl/workbook.xml", lambda xml: xml[:100]),
    }[kind]
    assert "damaged" in refusal(content)
