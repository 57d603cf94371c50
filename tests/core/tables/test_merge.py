import pytest

from stockward import AgeSchema, Column, InputError, Schema
from stockward.tables.merge import merge_tables
from tests.core.tables.helpers import SERIES, YEAR, read

ANY_AGES = AgeSchema(allow_missing=True, allow_ageless=True)
FISH = Schema([Column("date", "date"), Column("length")])


def merge(*contents, schema=SERIES, append=False):
    tables = [read(content, schema, f"{i}.csv") for i, content in enumerate(contents)]
    return merge_tables(tables, schema, [append] * len(tables))


def test_later_years_replace_earlier_ones_unless_they_are_empty():
    table = merge(
        "year,value\n2019,1\n2020,2\n2021,3\n", "year,value\n2018,7\n2020,0\n2021,\n2022,\n"
    )
    assert table.frame.fillna(-1).to_numpy().tolist() == [
        *([2018, 7], [2019, 1], [2020, 0], [2021, 3], [2022, -1])
    ]
    assert not table.warnings
    assert table.name == "0.csv + 1.csv"
    assert [table.place(row).en for row in (2, 3)] == ["1.csv, line 3", "0.csv, line 4"]


def test_records_are_replaced_by_the_year_of_their_date():
    files = "date,length\n2020-05-01,1\n2021-05-01,2\n2021-06-01,3\n", "date,length\n2021-07-01,4\n"
    assert merge(*files, schema=FISH).frame["length"].tolist() == [1, 4]
    assert "0.csv: its rows of 2021 are replaced" in str(merge(*files, schema=FISH).warnings[0])
    assert merge(*files, schema=FISH, append=True).frame["length"].tolist() == [1, 2, 3, 4]


def test_tables_without_years_are_appended():
    assert merge("x\n2\n", "x\n1\n", schema=Schema([Column("x")])).frame["x"].tolist() == [2, 1]


@pytest.mark.parametrize("schema", [SERIES, ANY_AGES])
def test_keys_stay_unique(schema):
    with pytest.raises(InputError, match=r"1.csv, line 2: .* same year as 0.csv, line 3"):
        merge("year,value\n2019,1\n2020,1\n", "year,value\n2020,2\n", schema=schema, append=True)


def test_an_optional_column_is_missing_where_a_file_lacks_it():
    optional = [Column(kind, kind, required=False) for kind in ("boolean", "text", "date")]
    first = "year,boolean,text,date\n2020,yes,a,2020-01-01\n"
    frame = merge("year\n2021\n", first, schema=Schema([YEAR, *optional], key=("year",))).frame
    assert list(map(str, frame.dtypes)) == ["int64", "boolean", "str", "datetime64[us]"]
    assert frame.iloc[1, 1:].isna().all()


def test_matrices():
    table = merge(
        "year,1,2\n2020,1,2\n2021,3,4\n",
        "year,1,2\n2021,5,\n2020,,\n",
        "year,value\n2019,9\n",
        schema=ANY_AGES,
    )
    assert table.frame.fillna(-1).to_dict("split") == {
        "index": [2019, 2020, 2021],
        "columns": [1, 2],
        "data": [[9, 9], [1, 2], [5, -1]],
    }
    assert table.place(2021, 2).en == '1.csv, line 2, column "2"'


def test_ages_must_agree():
    with pytest.raises(InputError, match=r"1.csv: its ages are 1 to 3, but those of 0.csv"):
        merge("year,1,2\n2020,1,2\n", "year,1,2,3\n2021,1,2,3\n", schema=ANY_AGES)
