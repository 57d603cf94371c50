import numpy as np
import pandas as pd
import pytest

from stockward import InputError
from tests.plugins.lobster.helpers import AREAS, left_out, logbooks, rows, run, said, samples


@pytest.fixture
def books():
    return logbooks(np.random.default_rng(1)).astype(object)


@pytest.fixture
def measured():
    return samples(np.random.default_rng(2)).astype(object)


def cpue(frame, areas=AREAS):
    return run("raw-cpue", {"logbooks": frame, "areas": areas})


def stages(frame):
    return run("population-indicators", {"samples": frame, "areas": AREAS})


def test_bad_logbook_rows_are_left_out_and_counted(books):
    bad = books[:8].assign(date=[f"2020-07-0{day}" for day in range(1, 9)])
    bad.loc[[0, 1], "traps"] = 0
    bad.loc[2, "traps"] = None
    bad.loc[3, "lfa"] = "99"
    bad.loc[4, "date"] = "2020-02-30"
    bad.loc[5, "lobsters"] = "many"
    bad.loc[6, "lobsters"] = -3
    bad.loc[7, "traps"] = -9
    result = cpue(pd.concat([books, bad, books[:3]]))
    counted = left_out(result)
    assert sum(counted.values()) == 11
    assert counted["a duplicate of an earlier row"] == 3
    assert counted["no number of traps"] == 1
    assert counted["an LFA or region that is missing or not in “areas”"] == 1
    assert f'line {len(books) + 2}, column "traps": left out: zero traps' in said(result)
    assert 'column "lobsters"' in said(result)
    pd.testing.assert_frame_equal(rows(result, "by_period"), rows(cpue(books), "by_period"))


def test_a_second_row_with_other_numbers_is_kept_with_a_warning(books):
    result = cpue(pd.concat([books, books[:1].assign(lobsters=1)]))
    assert "left_out" not in result.tables
    assert "kept as another trip" in said(result)


def test_dates_and_lfas_in_several_spellings_give_the_same_result(books):
    dates = pd.to_datetime(books["date"])
    forms = ["%Y-%m-%d", "%Y/%m/%d", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%d/%m/%Y"]
    spelt = books.assign(
        date=[day.strftime(forms[row % 6]) for row, day in enumerate(dates)],
        lfa=[
            ("{}", "LFA {}", "0{}", "zph{}")[row % 4].format(lfa)
            for row, lfa in enumerate(books["lfa"])
        ],
    )
    pd.testing.assert_frame_equal(rows(cpue(spelt), "by_period"), rows(cpue(books), "by_period"))


def test_dates_that_could_be_read_two_ways_are_refused(books):
    with pytest.raises(InputError, match="date_order"):
        cpue(books.assign(date="05/06/2020"))


def test_a_sale_in_an_unknown_lfa_is_refused(books):
    books.loc[[4, 9], "lfa"] = "99"
    with pytest.raises(
        InputError, match=r'sales.csv, line 6, column "lfa".*not in “areas”.*2 rows'
    ):
        run("landings", {"sales": books.assign(weight=50), "areas": AREAS}, unit="kg")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.assign(traps=0), "no row can be used: zero traps"),
        (lambda frame: frame.assign(lfa="7"), "no row can be used: an LFA"),
        (lambda frame: frame.drop(columns="lfa"), "needs a column named lfa"),
        (lambda frame: frame.drop(columns="date"), "needs a column named date"),
        (lambda frame: frame.drop(columns="date").assign(year=2020), "needs a column named date"),
        (
            lambda frame: frame.drop(columns="date").assign(year=2021, day=366),
            "not a day of the year",
        ),
    ],
)
def test_unusable_logbooks_are_refused(books, change, message):
    with pytest.raises(InputError, match=message):
        cpue(change(books))


def test_logbooks_with_no_lobster_cannot_be_modelled(books):
    with pytest.raises(InputError, match="cannot be fitted"):
        run("standardized-cpue", {"logbooks": books.assign(lobsters=0), "areas": AREAS})


@pytest.mark.parametrize(
    ("areas", "message"),
    [
        (pd.concat([AREAS, AREAS[:1].assign(region="west")]), "LFA 1 is listed twice"),
        (AREAS.assign(neighbours="8"), "has no row of its own"),
        (AREAS.assign(region="All"), "stands for every area"),
    ],
)
def test_a_bad_map_is_refused(books, areas, message):
    with pytest.raises(InputError, match=message):
        cpue(books, areas)


def test_bad_lobsters_are_left_out_and_counted(measured):
    bad = measured[:7].copy()
    bad.loc[[0, 1, 2], "category"] = [8, 2.5, None]
    bad.loc[[3, 4, 5, 6], "cl_mm"] = [8.7, 9.1, 870, None]
    result = stages(pd.concat([measured, bad]))
    assert left_out(result) == {
        "a category that is not 1 to 7": 3,
        "a length that looks like centimetres": 2,
        "an impossible length": 1,
        "no length": 1,
    }
    pd.testing.assert_frame_equal(rows(result, "by_year"), rows(stages(measured), "by_year"))


@pytest.mark.parametrize("method", ["population-indicators", "catch-curve", "size-modes"])
def test_lengths_in_centimetres_are_refused(measured, method):
    with pytest.raises(InputError, match=r'column "cl_mm".*look like centimetres'):
        run(method, {"samples": measured.assign(cl_mm=measured["cl_mm"] / 10), "areas": AREAS})


def test_a_trip_without_traps_is_left_out_whole(measured):
    gone = measured["trip"] == 3
    result = stages(measured.assign(traps=measured["traps"].mask(gone, 0)))
    assert left_out(result) == {"zero traps or fewer": gone.sum()}
    pd.testing.assert_frame_equal(rows(result, "by_year"), rows(stages(measured[~gone]), "by_year"))


def test_a_trip_with_two_numbers_of_traps_is_refused(measured):
    measured.loc[500, "traps"] = 7
    with pytest.raises(InputError, match=r"line 502.*differs from an earlier row"):
        stages(measured)


def test_samples_from_modified_traps_alone_are_refused(measured):
    with pytest.raises(InputError, match='no lobster from "commercial" traps'):
        stages(measured.assign(trap_type="modified"))


def test_a_date_far_from_all_others_is_pointed_out(books):
    assert "looks like a slip" not in said(cpue(books))
    books.loc[7, "date"] = "2102-05-20"
    assert "line 9: a date over 5 years from any other" in said(cpue(books))


def test_biomass_gives_the_catch_curves_reason_for_a_missing_year():
    rng = np.random.default_rng(3)
    rising = samples(rng, years=[2021]).assign(cl_mm=rng.triangular(83, 115, 115, 1000))
    frame = pd.concat([samples(rng), rising, samples(rng, count=20, years=[2022], trips=6)])
    mortality = rows(run("catch-curve", {"samples": frame, "areas": AREAS}), "z_by_year")
    landings = pd.DataFrame({"region": "west", "year": [2020, 2021, 2022], "reported": 10})
    result = run("exploitable-biomass", {"mortality": mortality, "landings": landings})
    assert result.indicators["biomass"].years.tolist() == [2020]
    assert "in 2021: the catch curve slopes upward" in said(result)
    assert "in 2022: too few lobsters" in said(result)
