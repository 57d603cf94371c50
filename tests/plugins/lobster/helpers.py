"""Small fisheries with a known truth, written independently of the plugin's own simulator."""

import numpy as np
import pandas as pd

from stockward.testing import run_method

AREAS = pd.DataFrame({"lfa": ["1", "2", "3", "4"], "region": ["east", "east", "east", "west"]})
GROWTH = {"linf_mm": 140.0, "k": 0.11}


def run(method, tables, **options):
    """Run a method with each of `tables` as the option of that name."""
    files = {f"{name}.csv": table for name, table in tables.items()}
    return run_method(method, {name: f"{name}.csv" for name in tables} | options, files)


def rows(result, table, **where):
    frame = result.tables[table].frame
    for column, value in where.items():
        frame = frame[frame[column] == value]
    return frame


def said(result):
    return "\n".join(str(text) for text in (*result.notes, *result.warnings))


def left_out(result):
    return result.tables["left_out"].frame.groupby("reason")["rows"].sum().to_dict()


def date(year, day):
    return str(np.datetime64(f"{year}-01-01") + np.timedelta64(int(day) - 1, "D"))


def logbooks(rng, licences=(6, 6, 6, 6), years=(2020, 2021), days=range(125, 165, 4)):
    """Every licence fishes every day."""
    return pd.DataFrame(
        [
            (date(year, day), lfa, f"LIC{lfa}{number}Z", 100, rng.poisson(60))
            for year in years
            for lfa, count in zip(AREAS["lfa"], licences, strict=True)
            for number in range(count)
            for day in days
        ],
        columns=["date", "lfa", "licence", "traps", "lobsters"],
    )


def legal_sizes(rng, count, z):
    """Lengths of lobsters that reached 82.5 mm at a steady rate and die at the rate z."""
    years = rng.exponential(1 / z, count)
    return np.floor(
        GROWTH["linf_mm"] - (GROWTH["linf_mm"] - 82.5) * np.exp(-GROWTH["k"] * years) + 0.5
    )


def samples(rng, z=(1.0, 0.6), count=500, years=(2020,), trips=10):
    """One row a lobster: `count` males and `count` females a year in LFA 4."""
    return pd.concat(
        (
            pd.DataFrame(
                {"cl_mm": legal_sizes(rng, count, rate), "trip": rng.integers(trips, size=count)}
            ).assign(
                date=f"{year}-05-20",
                lfa="4",
                licence=lambda frame: "LIC4" + frame["trip"].astype(str) + "Z",
                traps=100,
                category=category,
            )
            for year in years
            for category, rate in enumerate(z, 1)
        ),
        ignore_index=True,
    )
