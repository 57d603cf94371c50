"""The bundled stocks: the printed tables, and the simulated stock against its truth."""

import io
import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import stockward
import stockward_lobster
from stockward_lobster.simulator import simulate, truth

REGIONS = ("northeast", "avalon", "south", "west")


@pytest.fixture(scope="module")
def out(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    command = ["run", root / "stocks" / "lobster-simulated", "--out", folder, "--jobs", "1"]
    subprocess.run([sys.executable, "-m", "stockward", *command], check=True, capture_output=True)
    return folder


def against_truth(out, table):
    found = pd.read_csv(out / "lobster-simulated" / f"{table}.csv")
    return found[found["lfa"] == "all"].merge(
        truth(), on=["region", "year"], suffixes=("", "_true")
    )


def test_the_simulated_files_are_the_simulators(root):
    for name, frame in simulate().items():
        stored = pd.read_csv(root / "stocks" / "lobster-simulated" / name)
        pd.testing.assert_frame_equal(stored, pd.read_csv(io.StringIO(frame.to_csv(index=False))))


def test_the_simulated_stock_runs_every_method():
    used = {step.method.name for step in stockward.load_stock("lobster-simulated").steps.values()}
    assert used == {method.name for method in stockward_lobster.stockward_methods()}


@pytest.mark.parametrize(
    ("method", "step", "giver"),
    [
        ("exploitable-biomass", "mortality", "catch-curve"),
        ("trap-effort", "cpue", "standardized-cpue"),
    ],
)
def test_a_new_stock_is_fed_by_the_right_method(tmp_path, method, step, giver):
    command = ["new-stock", "mine", "--method", method, "--dir", tmp_path]
    subprocess.run([sys.executable, "-m", "stockward", *command], check=True, capture_output=True)
    assert stockward.load_stock(tmp_path / "mine" / "stock.toml").steps[step].method.name == giver


def test_no_identifier_is_anywhere_in_the_output_folder(out, root):
    sales = pd.read_csv(root / "stocks" / "lobster-simulated" / "sales_simulated.csv")
    names = {name for kind in ("licence", "vessel", "buyer") for name in sales[kind]}
    pattern = re.compile(rb"(?<![A-Za-z0-9+/])(%s)(?![A-Za-z0-9+/])" % "|".join(names).encode())
    assert pattern.search(sales.to_csv().encode())
    files = [path for path in out.rglob("*") if path.is_file()]
    assert any(".stockward" in path.parts for path in files), "the cache is searched too"
    assert [path for path in files if pattern.search(path.read_bytes())] == []


def test_the_small_lfa_is_never_shown_alone(out):
    tables = [pd.read_csv(path, dtype=str) for path in out.glob("lobster-simulated/*/*.csv")]
    shown = {lfa for table in tables if "lfa" in table for lfa in table["lfa"]}
    assert "1+2" in shown
    assert "2" not in shown


def test_the_report_names_the_stand_ins_and_the_merges(out):
    report = (out / "lobster-simulated" / "report.html").read_text(encoding="utf-8")
    for words in (
        "Growth is a stand-in",
        "relation is a stand-in",
        "length is a stand-in",
        "merged: 1+2",
    ):
        assert words in report
    status = json.loads((out / "lobster-simulated" / "result.json").read_text(encoding="utf-8"))[
        "status"
    ]
    assert (status["data"], status["basis"]) == ("simulated", "illustrative")


@pytest.mark.parametrize("sex", ["male", "female"])
def test_mortality_and_exploitation_are_recovered(out, sex):
    z = against_truth(out, "mortality/z_by_year").query("sex == @sex")
    assert len(z) == 20
    assert (z["z"] / z[f"z_{sex}"]).mean() == pytest.approx(1, abs=0.03)
    assert z[f"z_{sex}"].between(z["lower"], z["upper"]).mean() >= 0.85
    rates = against_truth(out, "biomass/by_year").query("sex == @sex")
    assert (rates["exploitation"] - rates[f"exploitation_{sex}"]).abs().mean() < 0.025


def test_the_size_at_half_egg_bearing_is_recovered(out):
    found = against_truth(out, "eggs/by_year")
    assert len(found) == 20
    assert (found["cl50"] - found["cl50_true"]).abs().mean() < 1


def test_effort_is_recovered(out):
    # Each licence hauls 1,500 traps for each of four sales, whether or not it reports them.
    effort = against_truth(out, "effort/by_year")
    true = 6000 * effort["region"].map({"Alpha": 29, "Bravo": 19})
    assert len(effort) == 20
    assert (effort["hauls"] / true - 1).abs().mean() < 0.04


@pytest.mark.parametrize("region", REGIONS)
def test_newfoundland_status_is_against_median_landings(root, region):
    landings = pd.read_csv(
        root / "stocks" / f"lobster-nl-{region}" / "landings.csv", index_col="year"
    )
    median = landings.loc[1990:2009, "landings_t"].median()
    assessment = stockward.assess(f"lobster-nl-{region}")
    assert assessment.status.basis == "illustrative"
    assert assessment.status.latest.ratio_to_lrp == pytest.approx(
        landings.loc[2022, "landings_t"] / (0.4 * median)
    )
    assert assessment.steps["landings"].indicators["index"].preliminary == (2022,)
    assert "only a proxy for biomass" in assessment.stock.note


def test_newfoundland_landings_add_up_to_the_printed_totals(root):
    files = [root / "stocks" / f"lobster-nl-{region}" / "landings.csv" for region in REGIONS]
    total = sum(pd.read_csv(file, index_col="year")["landings_t"] for file in files)
    # 2018 only adds up once Avalon's 228 t is read as 28 t.
    assert total[[1990, 2018, 2019, 2022]].tolist() == [2922, 3339, 4572, 5781]


@pytest.mark.parametrize("region", REGIONS)
def test_newfoundland_data_are_as_printed(root, shared_data, region):
    paper, stock = shared_data / "lobster" / "paper", root / "stocks" / f"lobster-nl-{region}"
    printed = pd.read_csv(paper / "table5_landings_by_region.csv").query("region == @region")
    both = printed.merge(pd.read_csv(stock / "landings.csv"), on=["year", "preliminary"])
    assert len(both) == 33
    assert both.query("landings_t_x != landings_t_y")["year"].tolist() == [2018] * (
        region == "avalon"
    )
    printed = pd.read_csv(paper / "tables6to9_regions.csv").query("region == @region")
    printed = printed[["year", "cpue_index_fishers", "cpue_dfo_logbooks"]].dropna(thresh=2)
    np.testing.assert_array_equal(pd.read_csv(stock / "cpue.csv"), printed)
