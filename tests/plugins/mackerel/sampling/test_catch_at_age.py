import numpy as np
import pandas as pd
import pytest

from stockward import InputError
from stockward_mackerel.sampling.age_length_key import age_length_key
from stockward_mackerel.sampling.strata import LEVELS, Hierarchy, Stratum, nafo_divisions
from tests.examples.samples import simulate


@pytest.fixture(scope="module")
def catch(run, simulated):
    data = {name: simulated[name] for name in ("landings", "length_frequencies", "fish")}
    data["fish"] = data["fish"].query("date < '2018'")
    data["landings"] = data["landings"].query("year < 2018")
    return lambda **options: run("catch-at-age", **data | options)


@pytest.fixture(scope="module")
def result(catch):
    return catch(adjacent_regions=[["4RST", "4V3P"]])


def test_the_true_catch_is_recovered(result, table):
    lengths = np.random.default_rng(0).normal(simulate.mean_length(simulate.AGES), 15, (50_000, 10))
    # The paper weighs a class at its lower bound.
    kg = simulate.weight_g(lengths.round() // 5 * 5).mean(axis=0) / 1000
    shares = simulate.AGE_SHARES
    truth = sum(t * shares[g] / (shares[g] @ kg) for g, t in (("GNS", 900), ("LX", 750)))
    numbers, weights = table(result, "catch_at_age"), table(result, "weight_at_age")
    np.testing.assert_allclose(numbers.mean()[:6], truth[:6], rtol=0.06)
    np.testing.assert_allclose(numbers.sum(axis=1), truth.sum(), rtol=0.015)
    np.testing.assert_allclose(weights.mean(), kg, rtol=0.04)
    np.testing.assert_allclose((numbers * weights).sum(axis=1), 1650)
    assert all(check.passed for check in result.checks)


def test_the_table_shows_what_was_borrowed(result):
    rows = result.tables["borrowing"].frame.query("year == 2016")
    shown = rows[["region", "borrowed", "rule", "from_quarter", "from_region"]].to_numpy().tolist()
    assert shown == [
        ["4V3P", "lengths", "adjacent region", 3, "4RST"],
        ["4V3P", "ages", "adjacent region", 3, "4RST"],
    ]


def test_every_record_is_accounted_for(result, simulated):
    counts = result.tables["record_counts"].frame.groupby("use")["n"].sum()
    assert counts.pop("length frequencies") == len(simulated["length_frequencies"])
    assert counts.tolist() == [10_000] * 3


def test_a_class_without_aged_fish_takes_the_nearest_and_the_lower_on_a_tie():
    key, away = age_length_key(np.array([[0, 0], [3, 1], [0, 0], [0, 2], [0, 0], [0, 0.0]]))
    assert key[:, 0].tolist() == [0.75, 0.75, 0.75, 0, 0, 0]
    assert away.tolist() == [1, 0, 1, 0, 1, 2]


def test_the_order_of_borrowing():
    own = Stratum(2020, 3, "A", "lines")
    fish = {
        own: 10,
        Stratum(2020, 4, "A", "lines"): 10,
        Stratum(2020, 3, "B", "lines"): 10,
        Stratum(2020, 3, "A", "traps"): 10,
        Stratum(2020, 1, "A", "lines"): 10,
        Stratum(2020, 1, "C", "traps"): 10,
        Stratum(2020, 3, "A", "nets"): 10,
        Stratum(2019, 3, "A", "lines"): 10,
    }
    strata = list(fish)
    hierarchy = Hierarchy([["A", "B"]], [["lines", "traps"]], {})
    for count in range(1, 9):
        assert list(dict(hierarchy.lenders(own, fish, 10 * count))) == strata[: min(count, 6)]
    unlike = dict(hierarchy.lenders(own, dict.fromkeys(strata[6:], 10), 50))
    assert unlike == {strata[6]: LEVELS.index("any gear, whole year")}

    pooled = Hierarchy([], [], {own: "a", strata[6]: "a"})
    for minimum in (1, 1000):
        assert list(dict(pooled.lenders(own, fish, minimum))) == [own, strata[6]]
    assert list(dict(pooled.lenders(own, dict.fromkeys(strata[1:3], 10), 5))) == [strata[1]]


def test_region_names_list_their_divisions():
    assert nafo_divisions("4WX5YZ") == ["4W", "4X", "5Y", "5Z"]
    assert nafo_divisions("3Ps4VnT") == ["3Ps", "4Vn", "4T"]
    assert nafo_divisions("Gulf") == ["Gulf"]


def test_faulty_fish_are_left_out_only_where_they_matter(catch, simulated, left_out):
    fish = simulated["fish"].query("date < '2018'").astype({"age": object})
    fish.loc[0, "age"], fish.loc[1, "length_mm"], fish.loc[2, "weight_g"] = 42, 2, 0
    fish.loc[3, "division"], fish.loc[4, "age"] = "9Z", "four"
    result = catch(fish=fish)
    keys, weights = left_out(result, "keys"), left_out(result, "length-weight")
    assert [keys.get(line) for line in (2, 3, 4, 5)] == [
        "out of range",
        "out of range",
        None,
        "no region",
    ]
    assert [line for line in range(2, 7) if line in weights] == [3, 4, 6]


def test_weights_by_stratum_fall_back_on_the_quarter(catch):
    fits = catch(weights_by="stratum", min_weights=1000).tables["length_weight"].frame
    assert fits["quarter"].tolist() == [2, 2, 3] * 2
    assert fits["gear_group"].fillna("all").tolist() == ["gillnets", "lines", "all"] * 2
    np.testing.assert_allclose(fits["exponent"], 3.23, atol=0.04)


def test_thin_samples_and_unlike_gears_fail_a_check(catch, simulated):
    assert not catch(min_ages=9000).checks[0].passed
    gillnets_only = simulated["fish"].query("gear == 'GNS' and length_mm > 330 and date < '2018'")
    assert [check.passed for check in catch(fish=gillnets_only).checks] == [False, False]


def test_an_age_that_was_not_caught_still_has_a_weight(catch, simulated, table):
    fish = simulated["fish"].query("date < '2018' and age < 10 and (age < 9 or date > '2017')")
    result = catch(fish=fish)
    weights = table(result, "weight_at_age")
    assert table(result, "catch_at_age").loc[2016, ["9", "10"]].tolist() == [0, 0]
    assert weights[["9", "10"]].to_numpy().ravel().tolist() == [weights.loc[2017, "9"]] * 4
    assert table(result, "filled")["how"].tolist() == ["mean of years", *["adjacent ages"] * 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"landings": simulate.landings([2016, 2018])}, "no usable aged fish in 2018"),
        ({"landings": simulate.landings([2016]).replace("lines", "line")}, 'line 3.*"line" is not'),
        ({"adjacent_regions": [["4RST", "4VP"]]}, '"4VP" is not'),
        ({"regions": {"Gulf": ["4T"]}}, "4T is in both"),
        ({"years": [1990, 1991]}, "no landings"),
        ({"length_range_mm": [10, 60]}, "no record is left.*length_mm"),
    ],
)
def test_refusals(catch, options, message):
    with pytest.raises(InputError, match=message):
        catch(**options)


def test_the_order_of_the_records_does_not_matter(catch, result, simulated, table):
    fish = simulated["fish"].query("date < '2018'").sample(frac=1, random_state=1)
    shuffled = catch(fish=fish, adjacent_regions=[["4V3P", "4RST"]])
    pd.testing.assert_frame_equal(table(shuffled, "catch_at_age"), table(result, "catch_at_age"))


def test_weights_in_kg_are_refused(catch, simulated):
    fish = simulated["fish"].query("date < '2018'").eval("weight_g = weight_g / 1000")
    with pytest.raises(InputError, match=r"weight_g.*weights in g"):
        catch(fish=fish)


def test_many_faulty_records_get_a_warning(catch, result, simulated):
    frequencies = simulated["length_frequencies"].copy()
    frequencies.loc[::5, "division"] = "4 T"
    assert not result.warnings
    assert '"division": 20% of the records' in str(
        catch(length_frequencies=frequencies).warnings[0]
    )
