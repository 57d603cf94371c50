"""Seeded properties: a table survives any way of saving it, and no input gives a traceback."""

import csv
import io
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stockward import AgeSchema, Column, InputError, Schema
from stockward.tables import delimited, findings, reader
from stockward.tables.delimited import DelimitedGrid
from stockward.tables.findings import Place
from tests.core.tables.helpers import AGES, SERIES, YEAR, read, refusal, rows, workbook

seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)
GAPS = AgeSchema(allow_missing=True)
RECORDS = Schema([YEAR, Column("date", "date"), Column("area", "text"), Column("n", "integer")])

amounts = st.none() | st.builds(lambda n, d: n / 10**d, st.integers(0, 10**8), st.integers(0, 4))
matrices = st.integers(1, 4).flatmap(
    lambda ages: st.lists(st.lists(amounts, min_size=ages, max_size=ages), min_size=1, max_size=6)
)
marks = st.sampled_from([(".", ""), (".", ","), (".", " "), (",", ""), (",", "\xa0"), (",", ".")])


def saved(table, delimiter=",", quoting=csv.QUOTE_MINIMAL, end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=end).writerows(table)
    return text.getvalue()


def spelled(number, decimal, thousands):
    if number is None:
        return "NA"
    digits = f"{number:,.4f}".rstrip("0").rstrip(".")
    return digits.translate({ord("."): decimal, ord(","): thousands})


@seeded
@given(
    matrices,
    marks,
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["{}", "X{}", "âge {}"]),
    st.booleans(),
    st.randoms(use_true_random=False),
)
def test_a_matrix_is_read_exactly_or_refused_as_ambiguous(
    matrix, marks, delimiter, codec, end, age, is_long, random
):
    expected = [[2000 + i, *row] for i, row in enumerate(matrix)]
    header = ["Année", *(age.format(a) for a in range(len(matrix[0])))]
    body = [[year, *(spelled(n, *marks) for n in row)] for year, *row in expected]
    if is_long:
        body = [[r[0], a, n] for r in body for a, n in zip(header[1:], r[1:], strict=True)]
        header = ["Année", "Âge", "Valeur"]
    random.shuffle(body)
    table = [["Données simulées"], [], header, *body, [], ["Source : relevé"]]
    content = saved(table, delimiter, end=end).encode(codec)
    assert rows(content, GAPS, decimal=marks[0]) == expected
    try:
        found = rows(content, GAPS)
    except InputError as error:
        assert "two ways" in str(error)
    else:
        # Outside semicolon files, a lone point is decimal: Canadians group no thousands with it.
        assert found == expected or (marks[1] == "." and delimiter != ";")


@settings(seeded, max_examples=25)
@given(matrices)
def test_csv_workbook_and_lowestoft_agree(matrix):
    expected = [[2000 + i, *row] for i, row in enumerate(matrix)]
    ages = len(matrix[0])
    table = [["year", *range(1, ages + 1)], *expected]
    numbers = saved([[-1 if n is None else n for n in row] for row in matrix], "\t")
    lowestoft = f"Title\n1 2\n2000 {expected[-1][0]}\n1 {ages}\n1\n{numbers}"
    for content in (saved(table), workbook(a=table), lowestoft):
        assert rows(content, GAPS) == expected


@seeded
@given(
    st.lists(st.dates(date(1950, 1, 1), date(2049, 12, 31)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%y/%m/%d", "%d %b %Y"]),
)
def test_dates_are_read_exactly_or_refused_as_ambiguous(days, form):
    content = saved([["date"], *([day.strftime(form)] for day in days)])
    try:
        found = rows(content, Schema([Column("date", "date")]))
    except InputError as error:
        assert "date_order" in str(error)
    else:
        assert found == [[pd.Timestamp(day)] for day in days]


@seeded
@given(st.text('a1,,""\n\n é', max_size=40), st.integers(1, 9))
def test_rows_are_cut_as_the_csv_module_cuts_them(text, piece):
    text += "\n"
    expected = list(csv.reader(io.StringIO(text), skipinitialspace=True))
    with pytest.MonkeyPatch.context() as patch, suppress(InputError):
        patch.setattr(delimited, "_SCAN_BYTES", piece)
        patch.setattr(delimited, "_BLOCK_ROWS", piece)
        patch.setattr(delimited, "_FEW_ROWS", 0)
        grid = DelimitedGrid(text, ",", Place("a"))
        assert grid.widths.tolist() == [max(1, len(row)) for row in expected]
        cells = grid.columns([1], range(len(expected)), set())[1]
        assert [cells[i] for i in range(len(expected))] == [
            [*row, "", ""][1].strip() for row in expected
        ]


SAMPLES = [
    ('Title\nyear,value\n2020,"1,234.5"\n2021/22,NA\nTotal,5\n', SERIES),
    ("year;1;2+\n2020;0,5;1\n2021;2;3\n", AGES),
    ("year,age,value\n2020,1,5\n2020,2,6\n", AGES),
    ("year\tdate\tarea\tn\n2020\t31/01/2020\t4T\t5\n", RECORDS),
    ("Title\n1 2\n2020 2021\n1 2\n1\n1 2\n3 4\n", AGES),
    ("Title\n101\nFleet\n2020 2021\n1 1 0 1\n-1 -1\n1 2\n1 NA\n", SERIES),
]
PIECES = [*'",;\t\n #-.e9²\x00', "", "NA", "1e999", "Total", "year", "9" * 30]


@settings(seeded, max_examples=400)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 60), st.integers(0, 4), st.sampled_from(PIECES)), max_size=4),
)
def test_a_damaged_file_gives_a_valid_table_or_an_input_error(sample, edits):
    text, schema = sample
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    with suppress(InputError):
        table = read(text, schema)
        assert len(table.frame) > 0
        assert table.origin.index.equals(table.frame.index)
        assert not np.isinf(table.frame.select_dtypes("number")).any(axis=None)


def test_a_large_file_is_read_as_a_small_one_is():
    rng = np.random.default_rng(1)
    n = 3000
    days = np.datetime64("2000-01-01", "us") + rng.integers(0, 9000, n).astype("timedelta64[D]")
    frame = pd.DataFrame(
        {"date": days, "area": rng.choice(["4T", 'a "b", c', "é\nf"], n), "x": rng.normal(size=n)}
    )
    schema = Schema([Column("date", "date"), Column("area", "text"), Column("x")])
    for form in ({}, {"sep": ";", "decimal": ","}, {"quoting": csv.QUOTE_ALL}):
        table = read(frame.to_csv(**form), schema)
        pd.testing.assert_frame_equal(table.frame, frame, check_exact=True)
        assert table.origin["line"].iloc[-1] == n + 1 + (frame["area"][:-1] == "é\nf").sum()


@pytest.mark.parametrize("folder", ["index-stocks", "lobster", "mackerel", "spatial"])
def test_real_files_are_read_as_pandas_reads_them(shared_data, folder):
    for path in (shared_data / folder).rglob("*.csv"):
        expected = pd.read_csv(path).select_dtypes("number")
        if len(expected.columns):
            schema = Schema([Column(name, allow_missing=True) for name in expected])
            table = read(path.read_bytes(), schema, path.name)
            np.testing.assert_allclose(table.frame, expected, 1e-12, err_msg=path.name)
            assert not table.warnings


def test_limits(monkeypatch):
    assert "limit of 2,000 columns" in refusal("year,value" + "," * 2000 + "\n2020,1\n")
    assert "limit of 131,072 characters" in refusal("year,value\n2020," + "1" * 140_000)
    monkeypatch.setattr(findings, "MAX_ROWS", 2)
    assert "limit of 2 rows" in refusal("year,value\n2020,1\n2021,2\n")
    monkeypatch.setattr(reader, "MAX_FILE_BYTES", 2_000_000)
    assert "limit of 2 MB" in refusal(bytes(2_000_001))
