from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stockward import InputError
from stockward.testing import run_method
from stockward_mortality import estimators

PRINTED = Path(__file__).parent / "printed"
STOCK = Path(__file__).parents[3] / "stocks" / "mackerel-3-4"
CORRECTED = ["alverson_carney", "zhang_megrey", "jensen_amat"]
FILES = {
    "table2.csv": PRINTED / "table2_parameters.csv",
    "with_lengths.csv": STOCK / "life_history.csv",
    "lengths.csv": STOCK / "length_at_age.csv",
}


def printed(name):
    return pd.read_csv(PRINTED / f"{name}.csv", index_col=0)


def empirical(files=None, **options):
    return run_method("empirical-m", options, files=FILES | (files or {}))


def table(result, name):
    frame = result.tables[name].frame
    return frame.set_index(frame.columns[0])


@pytest.fixture(scope="module")
def published():
    return empirical(
        parameters="with_lengths.csv", length_at_age="lengths.csv", variant="published"
    )


@pytest.mark.parametrize("derived_columns", ["given", "dropped"])
@pytest.mark.parametrize("variant", ["published", "correct"])
def test_table_3(variant, derived_columns):
    parameters = printed("table2_parameters").reset_index()
    if derived_columns == "dropped":
        parameters = parameters.drop(
            columns=["tmax_cubillos", "tmb_alverson_carney", "tmb_zhang_megrey", "amat_jensen"]
        )
    result = empirical({"p.csv": parameters}, parameters="p.csv", variant=variant)
    annual, expected = table(result, "annual"), printed("table3_annual_m").iloc[:, :12]
    if variant == "correct":
        expected[CORRECTED] = printed("derived_literature_m")
        np.testing.assert_allclose(annual[CORRECTED], expected[CORRECTED], atol=1e-6)
    assert list(annual) == [*expected, "then_tmax", "then_growth", "hamel_cope"]
    np.testing.assert_allclose(annual[list(expected)], expected, atol=0.003)
    assert not result.warnings


def test_table_6(published):
    expected = printed("table6_cohort_years")["years"]
    assert table(published, "cohort_years")["years"][expected.index].tolist() == expected.tolist()


def test_the_loess_summary(published):
    summary = table(published, "trend_summary")
    assert summary["n"].tolist() == [536, 497]
    np.testing.assert_allclose(
        summary[["mean", "minimum", "maximum"]],
        [[0.423, 0.220, 0.736], [0.368, 0.204, 0.599]],
        atol=0.001,
    )


def test_the_loess_equals_r(shared_data):
    from stockward_mortality.trend import fit_trends

    expected = pd.read_csv(shared_data / "natural-mortality" / "derived_loess.csv")
    trends = fit_trends(printed("table3_annual_m"), 0.15)
    np.testing.assert_allclose(trends["trend"].smooth, expected["all"], atol=1e-6)
    np.testing.assert_allclose(
        trends["trend_without_jensen_amat"].smooth, expected["without_jensen_amat"], atol=1e-6
    )


def test_table_4_follows_from_the_lengths_behind_table_5(published):
    error = np.abs(
        table(published, "gislason_by_year").to_numpy() - printed("table4_m_at_age_gislason")
    )
    assert error.max(axis=None) < 0.0045
    assert (error < 0.0015).sum(axis=None).sum() >= 380


def test_the_annex_is_one_growth_curve_with_its_filling_rule():
    # K L∞^1.5 = 76.0 and K L∞^1.44 = 61.0 are the constants behind the annex's two tables.
    linf = (76.0 / 61.0) ** (1 / 0.06)
    result = empirical(
        k=76.0 / linf**1.5, linf_cm=linf, length_at_age="lengths.csv", years=[1968, 2011]
    )
    for name, annex in (("gislason", "annex_a"), ("charnov", "annex_b")):
        ours, theirs = table(result, f"{name}_by_cohort"), printed(f"{annex}_cohort_m_{name}")
        assert (np.abs(ours - theirs).loc[1983:2011] < 0.002).mean(axis=None) > 0.9
        for frame in (ours, theirs):
            for age in range(1, 11):
                first = 1972 + age
                mean = frame.loc[first : first + 4, str(age)].mean()
                np.testing.assert_allclose(frame.loc[: first - 1, str(age)], mean, atol=0.0007)


def test_each_cohort_gets_its_own_curve_and_recent_ones_borrow():
    years, ages = np.arange(1990, 2015), np.arange(1, 11)
    born = years[:, None] - ages
    k = np.where(born < 1998, 0.2, 0.4)
    lengths = pd.DataFrame(estimators.von_bertalanffy(ages, 50, k, -1), years, ages)
    files = {
        "l.csv": lengths.rename_axis("year").reset_index(),
        "p.csv": pd.DataFrame({"year": years, "k": np.linspace(0.2, 0.4, 25), "linf_cm": 50}),
    }
    result = empirical(files, parameters="p.csv", length_at_age="l.csv")
    growth = table(result, "cohort_growth")
    # The 2010 cohort is seen to age 4; its older ages come from cohorts that grew alike.
    np.testing.assert_allclose(
        growth.loc[[1989, 1997, 1998, 2010], "k"], [0.2, 0.2, 0.4, 0.4], 1e-5
    )
    np.testing.assert_allclose(
        table(result, "charnov_by_cohort"), k * (lengths / 50) ** -1.5, rtol=1e-5
    )


def test_single_values_need_no_series():
    result = empirical(k=0.2, t0=-1, linf_cm=100, tmax_observed=20)
    annual, listed = table(result, "annual"), table(result, "estimators")
    assert len(annual) == 1
    assert annual["hoenig_cubillos"].iloc[0] == pytest.approx(estimators.hoenig(14))
    assert dict(listed["lacks"][listed["years"] == 0]) == {
        "gunderson": "gsi_percent",
        "zhang_megrey": "b",
        "rikhter_efanov": "amat_50",
        "gislason": "length_cm",
        "charnov": "length_cm",
    }
    value = result.values["mean_hamel_cope"]
    assert (value.lower, value.estimate, value.upper) == pytest.approx((0.1471, 0.27, 0.4957), 1e-3)
    assert np.log(value.draws).std() == pytest.approx(0.31, rel=0.05)
    assert table(result, "cohort_years").loc["hamel_cope", "years"] == 19  # ln 200 / 0.27 = 19.6
    expected = 0.2 * (1 - np.exp(-0.2 * 4)) ** -1.5
    assert table(result, "mean_at_age").loc[3, "charnov"] == pytest.approx(expected)


def test_a_single_value_fills_blank_years_only():
    result = empirical(parameters="table2.csv", gsi_percent=10, k=0.3)
    gunderson = table(result, "annual")["gunderson"]
    assert gunderson[[1973, 1974]].tolist() == pytest.approx([0.179, 0.20526], abs=1e-5)
    assert [str(warning)[:20] for warning in result.warnings] == ["k: this single value"]


def test_demersal_fish_peak_later():
    options = {"k": 0.2, "t0": 0, "tmax_observed": 20, "b": 3}
    value = empirical(**options, habitat="demersal").values["mean_zhang_megrey"].estimate
    assert value == pytest.approx(0.6 / np.expm1(0.2 * 8.8))


def test_an_observed_age_at_maturity_is_never_overridden_in_silence():
    assert empirical(k=0.3, amat_50=3).values["mean_jensen_amat"].estimate == pytest.approx(0.55)
    result = empirical({"p.csv": "year,k,amat_jensen\n2000,0.3,6\n"}, parameters="p.csv")
    assert "amat_50" in str(result.warnings[0])


def test_years_are_filled_only_when_asked_for_and_each_is_listed():
    assert np.isnan(empirical(parameters="table2.csv").indicators["gunderson"].estimate[0])
    result = empirical(parameters="table2.csv", years=[1970, 2013])
    m = result.indicators["rikhter_efanov"].to_frame().set_index("year")["estimate"]
    paper = printed("table3_annual_m")["rikhter_efanov"]
    assert m[1970] == pytest.approx(paper.loc[1974:1978].mean(), abs=5e-4)
    assert m[2013] == pytest.approx(paper.loc[2007:].mean(), abs=5e-4)
    assert m[1981] == pytest.approx(paper[[1980, 1982]].mean(), abs=5e-4)
    filled = table(result, "filled").loc["rikhter_efanov"]
    assert set(filled["year"]) == set(range(1970, 2014)) - set(paper.dropna().index)
    assert table(result, "annual").index.tolist() == list(range(1973, 2012))


@pytest.mark.parametrize("years", [1, 2, 5, 6, 9])
def test_a_short_series_has_a_wider_loess_or_none(years):
    short = printed("table2_parameters").iloc[1 : 1 + years].reset_index()
    result = empirical({"p.csv": short}, parameters="p.csv")
    assert ("trend" in result.indicators) == (years >= 6)


def test_a_series_with_missing_years():
    gappy = printed("table2_parameters").iloc[::3].reset_index()
    result = empirical({"p.csv": gappy}, parameters="p.csv", years=[1973, 2011])
    assert table(result, "annual").index.tolist() == gappy["year"].tolist()
    assert all(np.isfinite(one.estimate).all() for one in result.indicators.values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give"),
        ({"b": 3}, "no estimator can be computed"),
        ({"k": -0.3}, "k"),
        ({"k": 0.3, "linf_cm": 40, "length_cm": 320}, "give both in cm"),
        ({"k": 0.3, "linf_cm": 400, "length_cm": 32}, "give both in cm"),
        ({"parameters": "table2.csv", "cohort_start": 1950}, "from 1973 to 2011"),
        ({"k": 0.3, "years": [2020, 1990]}, "first and then the last"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        empirical(**options)


def test_a_gsi_given_as_a_fraction_is_questioned():
    assert "multiply it by 100" in str(empirical(gsi_percent=0.12).warnings[0])
