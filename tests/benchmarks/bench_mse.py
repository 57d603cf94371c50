"""The strategy evaluation of Research Document 2020/021: its time, and how time and memory grow."""

import tempfile
from pathlib import Path

from measure import ROOT, SHARED, row, stockward

STOCK = ROOT / "tests" / "reference" / "mackerel-mse-2018.toml"


def evaluate(simulations):
    """A cold run of the command: four fits, 88 scenarios of 25 years, result files and report."""
    text = STOCK.read_text(encoding="utf-8").replace("../../../shared/data", SHARED.as_posix())
    assert text.count("simulations = 2000\n") == 1
    with tempfile.TemporaryDirectory() as folder:
        stock = Path(folder, "stock.toml")
        text = text.replace("simulations = 2000\n", f"simulations = {simulations}\n")
        stock.write_text(text, encoding="utf-8")
        return stockward("run", stock, "--out", Path(folder, "results"), "--jobs", 2)


def main():
    if not SHARED.is_dir():
        print("Skipped: the third-party reference data is not in ../shared/data")
        return
    paper, middle, large = (evaluate(count) for count in (2_000, 10_000, 20_000))
    what = "MSE of 2020/021, 4 fits and 88 × 2,000 simulations, with its report"
    row(what, f"{paper.seconds:.1f} s", "20 s; aim 10 s")
    row("Its peak memory, all processes", f"{paper.megabytes:,.0f} MB", "2,000 MB")
    early, late = (middle.seconds - paper.seconds) / 8, (large.seconds - middle.seconds) / 10
    what = "Each further 1,000 simulations, up to 10,000 and up to 20,000"
    row(what, f"{early:.2f} s and {late:.2f} s", "about equal")
    what = "Peak memory at 10,000 and at 20,000 simulations"
    row(what, f"{middle.megabytes:,.0f} MB and {large.megabytes:,.0f} MB", "bounded")


if __name__ == "__main__":
    main()
