"""Numbers, dates, codes and missing values."""

import pandas as pd
import pytest

from stockward import Column, InputError, Schema
from stockward.sources import Layout
from stockward.tables.reader import conform_frame
from tests.core.tables.helpers import NAN, SERIES, YEAR, column_of, read, refusal, rows, warned

NUMBER = Column("v", allow_missing=True)
DATE = Column("date", "date")


def values(cells, column=NUMBER, delimiter=",", **layout):
    return [row[0] for row in rows(*column_of(cells, column, delimiter), **layout)]


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected"),
    [
        (",", ["1e3", "4.81E+14", "+2", ".5", "5.", "−3", "007"], [1e3, 4.81e14, 2, 0.5, 5, -3, 7]),
        (",", ["7.498"], [7.498]),
        ("\t", ["7.498"], [7.498]),
        (",", ["7,498", "1,234.5"], [7498, 1234.5]),
        (",", ["7,498", "1,234,567"], [7498, 1234567]),
        (",", ["7,498", "0,512"], [7.498, 0.512]),
        (",", ["7 498", "1\xa0234.5", "1\u202f000\u202f000", "1'200"], [7498, 1234.5, 1e6, 1200]),
        (";", ["7,498", "12,5", "1,5e3", "1 234,567"], [7.498, 12.5, 1500, 1234.567]),
        (";", ["7.498", "12.5"], [7.498, 12.5]),
        (";", ["7.498", "1.234,5"], [7498, 1234.5]),
        (";", ["1234,567"], [1234.567]),
        (",", ["0", "", "NA", "-", "n/a", "NaN", "n.d.", "—", "#N/A"], [0] + [None] * 8),
    ],
)
def test_numbers(delimiter, cells, expected):
    assert values(cells, delimiter=delimiter) == expected


@pytest.mark.parametrize(
    ("delimiter", "cells"),
    [
        (",", ["7,498"]),
        (",", ["7,498", "512", "8,120"]),
        (",", ["7,498", "0.512"]),
        (",", ["7,498", "8.120"]),
        ("\t", ["7,498"]),
        (";", ["7,498"]),
        (";", ["7.498"]),
        (";", ["7.498", "12,5"]),
    ],
)
def test_a_number_that_reads_two_ways_is_refused(delimiter, cells):
    message = refusal(*column_of(cells, NUMBER, delimiter))
    assert f'line 2, column "v": "{cells[0]}" can be read two ways' in message


@pytest.mark.parametrize("mark", ",.")
def test_the_stock_file_settles_it(mark):
    assert values([f"7{mark}498"], delimiter=";", decimal=mark) == [7.498]
    assert values([f"7{mark}498"], delimiter=";", thousands=mark) == [7498]
    assert values([f"7{mark}498"], delimiter=";", thousands=" ") == [7.498]


def test_other_columns_settle_it():
    schema = Schema([Column("a"), Column("b")])
    assert rows("a;b\n7,498;0,5\n", schema) == [[7.498, 0.5]]
    assert rows('a,b\n"7,498",0.5\n', schema) == [[7498, 0.5]]
    assert "two ways" in refusal("a;b\n7,498;0.5\n", schema)


def test_a_count_has_no_decimals():
    assert values(["7,498", "1,000"], Column("n", "integer")) == [7498, 1000]
    assert "two ways" in refusal(*column_of(["1,000"], Column("n", "integer")))
    assert "whole number" in refusal(*column_of(["7.498"], Column("n", "integer")))


def test_many_grouped_numbers_beside_hundreds_are_thousands_with_a_warning():
    numbers = [512, *range(1001, 30000, 2500)]
    cells = [f"{number:,}" for number in numbers]
    assert values(cells) == numbers
    assert "comma between thousands" in warned(*column_of(cells, NUMBER))


@pytest.mark.parametrize(
    "cell",
    ["inf", "-Infinity", "1e999", "1_000", "0x10", "1.2.0", "12 34", "1,23,4", "<5", "10³", "5 t",
     "(12)", "1-2", "45%", "TRUE", "1e", "٣"],
)  # fmt: skip
def test_what_is_not_a_number(cell):
    assert f'"{cell}" is not a number' in refusal(*column_of([1, cell, 2], NUMBER))


def test_one_column_has_one_decimal_mark():
    assert '"1,23" is not a number with' in refusal(*column_of(["1.5", "1,23", "2.5"], NUMBER))
    assert "line 2" in refusal(*column_of(["1.5"], NUMBER), decimal=",")


def test_footnote_marks_are_dropped_with_a_warning():
    content = "year,value\n2019*,5\n2020 (p),1 200†\n2021¹,7\n"
    assert rows(content) == [[2019, 5], [2020, 1200], [2021, 7]]
    assert "footnote mark" in warned(content)


@pytest.mark.parametrize("code", ["-9", "-99", "-999", "-9.0", "-9999", "-99.9"])
def test_codes_for_missing_are_never_data(code):
    assert "looks like a code" in refusal(*column_of([1, code], NUMBER))
    assert values([1, code], missing=(float(code),)) == [1, None]
    assert values([1, code], missing=(code,)) == [1, None]
    assert values([1, code], not_missing=(float(code),)) == [1, float(code)]


def test_na_can_be_a_code():
    area = Column("area", "text")
    assert "not_missing" in refusal(*column_of(["NA", "NB"], area))
    assert values(["NA", "ND"], area, not_missing=("NA",)) == ["NA", "ND"]
    assert values(["NA", "nb."], Column("area", "text", choices=("NA", "NB"))) == ["NA", "NB"]


def test_codes_stay_as_written():
    station = Column("station", "text")
    cells = ["007", "1.10", "1.1", "1e3", "Gaspe\u0301"]
    assert values(cells, station) == ["007", "1.10", "1.1", "1e3", "Gaspé"]
    assert values(["12.0", "7.0"], station) == ["12", "7"]
    assert values(["4t", "4T", "4T"], station) == ["4T"] * 3
    assert '"4t" was taken for a more common' in warned(*column_of(["4t", "4T", "4T"], station))


def test_proportions():
    share = Column("p", proportion=True)
    assert values(["0.5", "45%", "100 %", "0"], share) == [0.5, 0.45, 1, 0]
    assert "percentage" in refusal(*column_of([0.5, 45], share))


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (Column("v", positive=True), "0", "is zero"),
        (Column("v", minimum=0), "-1", "is negative"),
        (Column("v", minimum=5), "4", "is below 5"),
        (Column("v", maximum=5), "6", "is above 5"),
        (Column("v"), "", "is missing"),
        (Column("v"), "#DIV/0!", "spreadsheet error"),
        (Column("v", "boolean"), "maybe", "neither true nor false"),
        (Column("v", "text", choices=("M", "F")), "X", 'one of "M", "F"'),
    ],
)
def test_ranges(column, cell, message):
    assert message in refusal(*column_of([cell], column))


def test_years_and_seasons():
    cells = ["1999/00", "2000-01", "2001–2002", "2002.0", "2 003", "2,004", "2005-06-30"]
    assert values(cells, YEAR) == list(range(1999, 2006))


@pytest.mark.parametrize(
    "cell", ["21", "2021/23", "2019-2021", "2021.5", "20210", "-1e30820", "1905-07-13"]
)
@pytest.mark.filterwarnings("error")
def test_what_is_not_a_year(cell):
    assert "is not a year" in refusal(*column_of([2000, cell, 2001], YEAR))


@pytest.mark.parametrize(
    "cell",
    ["2024-01-31", "2024/1/31", "20240131", "31/01/2024", "1/31/2024", "31.01.2024", "31-Jan-24",
     "31 janv. 2024", "January 31, 2024", "31JAN2024", "mercredi 31 janvier 2024", "1/31/24",
     "2024-01-31T23:30:00Z", "2024-01-31 23:30", "1/31/2024 11:30:00 PM", "2024-Jan-31", "45322"],
)  # fmt: skip
def test_dates(cell):
    assert values([cell], DATE) == [pd.Timestamp("2024-01-31")]


def test_the_order_of_day_and_month_is_never_guessed():
    assert "date_order" in refusal(*column_of(["01/02/2024", "03/04/2024"], DATE))
    assert "date_order" in refusal(*column_of(["24/01/23"], DATE))
    assert "date_order" in refusal(*column_of(["13/02/2024", "14/02/2024", "02/15/2024"], DATE))
    assert values(["01/02/2024", "13/02/2024"], DATE)[0] == pd.Timestamp("2024-02-01")
    assert values(["01/02/2024"], DATE, date_order="mdy") == [pd.Timestamp("2024-01-02")]
    assert values(["98/01/02"], DATE, date_order="ymd") == [pd.Timestamp("1998-01-02")]


@pytest.mark.parametrize("cell", ["2023-02-29", "2024", "19000", "5 jui 2024", "0000-00-00"])
def test_what_is_not_a_date(cell):
    assert "is not a date" in refusal(*column_of(["2024-01-01", cell, "2024-01-02"], DATE))


def test_the_year_comes_from_a_date_where_there_is_no_other():
    assert rows("date,value\n31/12/2020,1\n01/01/2021,2\n") == [[2020, 1], [2021, 2]]
    assert rows("date,value\n01/02/2020,1\n") == [[2020, 1]]


def test_types_are_those_that_column_documents():
    kinds = ["number", "integer", "year", "text", "date", "boolean"]
    content = ",".join(kinds) + "\n1,2,2020,a,2020-01-01,oui\n"
    strict = read(content, Schema([Column(kind, kind) for kind in kinds])).frame
    assert list(map(str, strict.dtypes)) == [
        *("float64", "int64", "int64", "str", "datetime64[us]", "bool")
    ]
    schema = Schema([Column(kind, kind, allow_missing=True) for kind in kinds])
    lenient = read(content + "NA,NA,NA,NA,NA,NA\n", schema).frame
    assert list(map(str, lenient.dtypes)) == [
        *("float64", "float64", "float64", "str", "datetime64[us]", "boolean")
    ]
    assert lenient.iloc[1].isna().all()


def test_all_problems_come_at_once_and_long_lists_are_cut():
    limits = [Column(name, allow_missing=True) for name in ("lower", "value", "upper")]
    schema = Schema([YEAR, *limits], key=("year",), ordered=(("lower", "value", "upper"),))
    lines = ["year,lower,value,upper", "2000,5,,1", "2000,1,2,3"]
    problems = refusal("\n".join(lines + [f"{2001 + i},1,x,3" for i in range(50)]), schema)
    assert "line 2: lower 5 is above upper 1" in problems
    assert "line 3: year 2000 is repeated (also on line 2)" in problems
    assert problems.count('"x" is not a number') == 5
    assert 'column "value": 45 more where the value is not a number' in problems


def test_bad_records_are_left_out_and_listed():
    licence = Column("licence", "integer", confidential=True)
    schema = Schema([licence, Column("traps", positive=True, leave_out_invalid=True)])
    table = read("licence,traps\n1,5\n2,x\n3,\n4,0\n5,-9\n6,7\n", schema)
    assert table.frame["licence"].tolist() == [1, 6]
    assert table.origin["line"].tolist() == [2, 7]
    assert [(row.line, row.column) for row in table.left_out] == [(n, "traps") for n in range(3, 7)]
    assert table.left_out[0].reason.en == "the value is not a number"
    assert "two ways" in refusal('licence,traps\n1,"1,200"\n2,5\n', schema)
    assert "line 2" in refusal("licence,traps\n1,x\n", schema)


@pytest.mark.parametrize("content", ["id,n\n77123x,1\n", "id,n\n77123,1\n77123,2\n", "77123,1\n"])
def test_no_message_quotes_a_confidential_cell(content):
    schema = Schema([Column("id", "integer", confidential=True), Column("n")], key=("id",))
    assert "77123" not in refusal(content, schema)


def test_a_quoted_cell_cannot_drive_the_terminal():
    assert "\x1b" not in refusal("year,value\n2020,\x1b[2J1\n")


def test_a_table_names_its_rows_and_its_own_headers():
    table = read("Année,Valeur\n2021,1\n2020,2\n")
    assert table.place(0, "value").en == 'a.csv, line 3, column "Valeur"'
    assert table.place(0, "value").fr == "a.csv, ligne 3, colonne « Valeur »"


def test_a_steps_output_passes_the_same_checks():
    def conform(estimates, schema=SERIES, **layout):
        frame = pd.DataFrame({"year": [2021, 2020], "estimate": estimates, "sex": ["F", None]})
        return conform_frame(frame, "survey.index", schema, Layout(**layout))

    table = conform([0.1 + 0.2, NAN])
    assert table.frame["value"].tolist() == pytest.approx([NAN, 0.1 + 0.2], 0, 0, nan_ok=True)
    assert table.place(1).en == "survey.index, year 2021"
    assert len(conform([1, 2], where={"sex": "F"}).frame) == 1
    assert conform([-9.0, 1], Schema([Column("value")])).frame["value"][0] == -9
    with pytest.raises(InputError, match=r'index, year 2020, column "estimate": "-1" is negative'):
        conform([1, -1.0])
    with pytest.raises(InputError, match="not a number"):
        conform([1, float("inf")])
