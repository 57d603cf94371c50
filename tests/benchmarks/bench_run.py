"""Start-up, the bundled stocks, and many series stocks: whole commands on two cores.

Pass --quick to leave out the 2,000 stocks, which take several minutes.
"""

import random
import sys
import tempfile
from pathlib import Path

from measure import row, stockward

STOCK = """format = 1
[stock]
id = "simulated-{number}"
name = "Simulated stock {number}"
species = "Genus species"
region = "Region {region}"
data = "simulated"
[steps.survey]
method = "series"
file = "{number}.csv"
lower = "lower"
upper = "upper"
catch = "catch"
unit = "t"
[status]
indicator = "survey.index"
basis = "illustrative"
lrp = {{ rule = "geometric-mean", years = [1975, 2000], fraction = 0.4 }}
usr = {{ rule = "geometric-mean", years = [1975, 2000], fraction = 0.8 }}
"""


def write_series_stocks(folder, count):
    folder.mkdir()
    for number in range(count):
        noise, biomass = random.Random(number), 50_000
        lines = ["year,value,lower,upper,catch"]
        for year in range(1975, 2025):
            biomass *= noise.lognormvariate(0, 0.15)
            cells = (biomass * share for share in (1, 0.7, 1.4, noise.uniform(0.05, 0.2)))
            lines.append(",".join([str(year), *(f"{cell:.1f}" for cell in cells)]))
        (folder / f"{number}.csv").write_text("\n".join(lines), encoding="utf-8")
        stock = STOCK.format(number=number, region=number % 7)
        (folder / f"{number}.toml").write_text(stock, encoding="utf-8")
    return folder


def said(run):
    return f"{run.seconds:.1f} s, {run.megabytes:.0f} MB"


def main(scratch):
    seconds = sorted(stockward("--help").seconds for _ in range(7))[3]
    row("`stockward --help`", f"{seconds:.2f} s", "0.3 s")
    row("All bundled stocks, cold", said(stockward("run", "--jobs", 2, cwd=scratch)), "60 s")
    row("The same, unchanged", said(stockward("run", "--jobs", 2, cwd=scratch)), "2 s")

    def many(count):
        stocks = write_series_stocks(scratch / f"stocks-{count}", count)
        return stockward("run", stocks, "--out", scratch / f"results-{count}", "--jobs", 2)

    some = many(200)
    row("200 series stocks, cold", said(some), "60 s")
    if "--quick" not in sys.argv:
        most = many(2000)
        measured = f"{said(most)}: {most.seconds / some.seconds:.1f} times as long"
        row("2,000 series stocks, cold", measured, "12 times, 1 GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
