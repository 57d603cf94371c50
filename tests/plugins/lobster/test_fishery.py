import numpy as np
import pandas as pd
import pytest

from stockward import InputError
from tests.plugins.lobster.helpers import AREAS, date, logbooks, rows, run, said

YEARS = np.arange(2008, 2022)


def drifting_fishery(rng):
    """The season opens earlier each year, and effort moves to the richest LFA."""
    abundance = np.exp(0.25 * np.sin((YEARS - 2008) / 2.5) - 0.02 * (YEARS - 2008))
    t = rng.integers(len(YEARS), size=30_000)
    day = 130 - 2 * t + rng.integers(60, size=len(t))
    lfa = np.where(rng.random(len(t)) < 0.1 + 0.05 * t, 2, rng.integers(2, size=len(t)))
    mean = abundance[t] * np.array([0.5, 0.8, 1.4])[lfa] * np.exp(-0.015 * (day - 145))
    books = {"year": YEARS[t], "day": day, "lfa": lfa + 1, "traps": 100}
    return pd.DataFrame(books).assign(
        lobsters=rng.poisson(100 * mean * rng.gamma(8, 1 / 8, len(t)))
    ), abundance


def worst_error(index, abundance):
    ratio = np.log(index.estimate / abundance)
    return np.exp(abs(ratio - ratio.mean()).max()) - 1


def test_the_standardised_index_follows_abundance_and_raw_cpue_does_not():
    books, abundance = drifting_fishery(np.random.default_rng(1))
    tables = {"logbooks": books, "areas": AREAS}
    result = run("standardized-cpue", tables, season=[135, 160])
    index, raw = result.indicators["index_east"], run("raw-cpue", tables).indicators["cpue_east"]
    print(
        f"standardised {worst_error(index, abundance):.3f}, raw {worst_error(raw, abundance):.3f}"
    )
    assert worst_error(index, abundance) < 0.03
    assert worst_error(raw, abundance) > 0.3
    level = abundance * 0.9 * np.exp(-0.015 * (np.arange(135, 161) - 145)).mean()
    assert index.estimate == pytest.approx(level, rel=0.03)
    assert ((index.lower < level) & (level < index.upper)).mean() >= 0.85
    assert np.quantile(index.draws, 0.975, axis=0) == pytest.approx(index.upper, rel=0.005)
    assert all(check.passed for check in result.checks)


def test_the_season_defaults_to_the_days_of_every_year_and_extrapolation_is_flagged():
    tables = {"logbooks": drifting_fishery(np.random.default_rng(2))[0][:6000], "areas": AREAS}
    season = rows(run("standardized-cpue", tables, k=4), "season").iloc[0]
    # The first year opens on day 130 and the last closes on day 163.
    assert 130 <= season["first_day"] <= 134
    assert 159 <= season["last_day"] <= 163
    late = run("standardized-cpue", tables, k=4, season={"east": [160, 185]}, lfas=["3"])
    assert [check.name for check in late.checks if not check.passed] == ["season"]
    assert set(rows(late, "by_year")["lfa"]) == {"all", "3"}
    for options, message in [
        ({"season": [250, 280]}, "outside the days fished"),
        ({"season": [160, 130]}, "ends before it begins"),
        ({"season": {"north": [130, 160]}}, "the regions are east, west"),
        ({"lfas": ["9"]}, "the LFAs are 1, 2, 3, 4"),
        ({"source": "dfo"}, "must be one of"),
    ]:
        with pytest.raises(InputError, match=message):
            run("standardized-cpue", tables, **options)


def test_a_source_that_starts_late_does_not_move_the_index():
    rng = np.random.default_rng(3)
    early = logbooks(rng, years=range(2010, 2020)).assign(source="index")
    late = logbooks(rng, years=range(2015, 2020)).assign(source="dfo", traps=150)
    tables = {"logbooks": pd.concat([early, late]), "areas": AREAS}
    index = run("standardized-cpue", tables, k=5, source="dfo").indicators["index"]
    assert index.estimate == pytest.approx(np.full(10, 0.4), rel=0.02)


def test_raw_cpue_is_the_mean_of_trips_by_month_and_period():
    books = "date,traps,lobsters\n2020-05-05,10,10\n2020-05-06,100,50\n"
    books += "2020-05-31,10,0\n2020-06-01,10,5\n"
    result = run("raw-cpue", {"logbooks": books})
    assert result.indicators["cpue"].estimate == pytest.approx([0.5])
    assert rows(result, "by_month")[["first_month", "cpue"]].to_numpy().tolist() == [
        [5, 0.5],
        [6, 0.5],
    ]
    periods = rows(result, "by_period")[["first_day", "last_day", "cpue"]].to_numpy().tolist()
    assert periods == [[122, 126, 1], [127, 131, 0.5], [147, 152, 0], [153, 157, 0.5]]


def test_a_season_may_run_over_new_year():
    books = pd.DataFrame(
        {
            "date": [date(2020, 350), date(2021, 20)],
            "fishing_year": 2020,
            "traps": 10,
            "lobsters": [20, 10],
        }
    )
    result = run("raw-cpue", {"logbooks": books})
    assert result.indicators["cpue"].years.tolist() == [2020]
    assert rows(result, "by_month")["first_month"].tolist() == [12, 1]
    assert rows(result, "by_period")["last_day"].tolist() == [350, 386]


@pytest.fixture
def sales():
    return logbooks(np.random.default_rng(4), days=[130]).assign(weight=1000)


def licences(issued):
    return pd.DataFrame({"year": 2021, "lfa": AREAS["lfa"], "issued": issued})


def test_landings_are_adjusted_lfa_by_lfa(sales):
    tables = {"sales": sales, "areas": AREAS, "licences": licences([6, 12, 9, 8])}
    result = run("landings", tables, unit="kg", preliminary=[2021])
    found = {name: indicator.estimate.tolist() for name, indicator in result.indicators.items()}
    assert found == {
        "reported_east": [18, 18],
        "reported_west": [6, 6],
        "reported": [24, 24],
        "adjusted_east": [27],
        "adjusted_west": [8],
        "adjusted": [35],
    }
    assert result.indicators["reported"].preliminary == (2021,)
    assert "not adjusted in 2020" in said(result)


def test_an_lfa_without_a_count_of_licences_leaves_its_region_unadjusted(sales):
    tables = {"sales": sales, "areas": AREAS, "licences": licences(9)[1:]}
    assert [name for name in run("landings", tables, unit="kg").indicators if "adj" in name] == [
        "adjusted_west"
    ]


def test_landings_that_are_already_summed_take_their_count_of_sellers():
    tables = {
        "sales": "year,weight\n2020,2204.62262\n",
        "licences": "year,issued,selling\n2020,8,4\n",
    }
    result = run("landings", tables, unit="lb")
    assert result.indicators["adjusted"].estimate == pytest.approx([2])
    assert "fewer than five selling licences" in said(result)


def test_impossible_licences_and_a_wrong_unit(sales):
    with pytest.raises(
        InputError, match="more licences made sales than were issued in LFA 2, east in 2021"
    ):
        run(
            "landings",
            {"sales": sales, "areas": AREAS, "licences": licences([6, 5, 6, 6])},
            unit="kg",
        )
    assert 'implausible in "t"' in said(run("landings", {"sales": sales, "areas": AREAS}, unit="t"))


def test_effort_by_hand():
    tables = {
        "landings": "region,lfa,year,reported,adjusted\ne,all,2020,30,45\n"
        "e,1,2020,10,15\ne,2,2020,5,5\ne,3,2020,15,25\n",
        "cpue": "region,lfa,year,cpue\ne,all,2020,0.5\ne,1+2,2020,0.25\ne,3+4,2020,1\n",
        "weights": "region,year,weight_kg\ne,2020,0.6\n",
    }
    table = rows(run("trap-effort", tables), "by_year", region="e").set_index("lfa")
    assert table["hauls"].to_dict() == pytest.approx({"all": 45_000 / 0.3, "1+2": 20_000 / 0.15})
    assert table["hauls_reported"]["all"] == pytest.approx(100_000)
    with pytest.raises(InputError, match="no region and year here"):
        run("trap-effort", tables | {"landings": "region,year,reported\nw,2020,3\n"})
