"""The methods, run from stock files, against mgcv and mixtools."""

import json

import numpy as np
import pandas as pd
import pytest

import stockward


@pytest.fixture(scope="module")
def lobster(shared_data):
    return shared_data / "lobster"


@pytest.fixture(scope="module")
def steps(lobster, root):
    done = {}

    def of(name):
        if name not in done:
            done[name] = stockward.assess(root / "tests" / "reference" / f"lobster-{name}.toml")
        assert done[name].ok
        return done[name].steps

    return of


def reference(lobster, name):
    path = lobster / "reference" / name
    return (
        pd.read_csv(path) if name.endswith("csv") else json.loads(path.read_text(encoding="utf-8"))
    )


@pytest.mark.parametrize("k", [5, 12])
def test_standardised_cpue(steps, lobster, k):
    result = steps("cpue")[f"k{k}"]
    expected = reference(lobster, "cpue_fitted.csv").query("k == @k")
    expected = expected.merge(pd.read_csv(lobster / "data" / "ri_cpue_input.csv"))
    expected = expected.rename(columns={"depth_stratum": "lfa", "trap_type": "source"})
    both = expected.merge(result.tables["fitted"].frame)
    error = abs(both["fitted"] / both["fit"] - 1)
    power = (
        result.values["tweedie_power"].estimate
        - reference(lobster, "cpue.json")[f"k{k}"]["tweedie_p"]
    )
    print(
        f"k = {k}: median {error.median():.2g}, 95% {error.quantile(0.95):.2g}, power {power:.2g}"
    )
    assert len(both) == 2785
    assert error.median() < 0.01
    assert error.quantile(0.95) < 0.05
    assert abs(power) < 0.02


@pytest.mark.parametrize("data", ["simulated", "sablefish"])
@pytest.mark.parametrize(("criterion", "theirs"), [("reml", "REML"), ("gcv", "GCV.Cp")])
def test_selectivity(steps, lobster, data, criterion, theirs):
    result = steps("selectivity")[f"{data}_{criterion}"]
    ratios = result.tables["ratios"].frame
    given = pd.read_csv(lobster / "data" / f"selectivity_input_{data}.csv")
    assert ratios["pairs"].tolist() == given["n_pairs"].tolist()
    np.testing.assert_allclose(
        ratios[["cl_mm", "raw_ratio", "ratio"]], given[["CL", "ratio_raw", "ratio"]], atol=1e-6
    )
    expected = reference(lobster, f"selectivity_{data}.csv").query("method == @theirs")
    curve = result.tables["curve"].frame.set_index("cl_mm")["selectivity"]
    error = abs(curve[expected["CL"]].to_numpy() - expected["fit"]).max()
    print(f"{data} {criterion}: {error:.2g}")
    assert error < 0.02
    cl90 = reference(lobster, f"selectivity_{data}.json")[theirs]["L90"]
    assert result.values["cl90"].estimate == pytest.approx(cl90, abs=0.1)


@pytest.mark.parametrize(("criterion", "theirs"), [("reml", "REML"), ("gcv", "GCV.Cp")])
def test_egg_bearing(steps, lobster, criterion, theirs):
    expected = reference(lobster, "ovigerous_simulated.csv").query("method == @theirs")
    curve = steps("egg-bearing")[criterion].tables["curve"].frame
    both = expected.rename(columns={"CL": "cl_mm"}).merge(curve)
    error = abs(both["proportion"] - both["fit"]).max()
    print(f"egg-bearing {criterion}: {error:.2g}")
    assert len(both) == len(expected)
    assert error < 0.02


def test_size_modes(steps, lobster):
    expected = reference(lobster, "size_modes.json")["collector_all"]
    result = steps("size-modes")["modes"]
    found = result.tables["modes"].frame[["share", "mean_mm", "sd_mm"]].to_numpy().T
    error = abs(found / [expected[name] for name in ("lambda", "mu", "sigma")] - 1).max()
    print(f"modes: {error:.2g}")
    assert error < 0.001
    assert result.tables["choice"].frame["log_likelihood"].item() == pytest.approx(
        expected["loglik"], abs=0.01
    )
