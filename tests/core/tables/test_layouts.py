"""Delimiters, headers, and the rows that are not data."""

import pytest

from stockward import Column, InputError, Schema
from stockward.sources import Layout
from tests.core.tables.helpers import YEAR, read, refusal, rows, warned

CLEAN = [[2019, 10.5], [2020, 0], [2021, 30]]
BODY = "2019,10.5\n2020,0\n2021,30\n"
LIMITS = Schema([Column("lfa", "text"), Column("traps", "integer", allow_missing=True)])
POINTS = Schema([Column("x"), Column("y")])


@pytest.mark.parametrize(
    "header",
    [
        "year,value",
        " YEAR , Value ",
        "Année,Valeur",
        "an,estimate",
        "Year / Année,Value / Valeur",
        "Année (Year),Valeur [t]",
        '"Year\nAnnée","Value (t)\nValeur (t)"',
        "Year.Année,value_valeur",
        "Year/Année,Value/Montant",
        "Saison,value",
        "Survey index of 4T cod\n\nyear,value",
        "Exported,2024-01-31\nYear,2021\n,\nyear,value",
        "# year and value, as printed\nyear,value",
        pytest.param("\n" * 300 + "year,value", id="far down"),
        "sep=,\nyear,value",
        "year,value\n,(t)",
        "year,value\n,-",
        "year,value\nannée,valeur\nyr,1000 t",
        "Year,Survey\n,value",
    ],
)
def test_headers(header):
    assert rows(f"{header}\n{BODY}") == CLEAN
    assert not warned(f"{header}\n{BODY}")


@pytest.mark.parametrize(
    "content",
    [
        "year\tvalue\n2019\t10.5\n2020\t0\n2021\t30",
        "Cod, 4T, all gears, by year, in t\nyear;value\n2019;10,5\n2020;0\n2021;30",
        "year|value\n2019|10.5\n2020|0\n2021|30",
        "The year and the value\n year   value\n 2019    10.5\n 2020       0\n 2021      30\n",
        '"year", "value"\n"2019", "10.5"\n"2020", "0"\n"2021", "30"\n',
        "value,year\n30,2021\n10.5,2019\n0,2020\n",
        '"","year","value"\n"1",2019,10.5\n"2",2020,0\n"3",2021,30\n',
        '"year","value"\n"1",2019,10.5\n"5",2020,0\n"7",2021,30\n',
        '"year" "value"\n"1" 2019 10.5\n"2" 2020 0\n"3" 2021 30\n',
        "year\tvalue\n1\t2019\t10.5\n2\t2020\t0\n3\t2021\t30\n",
        ",,,\n,year,,value\n,2019,,10.5\n,,,\n  \n,2020,,0\n,2021,,30\n,,,\n",
        "year,value\n2019,10.5,\n2020,0,\n2021,30,\n",
        "year,value,\n2019,10.5,check\n2020,0,\n2021,30,\n,,40.5\n",
        "year,value\n2019,10.5\nyear,value\n2020,0\n#2020,7\n2021,30\n",
        'year,value,note\n2019,10.5,5" mesh\n2020,0,"a, ""b""\nc"\n2021,30,\n',
        "```csv\nyear,value\n" + BODY + "```\n",
        "year,value\n-----,-----\n" + BODY,
    ],
)
def test_forms_of_one_table(content):
    assert rows(content) == CLEAN


@pytest.mark.parametrize(
    "tail",
    [
        "Total,40.5",
        "TOTAL (t),40.5\nMoyenne 2019-2021,13.5",
        ",40.5",
        "Source: DFO, 2022",
        "* 2021 is preliminary",
        "p,provisional",
        "(3 rows)",
        pytest.param(",\n" * 100_000, id="empty rows"),
        "2021 data are preliminary",
        "\nLandings come from logbooks, slips and buyers",
        "Notes\n1. Weights are round weights.",
    ],
)
def test_totals_and_notes_below_the_table(tail):
    assert rows(f"year,value\n{BODY}{tail}\n") == CLEAN


@pytest.mark.parametrize(
    "row", [",41.5", "2O22,5", "2022;5", "2022 5", "next,5", "#REF!,5", "22,5", "*2022,5"]
)
def test_a_damaged_last_row_is_not_taken_for_a_note(row):
    assert "a.csv, line 5" in refusal(f"year,value\n{BODY}{row}\n")


def test_a_total_is_dropped_where_no_year_gives_it_away():
    assert rows("lfa,traps\n4A,200\n4B,100\nTotal,300\n", LIMITS) == [["4A", 200], ["4B", 100]]
    assert rows("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n\nSource: DFO", POINTS) == [[1, 2], [3, 4]]
    assert rows("id,year,value\na,2019,10.5\nb,2020,0\nc,2021,30\nTotal,6060,40.5") == CLEAN


def test_a_total_for_each_year_is_data_that_where_can_choose():
    content = "year,region,value\n2020,west,3\n2020,Total,3\n2021,west,5\n2021,Total,5\n"
    assert rows(content, where={"region": "total"}) == [[2020, 3], [2021, 5]]
    by_region = Schema([YEAR, Column("region", "text"), Column("value")])
    assert 'line 3, column "region": "Total" was read as data' in warned(content, by_region)
    assert not warned("year,region,value\n2020,fork,30\n2020,fork,31\n2020,total,35\n", by_region)


def test_a_code_is_not_taken_for_a_note_or_a_unit():
    assert rows("lfa,traps\n#4,200\nnorth,\nwest coast,\n", LIMITS) == [
        ["#4", 200],
        ["north", None],
        ["west coast", None],
    ]
    assert '"many" is not a number' in refusal("lfa,traps\nnorth,many\n4B,1\n", LIMITS)
    assert '"many" is not a number' in refusal("lfa,traps\n4B,1\nnorth,many\n", LIMITS)


def test_a_record_with_no_numbers_is_still_a_record():
    schema = Schema([Column("lrp", allow_missing=True)])
    content = (
        "stock,lrp,source\nhake,,none\ncod,5,a\n\nsole,,none\nplaice,2,b\ncrab,,see the report\n"
    )
    assert rows(content, schema) == [[None], [5], [None], [2], [None]]


def test_a_note_among_the_rows_is_skipped_with_a_warning():
    content = "year,value\n2019,10.5\nNew vessel\n2020,0\n2021,30\n"
    assert rows(content) == CLEAN
    assert "line 3: this row holds only words" in warned(content)


@pytest.mark.parametrize("header", ["year,value", "year,catch", "season,effort"])
def test_a_second_table_is_refused_until_one_is_chosen(header):
    content = f"year,value\n{BODY}\n{header}\n2022,7\n"
    assert "line 6: a second table" in refusal(content)
    assert rows(content, last_line=5) == CLEAN
    assert rows(content, header_line=6, columns={"value": header.split(",")[1]}) == [[2022, 7]]


@pytest.mark.parametrize(
    "content",
    [
        "year,value\n2019,10,5\n2020,0,5\n",
        "year,value\n2019,1,234\n2020,5\n",
        "year,value,catch\n2019,10,5,\n2020,7,3\n",
        "year,value,\n2019,10,5,\n2020,7,5,\n",
        "year,catch,value\n2019,10\n2020,7,3\n",
        "year;value\n2019;10;5\n2020;7\n",
    ],
)
def test_ragged_rows_are_refused(content):
    assert "line 2: this row has" in refusal(content)


def test_decimal_commas_are_not_taken_for_row_names():
    assert "decimal or thousands comma" in refusal("x,y\n1,0,5\n2,0,7\n", POINTS)


def test_a_row_that_lacks_only_unread_cells_gets_a_warning():
    content = "year,value,note\n2019,10.5\n2020,0,storm\n2021,30\n"
    assert rows(content) == CLEAN
    assert "line 2: this row has 2 cells" in warned(content)


@pytest.mark.parametrize("third", ['"', "", '"late"'])
def test_a_stray_quote_cannot_hide_rows(third):
    content = f'year,value,note\n2019,1,"\n2020,2,\n2021,3,{third}\n2022,4,\n'
    assert "line 2: a quotation mark" in refusal(content)


def test_lines_are_counted_as_an_editor_does():
    content = 'Title\n\nyear,value,note\n2019,1,"two\nlines"\n\n2020,1.2.0,\n'
    assert refusal(content).startswith('a.csv, line 7, column "value": "1.2.0" is not a number')


@pytest.mark.parametrize("header", ["value,value", "Value,VALUE", "value (t),value (kg)"])
def test_a_needed_header_twice_is_refused(header):
    assert "columns 2, 3" in refusal(f"year,{header}\n2020,1,2\n")


def test_the_closest_header_wins():
    assert rows("saison,année,estimate,value,x,x\nfall,2020,1,2,3,4\n") == [[2020, 2]]
    assert rows("X,x,y\n1,5,6\n", POINTS) == [[5, 6]]
    assert "could each be" in refusal("X,x\n1,5\n", Schema([Column("X")]))


def test_a_missing_column_and_a_ragged_row_hide_no_other_problem():
    schema = Schema([YEAR, Column("value"), Column("catch")], key=("year",))
    problems = refusal("year,value\n2019,1,5\n2020,x\n2021,2\n2021,3\n", schema).splitlines()
    assert [problem.partition(":")[0] for problem in problems] == [
        *("a.csv, line 1", "a.csv, line 2", 'a.csv, line 3, column "value"', "a.csv, line 5")
    ]


@pytest.mark.parametrize("header", ["value/effort", "value (lower)", "log value", "value (CV)"])
def test_another_quantity_is_not_matched(header):
    assert 'there is no column "value"' in refusal(f"Year/Année,{header}\n2020,1\n")


def test_columns_maps_other_names():
    content = "Campagne,BIOM,value\n2020,1,2\n"
    assert rows(content, columns={"year": "campagne", "value": "BIOM"}) == [[2020, 1]]
    assert 'did you mean "year"' in refusal("year,value\n2020,1\n", columns={"yaer": "year"})
    assert 'columns = { value = "valeu" }' in refusal("year,valeu\n2020,1\n")


def test_a_header_in_another_unit_is_refused():
    schema = Schema([YEAR, Column("catch", unit="t")])
    assert rows("year,Prises (tonnes)\n2020,1\n", schema) == [[2020, 1]]
    assert "headed kg, but is read as t" in refusal("year,Catch (kg)\n2020,1\n", schema)
    assert "headed kt" in refusal("year,catch\n,('000 t)\n2020,1\n", schema)


def test_a_name_that_ends_in_its_unit_has_its_french():
    schema = Schema([Column("landings_t")])
    assert rows("Débarquements (t);x\n1;2\n", schema) == [[1]]
    assert "no column" in refusal("Débarquements (kg);x\n1;2\n", schema)


def test_other_columns_are_kept_on_request():
    schema = Schema([YEAR], others=Column("", allow_missing=True))
    frame = read(",year,a,b\n1,2020,1,\n", schema, columns={"c": "b"}).frame
    assert list(frame) == ["year", "c", "a"]


def test_where():
    content = "Région,year,value\nOuest,2020/21,1\nEst,2020/21,x\nouest ,2021/22,3\nNA,2020,4\n"
    assert rows(content, where={"region": "ouest"}) == [[2020, 1], [2021, 3]]
    assert rows(content, where={"region": ("Ouest", "Est"), "year": 2021.0}) == [[2021, 3]]
    assert rows(content, where={"region": "NA"}) == [[2020, 4]]
    assert 'the column holds "Ouest", "Est"' in refusal(content, where={"region": "west"})
    assert 'no column "area"' in refusal(content, where={"area": "west"})
    assert 'no row has "Nord"' in warned(content, where={"region": ("NA", "Nord")})


def test_where_tells_of_rows_whose_group_was_left_blank():
    content = "region,year,value\nwest,2020,1\n,2021,2\n"
    assert "leaves out 1 row" in warned(content, where={"region": "west"})


@pytest.mark.parametrize(
    ("content", "layout", "message"),
    [
        ("", {}, "empty"),
        (" \n,,\n", {}, "empty"),
        ("year,value\n", {}, "no rows of data"),
        (BODY, {}, 'no column "year"'),
        ("year,value\n" + BODY, {"header_line": 9}, "line 9 is empty"),
        ("year,value\n" + BODY, {"sheet": "a"}, "no sheets"),
        ("year,value\n" + BODY, {"fleet": "a"}, "only for Lowestoft"),
        ('"year,value"\n"2019,5"\n', {}, "single cell"),
        ("year,2019,2020,2021\nvalue,5,6,7\n", {}, "transpose"),
        pytest.param("year" + " " * 100_000 + "x,value\n", {}, "no column", id="long header"),
        ("<html><table>", {}, "web page"),
    ],
)
def test_what_is_not_the_table_is_refused(content, layout, message):
    assert message in refusal(content, **layout)


@pytest.mark.parametrize(
    "layout",
    [{"delimiter": "ab"}, {"decimal": ",", "thousands": ","}, {"header_line": 3, "last_line": 2}],
)
def test_a_layout_that_cannot_hold_is_refused(layout):
    with pytest.raises(InputError):
        Layout(**layout)
