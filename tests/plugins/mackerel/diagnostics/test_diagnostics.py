import attrs
import numpy as np
import pandas as pd
import pytest

from stockward import InputError
from stockward.testing import run_method
from stockward_mackerel.ccam.fitting import CcamFit
from stockward_mackerel.diagnostics.simulation import simulated_data
from tests.examples.ccam.simulate import simulate

AGES = range(1, 6)


def model(stock, **changes):
    return run_method("ccam", stock.options | changes, stock.files)


def diagnose(method, fitted, files=None, **options):
    return run_method(method, {"fit": "m.fit"} | options, files, {"m.fit": fitted.data["fit"]})


@pytest.fixture(scope="module")
def stock():
    return simulate(2, years=25, ages=AGES)


@pytest.fixture(scope="module")
def fitted(stock):
    return model(stock)


@pytest.mark.parametrize("bounded", [False, True])
def test_one_step_ahead_residuals_of_a_true_model_are_independent_standard_normals(bounded):
    result = diagnose("residuals", model(simulate(years=120, ages=AGES, bounded=bounded)))
    summary = result.tables["summary"].frame.set_index("source")
    assert ("total-catch" in summary.index) != bounded
    for source in ("catch-at-age", "index-1", "index-2"):
        row = summary.loc[source]
        margin = 3 / np.sqrt(row["n"])
        found = row[["mean", "sd", "autocorrelation"]].tolist()
        assert found == pytest.approx([0, 1, 0], abs=margin)
    rows = result.tables["residuals"].frame.query("source == 'index-2'")
    assert rows["residual"].std() < 0.9 * rows["one_step_ahead"].std()
    # The ages of one year share its F and its errors of process, yet these must not show.
    by_age = rows.pivot(index="year", columns="age", values="one_step_ahead").corr()
    assert by_age.to_numpy()[np.triu_indices(5, 1)].mean() == pytest.approx(0, abs=0.09)


def test_residuals_show_an_outlier_and_a_drifting_index():
    stock = simulate(years=40, ages=AGES)
    stock.files["survey.csv"].loc[2000, 3] *= 10
    stock.files["series.csv"]["ssb"] *= np.exp(np.linspace(0, 1, 40))
    result = diagnose("residuals", model(stock))
    rows = result.tables["residuals"].frame
    for column in ("residual", "one_step_ahead"):
        worst = rows.loc[rows[column].idxmax()]
        assert (worst["source"], worst["year"], worst["age"]) == ("index-2", 2000, 3)
    assert worst["observed"] == pytest.approx(np.log(stock.files["survey.csv"].loc[2000, 3]))
    assert any("SSB index" in note.en and "trend" in note.en for note in result.notes)


def test_each_peel_is_the_fit_that_the_shorter_data_would_give(stock):
    changes = {"spawning_survival": "natural", "fbar_ages": [2, 4], "fixed": {"log_sd_f": -1.5}}
    full = model(stock, **changes)
    result = diagnose("retrospective", full, peels=2)
    alone = [model(stock, last_year=year, **changes) for year in (2004, 2003)]
    for name in ("ssb", "fbar", "recruitment"):
        differences = [
            peel.indicators[name].estimate[-1] / full.indicators[name].estimate[-1 - k] - 1
            for k, peel in enumerate(alone, start=1)
        ]
        assert result.tables["peels"].frame[name].tolist() == pytest.approx(differences, abs=1e-5)
        assert result.values[f"rho_{name}"].estimate == pytest.approx(
            np.mean(differences), abs=1e-5
        )


def test_a_peel_that_fails_is_shown_and_left_out_of_rho():
    stock = simulate(2, years=20, ages=AGES)
    stock.files["series.csv"].loc[:1996, "ssb"] = np.nan
    result = diagnose("retrospective", model(stock, fixed={"log_sd_index_ssb": -1.6}), peels=4)
    peels = result.tables["peels"].frame
    assert peels["outcome"].tolist() == ["converged"] * 3 + ["failed"]
    assert peels["reason"].iloc[-1] == "hessian"
    assert result.values["rho_ssb"].estimate == pytest.approx(peels["ssb"][:3].mean())
    assert not result.checks[0].passed
    assert "Failed: 1996" in result.figures[0].caption.en


def test_more_peels_than_years_fail_without_stopping_the_rest():
    result = diagnose("retrospective", model(simulate(years=8)), peels=9)
    assert result.tables["peels"].frame["reason"].tolist()[3:] == ["too-few-years"] * 6


def test_peels_keep_a_last_year_that_has_only_surveys(fitted):
    data = CcamFit.from_data(fitted.data["fit"]).data
    unfished = np.where(data.years == 2005, np.nan, data.catch_upper)
    peel = data.with_catch_bounds(unfished, unfished).until(2002)
    assert np.isnan(peel.catch_upper[-2:]).tolist() == [False, True]
    assert np.isfinite(peel.indices[0][-1]).all()
    assert np.isfinite(unfished[:-1]).all()


def test_the_profile_agrees_with_separate_fits(stock, fitted):
    files = {"high.csv": stock.files["mortality.csv"] * 3}
    result = diagnose(
        "mortality-profile", fitted, files, constants=[1.2, 0.3], series={"high": "high.csv"}
    )
    table = result.tables["scenarios"].frame.set_index("scenario")
    assert list(table.index) == ["base", "m_0.3", "m_1.2", "high"]
    assert result.values["best_constant"].estimate == 0.3
    alone = model(stock, natural_mortality=0.3, draws=4000)
    ssb, reference = alone.indicators["ssb"], alone.values["ssb_f40"]
    row = table.loc["m_0.3"]
    assert row["aic"] == pytest.approx(alone.values["aic"].estimate)
    assert row["ratio_to_lrp"] == pytest.approx(
        ssb.estimate[-1] / (0.4 * reference.estimate), rel=1e-4
    )
    critical = (ssb.draws[:, -1] <= 0.4 * reference.draws).mean()
    assert row["p_critical"] == pytest.approx(critical, abs=0.02)
    assert table.loc["high", "mean_m"] == pytest.approx(3 * table.loc["base", "mean_m"])


def test_doubled_bounds_double_the_stock_and_leave_the_status():
    stock = simulate(2, years=20, ages=AGES, bounded=True)
    files = {"double.csv": stock.files["series.csv"] * 2}
    result = diagnose(
        "catch-sensitivity", model(stock), files, widths=[1, 3], bounds={"double": "double.csv"}
    )
    table = result.tables["scenarios"].frame.set_index("scenario")
    relative = table[["ssb", "ratio_to_lrp"]] / table.loc["base", ["ssb", "ratio_to_lrp"]]
    assert relative.loc["double"].tolist() == pytest.approx([2, 1], rel=1e-4)
    assert relative.loc["width_1.0"].tolist() == pytest.approx([1, 1], rel=1e-4)
    assert relative.loc["width_3.0", "ssb"] > 1


def test_scenarios_need_something_to_compare_and_names_of_their_own(fitted):
    with pytest.raises(InputError, match="nothing to compare"):
        diagnose("catch-sensitivity", fitted)
    files = {"m.csv": pd.DataFrame({"year": [1990], "value": [0.2]})}
    with pytest.raises(InputError, match='"base" is taken'):
        diagnose("mortality-profile", fitted, files, series={"base": "m.csv"})


def test_jitter_returns_to_a_true_optimum_and_exposes_a_false_one(fitted):
    result = diagnose("jitter", fitted, starts=3)
    assert result.values["share_same"].estimate == 1
    assert all(check.passed for check in result.checks)

    fit = CcamFit.from_data(fitted.data["fit"])
    worse = attrs.evolve(fit, estimate=attrs.evolve(fit.estimate, nll=fit.estimate.nll + 2))
    result = diagnose("jitter", attrs.evolve(fitted, data={"fit": worse.to_data()}), starts=1)
    assert result.values["best_gain"].estimate == pytest.approx(2)
    assert [check.name for check in result.checks if not check.passed] == ["optimum"]


def test_simulated_data_keep_the_gaps_and_have_the_models_errors():
    stock = simulate(2, years=20, ages=AGES, bounded=True)
    stock.files["catch_at_age.csv"].iloc[4] = 0
    stock.files["series.csv"].loc[1990, "ssb"] = np.nan
    fit = CcamFit.from_data(model(stock).data["fit"])
    rng = np.random.default_rng(1)
    sets = [simulated_data(fit, rng) for _ in range(30)]
    assert np.isnan(sets[0].catch_at_age).all(axis=1).nonzero()[0].tolist() == [4]
    errors = np.log([data.indices[0][:, 0] / fit.ssb for data in sets])
    assert np.isnan(errors).all(axis=0).nonzero()[0].tolist() == [9]
    p = fit.estimate.parameters
    assert np.nanmean(errors) == pytest.approx(p["log_q_ssb"], abs=0.03)
    assert np.nanstd(errors) == pytest.approx(np.exp(p["log_sd_index_ssb"]), rel=0.1)
    places = np.log([fit.catch / data.catch_lower for data in sets]) / 0.3
    assert (places.mean(), places.var()) == pytest.approx((1 / 2, 1 / 12), rel=0.12)


def test_the_self_test_of_a_well_determined_model_finds_no_bias(fitted):
    result = diagnose("self-test", fitted, replicates=12)
    assert abs(result.values["ssb_bias"].estimate) < 0.04
    assert 0.85 < result.values["ssb_coverage"].estimate < 1
    assert all(check.passed for check in result.checks if check.name != "refits")


def test_nothing_is_refitted_from_a_fit_that_failed(stock):
    result = diagnose(
        "retrospective", model(stock, catch_sd="estimate", fixed={"log_sd_survival": 3})
    )
    assert not result.values
    assert "failed its convergence checks" in result.checks[0].message.en
