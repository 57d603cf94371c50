"""Agreement with sdmTMB on real surveys."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest

import stockward
from stockward.testing import run_method

FULL = ["pcod_full", "borealis_full", "montagui_full"]
NAMES = {
    "range_spatial": "range_spatial",
    "range_spatiotemporal": "range_spatiotemporal",
    "sigma_O": "sigma_spatial",
    "sigma_E": "sigma_spatiotemporal",
    "phi": "phi",
    "tweedie_p": "power",
}


def stock_file(root, case):
    return root / "tests/reference" / f"{case.replace('_', '-')}.toml"


@pytest.mark.parametrize("case", ["pcod_tweedie", "pcod_delta_lognormal", *FULL])
def test_the_fit_and_the_index_match(root, shared_data, case):
    folder = shared_data / "spatial/reference"
    fit = json.loads((folder / f"{case}.json").read_text(encoding="utf-8"))
    expected = pd.read_csv(folder / f"{case}_index.csv")
    result = stockward.assess(stock_file(root, case)).steps["biomass"]
    assert all(check.passed for check in result.checks)
    assert result.values["nll"].estimate == pytest.approx(fit["marginal_nll"], abs=1e-4)
    assert result.values["aic"].estimate == pytest.approx(fit["aic"], abs=1e-3)
    index, table = result.indicators["index"], result.tables["estimates"].frame
    assert index.years.tolist() == expected["year"].tolist()
    for ours, theirs in (
        (table["plugin"], "est_plugin"),
        (index.estimate, "est_bias_corrected"),
        (table["se_log"], "se_log"),
        (index.lower, "lwr"),
        (index.upper, "upr"),
    ):
        np.testing.assert_allclose(ours, expected[theirs], rtol=2e-4)

    components = result.tables["parameters"].frame.groupby("component")
    for (_, ours), theirs in zip(components, fit["components"], strict=True):
        pairs = [(ours["parameter"] == NAMES[name], theirs[name]) for name in NAMES.keys() & theirs]
        pairs += [
            (ours["term"] == e["term"].removeprefix("year_"), e) for e in theirs["fixed_effects"]
        ]
        for row, parameter in pairs:
            assert ours["estimate"][row].item() == pytest.approx(
                parameter["est"], abs=parameter["se"] / 100
            )
            assert ours["se"][row].item() == pytest.approx(parameter["se"], rel=0.01)


@pytest.mark.parametrize(
    ("case", "own_mesh"), [("pcod_full", False), *((case, True) for case in FULL)]
)
def test_our_own_smooth_and_mesh_give_much_the_same(root, shared_data, case, own_mesh):
    path = stock_file(root, case)
    options = tomllib.loads(path.read_text(encoding="utf-8"))["steps"]["biomass"]
    names = [options["tows"], options["grid"], *options["mesh"].values()]
    del options["smooths"][0]["basis"]
    if own_mesh:
        del options["mesh"]
    result = run_method(options.pop("method"), options, {n: path.parent / n for n in names})
    expected = pd.read_csv(shared_data / f"spatial/reference/{case}_index.csv")
    apart = np.abs(np.log(result.indicators["index"].estimate / expected["est_bias_corrected"]))
    assert not result.failed_checks
    if own_mesh:
        assert (apart / expected["se_log"]).max() < 0.75
        assert (apart / expected["se_log"]).mean() < 1 / 3
    else:
        assert apart.max() < 2e-4
