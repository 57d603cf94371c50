"""The simulated lobster stock, and `standardized-cpue` from a large CSV file to its report.

The logbooks name licences and vessels, so the time includes the rule of five.
"""

import tempfile
from pathlib import Path

import measure
import numpy as np
import pandas as pd

LFAS = 17
STOCK = """format = 1

[stock]
id = "logbooks"
name = "Simulated logbooks"
species = "Homarus americanus"
data = "simulated"

[steps.cpue]
method = "standardized-cpue"
areas = "areas.csv"
logbooks = "logbooks.csv"
"""
ASSESS = """
import json, time, stockward
stockward.assess("lobster-simulated")
print(json.dumps(time.process_time()))
"""


def write_logbooks(folder, millions):
    """Each million rows is another 1,700 licences, fishing 18 years of 86 days."""
    rng = np.random.default_rng(1)
    regions = [f"R{lfa * 4 // LFAS}" for lfa in range(LFAS)]
    pd.DataFrame({"lfa": range(1, LFAS + 1), "region": regions}).to_csv(
        folder / "areas.csv", index=False
    )
    (folder / "stock.toml").write_text(STOCK, encoding="utf-8")
    dates = np.array(
        [[str(np.datetime64(f"{y}-04-15") + d) for d in range(86)] for y in range(2004, 2022)]
    )
    for part in range(millions):
        trips = np.sort(rng.choice(18 * 86 * 1700, 1_000_000, replace=False))
        year, day, licence = np.unravel_index(trips, (18, 86, 1700))
        lfa, traps = licence % LFAS, rng.integers(100, 300, len(trips))
        mean = traps * np.exp(0.04 * year - 0.012 * day + 0.3 * np.sin(lfa) - 0.5)
        columns = {
            "date": dates[year, day],
            "lfa": lfa + 1,
            "licence": licence + 10_000 * (part + 1),
            "vessel": licence + 10_000 * (part + 51),
            "source": np.where(licence < 170, "index", "dfo"),
            "traps": traps,
            "lobsters": rng.poisson(mean * rng.gamma(0.7 + mean / 30, 1 / (0.7 + mean / 30))),
        }
        pd.DataFrame(columns).to_csv(
            folder / "logbooks.csv", index=False, mode="a", header=not part
        )


def from_file_to_report(millions):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_logbooks(folder, millions)
        return measure.stockward("run", folder, "--out", folder / "out", "--no-cache", "--jobs", 1)


def main():
    measure.row(
        "`lobster-simulated`, before drawing",
        f"{measure.python('-c', ASSESS).answer:.1f} s of CPU",
        "8 s",
    )
    one, ten = from_file_to_report(1), from_file_to_report(10)
    measure.row(
        "`standardized-cpue`, a million rows, from CSV to report",
        f"{one.seconds:.1f} s, {one.megabytes:,.0f} MB",
        "a few seconds, 1 GB",
    )
    measure.row(
        "The same, ten million rows",
        f"{ten.seconds:.1f} s ({ten.seconds / one.seconds:.1f} times), {ten.megabytes:,.0f} MB",
        "10 times",
    )


if __name__ == "__main__":
    main()
