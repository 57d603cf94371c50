import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from stockward import InputError
from stockward_mackerel.sampling.regressions import fit_ogive
from tests.examples.samples import simulate


def test_maturity_at_age_is_recovered(run, simulated, table):
    result = run("maturity-at-age", fish=simulated["fish"])
    truth = simulate.proportion_mature(simulate.AGES)
    assert np.abs(table(result, "maturity") - truth).max(axis=None) < 0.035
    assert result.tables["filled"].frame.empty


def test_maturity_gaps(run, simulated, table):
    fish = simulated["fish"]
    year, age = fish["date"].dt.year, fish["age"]
    dropped = ((year == 2017) & (age < 3)) | ((year == 2018) & age.isin([1, 3]))
    result = run("maturity-at-age", fish=fish[~dropped], years=[2014, 2019], edge_years=2)
    maturity, fit = table(result, "maturity"), table(result, "ogives").loc[2018]
    assert maturity.loc[2017, "2"] == pytest.approx(maturity.loc[[2016, 2018], "2"].mean())
    assert maturity.loc[2014, "2"] == pytest.approx(maturity.loc[[2016, 2018], "2"].mean())
    assert maturity.loc[2018, "3"] == pytest.approx(maturity.loc[[2016, 2019, 2019], "3"].mean())
    assert maturity.loc[2018, "1"] == pytest.approx(expit(fit["intercept"] + fit["slope"]))
    filled = table(result, "filled").groupby("year").size()
    assert dict(filled) == {2014: 10, 2015: 10, 2017: 10, 2018: 1}


@pytest.mark.parametrize("fault", ["reversed", "another scale"])
def test_an_impossible_ogive_is_not_believed(run, simulated, table, fault):
    fish = simulated["fish"].copy()
    wrong = fish["date"].dt.year == 2017
    mature = (
        fish["maturity_stage"] == 2 if fault == "reversed" else fish["age"] * 20 > fish.index % 999
    )
    fish.loc[wrong, "maturity_stage"] = np.where(mature[wrong], 5, 2)
    result = run("maturity-at-age", fish=fish)
    assert "2017" in str(result.warnings[0])
    assert table(result, "maturity").loc[2017, "10"] > 0.99


@pytest.mark.parametrize(
    ("ages", "mature", "expected"),
    [
        ([1, 2, 2, 2, 2, 3], [0, 0, 1, 1, 1, 1], [0, 0.75, 1, 1]),
        ([2, 2, 3], [0, 1, 1], [0, 0.5, 1, 1]),
        ([1, 3], [0, 1], [0, np.nan, 1, 1]),
        ([2, 3], [1, 1], [np.nan, 1, 1, 1]),
        ([2, 2], [0, 1], [np.nan, 0.5, np.nan, np.nan]),
    ],
)
def test_a_separated_ogive_is_a_step_only_where_fish_place_it(ages, mature, expected):
    ogive = fit_ogive(np.array(ages, float), np.array(mature, bool))
    assert ogive.separated
    np.testing.assert_array_equal(ogive.proportion_mature(np.arange(1.0, 5)), expected)


def test_the_limits_of_l50_cover_the_truth(run):
    rng = np.random.default_rng(5)
    year = np.repeat(np.arange(1900, 2020), 200)
    length = rng.integers(220, 340, year.size)
    mature = rng.random(year.size) < expit(0.07 * (length - 275))
    fish = pd.DataFrame({"date": [f"{y}-06-15" for y in year], "division": "4T", "age": 2}).assign(
        length_mm=length, maturity_stage=np.where(mature, 5, 1)
    )
    result = run("length-at-maturity", fish=fish, cohorts=[1898, 2017])
    l50 = result.indicators["l50"]
    assert l50.years.tolist() == list(range(1898, 2018))
    assert 108 <= ((l50.lower < 275) & (l50.upper > 275)).sum() <= 119
    assert result.values["mean_l50"].estimate == pytest.approx(275, abs=0.7)


def test_fecundity_is_the_mean_and_the_published_variant_is_not(run, simulated, table):
    data = {name: simulated[name] for name in ("fish", "egg_counts")}
    ripe = data["fish"].query("sex == 'F' and maturity_stage == 5 and age == 4 and date < '2017'")
    truth = np.exp(12.4 + 0.02 * 4 + 0.008 * ripe["gonad_g"] + 0.3**2 / 2).mean()
    correct = table(run("fecundity-at-age", **data), "fecundity")
    published = run("fecundity-at-age", **data, variant="published")
    assert correct.loc[2016, "4"] == pytest.approx(truth, rel=0.02)
    ratio = table(published, "fecundity") / correct
    np.testing.assert_allclose(ratio, np.exp(0.3**2 / 2) / 2, rtol=0.005)
    assert "calculation error" in str(published.notes[-1])


def test_fecundity_at_age_1_follows_from_age_2(run, simulated, table):
    fish = simulated["fish"].query("age > 1")
    result = run("fecundity-at-age", fish=fish, egg_counts=simulated["egg_counts"])
    eggs, per_age = table(result, "fecundity"), result.tables["regression"].frame["per_age"][0]
    np.testing.assert_allclose(eggs["1"], eggs["2"] * np.exp(-per_age))
    assert set(table(result, "filled")["how"]) == {"from age 2"}


def test_fecundity_needs_varied_females(run, simulated):
    with pytest.raises(InputError, match=r"egg_counts\.csv.*four females"):
        run("fecundity-at-age", fish=simulated["fish"][:99], egg_counts=simulated["egg_counts"][:3])


def test_sex_ratio(run, table, left_out):
    fish = pd.DataFrame(
        {
            "date": "2020-07-01",
            "division": "4T",
            "sex": [*"FFfMFMMI", None],
            "age": [1] * 4 + [2] * 5,
        }
    )
    annual = run("sex-ratio", fish=fish, min_fish=4)
    assert table(annual, "proportion_female").loc[2020].tolist() == [4 / 7] * 10
    assert left_out(annual, "sex ratio") == {9: "undetermined sex", 10: "missing"}
    by_age = run("sex-ratio", fish=fish, min_fish=4, by_age=True)
    assert table(by_age, "proportion_female").loc[2020].tolist() == [0.75] + [4 / 7] * 9


def test_each_line_is_used_or_listed_with_its_reason(run, simulated, left_out):
    fish = simulated["fish"].iloc[::10].reset_index(drop=True)
    fish.loc[[20, 21], "age"], fish.loc[[200, 201], "maturity_stage"] = 63, 0
    listed = left_out(run("maturity-at-age", fish=fish), "ogives")
    reasons = np.select(
        [~fish["date"].dt.month.isin([6, 7]), fish["age"] > 18, fish["maturity_stage"] == 0],
        ["other month", "out of range", "unknown stage"],
        "",
    )
    assert listed == {row + 2: reason for row, reason in enumerate(reasons) if reason}


def test_a_later_fish_file_replaces_its_years(run, simulated, table):
    fish = simulated["fish"].iloc[::10]
    reread = fish.query("date > '2019'").assign(sex="F")
    female = table(run("sex-ratio", fish=[fish, reread]), "proportion_female")["1"]
    assert female[2019] == 1
    assert female[2018] == pytest.approx(0.55, abs=0.07)


def test_lengths_in_cm_are_refused_by_name(run, simulated):
    fish = simulated["fish"][:500].assign(length_mm=lambda fish: fish["length_mm"] / 10)
    with pytest.raises(InputError, match=r'check the units.*"length_mm" \(500\)'):
        run("length-at-maturity", fish=fish)
