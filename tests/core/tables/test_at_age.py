import pandas as pd
import pytest

from stockward import AgeSchema
from stockward.sources import Layout
from stockward.tables.reader import conform_frame
from tests.core.tables.helpers import AGES, read, refusal, rows

EXPECTED = pd.DataFrame(
    [[1.0, 2, 3], [4, 0, 6]], index=pd.Index([2020, 2021], name="year"), columns=[8, 9, 10]
).astype(float)
BODY = "\n2020,1,2,3\n2021,4,0,6\n"
LONG = "2021,10+,6\n2020,8,1\n2020,9,2\n2020,10+,3\n2021,8,4\n2021,9,0\n"


@pytest.mark.parametrize(
    "content",
    [
        "year,8,9,10" + BODY,
        "Année,âge 8,âge 9,10 et plus" + BODY,
        "year,age_8,Age9,age_10+" + BODY,
        "year,X8,X9,X10." + BODY,
        "year,8 ans,9 ans,10 ans et plus" + BODY,
        "year,Age 8 / Âge 8,Age 9 / Âge 9,Age 10+ / Âge 10+" + BODY,
        "year,8.0,9.0,10.0" + BODY,
        "Year/Age,8,9,10+" + BODY,
        '"","8","9","10"' + BODY,
        '"8" "9" "10"\n"2020" 1 2 3\n"2021" 4 0 6\n',
        "Table 5. Catch at age\nYear,Age,,\n,8,9,10+" + BODY,
        ",Age,,\nYear,8,9,10+" + BODY + "Total,5,2,9\n",
        "X,10+,year,9,8,Total 8+,notes\n1,6,2021,0,4,10,\n2,3,2020,2,1,6,late\n",
        "year,age,value\n" + LONG,
        "Année,Âge,Prises\n" + LONG + "2021,Total,10\n",
        "age,2021,2020\n8,4,1\n9,0,2\n10+,6,3\nTotal,10,6\n",
        ",X2020,X2021\nage_8,1,4\nage_9,2,0\nage_10,3,6\n",
    ],
)
def test_forms_of_one_matrix(content):
    table = read(content, AGES)
    pd.testing.assert_frame_equal(table.frame, EXPECTED)
    assert table.origin.index.equals(EXPECTED.index)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year,7,9,10" + BODY, "skip 8"),
        ("year,8,9,9" + BODY, "could each be"),
        ("year,8,9+,10" + BODY, "9+ is a plus group"),
        ("year,8,9,1O" + BODY, '"1O" is not clearly an age'),
        ("year,8,9,10-14" + BODY, "not clearly an age"),
        ("year,8,9,plus group" + BODY, "not clearly an age"),
        ("year,#REF!,9,10" + BODY, "not clearly an age"),
        ("year,8,9," + BODY, "column 4 holds numbers but has no header"),
        ("year,V1,V2,V3" + BODY, "one column for each age"),
        ("cohort,8,9,10" + BODY, 'no column "year"'),
        ("year,299,300,301" + BODY, "above the limit"),
        (BODY, 'no column "year"'),
        ("year,8,9\n2020,1,\n", 'line 2, column "9": the value is missing'),
        ("year,8,9\n2020,1,2\n2020,1,2\n", "year 2020 is repeated"),
        ("year,age,value\n" + LONG + "2021,9,1\n", "year 2021, age 9 is repeated"),
        ("year,age,value\n" + LONG + "2022,9,1\n", "year 2022 has no row for age 8, 10"),
        ("year,age,value\n2020,1,1\n2020,3,1\n", "skip 2"),
        ("year,age,value\n" + LONG + "2022,9+,1\n", "9+ is a plus group"),
        ("year,age,n,weight\n2020,1,5,0.2\n", 'no column "value"'),
        ("year,value\n2020,1\n", 'no column "age"'),
        ("age,2020,2021\n1,5,x\n", 'line 2, column "2021"'),
    ],
)
def test_refusals(content, message):
    assert message in refusal(content, AGES)


def test_columns_chooses_the_value_or_names_an_age():
    content = "year,age,n,weight\n2020,1,5,0.2\n"
    assert rows(content, AGES, columns={"value": "weight"}) == [[2020, 0.2]]
    frame = read("year,8,9,PG" + BODY, AGES, columns={"10": "PG"}).frame
    pd.testing.assert_frame_equal(frame, EXPECTED)


def test_an_absent_row_is_missing_and_never_zero():
    content = "year,age,value\n2020,1,5\n2020,2,0\n2021,2,7\n"
    assert rows(content, AgeSchema(allow_missing=True)) == [[2020, 5, 0], [2021, None, 7]]


def test_one_value_a_year():
    frame = read("year,m\n2020,0.3\n", AgeSchema(allow_ageless=True)).frame
    assert frame.to_dict() == {"all": {2020: 0.3}}


@pytest.mark.parametrize("top", ["Year,Mortality,,\n,8,9,10", "Year,2021\nYear,8,9,10"])
def test_a_title_is_not_taken_for_the_header_of_one_value_a_year(top):
    pd.testing.assert_frame_equal(read(top + BODY, AgeSchema(allow_ageless=True)).frame, EXPECTED)


def test_a_first_row_without_its_year_is_not_taken_for_ages():
    content = "year,value,lower,upper\n,1,2,3\n2021,2,1,3\n"
    assert "line 2" in refusal(content, AgeSchema(allow_ageless=True))


def test_the_ages_of_a_matrix_share_their_decimal_mark():
    assert rows("year;1;2\n2020;0,512;1,250\n", AGES) == [[2020, 0.512, 1.25]]
    assert "two ways" in refusal('year,1,2\n2020,0.512,"1,250"\n', AGES)


def test_percentages_in_a_whole_matrix_make_a_short_list():
    content = "year,1,2,3\n" + "".join(f"{2000 + i},20,50,100\n" for i in range(20))
    problems = refusal(content, AgeSchema(proportion=True)).splitlines()
    assert len(problems) == 6
    assert "55 more" in problems[-1]


def test_a_steps_table_wide_or_long():
    long = EXPECTED.reset_index().melt("year", var_name="age", value_name="estimate")
    for frame in (EXPECTED, EXPECTED.reset_index().rename(columns=str), long):
        pd.testing.assert_frame_equal(conform_frame(frame, "a.b", AGES, Layout()).frame, EXPECTED)
