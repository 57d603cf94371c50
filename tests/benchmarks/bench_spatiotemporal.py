"""Speed and memory of `spatiotemporal-index`, on one core.

Loading Python and its modules is not timed, nor was loading R. The sdmTMB times were taken on the
same kind of machine with R's default, unoptimised BLAS.
"""

import json
import sys
import time

import numpy as np
import pandas as pd
from measure import ROOT, SHARED, python, row

import stockward
from stockward.testing import run_method

sys.path.insert(0, str(ROOT))
from tests.plugins.shrimp.surveys import WIDTH, square_survey

SDMTMB_SECONDS = {
    "pcod_tweedie": 17,
    "pcod_delta_lognormal": 50,
    "pcod_full": 70,
    "borealis_full": 193,
    "montagui_full": 269,
}


def reference_case(case):
    return stockward.assess(ROOT / "tests/reference" / f"{case.replace('_', '-')}.toml")


def simulated_case(years, tows, side, cutoff):
    hauls, _, _ = square_survey(years=int(years), tows=int(tows))
    side = int(side)
    centres = 400 + (np.arange(side) + 0.5) * WIDTH / side
    grid = pd.DataFrame({"X": np.repeat(centres, side), "Y": np.tile(centres + 4600, side)})
    grid["depth"] = 100 + (grid["Y"] - 5000) + 30 * np.sin(grid["X"] / 15)
    options = {
        "tows": "tows.csv",
        "grid": "grid.csv",
        "cell_area_km2": (WIDTH / side) ** 2,
        "smooths": [{"column": "depth"}],
        "mesh": {"cutoff_km": float(cutoff)},
        "anisotropy": True,
        "share_range": False,
    }
    files = {"tows.csv": hauls, "grid.csv": grid}
    return lambda: run_method("spatiotemporal-index", options, files)


def child(*words):
    """The whole step, from reading its files to its figures' data, without Python's start-up."""
    simulated_case(2, 40, 8, 60)()  # loads the modules
    step = simulated_case(*words) if len(words) > 1 else None
    start = time.perf_counter()
    result = step() if step else reference_case(*words).steps["biomass"]
    seconds = time.perf_counter() - start
    assert not result.failed_checks, result.failed_checks
    print(json.dumps({"seconds": seconds, "vertices": int(result.values["vertices"].estimate)}))


def main():
    for case, theirs in SDMTMB_SECONDS.items() if SHARED.is_dir() else ():
        run = python(__file__, case)
        ours = run.answer["seconds"]
        row(
            f"`{case}`: fit, corrected index and standard errors",
            f"{ours:.2f} s, {run.megabytes:.0f} MB; "
            f"{theirs / ours:.0f} times sdmTMB's {theirs} s with R's default BLAS",
            "5 times, aiming at 20; under 1 GB",
        )
    for what, sizes in (
        ("10, 20 and 40 years of 200 tows", [(10, 200), (20, 200), (40, 200)]),
        ("10 years of 400, 1,600 and 6,400 tows", [(10, 400), (10, 1600), (10, 6400)]),
    ):
        times = [python(__file__, *size, 50, 13).answer["seconds"] for size in sizes]
        row(what, ", ".join(f"{seconds:.1f} s" for seconds in times), "linear")
    run = python(__file__, 10, 300, 317, 2.8)
    row(
        f"{run.answer['vertices']:,} vertices, 100,489 cells, 10 years of 300 tows",
        f"{run.answer['seconds']:.0f} s, {run.megabytes:,.0f} MB",
        "under 4 GB",
    )


if __name__ == "__main__":
    child(*sys.argv[1:]) if len(sys.argv) > 1 else main()
