"""Small SIMULATED surveys with a known truth, on a square of sea 200 km wide."""

import numpy as np
import pandas as pd
from scipy.special import expit

from stockward.stats import tweedie
from stockward_shrimp.simulate import matern_field

WIDTH = 200.0
FIRST_YEAR = 2001


def square_survey(seed=1, *, years=4, tows=70, side=14, family="delta-lognormal", west_from=0):
    """Tows, a grid of side × side cells, and the true totals by year.

    The western third has no tows in the first `west_from` years. The fields owe nothing to a mesh.
    """
    rng = np.random.default_rng(seed)
    step = WIDTH / side
    centres = 400 + step * (np.arange(side) + 0.5)
    grid = pd.DataFrame({"X": np.repeat(centres, side), "Y": np.tile(centres + 4600, side)})
    grid["sub_area"] = np.where(grid["X"] < 400 + WIDTH / 3, "West Bank", "east")
    grid["area_km2"] = step**2
    year = np.repeat(np.arange(years), tows)
    west = np.where(year < west_from, WIDTH / 3 + step, 0)
    hauls = pd.DataFrame({"year": FIRST_YEAR + year})
    hauls["X"] = 400 + rng.uniform(west, WIDTH)
    hauls["Y"] = 5000 + rng.uniform(0, WIDTH, len(year))
    for table in (grid, hauls):
        table["depth"] = 100 + (table["Y"] - 5000) + 30 * np.sin(table["X"] / 15)
    both = pd.concat([grid, hauls])
    xy, depth = both[["X", "Y"]].to_numpy(), both["depth"].to_numpy()

    def predictor(level):
        fields = matern_field(rng, xy, 1, 90, 0.7) + matern_field(rng, xy, years, 70, 0.5)
        return rng.normal(level, 0.3, (years, 1)) - ((depth - 190) / 90) ** 2 + fields

    at_tows = year, len(grid) + np.arange(len(year))
    mean = np.exp(predictor(4.0))
    if family == "tweedie":
        hauls["density"] = tweedie.sample(rng, mean[at_tows], 6.0, 1.5)
    else:
        chance = expit(predictor(1.2))
        caught = rng.random(len(year)) < chance[at_tows]
        hauls["density"] = caught * mean[at_tows] * rng.lognormal(-0.32, 0.8, len(year))
        mean *= chance
    amounts, in_west = mean[:, : len(grid)] * step**2, grid["sub_area"] == "West Bank"
    truth = {"index": amounts.sum(axis=1), "index_west_bank": amounts[:, in_west].sum(axis=1)}
    return hauls, grid, truth
