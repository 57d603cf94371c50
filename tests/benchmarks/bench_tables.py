"""The table reader on simulated logbooks and on a small matrix.

python tests/benchmarks/bench_tables.py
"""

import csv
import json
import sys
import tempfile
import time
import timeit
from pathlib import Path

import measure
import numpy as np
import pandas as pd

from stockward import AgeSchema, Column, Schema
from stockward.sources import Layout
from stockward.tables.reader import read_table

MILLION = 1_000_000
LOGBOOK = Schema(
    [
        Column("date", "date", leave_out_invalid=True),
        Column("licence", "text", confidential=True),
        Column("lfa", "text"),
        Column("traps", "integer", positive=True, leave_out_invalid=True),
        Column("soak_days", allow_missing=True),
        Column("catch_kg", minimum=0, leave_out_invalid=True),
    ]
)


def logbook(n):
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "date": (np.datetime64("2000-01-01") + rng.integers(0, 9000, n)).astype(str),
            "licence": rng.integers(100_000, 103_000, n),
            "lfa": rng.choice(["4A", "4B", "10", "13A", "14B"], n),
            "traps": rng.integers(0, 300, n),
            "soak_days": rng.choice([1, 2, 3, np.nan], n),
            "catch_kg": rng.gamma(2, 50, n).round(2),
        }
    )


def read_once(path):
    content = Path(path).read_bytes()
    start = time.process_time()
    table = read_table(content, "logbook.csv", LOGBOOK, Layout())
    seconds = time.process_time() - start
    print(json.dumps({"seconds": seconds, "rows": len(table.frame) + len(table.left_out)}))


def main():
    ages = pd.DataFrame(np.random.default_rng(1).gamma(2, 500, (60, 10)), range(1961, 2021))
    small = ages.round(1).to_csv(index_label="year").encode()
    times = timeit.repeat(
        lambda: read_table(small, "a", AgeSchema(), Layout()), number=1, repeat=50
    )
    measure.row("Read 60 years × 10 ages", f"{1000 * np.median(times):.1f} ms", "a few ms")
    frame = logbook(MILLION)
    plain = frame.to_csv(index=False)
    french = frame.to_csv(index=False, sep=";", decimal=",", quoting=csv.QUOTE_NONNUMERIC)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "logbook.csv")
        for what, text, millions, target in [
            ("Read a million logbook rows", plain, 1, "about 1 s"),
            ("The same with semicolons, decimal commas and quotes", french, 1, "about 1 s"),
            ("Read ten million logbook rows", plain, 10, "linear"),
        ]:
            path.write_text(text + text.partition("\n")[2] * (millions - 1), encoding="utf-8")
            run = measure.python(__file__, path)
            assert run.answer["rows"] == millions * MILLION
            measure.row(what, f"{run.answer['seconds']:.1f} s, {run.megabytes:,.0f} MB", target)


if __name__ == "__main__":
    read_once(sys.argv[1]) if len(sys.argv) > 1 else main()
