"""The rule of five, tested from the outside: from the published tables and the raw records."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from stockward import InputError
from stockward.run import codec
from tests.plugins.lobster.helpers import AREAS, date, logbooks, rows, run, said, samples

ONE_REGION = AREAS.assign(region="east")


def ragged_fishery(seed):
    """Thirteen licences with uneven seasons, some of them in two LFAs or both sources."""
    rng = np.random.default_rng(seed)
    trips = []
    for number in range(13):
        home = rng.choice(AREAS["lfa"], p=[0.42, 0.08, 0.42, 0.08])
        for source in ("dfo", "index")[: 1 + (rng.random() < 0.4)]:
            for day in range(rng.integers(112, 128), rng.integers(150, 190), rng.integers(2, 6)):
                lfa = home if rng.random() < 0.99 else rng.choice(AREAS["lfa"])
                trips.append(
                    (date(2021, day), day, lfa, f"LIC{number}Z", source, 100, rng.poisson(70))
                )
    frame = pd.DataFrame(
        trips, columns=["date", "day", "lfa", "licence", "source", "traps", "lobsters"]
    )
    return frame.assign(
        month=frame["date"].str[5:7].astype(int), cpue=frame["lobsters"] / frame["traps"]
    )


def behind(cell, records):
    """The records that a row of a table says it is made of."""
    mask = pd.Series(True, index=records.index)
    if cell["lfa"] != "all":
        mask &= records["lfa"].isin(cell["lfa"].split("+"))
    if cell.get("source", "all") != "all":
        mask &= records["source"] == cell["source"]
    for unit in ("day", "month"):
        if f"first_{unit}" in cell:
            mask &= records[unit].between(cell[f"first_{unit}"], cell[f"last_{unit}"])
    return mask.to_numpy()


def exposed(cells, who):
    """Four identifiers to whom some sum or difference of the cells is confined, if there are any.

    Leaving out their records lowers the rank of the cells exactly when a combination of cells,
    with any coefficients, is zero on everyone else and not on them.
    """
    cells = np.array(cells, dtype=float)
    _, values, directions = np.linalg.svd(cells, full_matrices=False)
    basis = directions[values > 1e-9]
    shares = {name: basis[:, who == name] @ basis[:, who == name].T for name in set(who)}
    for few in combinations(sorted(shares), 4):
        if np.linalg.eigvalsh(sum(shares[name] for name in few))[-1] > 1 - 1e-9:
            return few
    return None


def test_the_search_finds_a_difference_that_hiding_small_cells_leaves():
    lfa, who = np.repeat(["1", "2", "3"], [6, 2, 5]), np.arange(13)
    assert exposed([lfa != "", lfa == "1", lfa == "3"], who)
    assert not exposed([lfa != "", lfa != "3", lfa == "3"], who)


@pytest.mark.parametrize("seed", range(8))
def test_no_difference_of_cpue_tables_exposes_fewer_than_five(seed):
    records = ragged_fishery(seed)
    tables = {"logbooks": records.drop(columns=["day", "month", "cpue"]), "areas": ONE_REGION}
    raw, model = run("raw-cpue", tables), run("standardized-cpue", tables, k=3)
    used = records[records["source"].isin(rows(raw, "by_year")["source"])]
    published = [(rows(raw, name), "cpue") for name in ("by_year", "by_month", "by_period")]
    cells = []
    for table, column in (*published, (rows(model, "fit"), "observed")):
        for cell in table.to_dict("records"):
            cells.append(behind(cell, used))
            assert cell[column] == pytest.approx(used["cpue"][cells[-1]].mean())
    assert len(cells) > 15
    assert not exposed(cells, used["licence"].to_numpy())
    assert not exposed(
        [behind(cell, used) for cell in rows(model, "by_year").to_dict("records")],
        used["licence"].to_numpy(),
    )
    assert "fitted" not in model.tables
    assert not raw.data and not model.data


@pytest.mark.parametrize("seed", range(6))
def test_no_difference_of_reported_and_adjusted_landings_exposes_fewer_than_five(seed):
    rng = np.random.default_rng(seed)
    sales = ragged_fishery(seed).iloc[::3].rename(columns={"lobsters": "weight"})
    sales["buyer"] = [f"B{rng.integers(3 * int(lfa), 3 * int(lfa) + 6)}" for lfa in sales["lfa"]]
    issued = pd.DataFrame({"year": 2021, "lfa": AREAS["lfa"], "issued": rng.integers(13, 30, 4)})
    tables = {
        "sales": sales[["date", "lfa", "licence", "buyer", "weight"]],
        "areas": ONE_REGION,
        "licences": issued,
    }
    table = rows(run("landings", tables, unit="t"), "landings", region="east")
    cells, adjusted = [], np.zeros(len(sales))
    for cell in table.to_dict("records")[::-1]:
        cells.append(behind(cell, sales))
        if cell["lfa"] != "all" or len(table) == 1:
            adjusted[cells[-1]] = cell["issued"] / cell["selling"]
        assert cell["reported"] == pytest.approx(cells[-1] @ sales["weight"])
        cells.append(cells[-1] * adjusted)
        assert cell["adjusted"] == pytest.approx(cells[-1] @ sales["weight"])
    for kind in ("licence", "buyer"):
        assert not exposed(cells, sales[kind].to_numpy())


def test_landings_moved_between_merged_lfas_change_nothing():
    sales = logbooks(np.random.default_rng(1), licences=(7, 2, 6, 6)).rename(
        columns={"lobsters": "weight"}
    )
    moved = sales.copy()
    moved.loc[[sales["lfa"].eq("1").idxmax(), sales["lfa"].eq("2").idxmax()], "weight"] += [-20, 20]
    issued = AREAS.merge(pd.DataFrame({"year": [2020, 2021]}), how="cross").assign(issued=9)
    first, second = (
        run("landings", {"sales": s, "areas": AREAS, "licences": issued}, unit="t")
        for s in (sales, moved)
    )
    assert codec.encode(first) == codec.encode(second)
    assert set(rows(first, "landings", region="east")["lfa"]) == {"all", "1+2", "3"}
    assert "adjacent LFAs are merged: 1+2" in said(first)


CURVE = pd.DataFrame({"cl_mm": [50, 80], "selectivity": [0.2, 1]})


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("landings", {"unit": "kg"}),
        ("raw-cpue", {}),
        ("standardized-cpue", {"k": 3}),
        ("bottom-temperature", {}),
        ("size-frequency", {}),
        ("population-indicators", {}),
        ("recruitment-index", {"sizes_mm": [83, 90]}),
        ("egg-bearing", {}),
        ("size-modes", {"sizes_mm": [83, 100], "modes": 1}),
        ("v-notching", {}),
        ("catch-curve", {}),
    ],
)
def test_withheld_records_leave_no_trace(method, options):
    """Whatever four licences of a region report, and however often, every output is the same."""
    rng = np.random.default_rng(2)
    name = {"landings": "sales", "bottom-temperature": "readings"}.get(
        method, "logbooks" if "cpue" in method else "samples"
    )

    def records(lfa, licences, size):
        if name == "samples":
            frame = samples(rng, count=30 * size, trips=licences).assign(lfa=lfa)
            return frame.assign(category=rng.integers(1, 8, len(frame)))
        frame = logbooks(rng, (0, 0, 0, licences), days=range(130, 130 + size)).assign(lfa=lfa)
        return frame.assign(weight=frame["lobsters"], temperature=frame["lobsters"] / 10)

    shown, results = records("4", 6, 10), []
    for size in (5, 12):
        tables = {name: pd.concat([shown, records("1", 4, size)]), "areas": AREAS}
        results.append(
            run(method, tables | ({"selectivity": CURVE} if "recruit" in method else {}), **options)
        )
    assert codec.encode(results[0]) == codec.encode(results[1])
    assert any("too few licences, vessels or buyers in east" in str(w) for w in results[0].warnings)
    assert not [name for name in results[0].indicators if "east" in name]


def test_a_withheld_region_leaves_no_total_to_mistake_for_the_whole():
    sales = logbooks(np.random.default_rng(3)).rename(columns={"lobsters": "weight"})
    thin = sales["licence"].isin(["LIC40Z", "LIC41Z"]) & sales["date"].str.startswith("2021")
    result = run("landings", {"sales": sales[~thin], "areas": AREAS}, unit="kg")
    years = {name: indicator.years.tolist() for name, indicator in result.indicators.items()}
    assert years == {"reported_east": [2020, 2021], "reported_west": [2020], "reported": [2020]}


def lfas_shown(books, areas=AREAS):
    return set(
        rows(run("raw-cpue", {"logbooks": books, "areas": areas}), "by_year", region="east")["lfa"]
    ) - {"all"}


def test_five_are_enough_and_four_are_not():
    rng = np.random.default_rng(4)
    assert lfas_shown(logbooks(rng, (5, 5, 5, 5))) == {"1", "2", "3"}
    assert lfas_shown(logbooks(rng, (5, 5, 4, 5))) == {"1", "2+3"}
    assert lfas_shown(logbooks(rng, (6, 3, 3, 5))) == {"1", "2+3"}


def test_each_kind_of_identifier_must_reach_five():
    books = logbooks(np.random.default_rng(5))
    vessel = books["licence"].str.replace("LIC", "V").replace({"V34Z": "V30Z", "V35Z": "V30Z"})
    assert lfas_shown(books.assign(vessel=vessel)) == {"1", "2+3"}


@pytest.mark.parametrize("fifth", ["lic30z", " LIC30Z", "0LIC30Z", None])
def test_another_spelling_or_a_blank_is_not_a_fifth_licence(fifth):
    books = logbooks(np.random.default_rng(6), (5, 5, 5, 5))
    assert lfas_shown(books.replace({"licence": {"LIC34Z": fifth}})) == {"1", "2+3"}


def test_neighbours_and_standing_merges_come_from_the_areas_table():
    rng = np.random.default_rng(7)
    island = AREAS.assign(neighbours=["2 3", "", "", ""])
    assert lfas_shown(logbooks(rng, (6, 6, 2, 6)), island) == {"1+3", "2"}
    assert lfas_shown(logbooks(rng), AREAS.assign(merge=["a", "a", "", ""])) == {"1+2", "3"}


def test_the_index_cannot_be_asked_for_part_of_a_merged_area():
    tables = {"logbooks": logbooks(np.random.default_rng(8), (6, 6, 2, 6)), "areas": AREAS}
    with pytest.raises(InputError, match=r"merges LFAs 2\+3"):
        run("standardized-cpue", tables, lfas=["3"])


def test_months_that_one_vessel_sampled_cannot_be_parted_from_the_rest():
    frame = samples(np.random.default_rng(9))
    frame.loc[frame["trip"] == 0, "date"] = "2020-06-10"
    tables, options = {"samples": frame, "areas": AREAS}, {"sizes_mm": [83, 100], "modes": 1}
    assert len(rows(run("size-modes", tables, months=[5, 6], **options), "modes"))
    for month in (5, 6):
        with pytest.raises(InputError, match="cannot be parted"):
            run("size-modes", tables, months=[month], **options)


def test_the_notching_rate_rests_on_those_who_keep_the_tally():
    books = logbooks(np.random.default_rng(10))
    keeps = (books["lfa"] == "4") | books["licence"].isin(["LIC10Z", "LIC11Z"])
    books.loc[keeps, ["egg_bearing", "v_notched"]] = [20, 3]
    result = run("v-notching", {"logbooks": books, "areas": AREAS})
    assert list(result.indicators) == ["notching_rate_west"]
    assert result.indicators["notching_rate_west"].estimate == pytest.approx(0.15)


def test_an_identifier_in_the_wrong_column_is_never_quoted():
    books = logbooks(np.random.default_rng(11)).assign(source="dfo").astype(str)
    for row, column in enumerate(["date", "lfa", "traps", "lobsters", "source"]):
        books.loc[row, column] = "LIC10Z"
    assert b"LIC" not in codec.encode(run("raw-cpue", {"logbooks": books, "areas": AREAS}))
    for row in range(4):
        sales = books.drop(index=set(range(4)) - {row}).rename(columns={"lobsters": "weight"})
        if row != 2:
            with pytest.raises(InputError) as error:
                run("landings", {"sales": sales, "areas": AREAS}, unit="kg")
            assert "LIC" not in str(error.value)


def test_too_few_everywhere_and_no_map_are_refused():
    rng = np.random.default_rng(12)
    with pytest.raises(InputError, match="leaves nothing to show"):
        run("raw-cpue", {"logbooks": logbooks(rng, (1, 1, 2, 4)), "areas": AREAS})
    with pytest.raises(InputError, match="which LFAs are adjacent"):
        run("raw-cpue", {"logbooks": logbooks(rng)})


def test_records_without_identifiers_are_shown_in_full_and_say_so():
    books = logbooks(np.random.default_rng(13), (1, 1, 1, 1)).drop(columns="licence")
    result = run("raw-cpue", {"logbooks": books, "areas": AREAS})
    assert set(rows(result, "by_year")["lfa"]) == {"all", "1", "2", "3", "4"}
    assert "the rule of five is not applied" in said(result)
    assert 'columns = { licence = "…" }' in str(result.warnings[0])


def vessels_of_many_sizes(giant_on):
    """Six vessels in each of two LFAs, each with its own number of traps; one has a giant."""
    rng = np.random.default_rng(14)
    frame = pd.concat(samples(rng, count=300, trips=6).assign(lfa=lfa) for lfa in ("1", "2"))
    frame = frame[frame["cl_mm"] <= 110].assign(licence=lambda f: f["licence"] + f["lfa"])
    frame = frame.assign(traps=100 + 17 * frame["trip"])
    giant = frame[(frame["lfa"] == "1") & (frame["trip"] == giant_on)].head(1).assign(cl_mm=140)
    # Every vessel of LFA 2 has a large lobster, so that the region as a whole has enough.
    others = frame[frame["lfa"] == "2"].drop_duplicates("trip").assign(cl_mm=120)
    return pd.concat([frame, giant.assign(category=7), others])


@pytest.mark.parametrize(
    ("method", "table", "where"),
    [
        ("size-frequency", "at_size", {}),
        ("v-notching", "at_size", {}),
        ("v-notching", "by_year", {}),
        ("population-indicators", "at_size", {}),
        ("population-indicators", "by_year", {"indicator": "large", "lfa": "1"}),
        ("population-indicators", "by_year", {"indicator": "egg_bearing"}),
        ("population-indicators", "by_year", {"indicator": "size_with_eggs"}),
    ],
)
def test_a_class_that_one_vessel_caught_does_not_tell_which(method, table, where):
    first, second = (
        rows(run(method, {"samples": vessels_of_many_sizes(trip), "areas": AREAS}), table, **where)
        for trip in (0, 5)
    )
    assert len(first)
    pd.testing.assert_frame_equal(first, second, rtol=1e-12, atol=0)


def test_one_vessels_catch_rate_is_not_the_region_less_its_other_lfa():
    result = run("population-indicators", {"samples": vessels_of_many_sizes(5), "areas": AREAS})
    large = rows(result, "by_year", indicator="large").set_index("lfa")
    traps = 100 + 17 * np.arange(6)
    assert large["estimate"].to_dict() == pytest.approx(
        {"all": ((1 / traps).sum() + 1 / 185) / 12, "1": 1 / traps.sum(), "2": 6 / traps.sum()}
    )
    assert large["upper"].notna().to_dict() == {"all": True, "1": False, "2": False}
    assert "from all trips pooled" in said(result)


@pytest.mark.parametrize(("others", "shown"), [(1, {"index"}), (5, {"index", "dfo"})])
def test_one_source_less_another_that_repeats_its_trips_leaves_five_or_none(others, shown):
    books = logbooks(np.random.default_rng(15), (0, 0, 0, 5 + others)).assign(source="dfo")
    index = books[books["licence"] < "LIC45Z"].assign(source="index")
    records = pd.concat([books, index], ignore_index=True)
    table = rows(run("raw-cpue", {"logbooks": records, "areas": AREAS}), "by_year")
    assert set(table["source"]) - {"all"} == shown
    for source in shown:
        own = records[(records["source"] == source) & (records["date"] < "2021")]
        found = table.query("source == @source and year == 2020 and lfa == 'all'")["cpue"]
        assert found.item() == pytest.approx(own["lobsters"].mean() / 100)


@pytest.mark.parametrize(
    "header", ["Numéro de permis", "No de permis", "LICENCE_NBR", "FIN", "Nom du navire", "VRN"]
)
def test_identifiers_are_found_under_their_usual_headers(header):
    books = logbooks(np.random.default_rng(16), (6, 6, 2, 6))
    books.columns = ["Date de pêche", "ZPH", header, "Casiers levés", "Nombre de homards"]
    assert lfas_shown(books) == {"1", "2+3"}


def test_few_sellers_are_pointed_out_where_only_buyers_can_be_counted():
    sales = pd.DataFrame({"year": 2021, "lfa": "4", "buyer": list("abcde"), "weight": 1})
    tables = {"sales": sales, "areas": AREAS, "licences": "year,lfa,issued,selling\n2021,4,9,2\n"}
    assert "fewer than five selling licences" in said(run("landings", tables, unit="t"))


def test_the_index_and_raw_cpue_are_not_two_equations_for_two_merged_lfas():
    """Two licences catch thrice as well as their eight neighbours, or all catch their mean."""
    found = []
    for rates in ({"1": 50, "2": 150}, {"1": 70, "2": 70}):
        rng = np.random.default_rng(17)
        books = logbooks(rng, (8, 2, 6, 0))
        books["lobsters"] = rng.poisson(books["lfa"].map({"3": 60} | rates))
        result = run("standardized-cpue", {"logbooks": books, "areas": AREAS}, k=3)
        found.append(rows(result, "by_year", year=2020).set_index("lfa")["cpue"])
    for index in found:
        assert index["1+2"] == pytest.approx(0.7, rel=0.03)
        assert index["all"].to_numpy() == pytest.approx((2 * 0.7 + 0.6) / 3, rel=0.03)
