import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from stockward import InputError
from stockward_lobster.assessment import mortality
from stockward_lobster.methods.constants import STAND_IN_GROWTH, Growth
from tests.plugins.lobster.helpers import AREAS, GROWTH, legal_sizes, rows, run, said, samples

SIZES = np.arange(83, 116)


def curves(frame, **options):
    return run("catch-curve", {"samples": frame, "areas": AREAS}, **{"growth": GROWTH} | options)


def biomass(mortality_table, landings):
    return run("exploitable-biomass", {"mortality": mortality_table, "landings": landings})


def test_the_stand_in_growth_has_the_papers_two_ages():
    assert mortality.relative_age(np.array([83, 115]), STAND_IN_GROWTH) == pytest.approx(
        [8.26, 18.09], abs=1e-4
    )


@pytest.mark.parametrize("z", [0.3, 0.7, 1.2])
def test_z_is_unbiased_and_its_limits_cover_the_truth(z):
    rng, growth, fits = np.random.default_rng(1), Growth(**GROWTH), []
    for _ in range(400):
        by_trip = np.array(
            [(legal_sizes(rng, 30, z)[:, None] == SIZES).sum(axis=0) for _ in range(10)]
        )
        fits.append(
            [fit(SIZES, by_trip, growth) for fit in (mortality.poisson, mortality.regression)]
        )
    bias, cover = [], []
    for each in zip(*fits, strict=True):
        bias.append(np.mean([fit.z for fit in each]) / z - 1)
        cover.append(np.mean([fit.lower < z < fit.upper for fit in each]))
    print(f"Z = {z}: bias {np.round(bias, 3)}, coverage {cover} (Poisson, regression)")
    assert abs(bias[0]) < 0.015
    assert 0.93 < cover[0] < 0.99
    assert z < 0.5 or bias[1] < -0.03


def test_the_regression_is_the_papers():
    frame = samples(np.random.default_rng(2))
    counts = frame.query("category == 1 and cl_mm <= 115")["cl_mm"].value_counts()
    age, before = (-np.log(1 - (counts.index - step) / 140) / 0.11 for step in (0, 1))
    line = linregress(age, np.log(counts / 1000 / (age - before)))
    z = curves(frame, estimator="regression").indicators["z_male_west"]
    assert (z.estimate.item(), z.upper.item()) == pytest.approx(
        (-line.slope, 1.96 * line.stderr - line.slope)
    )


def test_z_exploitation_and_biomass_of_a_known_population():
    result = curves(samples(np.random.default_rng(3), z=(1.0, 1.0), count=10_000))
    for sex in ("male", "female"):
        assert result.indicators[f"z_{sex}_west"].estimate == pytest.approx([1], rel=0.03)
    caught = (1 + np.log(0.95)) * (1 - np.exp(-1))
    landings = pd.DataFrame(
        {"region": ["West"], "year": 2020, "reported": 800 * caught, "adjusted": 1000 * caught}
    )
    found = biomass(rows(result, "z_by_year"), landings).indicators
    assert found["exploitation"].estimate == pytest.approx([caught], rel=0.02)
    assert found["biomass"].estimate == pytest.approx([1000], rel=0.02)
    assert found["reported_biomass_west"].estimate == pytest.approx([800], rel=0.02)


def test_each_sex_may_have_its_own_growth():
    frame = samples(np.random.default_rng(4))
    same, own = (
        rows(curves(frame, growth=g), "z_by_year", lfa="all")["z"]
        for g in (GROWTH, {"male": GROWTH, "female": GROWTH | {"k": 0.22}})
    )
    assert (own / same).tolist() == pytest.approx([1, 2])
    with pytest.raises(InputError, match="never reach"):
        curves(frame, growth={"linf_mm": 110, "k": 0.1})


def two_sexes(z, reach=0.1, region="a"):
    z = np.array(z)
    return pd.DataFrame(
        {
            "region": region,
            "year": 2021,
            "sex": ["female", "male"],
            "z": z,
            "lower": z - reach,
            "upper": z + reach,
            "share": 0.5,
        }
    )


@pytest.mark.parametrize(
    ("annual", "printed"), [((0.46, 0.44), 0.429), ((0.47, 0.51), 0.465), ((0.55, 0.71), 0.592)]
)
def test_equation_5_gives_the_papers_exploitation_rates(annual, printed):
    result = biomass(two_sexes(-np.log(1 - np.array(annual))), "region,year,reported\na,2021,100\n")
    assert result.indicators["exploitation_a"].estimate == pytest.approx([printed], abs=0.003)
    female = rows(result, "by_year", sex="female").iloc[0]
    assert female["biomass"] == pytest.approx(100 * 0.5 * 1.05 / annual[0])
    assert female["biomass_lower"] == pytest.approx(
        52.5 / (1 - (1 - annual[0]) * np.exp(-0.1)), rel=1e-3
    )


def test_too_few_lobsters_and_an_upward_curve_give_no_biomass():
    rng = np.random.default_rng(5)
    upward = samples(rng, years=[2021]).assign(cl_mm=lambda frame: 198 - frame["cl_mm"])
    result = curves(pd.concat([samples(rng), upward, samples(rng, count=30, years=[2022])]))
    assert result.indicators["z_male_west"].years.tolist() == [2020]
    assert "Males, west in 2021: the catch curve slopes upward" in said(result)
    assert "Females, west in 2022: too few lobsters" in said(result)
    landings = pd.DataFrame({"region": "west", "year": [2020, 2021, 2022], "reported": 10})
    found = biomass(rows(result, "z_by_year"), landings)
    assert {tuple(indicator.years) for indicator in found.indicators.values()} == {(2020,)}
    assert "no biomass" in said(found)


@pytest.mark.parametrize(("z", "reason"), [(-0.2, "upward"), (0.05, "flat")])
def test_one_bad_sex_leaves_no_sum_of_sexes_or_regions(z, reason):
    table = pd.concat([two_sexes([0.6, z]), two_sexes([0.6, 0.8], region="b")])
    result = biomass(table, "region,year,reported\na,2021,100\nb,2021,100\n")
    assert rows(result, "by_year", region="a", sex="male")["reason"].item() == reason
    assert {name[-2:] for name in result.indicators} == {"_b"}


def test_an_unsampled_region_leaves_no_total():
    result = biomass(two_sexes([0.6, 0.8]), "region,year,reported\na,2021,100\nb,2021,100\n")
    assert "biomass_a" in result.indicators
    assert "biomass" not in result.indicators


def test_biomass_says_which_years_are_preliminary_or_not_adjusted():
    mortality = "region,year,sex,z,lower,upper,share\n" + "".join(
        f"e,{year},{sex},1,0.9,1.1,0.5\n" for year in (2020, 2021) for sex in ("male", "female")
    )
    landings = "region,year,reported,adjusted,preliminary\ne,2020,10,,false\ne,2021,10,20,true\n"
    result = run("exploitable-biomass", {"mortality": mortality, "landings": landings})
    assert result.indicators["biomass"].years.tolist() == [2021]
    assert result.indicators["biomass"].preliminary == (2021,)
    assert "in 2020: the landings are not adjusted" in said(result)
