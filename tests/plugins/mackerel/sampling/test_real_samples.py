"""Agreement with R on DFO's samples (the check files), and with the published tables."""

import numpy as np
import pandas as pd
import pytest

from stockward.stats.smoothing_spline import smoothing_spline

WITH_STAGE_0 = {"immature_stages": [0, 1, 2]}


@pytest.fixture(scope="module")
def folder(shared_data):
    return shared_data / "mackerel-sampling"


@pytest.fixture(scope="module")
def fish(folder):
    return [folder / "fish_1973_1999.csv", folder / "fish_2000_2021.csv"]


@pytest.fixture(scope="module")
def reference(folder):
    def reference(name, at_age=None):
        frame = pd.read_csv(folder / f"{name}.csv", index_col=0)
        return frame.pivot(columns="age", values=at_age).rename(columns=str) if at_age else frame

    return reference


@pytest.fixture(scope="module")
def catch(run, folder, fish):
    return lambda **options: run(
        "catch-at-age",
        landings=folder / "landings_by_stratum_2015_2020.csv",
        length_frequencies=folder / "length_frequencies.csv",
        fish=fish[1],
        **options,
    )


def shares(numbers):
    return numbers.div(numbers.sum(axis=1), axis=0)


def test_catch_at_age(catch, reference, table):
    ours = table(catch(length_range_mm=[0, 700], length_types=[]), "catch_at_age")
    np.testing.assert_allclose(ours, reference("check_catch_at_age", "catch_thousands"), rtol=1e-5)
    printed = reference("published_at_age_1968_2020", "catch_thousands").loc[2015:]
    totals = (ours.sum(axis=1) / printed.sum(axis=1) - 1).abs()
    assert totals.pop(2019) < 0.115
    assert totals.max() < 0.085
    assert (shares(ours) - shares(printed)).abs().max(axis=None) < 0.095


def test_the_hierarchy_finds_samples_for_every_stratum(catch, reference, table):
    result = catch(
        use_pools=False,
        adjacent_regions=[["2J3KL", "4RST", "4V3P"], ["4V3P", "4WX5YZ"]],
        similar_gears=[["lines", "seines_traps_misc"]],
    )
    strata = table(result, "strata")
    assert len(strata) == (reference("landings_by_stratum_2015_2020")["landings_t"] > 0).sum()
    assert strata["n_lengths"].min() >= 100
    assert strata["n_ages"].min() >= 50


@pytest.fixture(scope="module")
def eggs(run, folder, fish):
    return lambda **options: run(
        "egg-index",
        stations=[folder / "egg_stations.csv", folder / "egg_stations_published_1979_2013.csv"],
        grid=folder / "egg_prediction_grid.csv",
        survey_days=folder / "published_egg_index.csv",
        **options,
    )


def test_kriging_and_the_gsi_curves(eggs, folder, fish, reference, table):
    # The recipe keeps station 6.3, whose longitude has lost its sign.
    result = eggs(fish=fish, variograms=folder / "check_kriging.csv", max_distance_km=10_000)
    surveys, kriging = table(result, "surveys"), reference("check_kriging")
    columns = ["n_stations", "mean_density", "mean_dep", "kriged_dep", "mean_point_variance"]
    np.testing.assert_allclose(surveys.loc[kriging.index, columns], kriging[columns], rtol=1e-5)

    curves = table(result, "gsi_curves").join(surveys[["median_day", "proportion_spawned"]])
    expected, published = reference("check_gsi_logistic"), reference("published_egg_index")
    np.testing.assert_allclose(curves.loc[expected.index, list(expected)], expected, rtol=1e-3)
    assert set(published.index) - set(curves.index) == {1983, 2019}

    error = (surveys / published - 1).abs()
    assert error["kriged_dep"][kriging.index].drop(2000).max() < 0.085
    assert error["proportion_spawned"].median() < 0.055


def test_fitted_variograms_give_the_published_daily_production(eggs, folder, reference, table):
    result = eggs(proportion_spawned=folder / "published_egg_index.csv", years=[1979, 2018])
    surveys, published = table(result, "surveys"), reference("published_egg_index")
    # The published value of 2000 conflicts with its own index.
    error = (surveys["kriged_dep"] / published["kriged_dep"] - 1).abs().drop(2000).dropna()
    assert error.median() < 0.03
    assert (error < (surveys["kriged_dep_se"] / surveys["kriged_dep"])[error.index]).all()
    assert (surveys["eggs"] / published["tep_1e12"] / 1e12 - 1).abs().median() < 0.05
    far = result.tables["left_out"].frame.query("reason == 'far from the grid'")
    assert len(far) == 28


def test_maturity_ogives(run, fish, reference, table):
    options = {"unsampled_ages": "ogive", "min_young_fish": 0, **WITH_STAGE_0}
    result = run("maturity-at-age", fish=fish, **options)
    expected = reference("check_maturity_ogives")
    ours = table(result, "ogives").loc[expected.index]
    exact = ["n", "n_immature", "separated"]
    assert (ours[exact] == expected[exact]).all(axis=None)
    fitted = ~expected["separated"], ["intercept", "slope"]
    np.testing.assert_allclose(ours.loc[fitted], expected.loc[fitted], rtol=1e-4)
    # In 1973, 94% of the fish of June and July are staged as immature.
    assert "in 1973," in str(result.warnings[0])
    printed = reference("published_at_age_1968_2020", "proportion_mature")
    error = (table(result, "maturity") - printed).loc[1974:2020, ["1", "2", "3"]].abs()
    assert error.median(axis=None) < 0.045


def test_the_authors_revised_maturity(run, fish, reference, table):
    options = {"unsampled_ages": "ogive", "years": [1968, 2022], "edge_years": 6, **WITH_STAGE_0}
    ours = table(run("maturity-at-age", fish=fish, **options), "maturity").round(2)
    years = ours.index.to_numpy(float)
    smoothed = ours.apply(lambda age: smoothing_spline(years, age.to_numpy(), 0.5)(years))
    revised = reference("revised_maturity_2023", "proportion_mature_smoothed")
    error = (smoothed.clip(upper=1) - revised).loc[:2016, ["1", "2", "3", "4"]].abs()
    assert error.median(axis=None) < 0.0015
    assert error.max(axis=None) < 0.035


def test_l50(run, fish, reference, table):
    result = run("length-at-maturity", fish=fish, cohorts=[1974, 2018], **WITH_STAGE_0)
    ours, expected = table(result, "ogives"), reference("check_l50")
    assert ours.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(ours[list(expected)], expected, rtol=1e-5)
    assert result.values["mean_l50"].estimate == pytest.approx(281, abs=1.5)


def test_fecundity(run, folder, fish, reference, table):
    counts = folder / "fecundity_pelletier.csv"
    result = run("fecundity-at-age", fish=fish, egg_counts=counts, variant="published")
    fit = result.tables["regression"].frame.iloc[0]
    np.testing.assert_allclose(
        fit[["intercept", "per_age", "per_gram", "sigma", "n"]],
        [12.422787, 0.01392612, 0.00825919, 0.3458236, 191],
        rtol=1e-6,
    )
    assert (fit["aic"], fit["rmse"]) == pytest.approx((141.39, 0.343), abs=0.005)
    printed = reference("published_at_age_1968_2020", "fecundity")
    error = (table(result, "fecundity") / printed - 1).abs().where(table(result, "females") > 0)
    assert (error.count().sum(), (error < 1e-4).sum().sum()) == (336, 290)


def test_sex_ratio(run, fish, reference, table):
    ours = table(run("sex-ratio", fish=fish), "proportion_female")
    error = (ours - reference("published_at_age_1968_2020", "proportion_female")).abs()
    assert error.median(axis=None) < 0.025
    assert error.max(axis=None) < 0.115
