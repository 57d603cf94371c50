import numpy as np
import pandas as pd
import pytest

from stockward import AgeSchema, Column, Schema
from tests.core.tables.helpers import AGES, SERIES, YEAR, read, refusal, rows

GAPS = AgeSchema(allow_missing=True, allow_ageless=True)
BOUNDS = Schema([YEAR, Column("lower"), Column("upper", allow_missing=True)])
TOP = "Catch, in thousands\n1 2\n2020 2021\n1 3\n"
SURVEY = """Surveys
102
Spring trawl
2020 2022
1 1 0.25 0.5
1 2
2 10 4
1 -1 0
-1 5 5
2021 eggs
2020 2021
1 1 0.47 0.47
-1 -1
1 481
1 NA
"""


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ("1\n1 2 3\n4 5 6\n", [[1, 2, 3], [4, 5, 6]]),
        ("1\t\t\n\n1\t2\t3\t\n4 5\n6\n\t\nEnd of file", [[1, 2, 3], [4, 5, 6]]),
        ("1 year by age\n0,5 2 3 # 2020\n4 5 6 revised\n", [[0.5, 2, 3], [4, 5, 6]]),
        ("2\n1 2 3\n", [[1, 2, 3], [1, 2, 3]]),
        ("3\n0.2\n", [[0.2] * 3] * 2),
        ("5\n7\n8\n", [[7] * 3, [8] * 3]),
        ("5\n7 8\n", [[7] * 3, [8] * 3]),
    ],
)
def test_format_codes(numbers, expected):
    frame = read(TOP + numbers, AGES).frame
    assert (frame.index.tolist(), list(frame)) == ([2020, 2021], [1, 2, 3])
    assert frame.to_numpy().tolist() == expected


def test_a_file_saved_again_as_csv():
    content = "Catch,,\n1,2,\n2020,2021,\n1,3,\n1,,\n1,2,3\n4,5,6\n"
    assert rows(content, AGES) == [[2020, 1, 2, 3], [2021, 4, 5, 6]]


def test_series_and_bounds():
    assert rows(TOP + "5\n7\n-9\n") == [[2020, 7], [2021, None]]
    assert rows(TOP + "6\n7 9\n8 NA\n", BOUNDS) == [[2020, 7, 9], [2021, 8, None]]


def test_a_fleet_is_catch_over_effort_with_its_timing():
    assert rows(SURVEY, GAPS, fleet="spring trawl") == [
        [2020, 5, 2],
        [2021, None, 0],
        [2022, None, None],
    ]
    table = read(SURVEY, GAPS, fleet="Spring trawl")
    assert table.timing == (0.25, 0.5)
    assert table.origin["line"].tolist() == [7, 8, 9]


def test_an_index_without_ages_is_the_series_that_is_asked_for():
    eggs = Schema([YEAR, Column("eggs", allow_missing=True)])
    for schema in (SERIES, eggs, GAPS):
        assert rows(SURVEY, schema, fleet="2021 eggs") == [[2020, 481], [2021, None]]


@pytest.mark.parametrize(
    ("content", "fleet", "message"),
    [
        (TOP + "1\n1 2 3\n", None, "line 3: there are 1 rows"),
        (TOP + "1\n1 2 3\n4 5 6\n7 8 9\n", None, "there are 3 rows"),
        (TOP + "1\n1 2\n3 4 5 6\n", None, "line 6: this row has 2 values"),
        (TOP + "1\n1 2 3\n4 5 x\n", None, 'line 7, column "3": "x" is not a number'),
        (TOP + "1\n1 2 3\n4 5 -1\n", None, 'line 7, column "3": the value is missing'),
        (TOP + "1\n1 2 3\n4 5 7,498\n", None, "two ways"),
        (TOP + "4\n1\n", None, "format code"),
        (TOP.replace("2020", "2030") + "3\n1\n", None, "line 3"),
        (TOP.replace("1 3", "1 99999999") + "3\n1\n", None, "line 4"),
        (TOP + "3\n1\n", "a", "only for Lowestoft survey files"),
        (SURVEY, None, 'the fleets "Spring trawl", "2021 eggs"'),
        (SURVEY, "Sprng trawl", 'did you mean "Spring trawl"'),
        (SURVEY.replace("2 10 4", "0 10 4"), "Spring trawl", "line 7: there is a catch"),
        (SURVEY.replace("0.25 0.5", "3 6"), "Spring trawl", "line 5: this line must give"),
        (SURVEY.replace("1 -1 0\n", ""), "Spring trawl", "line 4: there are 2 rows"),
    ],
)
def test_refusals(content, fleet, message):
    assert message in refusal(content, AGES, fleet=fleet)


def test_the_authors_files(shared_data):
    folder = shared_data / "lowestoft"
    for path in folder.glob("*/*.dat"):
        if path.stem not in ("survey", "tep", "ct", "ctUSA"):
            frame = read(path.read_bytes(), AGES).frame
            np.testing.assert_array_equal(frame, np.loadtxt(path, skiprows=5), err_msg=path.name)

    def mackerel(name, schema):
        return read((folder / "mackerel-2020" / name).read_bytes(), schema)

    catch = pd.read_csv(shared_data / "mackerel/2020/catch_at_age.csv", index_col="year")
    np.testing.assert_array_equal(mackerel("cn.dat", AGES).frame, catch)
    assert mackerel("ct.dat", BOUNDS).frame.iloc[0].tolist() == [1968, 20838, 28348]
    assert mackerel("ctUSA.dat", BOUNDS).frame["upper"].isna().all()
    eggs = mackerel("tep.dat", SERIES)
    assert (eggs.frame.iloc[0].tolist(), eggs.timing) == ([1979, 481], (0.47, 0.47))
    cod = (folder / "north-sea-cod/survey.dat").read_bytes()
    assert read(cod, AGES, fleet="IBTS_Q1_gam").frame.shape == (33, 5)
    assert read(cod, AGES, fleet="IBTS_Q3_gam").frame.loc[1992, 1] == 17494.1087
