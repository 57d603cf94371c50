"""Simulated samples with a known truth. Run this file to write the example's data again."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

AGES = np.arange(1, 11)
# Lines catch younger fish than gillnets do.
AGE_SHARES = {"LX": np.exp(-0.5 * AGES), "GNS": np.exp(-0.15 * (AGES - 4) ** 2) + 0.02}
AGE_SHARES = {gear: share / share.sum() for gear, share in AGE_SHARES.items()}
LENGTH_SD = 15
X0, B = 172, 22


def mean_length(age):
    return 410 * (1 - np.exp(-0.3 * (age + 2)))


def weight_g(length_mm):
    return 3e-6 * length_mm**3.23


def proportion_mature(age):
    return expit(-3.6 + 2 * age)


def daily_production(x_km, y_km):
    return 5 + 100 * np.exp(-((x_km - 120) ** 2 + (y_km - 90) ** 2) / 5000)


def _catch(rng, year, gear, days):
    age = rng.choice(AGES, days.size, p=AGE_SHARES[gear])
    return pd.DataFrame(
        {
            "date": pd.Timestamp(year - 1, 12, 31) + pd.to_timedelta(days, "D"),
            "division": "4T",
            "gear": gear,
            "length_mm": rng.normal(mean_length(age), LENGTH_SD).round().astype(int),
            "age": age,
        }
    )


def fish(rng, years, n):
    """`n` fish a year for each gear, from late May to September."""
    days = np.array([140, 148, 155, 162, 168, 174, 180, 186, 195, 210, 250])
    frame = pd.concat(
        [_catch(rng, y, gear, np.sort(rng.choice(days, n))) for y in years for gear in AGE_SHARES],
        ignore_index=True,
    )
    size, day = len(frame), frame["date"].dt.day_of_year
    weight = weight_g(frame["length_mm"]) * rng.lognormal(0, 0.06, size)
    gsi = (0.5 + 14 / (1 + (day / X0) ** B)) * rng.lognormal(-0.02, 0.2, size)
    mature = rng.random(size) < proportion_mature(frame["age"])
    return frame.assign(
        weight_g=weight.round(1),
        sex=np.where(rng.random(size) < 0.55, "F", "M"),
        maturity_stage=np.where(mature, np.where(day < X0, 5, 8), 2),
        gonad_g=(weight * gsi / 100).round(2),
    )


def length_frequencies(rng, years, n):
    days = np.repeat([160, 210], n)
    frame = pd.concat([_catch(rng, year, gear, days) for year in years for gear in AGE_SHARES])
    frame["length_mm"] = frame["length_mm"] // 5 * 5
    return frame.groupby(["date", "division", "gear", "length_mm"]).size().rename("n").reset_index()


def landings(years):
    rows = [(2, "4RST", "gillnets", 900), (3, "4RST", "lines", 600), (3, "4V3P", "lines", 150)]
    columns = ["year", "quarter", "region", "gear_group", "landings_t"]
    return pd.DataFrame([(year, *row) for year in years for row in rows], columns=columns)


def egg_counts(rng, n):
    age, gonad = rng.integers(2, 11, n), rng.uniform(20, 160, n).round(1)
    eggs = np.exp(12.4 + 0.02 * age + 0.008 * gonad + rng.normal(0, 0.3, n))
    return pd.DataFrame({"age": age, "gonad_g": gonad, "fecundity": eggs.astype(int)})


def grid(spacing=10):
    x, y = np.meshgrid(*[np.arange(spacing / 2, 200, spacing)] * 2)
    return pd.DataFrame({"x_km": x.ravel(), "y_km": y.ravel()})


def tows(rng, years, spacing=28):
    """A survey on day 168 of each year."""
    frame = pd.concat([grid(spacing).assign(year=year) for year in years], ignore_index=True)
    temperature = rng.uniform(8, 13, len(frame)).round(1)
    hours = np.exp(7.76) * temperature**-1.61
    density = daily_production(frame["x_km"], frame["y_km"]) * hours / 24
    return frame.assign(
        date=pd.to_datetime(frame["year"].astype(str) + "-168", format="%Y-%j"),
        count_stage15=rng.poisson(density / 50 * 300 * 0.25),
        fraction=0.25,
        volume_m3=300,
        sample_depth_m=50,
        temperature_c=temperature,
    )


if __name__ == "__main__":
    rng, years = np.random.default_rng(1), range(2018, 2021)
    tables = {
        "fish": fish(rng, years, 200),
        "length_frequencies": length_frequencies(rng, years, 150),
        "landings": landings(years),
        "egg_counts": egg_counts(rng, 60),
        "grid": grid(),
        "tows": tows(rng, years),
    }
    for name, table in tables.items():
        table.to_csv(Path(__file__).with_name(f"{name}.csv"), index=False, lineterminator="\n")
