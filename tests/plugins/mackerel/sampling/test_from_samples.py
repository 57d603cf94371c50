"""The whole chain, from DFO's samples to a status."""

import pandas as pd
import pytest

import stockward


@pytest.fixture(scope="module")
def assessment(root, shared_data):
    return stockward.assess(root / "tests" / "reference" / "mackerel-from-samples.toml")


def test_the_stock_is_in_the_critical_zone_as_published(assessment):
    assert assessment.ok
    assert (assessment.status.latest.year, assessment.status.latest.zone) == (2020, "critical")


def test_the_published_ssb_is_within_the_limits(assessment, shared_data):
    printed = pd.read_csv(shared_data / "mackerel" / "printed" / "s13_summary.csv")["ssb"]
    ssb = assessment.steps["model"].indicators["ssb"]
    assert printed.between(ssb.lower, ssb.upper).all()


def test_the_model_takes_from_the_samples_what_they_give(assessment, root):
    steps, folder = assessment.steps, root / "stocks" / "mackerel-3-4"
    data = steps["model"].data["fit"]["data"]
    years = range(1968, 2021)
    rebuilt = steps["eggs"].tables["index"].frame.set_index("year")["eggs_1e12"]
    printed = pd.read_csv(folder / "s7_egg_index.csv", index_col="year")["eggs_1e12"].dropna()
    used = pd.Series(data["indices"][0].ravel(), years).dropna()
    assert used.to_dict() == {**printed[[1983, 2019]], **rebuilt}

    catch = pd.DataFrame(data["catch_at_age"], years)
    printed = pd.read_csv(folder / "s5_catch_at_age.csv", index_col="year")
    rebuilt = steps["catch"].tables["catch_at_age"].frame.set_index("year")
    assert (catch.loc[:2014] == printed.loc[:2014].to_numpy()).all(axis=None)
    assert (catch.loc[2015:] == rebuilt.to_numpy()).all(axis=None)
