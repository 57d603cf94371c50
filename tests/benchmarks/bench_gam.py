"""The CPUE model on simulated logbooks, beside mgcv's bam(discrete = TRUE), one thread each.

python tests/benchmarks/bench_gam.py [--without-r]

bam takes a few minutes; the rest takes under one.
"""

import argparse
import json
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import measure
import numpy as np
import pandas as pd

from stockward.stats import tweedie
from stockward.stats.gam import Factor, RandomEffect, Tensor, Tweedie, fit_gam

MILLION = 1_000_000
REGIONS = ["northeast", "avalon", "south", "west"]
REGION_OF_LFA = np.repeat(np.arange(4), [5, 4, 3, 5])
LFAS = [f"LFA{number}" for number in range(1, 18)]
POWER, SCALE = 1.4, 0.2
TERMS = [
    Factor("region"),
    Tensor(("day", "year"), k=12, by="region"),
    RandomEffect("lfa", by="region"),
    RandomEffect("source"),
]
STOCK = """format = 1

[stock]
id = "logbooks"
name = "A million simulated logbook rows"
species = "Homarus americanus"
data = "simulated"

[steps.cpue]
method = "standardized-cpue"
areas = "areas.csv"
logbooks = "logbooks.csv"
season = [110, 195]
"""


def simulate(rows):
    """4 regions, 17 LFAs, 18 years, 86 days and 2 sources; `truth` is the log of the mean."""
    rng = np.random.default_rng(2025044)
    sizes = (17, 18, 86, 2)
    lfa, year, day, source = np.indices(sizes, np.int16).reshape(4, -1)
    region, season, period = REGION_OF_LFA[lfa], day / 85, year / 17
    truth = (
        np.array([-1.1, -1.3, -0.3, -0.5])[region]
        + (0.4 + 0.2 * region) * period
        + 0.15 * np.sin(9 * period + region)
        + 0.7 * np.exp(-(((season - 0.2 - 0.2 * period) / 0.17) ** 2))
        - 0.6 * season
        + rng.normal(0, 0.2, 17)[lfa]
        + 0.1 * source
    )
    cell = rng.integers(truth.size, size=rows, dtype=np.int32)
    return pd.DataFrame(
        {
            "region": pd.Categorical.from_codes(region.astype(np.int8)[cell], REGIONS),
            "lfa": pd.Categorical.from_codes(lfa[cell], LFAS),
            "source": pd.Categorical.from_codes(source[cell], ["logbook", "index"]),
            "year": 2005 + year[cell],
            "day": 110 + day[cell],
            "cpue": tweedie.sample(rng, np.exp(truth)[cell], SCALE, POWER),
            "truth": truth[cell],
        },
        copy=False,
    )


def fit(path):
    """Runs in a process of its own, so that the memory measured is that of the fit."""
    if path.suffix == ".csv":
        labels = dict.fromkeys(["region", "lfa", "source"], "category")
        rows = pd.read_csv(path, dtype=labels)
    else:
        rows = pd.read_pickle(path)
    start = time.process_time()
    gam = fit_gam(rows, rows.cpue, TERMS, Tweedie())
    seconds = time.process_time() - start
    assert gam.converged
    rmse = np.sqrt(np.mean((np.log(gam.fitted) - rows.truth) ** 2))
    answer = {"rmse": rmse, "power": gam.power, "scale": gam.scale, "edf": gam.edf}
    print(json.dumps({"seconds": seconds} | answer))


def write_stock(rows, folder):
    """The rows as a logbook file: dates, licences, and whole lobsters in 100 to 300 traps."""
    traps = np.random.default_rng(0).integers(100, 301, len(rows))
    new_year = (rows.year.to_numpy() - 1970).astype("datetime64[Y]")
    within_day = rows.groupby(["lfa", "year", "day"], observed=True).cumcount()
    logbooks = {
        "date": new_year + (rows.day.to_numpy() - 1).astype("timedelta64[D]"),
        "lfa": rows.lfa,
        "licence": 1000 * (rows.lfa.cat.codes.astype(int) + 1) + within_day,
        "source": rows.source,
        "traps": traps,
        "lobsters": (rows.cpue * traps).round().astype(int),
    }
    pd.DataFrame(logbooks).to_csv(folder / "logbooks.csv", index=False)
    areas = pd.DataFrame({"lfa": LFAS, "region": np.array(REGIONS)[REGION_OF_LFA]})
    areas.to_csv(folder / "areas.csv", index=False)
    (folder / "stock.toml").write_text(STOCK, encoding="utf-8")


def whole_command(rows, folder):
    write_stock(rows, folder)
    out = folder / "results"
    run = measure.stockward("run", folder / "stock.toml", "--out", out, "--no-cache", "--jobs", 1)
    # Every day of the season and both sources are equally likely, so the index is a plain mean.
    truth = np.exp(rows.truth).groupby(rows.year).mean()
    index = pd.read_csv(out / "logbooks" / "indicators.csv").query("indicator == 'index'")
    error = (index.set_index("year").estimate / truth - 1).abs().max(skipna=False)
    measure.row(
        "`stockward run` of `standardized-cpue`, the million rows from CSV to report",
        f"{run.seconds:.1f} s and {run.megabytes:.0f} MB; index within {error:.2%} of the truth",
        "under 1000 MB",
    )


def why_not_r(left_out):
    if left_out:
        return "--without-r was given"
    if shutil.which("Rscript") is None:
        return "Rscript is not on the PATH"
    probe = subprocess.run(["Rscript", "-e", "library(mgcv)"], capture_output=True, check=False)
    return "R has no mgcv package" if probe.returncode else None


def describe(name, run, target=""):
    answer = run.answer
    measure.row(
        name,
        f"fit {answer['seconds']:.2f} s of CPU, whole process {run.seconds:.1f} s and "
        f"{run.megabytes:.0f} MB; error {answer['rmse']:.5f}, power {answer['power']:.4f}, "
        f"scale {answer['scale']:.4f}, edf {answer['edf']:.1f}",
        target,
    )


def main(without_r):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = simulate(MILLION)
        rows.to_csv(folder / "rows.csv", index=False, float_format="%.7g")
        ours = measure.python(__file__, "--fit", folder / "rows.csv")
        describe("GAM, a million simulated rows", ours, "under 1000 MB")
        whole_command(rows, folder)

        simulate(10 * MILLION).to_pickle(folder / "rows.pickle")
        large = measure.python(__file__, "--fit", folder / "rows.pickle")
        describe("GAM, ten million simulated rows", large)
        ratio = large.answer["seconds"] / ours.answer["seconds"]
        measure.row("GAM, time of ten million rows over one million", f"{ratio:.1f}", "at most 10")

        if reason := why_not_r(without_r):
            measure.row("mgcv bam, the same million rows", f"skipped: {reason}", "")
            return
        bam = measure.measure("Rscript", Path(__file__).with_suffix(".R"), folder / "rows.csv")
        describe(f"mgcv {bam.answer['version']} bam, the same million rows", bam)
        speed = bam.answer["seconds"] / ours.answer["seconds"]
        measure.row("GAM, times faster than bam", f"{speed:.0f}", "at least 10; aim 50")
        error = ours.answer["rmse"] / bam.answer["rmse"]
        measure.row("GAM, error against the truth over bam's", f"{error:.3f}", "at most 1.1")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--without-r", action="store_true", help="leave mgcv out")
    parser.add_argument("--fit", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.fit:
        fit(arguments.fit)
    else:
        main(arguments.without_r)
