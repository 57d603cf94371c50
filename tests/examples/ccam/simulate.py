"""A simulated stock with a known truth, written apart from the model that is fitted to it.

Run this file to write the example's tables again.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

SD = {"f": 0.15, "recruitment": 0.4, "survival": 0.15, "composition": 0.25, "index": 0.2}
SPAWNING_TIME = 0.3
CATCH_SD = 0.05
FIRST_YEAR = 1981


@dataclass
class Simulated:
    files: dict
    options: dict
    numbers: np.ndarray
    f: np.ndarray
    ssb: np.ndarray


def simulate(seed=1, years=30, ages=range(1, 7), bounded=False, half_saturation=2e4):
    rng, count, lag = np.random.default_rng(seed), len(ages), ages[0]
    position = np.arange(count)
    selectivity = np.minimum(1, 0.2 + 0.4 * position)
    maturity = np.tile(np.minimum(1, position / 3), (years, 1))
    weight = (0.2 + 0.3 * position) * np.exp(rng.normal(0, 0.05, (years, 1)))
    m = (0.2 + 0.2 / (1 + position)) * np.linspace(0.9, 1.1, years)[:, None]
    # Fishing that rises and falls shows the size of the stock and the curve of recruitment.
    wave = np.sin(np.arange(years) * 2 * np.pi / 30)
    f = 0.45 * np.exp(0.8 * wave + rng.normal(0, SD["f"] / 2, years))
    z = m + f[:, None] * selectivity

    numbers, ssb = np.zeros((years, count)), np.zeros(years)
    numbers[0] = 1e5 * np.exp(-0.6 * position)
    for y in range(years):
        if y:
            left = numbers[y - 1] * np.exp(-z[y - 1])
            numbers[y, 1:] = left[:-1]
            numbers[y, -1] += left[-1]
            numbers[y, 1:] *= np.exp(rng.normal(0, SD["survival"], count - 1))
        ssb[y] = np.sum(numbers[y] * np.exp(-SPAWNING_TIME * z[y]) * maturity[y] * weight[y])
        if y:
            parents = ssb[max(0, y - lag)]
            expected = 1.2e5 * parents / (half_saturation + parents)
            numbers[y, 0] = expected * np.exp(rng.normal(0, SD["recruitment"]))

    caught = numbers * (z - m) / z * (1 - np.exp(-z))
    sampled, rest = np.zeros_like(caught), caught.sum(axis=1)
    for a in range(count - 1):
        odds = caught[:, a] / caught[:, a + 1 :].sum(axis=1)
        odds *= np.exp(rng.normal(0, SD["composition"], years))
        sampled[:, a], rest = rest * odds / (1 + odds), rest / (1 + odds)
    sampled[:, -1] = rest

    def observed(values):
        return values * np.exp(rng.normal(0, SD["index"], values.shape))

    index = pd.Index(FIRST_YEAR + np.arange(years), name="year")
    total = (caught * weight).sum(axis=1)
    lower = total * np.exp(-0.3 * rng.uniform(size=years))
    mature = numbers * np.exp(-SPAWNING_TIME * z) * maturity
    series = {
        "catch": total * np.exp(rng.normal(0, CATCH_SD, years)),
        "lower": lower,
        "upper": lower * np.exp(0.3),
        "ssb": observed(0.5 * ssb),
        "biomass": observed(2 * (numbers * np.exp(-0.75 * z) * weight).sum(axis=1)),
        "eggs": observed(3 * 0.5 * (mature * 1e3 * weight**1.2).sum(axis=1)),
    }
    tables = {
        "catch_at_age": sampled,
        "weight": weight,
        "maturity": maturity,
        "mortality": m,
        "fecundity": 1e3 * weight**1.2,
        "survey": observed(0.01 * numbers * np.exp(-0.5 * z)),
    }
    files = {f"{name}.csv": pd.DataFrame(x, index, list(ages)) for name, x in tables.items()}
    files["series.csv"] = pd.DataFrame(series, index)
    options = {
        "catch_at_age": "catch_at_age.csv",
        "stock_weight": "weight.csv",
        "maturity": "maturity.csv",
        "natural_mortality": "mortality.csv",
        "spawning_time": SPAWNING_TIME,
        "fully_selected_age": ages[min(2, count - 1)],
        "draws": 100,
        "indices": [
            {"kind": "ssb", "file": "series.csv", "value": "ssb"},
            {"kind": "numbers-at-age", "file": "survey.csv", "timing": 0.5},
        ],
    }
    known = {"catch": "series.csv", "catch_sd": CATCH_SD}
    options |= {"catch_bounds": "series.csv"} if bounded else known
    return Simulated(files, options, numbers, f, ssb)


if __name__ == "__main__":
    for name, table in simulate(years=20, ages=range(1, 5), bounded=True).files.items():
        if name != "fecundity.csv":
            path = Path(__file__).with_name(f"simulated_{name}")
            table.to_csv(path, float_format="%.5g", lineterminator="\n")
