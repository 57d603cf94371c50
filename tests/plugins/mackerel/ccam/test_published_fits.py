"""Mackerel against the paper and the authors' saved fits, and cod from its stock file."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
import tomli
from scipy.special import ndtr

import stockward
from stockward.testing import run_method


def run_model(path, **changes):
    """The step `model` of a stock file, with some of its options changed."""
    options = tomli.loads(path.read_text(encoding="utf-8"))["steps"]["model"] | changes
    named = [*options.values(), *(index["file"] for index in options["indices"])]
    files = {x: path.parent / x for x in named if str(x).endswith((".csv", ".dat"))}
    return run_method(options.pop("method"), options, files)


@pytest.fixture(scope="module")
def fits(root, shared_data):
    return {y: run_model(root / f"tests/reference/mackerel-{y}.toml") for y in (2018, 2020)}


@pytest.mark.parametrize(("year", "ssb_f40"), [(2020, 118_017), (2018, 108_550)])
def test_the_authors_fit_is_reproduced(fits, shared_data, year, ssb_f40):
    result, folder = fits[year], shared_data / f"mackerel/{year}/reference"
    parameters = pd.read_csv(folder / "parameters.csv", index_col=0)["estimate"]
    nll = parameters.pop("negative_log_likelihood")
    assert not result.failed_checks
    assert not result.warnings
    assert result.values["nll"].estimate == pytest.approx(nll, abs=1e-4)
    assert result.values["aic"].estimate == pytest.approx(2 * nll + 28, abs=2e-4)
    assert result.values["ssb_f40"].estimate == pytest.approx(ssb_f40, rel=0.01)
    found = result.tables["parameters"].frame.set_index("parameter")["estimate"]
    assert found.to_dict() == pytest.approx(parameters.to_dict(), abs=1e-4)

    summary = pd.read_csv(folder / "summary.csv")
    for name in ("ssb", "ssb_january", "recruitment", "fbar", "catch"):
        np.testing.assert_allclose(result.indicators[name].estimate, summary[name], rtol=1e-4)
    for name in ("ssb", "recruitment", "fbar"):
        log_sd = result.indicators[name].log_sd()
        np.testing.assert_allclose(log_sd, summary[f"se_log_{name}"], rtol=0.01)
    numbers = pd.read_csv(folder / "numbers_at_age.csv")
    np.testing.assert_allclose(result.tables["numbers_at_age"].frame, numbers, rtol=1e-4)


def test_lowestoft_and_csv_catch_at_age_give_the_same_fit(fits, root):
    lowestoft = "../../../shared/data/lowestoft/mackerel-2020/cn.dat"
    result = run_model(root / "tests/reference/mackerel-2020.toml", catch_at_age=lowestoft)
    assert result.values["nll"].estimate == pytest.approx(
        fits[2020].values["nll"].estimate, abs=1e-9
    )
    assert result.indicators["ssb"].estimate == pytest.approx(fits[2020].indicators["ssb"].estimate)


def test_north_sea_cod_converges(root, shared_data):
    result = run_model(root / "tests/reference/north-sea-cod.toml")
    assert not result.failed_checks
    assert result.indicators["ssb"].years[[0, -1]].tolist() == [1963, 2015]
    assert result.indicators["catch"].years[-1] == 2014
    surveys = result.data["fit"]["settings"]["surveys"]
    assert [survey["timing"] for survey in surveys] == [0.125, 0.625]


def test_the_printed_tables_give_the_published_status(mackerel):
    status, model = mackerel.status.latest, mackerel.steps["model"]
    assert (status.year, status.zone) == (2020, "critical")
    assert status.ratio_to_lrp == pytest.approx(0.58, abs=0.02)
    assert status.value == pytest.approx(27_194, abs=1)
    assert model.values["nll"].estimate == pytest.approx(788.53, abs=0.005)


def test_the_printed_tables_give_table_s13(mackerel, shared_data):
    printed = pd.read_csv(shared_data / "mackerel/printed/s13_summary.csv")
    ssb = mackerel.steps["model"].indicators["ssb"].estimate
    np.testing.assert_allclose(ssb, printed["ssb"], rtol=0.03)


def test_the_probability_carries_the_uncertainty_of_ssb_and_of_the_lrp(mackerel):
    model, status = mackerel.steps["model"], mackerel.status.latest
    ssb, reference = model.indicators["ssb"], model.values["ssb_f40"]
    assert np.log(ssb.draws).std(axis=0) == pytest.approx(ssb.log_sd(), rel=0.06)
    log_se = np.log(reference.upper / reference.estimate) / 1.96
    assert 0.05 < log_se == pytest.approx(np.log(reference.draws).std(), rel=0.06)
    ratios = np.log(ssb.draws[:, -1] / (0.4 * reference.draws))
    assert status.p_critical == pytest.approx((ratios <= 0).mean())
    assert status.p_critical == pytest.approx(
        ndtr(-np.log(status.ratio_to_lrp) / ratios.std()), abs=0.015
    )


@pytest.fixture(scope="module")
def mackerel(root, tmp_path_factory):
    """The bundled stock, as far as its status."""
    folder = shutil.copytree(
        root / "stocks/mackerel-3-4", tmp_path_factory.mktemp("stock") / "copy"
    )
    text = (folder / "stock.toml").read_text(encoding="utf-8")
    needed = ("stock", "status", "steps.bounds", "steps.weight", "steps.maturity")
    needed += ("steps.fecundity", "steps.model")
    top, *sections = re.split(r"(?m)^(?=\[)", text)
    kept = [section for section in sections if section[1 : section.index("]")] in needed]
    (folder / "stock.toml").write_text("".join([top, *kept]), encoding="utf-8")
    return stockward.assess(folder / "stock.toml")
