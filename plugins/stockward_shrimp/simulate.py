"""A SIMULATED trawl survey with the design of the striped shrimp survey, and its known truth.

    python -m stockward_shrimp.simulate FOLDER [--seed N]

writes the files of the stock `striped-shrimp-sfa4-simulated`. The sea floor, the zones' outlines
and every parameter are invented. None was chosen to imitate the published assessment.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from attrs import frozen
from numpy.typing import NDArray
from scipy.special import expit, ndtr

from stockward.stats.tweedie import sample as sample_tweedie

__all__ = ["matern_field", "simulate_survey"]

Floats = NDArray[np.float64]

SEED = 2024067
YEARS = np.arange(2005, 2023)
_WEST_FIRST_SURVEYED = 2014
_CELL_KM = 8.0
_KM2_A_TOW = 900.0
_LENGTH_WEIGHT = (0.0007, 3.0)
_LENGTHS = np.arange(10.5, 30, 1.0)
_MEASURED = 60


def matern_field(
    rng: np.random.Generator, xy: Floats, count: int, range_km: float, sd: float, waves: int = 600
) -> Floats:
    """Independent Matérn fields (smoothness 1), one to a row, as sums of waves.

    They owe nothing to a mesh, so they test the model's finite elements too.
    """
    # The Matérn spectrum is a bivariate t with two degrees of freedom.
    spread = np.sqrt(8) / range_km / np.sqrt(rng.chisquare(2, waves))
    phase = xy @ (spread * rng.standard_normal((2, waves)))
    amplitudes = rng.standard_normal((count, 2 * waves)) * sd / np.sqrt(waves)
    return amplitudes @ np.vstack([np.cos(phase).T, np.sin(phase).T])


@frozen
class _Taxon:
    """With no `encounter`, the catch is Tweedie; otherwise delta-lognormal."""

    density: float  # kg/km² at the best depth
    best_depth: float
    depth_spread: float  # on the log scale
    encounter: float | None  # the logit at the best depth


_TAXA = {
    "shrimp": _Taxon(density=500, best_depth=250, depth_spread=0.4, encounter=1.5),
    "greenland_halibut": _Taxon(density=400, best_depth=550, depth_spread=0.5, encounter=None),
    "redfish": _Taxon(density=600, best_depth=400, depth_spread=0.45, encounter=1.5),
    "skates": _Taxon(density=80, best_depth=350, depth_spread=0.8, encounter=0.3),
    "grenadiers": _Taxon(density=90, best_depth=600, depth_spread=0.55, encounter=1.5),
}


def _grid(rng: np.random.Generator) -> pd.DataFrame:
    """A shelf that deepens eastwards, and a strait that runs west from it. X and Y are in km."""
    x, y = (a.ravel() for a in np.meshgrid(*(np.arange(4, end, _CELL_KM) for end in (520, 600))))
    across = (x - 290 - 50 * np.cos(y / 130)) / 180
    from_channel = np.abs(y - 330 - 0.15 * (250 - x)) / 85
    on_shelf, in_strait = (across > 0) & (across < 1), (across <= 0) & (from_channel < 1) & (x > 30)
    depth = np.where(on_shelf, 130 * 5**across, 0)
    depth = np.maximum(depth, (130 + 230 * (1 - from_channel**2)) * (across < 0.7))
    xy = np.column_stack([x, y])
    depth = np.clip(depth * np.exp(matern_field(rng, xy, 1, 100, 0.15)[0]), 100, 750)
    grid = pd.DataFrame({"X": x, "Y": y, "depth": depth.round().astype(int)})
    grid["sub_area"] = np.where(in_strait, "WAZ", np.where(y < 280, "SFA 4", "EAZ"))
    band = np.digitize(depth, [200, 300, 450]) + 1
    band = np.where(in_strait, np.minimum(band, 3), band)
    grid["stratum"] = grid["sub_area"].map({"SFA 4": 10, "EAZ": 20, "WAZ": 30}) + band
    return grid[on_shelf | in_strait].reset_index(drop=True)


def _stations(rng: np.random.Generator, grid: pd.DataFrame) -> pd.DataFrame:
    """Cells drawn at random in each stratum, in proportion to its area."""
    stations = []
    for year in YEARS:
        surveyed = grid[(grid["sub_area"] != "WAZ") | (year >= _WEST_FIRST_SURVEYED)]
        for _, cells in surveyed.groupby("stratum"):
            count = max(2, round(len(cells) * _CELL_KM**2 / _KM2_A_TOW))
            stations.append(
                grid.loc[rng.choice(cells.index, count, replace=False)].assign(year=year)
            )
    tows = pd.concat(stations).rename_axis("cell").reset_index()
    tows["tow"] = tows.groupby("year").cumcount() + 1
    tows["area_swept"] = rng.normal(0.024, 0.002, len(tows)).round(4)
    return tows


def _wandering(rng: np.random.Generator, sd: float) -> Floats:
    """A year effect with first-order autocorrelation 0.7."""
    series = rng.normal(0, sd, len(YEARS))
    for t in range(1, len(YEARS)):
        series[t] = 0.7 * series[t - 1] + np.sqrt(1 - 0.7**2) * series[t]
    return series


def _population(
    rng: np.random.Generator, taxon: _Taxon, grid: pd.DataFrame, tows: pd.DataFrame
) -> tuple[Floats, Floats]:
    """The mean density by year and cell, and each tow's catch in kg."""
    # Patches are drawn out along the shelf.
    xy = grid[["X", "Y"]].to_numpy() * [1.2, 1 / 1.2]
    suitability = (
        -0.5 * (np.log(grid["depth"].to_numpy() / taxon.best_depth) / taxon.depth_spread) ** 2
    )

    def predictor(level: float) -> Floats:
        fields = matern_field(rng, xy, 1, 160, 0.8) + matern_field(rng, xy, len(YEARS), 110, 0.6)
        return level + _wandering(rng, 0.4)[:, None] + suitability + fields

    at_tows = (tows["year"] - YEARS[0]).to_numpy(), tows["cell"].to_numpy()
    mean = np.exp(predictor(np.log(taxon.density)))
    if taxon.encounter is None:
        density = sample_tweedie(rng, mean[at_tows], 8.0, 1.55)
    else:
        chance = expit(predictor(taxon.encounter))
        density = mean[at_tows] * rng.lognormal(-0.5, 1.0, len(tows))
        density *= rng.random(len(tows)) < chance[at_tows]
        mean *= chance
    catch = density * tows["area_swept"].to_numpy()
    return mean, np.where(catch > 0, np.maximum(catch.round(3), 0.001), 0)


def _length_samples(rng: np.random.Generator, tows: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """Counts by length and sex, and the true share of the weight that is over 17 mm."""
    shares = np.exp(-0.5 * ((_LENGTHS - 20) / 3) ** 2)
    shares /= shares.sum()
    kg_each = _LENGTH_WEIGHT[0] * _LENGTHS ** _LENGTH_WEIGHT[1] / 1000
    female = np.clip(1.1 * ndtr((_LENGTHS - 20.5) / 0.8) - 0.05, 0, 1)
    caught = tows[tows["shrimp_kg"] > 0]
    measured = np.clip((caught["shrimp_kg"] / (shares @ kg_each)).round(), 1, _MEASURED).astype(int)
    counts = rng.multinomial(measured, (shares[:, None] * np.c_[1 - female, female]).ravel())
    tow, kind = np.nonzero(counts)
    lengths = caught[["year", "tow"]].iloc[tow]
    lengths = lengths.assign(
        carapace_mm=_LENGTHS[kind // 2], sex=np.array(["M", "F"])[kind % 2], count=counts[tow, kind]
    )
    return lengths, float((shares * kg_each)[_LENGTHS > 17].sum() / (shares @ kg_each))


def simulate_survey(seed: int = SEED) -> dict[str, pd.DataFrame]:
    """The tables `tows`, `lengths`, `grid` and `strata`, and the `truth` in tonnes."""
    rng = np.random.default_rng(seed)
    grid = _grid(rng)
    tows = _stations(rng, grid)
    means = {}
    for name, taxon in _TAXA.items():
        means[name], tows[f"{name}_kg"] = _population(rng, taxon, grid, tows)
    fish_kg = rng.lognormal(np.log(0.1), 0.8, len(tows))
    tows["redfish_n"] = np.ceil(tows["redfish_kg"] / fish_kg).astype(int)
    lengths, exploitable = _length_samples(rng, tows)

    tonnes = exploitable * means["shrimp"] * _CELL_KM**2 / 1000
    truth = pd.DataFrame({"year": YEARS, "exploitable_t": tonnes.sum(axis=1).round()})
    for zone, cells in grid.groupby("sub_area"):
        truth[f"{zone} exploitable_t"] = tonnes[:, cells.index].sum(axis=1).round()
    strata = grid.groupby(["stratum", "sub_area"]).size() * _CELL_KM**2
    first = ["year", "tow", "stratum", "X", "Y", "depth", "area_swept"]
    return {
        "tows": tows[[*first, *(f"{name}_kg" for name in _TAXA), "redfish_n"]],
        "lengths": lengths,
        "grid": grid.drop(columns="stratum").assign(area_km2=_CELL_KM**2),
        "strata": strata.rename("area_km2").reset_index(),
        "truth": truth,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the files of a simulated shrimp survey.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=SEED)
    arguments = parser.parse_args()
    folder = arguments.folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in simulate_survey(arguments.seed).items():
        path = folder / f"simulated_{name}.csv"
        table.to_csv(path, index=False, float_format="%.10g", lineterminator="\n", encoding="utf-8")


if __name__ == "__main__":
    main()
