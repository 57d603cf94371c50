import numpy as np
import pandas as pd
import pytest

from stockward import InputError
from stockward.testing import run_method
from stockward_mortality import estimators
from stockward_mortality.posterior import LengthsAtAge, Priors, convergence, sample_posterior

LINF, T0 = 60.0, -0.8


def simulated_fish(k_of, years, n=150, seed=1):
    rng = np.random.default_rng(seed)
    year, age = np.repeat(years, n), rng.integers(1, 11, len(years) * n)
    length = estimators.von_bertalanffy(age, LINF, k_of(year, age), T0) + rng.normal(0, 2, age.size)
    return pd.DataFrame({"year": year, "age": age, "length_cm": length})


def growth(fish, **options):
    return run_method("growth", {"fish": "fish.csv", **options}, files={"fish.csv": fish})


@pytest.fixture(scope="module")
def by_year():
    fish = simulated_fish(lambda year, _: 0.2 + (year - 1900) / 500, np.arange(1900, 2000))
    return growth(fish)


def test_limits_cover_the_truth_as_often_as_they_say(by_year):
    assert all(check.passed for check in by_year.checks)
    for name, truth in (("k", 0.2 + np.arange(100) / 500), ("linf", LINF), ("t0", T0)):
        fit = by_year.indicators[name]
        assert 89 <= ((fit.lower < truth) & (truth < fit.upper)).sum() <= 99
        assert np.mean(fit.estimate / truth) == pytest.approx(1, abs=0.03)


def test_the_uncertainty_carries_into_m(by_year):
    outputs = {"growth.posterior": by_year.data["posterior"]}
    result = run_method("empirical-m", {"growth": {"from": "growth.posterior"}}, outputs=outputs)
    k, linf = by_year.indicators["k"], by_year.indicators["linf"]
    np.testing.assert_allclose(result.indicators["jensen_k"].upper, 1.6 * k.upper)
    np.testing.assert_allclose(
        result.indicators["then_growth"].draws, 4.118 * k.draws**0.73 * linf.draws**-0.33
    )
    assert result.indicators["hoenig_observed"].lower is None
    for source in (by_year, result):
        m = source.tables["at_age_limits"].frame.query("output == 'charnov_by_year'")
        true_k = 0.2 + (m["year"] - 1900) / 500
        truth = true_k * (1 - np.exp(-true_k * (m["age"] - T0))) ** -1.5
        assert 0.89 < truth.between(m["lower"], m["upper"]).mean() < 0.995


def test_the_sampler_agrees_with_integration_where_the_prior_matters():
    ages, count = np.array([1.0, 2, 3, 5]), np.array([3.0, 3, 2, 2])
    mean, squares = np.array([20.0, 27, 35, 41]), np.array([14.0, 20, 8, 9])
    priors = Priors(50, 0.3, 0.3, 0.6, 0, 1, 5)
    data = LengthsAtAge(ages, count[None], mean[None], squares[None])
    draws = sample_posterior(data, priors, chains=16, iterations=1500, rng=np.random.default_rng(0))

    # Draws from the prior, weighted by the likelihood, share no code or Jacobian with the sampler.
    z = np.random.default_rng(1).standard_normal((4, 1_500_000))
    linf, k, t0, sigma = 50 * np.exp(0.3 * z[0]), 0.3 * np.exp(0.6 * z[1]), z[2], 5 * np.abs(z[3])
    misfit = mean - linf[:, None] * (1 - np.exp(-k[:, None] * (ages - t0[:, None])))
    weight = sigma**-10 * np.exp(-(squares.sum() + misfit**2 @ count) / (2 * sigma**2))
    for ours, theirs in zip(
        (draws.linf, draws.k, draws.t0, draws.sigma), (linf, k, t0, sigma), strict=True
    ):
        centre = np.average(theirs, weights=weight)
        sd = np.average((theirs - centre) ** 2, weights=weight) ** 0.5
        assert ours.mean() == pytest.approx(centre, abs=0.06 * sd)
        assert ours.std() == pytest.approx(sd, rel=0.06)


def test_convergence_measures():
    rng = np.random.default_rng(3)
    draws = rng.standard_normal((4000, 4, 3))
    for step in range(1, 4000):
        draws[step, :, 1] += 0.8 * draws[step - 1, :, 1]
    draws[:, 0, 2] += 1
    rhat, size = convergence(draws)
    assert rhat[0] < 1.002 < 1.05 < rhat[2]
    assert size[:2] == pytest.approx([16_000, 16_000 * 0.2 / 1.8], rel=0.15)


def test_cohorts_are_recovered_and_recent_ones_borrow():
    def k_of(year, age):
        return np.where(year - age < 2003, 0.2, 0.35)

    result = growth(simulated_fish(k_of, np.arange(1996, 2021), n=600), by="cohort")
    fits = result.tables["parameters"].frame.set_index("cohort")
    assert fits.index.tolist() == list(range(1995, 2020))
    np.testing.assert_allclose(fits["k"], np.where(fits.index < 2003, 0.2, 0.35), rtol=0.08)
    assert (fits["n_borrowed"] > 0).tolist() == (fits.index > 2010).tolist()
    m = result.tables["charnov_by_cohort"].frame.set_index("year")
    for year, age in ((2005, 2), (2005, 3), (1996, 8)):
        k = k_of(year, age)
        truth = k * (1 - np.exp(-k * (age - T0))) ** -1.5
        assert m.loc[year, str(age)] == pytest.approx(truth, rel=0.06)
    with pytest.raises(InputError, match="charnov_by_cohort"):
        run_method(
            "empirical-m",
            {"growth": "g.posterior"},
            outputs={"g.posterior": result.data["posterior"]},
        )


def test_short_chains_fail_their_check():
    result = growth(simulated_fish(lambda *_: 0.3, [2000]), iterations=30)
    assert [check.name for check in result.failed_checks] == ["chains_converged"]


def test_old_fish_alone_leave_the_curve_to_the_priors():
    fish = simulated_fish(lambda *_: 0.7, [2000]).query("age > 6")
    assert not growth(fish).checks[1].passed


def test_every_faulty_fish_is_listed():
    fish = simulated_fish(lambda *_: 0.3, [2000, 2001]).astype(object)
    fish.loc[0, "age"], fish.loc[1, "age"], fish.loc[2, "age"] = 63, None, 0
    fish.loc[3, "length_cm"], fish.loc[4, "length_cm"], fish.loc[5, "year"] = 0, 190, 2005
    result = growth(fish)
    listed = result.tables["left_out"].frame
    assert dict(zip(listed["line"], listed["reason"], strict=True)) == {
        2: "too old",
        3: "no age",
        4: "too young",
        5: "no length",
        6: "outlier",
        7: "too few",
    }
    assert result.tables["record_counts"].frame["n"].sum() == 300
    assert result.tables["parameters"].frame["tmax_observed"].tolist() == [10, 10]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,age\n2000,1\n", "length_mm"),
        ("length_mm,age\n200,1\n", "date"),
        ("year,age,length_mm\n2000,1,200\n", "no year or cohort has 30"),
        ("year,age,length_mm\n2000,,200\n", "0 of 1 fish"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        growth(text)


def test_the_samples_give_the_growth_of_table_2(shared_data):
    folder = shared_data / "mackerel-sampling"
    files = {name: folder / name for name in ("fish_1973_1999.csv", "fish_2000_2021.csv")}
    result = run_method("growth", {"fish": list(files)}, files=files)
    ours = result.tables["parameters"].frame.set_index("year")
    paper = pd.read_csv(shared_data / "natural-mortality" / "table2_parameters.csv", index_col=0)
    error = (ours / paper - 1).loc[paper.index].abs()
    assert not result.failed_checks
    assert error["k"].median() < 0.03
    assert error["linf_cm"].median() < 0.005
    assert (error["tmax_observed"] == 0).sum() >= 35
