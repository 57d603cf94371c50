import numpy as np
import pandas as pd
import pytest
from scipy import special

import stockward
from stockward.stats.spde import search
from stockward_shrimp.simulate import matern_field, simulate_survey
from tests.plugins.shrimp.surveys import square_survey

FOLDER = "stocks/striped-shrimp-sfa4-simulated"


def test_the_bundled_files_are_the_simulators(root):
    for name, table in simulate_survey().items():
        stored = pd.read_csv(root / FOLDER / f"simulated_{name}.csv")
        pd.testing.assert_frame_equal(stored, table.reset_index(drop=True), check_dtype=False)


def test_the_simulators_fields_are_matern():
    rng, distance = np.random.default_rng(0), np.array([0.0, 10, 30, 60])
    fields = np.vstack([matern_field(rng, np.c_[distance, [0] * 4], 500, 50, 2) for _ in range(40)])
    scaled = np.sqrt(8) / 50 * distance[1:]
    expected = 4 * np.r_[1, scaled * special.k1(scaled)]
    assert np.cov(fields.T)[0] == pytest.approx(expected, abs=0.12)


def test_the_simulated_stock_finds_its_truth(root):
    assessment = stockward.assess(root / FOLDER / "stock.toml")
    truth = pd.read_csv(root / FOLDER / "simulated_truth.csv")
    for step, name, column in (
        ("biomass", "index", "exploitable_t"),
        ("biomass", "index_waz", "WAZ exploitable_t"),
        ("local", "index", "SFA 4 exploitable_t"),
    ):
        found = assessment.steps[step].indicators[name]
        assert np.log(found.estimate / truth[column]).mean() == pytest.approx(0, abs=0.15)
        assert np.abs(np.log(found.estimate / truth[column]) / found.log_sd()).max() < 4
    status = assessment.status
    assert (status.latest.year, status.usr, status.basis) == (2022, None, "illustrative")
    assert 0 < status.latest.p_critical < 1
    assert [flag.raised is not None for flag in status.red_flags] == [True] * 3


def test_the_scotian_shelf_survey_runs_the_index_the_rule_and_the_predator_flag(root, shared_data):
    status = stockward.assess(root / "tests/reference/striped-shrimp-scotian.toml").status
    sdmtmb = pd.read_csv(shared_data / "spatial/reference/montagui_full_index.csv")
    index = sdmtmb["est_bias_corrected"]
    lrp = (0.4 * np.exp(np.log(index).mean()) + index.min()) / 2
    assert status.lrp.estimate == pytest.approx(lrp, rel=1e-4)
    assert status.latest.ratio_to_lrp == pytest.approx(index.iloc[-1] / lrp, rel=1e-4)
    assert [(flag.name, flag.raised is not None) for flag in status.red_flags] == [
        ("predators", True)
    ]


def test_a_fit_that_did_not_converge_gives_no_status(tmp_path, monkeypatch):
    tows, grid, _ = square_survey()
    tows.to_csv(tmp_path / "tows.csv", index=False)
    grid.to_csv(tmp_path / "grid.csv", index=False)
    (tmp_path / "stock.toml").write_text(
        """format = 1
        stock = { id = "x", name = "X", species = "X", region = "Gulf", data = "simulated" }
        steps.biomass = { method = "spatiotemporal-index", tows = "tows.csv", grid = "grid.csv" }
        status = { indicator = "biomass.index", basis = "illustrative", lrp = 500000 }
        """,
        encoding="utf-8",
    )
    assert stockward.assess(tmp_path / "stock.toml").status.zone == "above-lrp"
    monkeypatch.setattr(search, "_MOST_HESSIANS", 0)
    status = stockward.assess(tmp_path / "stock.toml").status
    assert status.zone == "unknown"
    assert "gradient" in str(status.reason)
