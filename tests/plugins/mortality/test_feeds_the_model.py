"""Each kind of M output reaches the catch-at-age model, in the right years and ages."""

import numpy as np
import pandas as pd
import pytest

import stockward

YEARS = np.arange(2001, 2021)
SOURCES = [
    "series.hoenig_observed",
    "series.gislason_by_year",
    "series.charnov_by_cohort",
    "extended.gunderson",
    "single.mean_hamel_cope",
    "growth.charnov_by_year",
    "from_growth.then_growth",
]
STOCK = """
format = 1
[stock]
id = "m"
name = "M"
species = "Scomber scombrus"
region = "Quebec"
data = "simulated"
[status]
indicator = "model0.ssb"
basis = "illustrative"

[steps.series]
method = "empirical-m"
parameters = "{printed}/life_history.csv"
length_at_age = "{printed}/length_at_age.csv"
[steps.extended]
method = "empirical-m"
parameters = "{printed}/life_history.csv"
years = [2001, 2020]
[steps.single]
method = "empirical-m"
tmax_observed = 20
[steps.growth]
method = "growth"
fish = "{fish}"
[steps.from_growth]
method = "empirical-m"
growth = {{ from = "growth.posterior" }}
"""
MODEL = """
[steps.model{number}]
method = "ccam"
natural_mortality = {{ from = "{source}" }}
first_year = 2001
catch_at_age = "{printed}/s5_catch_at_age.csv"
catch_bounds = "bounds.csv"
stock_weight = "{printed}/s6_weight.csv"
catch_weight = "{printed}/s6_weight.csv"
maturity = "{printed}/s8_maturity.csv"
fully_selected_age = 5
indices = [{{ kind = "ssb", file = "{printed}/s7_egg_index.csv", value = "eggs_1e12" }}]
"""


@pytest.fixture(scope="module")
def steps(root, tmp_path_factory):
    folder, printed = tmp_path_factory.mktemp("m"), (root / "stocks" / "mackerel-3-4").as_posix()
    landings = pd.read_csv(f"{printed}/s1_landings.csv", index_col="year")["canada_total"]
    pd.DataFrame({"lower": landings, "upper": 2 * landings}).to_csv(folder / "bounds.csv")
    text = STOCK.format(printed=printed, fish=(root / "tests/examples/samples/fish.csv").as_posix())
    for number, source in enumerate(SOURCES):
        text += MODEL.format(number=number, source=source, printed=printed)
    (folder / "stock.toml").write_text(text, encoding="utf-8")
    return stockward.assess(folder / "stock.toml").steps


def by_year(output):
    if isinstance(output, stockward.Value):
        return pd.DataFrame({"m": output.estimate}, YEARS)
    if isinstance(output, stockward.Indicator):
        return pd.DataFrame({"m": output.estimate}, output.years)
    return output.frame.set_index("year")


@pytest.mark.parametrize("number", range(len(SOURCES)), ids=SOURCES)
def test_the_model_uses_the_output_and_says_when_it_lacks_years(steps, number):
    step, output = SOURCES[number].split(".")
    given, model = by_year(steps[step].outputs[output]), steps[f"model{number}"]
    used = pd.DataFrame(model.data["fit"]["data"]["natural_mortality"], YEARS)
    expected = given.reindex(YEARS)
    lacking = expected.index[expected.isna().any(axis=1)]
    for year in lacking:
        expected.loc[year] = (given.head() if year < given.index[0] else given.tail()).mean()
    np.testing.assert_allclose(used, np.broadcast_to(expected, used.shape))
    warned = [str(w) for w in model.warnings if "natural mortality is missing" in str(w)]
    assert len(warned) == (step not in ("extended", "single"))
    assert all(f"{lacking[0]}" in text and f"{lacking[-1]}" in text for text in warned)


def test_a_higher_m_needs_more_recruits(steps):
    low, high = (steps[f"model{n}"].indicators["recruitment"].estimate.mean() for n in (3, 1))
    assert high > 1.2 * low
