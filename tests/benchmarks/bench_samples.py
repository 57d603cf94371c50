"""From 138,627 fish and 3,190 tows to the status, and again with ten times the fish."""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from measure import ROOT, SHARED, row, stockward

STOCK = ROOT / "tests" / "reference" / "mackerel-from-samples.toml"


def with_more_fish(folder, times):
    """A copy of the stock file in which every sample of fish is taken `times` times."""
    text = STOCK.read_text(encoding="utf-8")
    for source in (SHARED / "mackerel-sampling").glob("fish_*.csv"):
        fish = pd.read_csv(source, dtype=str)
        pd.concat([fish] * times).to_csv(folder / source.name, index=False)
        text = text.replace(f"../../../shared/data/mackerel-sampling/{source.name}", source.name)
    stock = folder / STOCK.name
    stock.write_text(text.replace('"../', f'"{STOCK.parent.as_posix()}/../'), encoding="utf-8")
    return stock


def main():
    if not SHARED.is_dir():
        sys.exit("This benchmark needs the third-party data in ../shared/data.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        once = stockward("run", STOCK, "--no-cache", "--out", folder / "once")
        row("Mackerel from samples to status and report", f"{once.seconds:.1f} s", "30 s")
        row("Its peak memory", f"{once.megabytes:.0f} MB", "1,000 MB")
        more = stockward("run", with_more_fish(folder, 10), "--no-cache", "--out", folder / "ten")
        measured = f"{more.seconds / once.seconds:.1f} times as long ({more.megabytes:.0f} MB)"
        row("The same with ten times the fish", measured, "12 times")


if __name__ == "__main__":
    main()
