"""Both methods as a stock file uses them, on a simulated stock that is unlike mackerel."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import stockward
from stockward import InputError
from stockward.testing import check_method, run_method

YEARS = np.arange(1995, 2025)
CONSTANT = {"rule": "constant", "tac": 8000}
TARGET = {"rule": "index-target", "low": 15_000, "high": [[1995, 2004]], "tac": [4000, 16_000]}
FILES = {
    "landings.csv": pd.DataFrame({"year": YEARS, "value": 2000 + 900 * np.sin(YEARS)}),
    "gap.csv": pd.DataFrame({"year": np.delete(YEARS, [20, 29]), "value": 500}),
    "bounds.csv": pd.DataFrame({"year": YEARS[:-2], "lower": 100, "upper": 90_000}),
}


@pytest.fixture(scope="module")
def folder(root):
    return root / "tests/examples/advice"


@pytest.fixture(scope="module")
def fit_with(folder):
    model = tomllib.loads((folder / "stock.toml").read_text(encoding="utf-8"))["steps"]["model"]
    del model["method"]
    files = {path.name: path for path in folder.glob("*.csv")}
    return lambda **changes: run_method("ccam", model | {"draws": 100} | changes, files)


@pytest.fixture(scope="module")
def model(fit_with):
    return fit_with()


def runner(method, model, usual):
    def run(using=run_method, fit=model, **options):
        outputs = {"model.fit": fit.data["fit"], "model.aic": fit.values["aic"]}
        return using(method, {"fit": "model.fit", **usual, **options}, FILES, outputs)

    return run


@pytest.fixture
def project(model):
    return runner("projection", model, {"tacs": [0, 9000], "simulations": 1200})


@pytest.fixture
def evaluate(model):
    usual = {"rules": {"a": CONSTANT}, "index": "acoustic", "years": 11, "simulations": 200}
    return runner("mse", model, usual)


def in_both_languages(*arguments):
    return check_method(*arguments, french=True)


def test_the_largest_tac_meets_its_target_and_a_little_more_does_not(project):
    target = {"measure": "p_above_lrp", "probability": 0.6, "year": 2026}
    recruitment = [{"kind": "beverton-holt"}]
    found = project(targets=[target], recruitment=recruitment).tables["largest_tac"].frame
    tac = found["tac"].item()
    decision = project(tacs=[tac, tac + 10], recruitment=recruitment).tables["decision"].frame
    at, above = decision.query("year == 2026")["p_above_lrp"]
    assert at == found["probability"].item() >= 0.6 > above


def test_the_first_projected_ssb_follows_from_the_fit(project, model, folder):
    numbers, f = (
        model.tables[name].frame.iloc[-1, 1:].to_numpy(float)
        for name in ("numbers_at_age", "fishing_mortality_at_age")
    )
    weight, maturity = (
        pd.read_csv(folder / f"simulated_{name}.csv").iloc[-1, 1:].to_numpy()
        for name in ("weight", "maturity")
    )
    left = numbers * np.exp(-f - 0.2)
    parents = model.indicators["ssb"].estimate[-2]
    expected = [1.2 * parents / (1 + parents / 35_000), *left[:-2], left[-2:].sum()]
    result = project()
    found = result.tables["trajectories"].frame["ssb_median"][0]
    assert found == pytest.approx((expected * weight * maturity).sum(), rel=0.04)
    assert result.values["lrp"].estimate == pytest.approx(0.4 * model.values["ssb_f40"].estimate)


def test_more_catch_from_any_source_is_more_risk(project):
    def risk(**options):
        decision = project(tacs=[3000], targets=[], **options).tables["decision"].frame
        return 1 - decision["p_above_lrp"][2]

    assert risk(unreported={"mean": [2000]}) == risk(unreported={"mean": [2000, 2000, 0]}) > risk()
    assert risk(foreign={"file": "landings.csv"}) > risk(
        foreign={"file": "landings.csv", "share": [0.1, 0.2]}
    )
    assert risk(lrp=1) == 0


def test_both_methods_keep_the_contract_with_every_kind_of_catch(project, evaluate):
    outside = {"unreported": {"mean": [500], "cv": 0.1}, "foreign": {"file": "landings.csv"}}
    project(in_both_languages, recruitment=[{"kind": "mean", "name": "recent"}], **outside)
    rules = {"mean": TARGET, "closed": {"rule": "no-fishing"}}
    result = evaluate(in_both_languages, rules=rules, benchmarks=["closed"], **outside)
    assert result.tables["performance"].terms["mean"] == "mean"
    assert set(result.tables["ranking"].frame["rule"]) == {"mean"}


def test_a_random_walk_fit_gets_mean_recruitment(project, evaluate, fit_with):
    fit = fit_with(recruitment="random-walk")
    assert set(project(fit=fit).tables["decision"].frame["recruitment"]) == {"mean"}
    assert evaluate(fit=fit, index="trawl").tables["performance"].frame.notna().all(axis=None)
    with pytest.raises(InputError, match="no Beverton-Holt curve"):
        project(fit=fit, recruitment=[{"kind": "beverton-holt"}])


def test_a_doubtful_fit_fails_the_steps_check(project, model):
    fit = model.data["fit"]
    assert not project().failed_checks
    stopped = fit | {"estimate": fit["estimate"] | {"gradient": fit["estimate"]["gradient"] + 1}}
    outputs = {"model.fit": stopped}
    result = run_method("projection", {"fit": "model.fit", "tacs": [0], "targets": []}, {}, outputs)
    assert "gradient" in str(result.failed_checks[0].message)


def test_a_scenario_is_the_same_whatever_else_is_run(evaluate):
    base, other = {"role": "base"}, {"future_m_multiplier": 1.3}
    alone = evaluate(models={"x": base}, rules={"t": TARGET}, simulations=1100)
    among = evaluate(
        models={"first": other, "x": base}, rules={"c": CONSTANT, "t": TARGET}, simulations=1100
    )
    for name in ("performance", "trajectories"):
        chosen = among.tables[name].frame.query("model == 'x' and rule == 't'")
        pd.testing.assert_frame_equal(
            chosen.reset_index(drop=True), alone.tables[name].frame, check_exact=True
        )


def test_results_do_not_depend_on_the_number_of_workers(folder):
    one, two = (stockward.assess(folder / "stock.toml", jobs=n).steps["mse"] for n in (1, 2))
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table.frame, two.tables[name].frame, check_exact=True)


def test_a_model_fitted_again_is_the_fit_of_a_step_with_that_m(evaluate, fit_with):
    models = {"base": {"role": "base"}, "m": {"natural_mortality": 0.3}}
    row = evaluate(models=models).tables["operating_models"].frame.iloc[1]
    values = fit_with(natural_mortality=0.3).values
    for name in ("aic", "f40", "ssb_f40"):
        assert row[name] == pytest.approx(values[name].estimate, rel=1e-4)


def test_the_minimum_rebuilding_time_needs_no_rule_of_its_own(evaluate):
    declared = evaluate(rules={"closed": {"rule": "no-fishing"}}, rebuilding_probability=0.95)
    time = evaluate(rebuilding_probability=0.95).values["minimum_rebuilding_time"].estimate
    assert time == declared.tables["rebuilding"].frame["years_to_rebuild"].item() == 2
    assert not evaluate(lrp=1e9).values


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tacs": []}, '"tacs" is empty'),
        ({"recruitment": [{"kind": "mean", "years": [1980, 2000]}]}, "from 1995 to 2024"),
        ({"recruitment": [{"kind": "mean"}, {"kind": "mean", "last_years": 5}]}, "same name"),
        ({"targets": [{"measure": "p_growth", "year": 2025}]}, "from 2026 to 2027"),
        ({"foreign": {"file": "gap.csv"}}, r"gap\.csv.*add 2015, 2024"),
        ({"foreign": {"file": "landings.csv", "share": [0.5, 0.2]}}, "wrong way round"),
    ],
)
def test_bad_projections_are_refused(project, options, message):
    with pytest.raises(InputError, match=message):
        project(**options)


def with_model(**model):
    return {"models": {"b": {"role": "base", **model}}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"index": "sonar"}, "choose from trawl, acoustic"),
        ({"models": {"b": {}}}, 'role = "base"'),
        (with_model(foreign_follows_tac=True), 'no "foreign"'),
        (with_model(fit="model.aic"), 'model "b": this is not the fit'),
        (with_model(catch_bounds="bounds.csv"), r"bounds\.csv.*2023"),
        ({"rules": {"r": {"rule": "index-ratio"}}}, '"last_tac"'),
        ({"rules": {"r": TARGET | {"high": [[1970, 1980]]}}}, 'rule "r": the index has no value'),
        ({"benchmarks": ["z"]}, r"not declared \(z\)"),
        ({"horizons": [11]}, "at least 12"),
        ({"objectives": [{"measure": "p_decline", "threshold": 25}]}, "from 0 to 1"),
        ({"objectives": [{"measure": "p_decline", "horizons": [4]}]}, r"horizons \(4\)"),
    ],
)
def test_bad_evaluations_are_refused(evaluate, options, message):
    with pytest.raises(InputError, match=message):
        evaluate(**options)
