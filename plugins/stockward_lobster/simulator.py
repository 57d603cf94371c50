"""A seeded simulator of a lobster fishery's raw records, whose truth is known.

    python -m stockward_lobster.simulator FOLDER

writes the data files of the `lobster-simulated` stock. Every licence, vessel and buyer is invented.

Each year's legal lobsters are in balance with that year's total mortality, as a catch curve
assumes. The season opens earlier each year and catch rates fall through it, so raw CPUE drifts
away from abundance. LFA 2 has three licences, which the rule of five must hide.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen
from scipy.special import expit, ndtr

from stockward_lobster.methods.constants import STAND_IN_GROWTH, STAND_IN_LENGTH_WEIGHT

__all__ = ["simulate", "truth"]

YEARS = np.arange(2014, 2024)
SIZES = np.arange(55, 128)
LEGAL = SIZES >= 83
NATURAL_MORTALITY = -np.log(0.95)
# Commercial traps keep 25% at 72 mm and 90% at 78 mm, as in the paper.
SELECTIVITY = expit(0.5493 * (SIZES - 74))
MODES_MM = (64.0, 73.0, 82.0)
_SEASON_DAYS = 60


@frozen
class _Lfa:
    name: str
    region: str
    licences: int
    # The first so many licences keep logbooks, and the first so many of those carry observers.
    logbooks: int
    observed: int
    density: float


_LFAS = (
    _Lfa("1", "Alpha", 12, 7, 5, 1.0),
    _Lfa("2", "Alpha", 3, 2, 0, 0.7),
    _Lfa("3", "Alpha", 14, 7, 5, 1.3),
    _Lfa("4", "Bravo", 10, 6, 3, 1.1),
    _Lfa("5A", "Bravo", 9, 6, 3, 0.9),
)


def abundance(region: str, year: Any) -> Any:
    """Legal lobsters per trap in the middle of the season, in an LFA of density 1."""
    t = year - YEARS[0]
    if region == "Alpha":
        return 0.7 * np.exp(0.07 * t + 0.1 * np.sin(t / 1.5))
    return 0.75 * np.exp(-0.03 * t + 0.12 * np.cos(t / 1.5))


def total_mortality(region: str, year: Any, sex: str) -> Any:
    return {"Alpha": 0.9, "Bravo": 0.55}[region] + 0.01 * (year - YEARS[0]) + 0.2 * (sex == "male")


def cl50_with_eggs(region: str, year: Any) -> Any:
    return {"Alpha": 92.0, "Bravo": 94.0}[region] + 0.4 * (year - YEARS[0])


def _exploitation(z: Any) -> Any:
    """Baranov's share caught."""
    return (z - NATURAL_MORTALITY) / z * -np.expm1(-z)


def truth() -> pd.DataFrame:
    """The true values by region and year."""
    return pd.concat(
        (
            pd.DataFrame({"region": region, "year": YEARS}).assign(
                abundance=abundance(region, YEARS),
                cl50=cl50_with_eggs(region, YEARS),
                **{f"z_{sex}": total_mortality(region, YEARS, sex) for sex in ("male", "female")},
                exploitation_male=lambda t: _exploitation(t["z_male"]),
                exploitation_female=lambda t: _exploitation(t["z_female"]),
            )
            for region in ("Alpha", "Bravo")
        ),
        ignore_index=True,
    )


def _opening_day(year: int) -> int:
    return int(124 - 1.5 * (year - YEARS[0]))


def _date(year: int, day: Any) -> str:
    return str(np.datetime64(f"{year}-01-01") + np.timedelta64(int(day) - 1, "D"))


def _catch_rate(lfa: _Lfa, year: int, day: Any) -> Any:
    return abundance(lfa.region, year) * lfa.density * np.exp(-0.012 * (day - 145))


def _at_size(region: str, year: int) -> np.ndarray:
    """Lobsters of each size (column) and category (row) for each legal one, before any escape."""
    growth = STAND_IN_GROWTH
    edges = np.append(SIZES, SIZES[-1] + 1) - 0.5
    age = -np.log(1 - np.maximum(edges, 82.5) / growth.linf_mm) / growth.k
    moults = zip(MODES_MM, (1.3, 1.2, 1.1), strict=True)
    sublegal = ~LEGAL * sum(n * np.diff(ndtr((edges - mode) / 2.6)) for mode, n in moults)
    male, female = (
        0.5 * (sublegal - np.diff(np.exp(-total_mortality(region, year, sex) * (age - age[0]))))
        for sex in ("male", "female")
    )
    eggs = expit((SIZES - cl50_with_eggs(region, year)) / 7)
    old = 0.7 * expit((SIZES - 98) / 6)
    new = (1 - old) * _notching_rate(year)
    conditions = [
        (1 - eggs) * (1 - old),
        0 * eggs,
        (1 - eggs) * old,
        eggs * (1 - old - new),
        eggs * new,
        eggs * old,
    ]
    return np.array([male, *(female * share for share in conditions)])


def _notching_rate(year: int) -> float:
    return float(0.14 - 0.008 * (year - YEARS[0]))


def _licence(lfa: _Lfa, number: int) -> str:
    return f"L{_LFAS.index(lfa) + 1}{number:02}X"


def _each_lfa_and_year() -> Iterator[tuple[_Lfa, int]]:
    return ((lfa, int(year)) for year in YEARS for lfa in _LFAS)


def _landable(at_size: np.ndarray) -> tuple[float, float]:
    """The share of legal lobsters that may be landed, and their mean weight in kg."""
    relation, kept = STAND_IN_LENGTH_WEIGHT, at_size[:2] * LEGAL
    grams = np.array([relation.male.at(SIZES), relation.female.at(SIZES)])
    return kept.sum(), (kept * grams).sum() / kept.sum() / 1000


def _logbooks(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for lfa, year in _each_lfa_and_year():
        at_size = _at_size(lfa.region, year)
        with_eggs = (at_size[4:] * SELECTIVITY).sum()
        sources = [("mandatory", n) for n in range(lfa.logbooks)]
        for source, number in sources + [("index", n) for n in range(lfa.observed)]:
            start = _opening_day(year) + rng.integers(4)
            for day in range(
                start, _opening_day(year) + _SEASON_DAYS, 4 if source == "mandatory" else 8
            ):
                traps = int(rng.choice([100, 120, 150]))
                met = traps * _catch_rate(lfa, year, day) * rng.gamma(16, 1 / 16)
                kept = rng.poisson(met * _landable(at_size)[0] * (1.1 if source == "index" else 1))
                eggs = rng.poisson(met * with_eggs)
                tally = (
                    (eggs, rng.binomial(eggs, _notching_rate(year)))
                    if source == "index"
                    else ("", "")
                )
                yield _date(year, day), lfa.name, _licence(lfa, number), source, traps, kept, *tally


def _sales(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for lfa, year in _each_lfa_and_year():
        share, kg = _landable(_at_size(lfa.region, year))
        # In Bravo, two or three licences of each LFA sell only locally, with no slip.
        for number in range(lfa.licences - (lfa.region == "Bravo") * rng.integers(2, 4)):
            for slip, day in enumerate(range(_opening_day(year) + 14, _opening_day(year) + 60, 15)):
                weight = 1500 * _catch_rate(lfa, year, day - 7) * share * kg * rng.gamma(25, 1 / 25)
                licence, buyer = _licence(lfa, number), f"B{(number + slip) % 7}X"
                yield _date(year, day), lfa.name, licence, f"V{licence[1:]}", buyer, round(weight)


def _at_sea(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for lfa, year in _each_lfa_and_year():
        at_size = _at_size(lfa.region, year)
        for number in range(lfa.observed):
            visits = [
                (125 + rng.integers(20), "commercial", 150),
                (153 + rng.integers(12), "commercial", 100),
            ]
            if year == YEARS[-1]:
                visits.append((visits[0][0], "modified", 10))
            for day, trap_type, traps in visits:
                kept = np.where(LEGAL | (trap_type == "modified"), 1, SELECTIVITY)
                caught = rng.poisson(
                    traps * _catch_rate(lfa, year, day) * rng.gamma(25, 1 / 25) * at_size * kept
                )
                trip = (_date(year, day), lfa.name, _licence(lfa, number), trap_type, traps)
                for size, category in np.argwhere(caught.T):
                    yield *trip, SIZES[size], category + 1, caught[category, size]


def _survey(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for site, lfa in (("Alpha", _LFAS[0]), ("Bravo", _LFAS[3])):
        for year, day in ((int(year), day) for year in YEARS[-2:] for day in range(130, 138)):
            present = 80 * _catch_rate(lfa, year, day) * _at_size(site, year).sum(axis=0)
            for trap_type, kept in (("commercial", SELECTIVITY), ("modified", 1)):
                caught = rng.poisson(present * kept)
                for size in np.flatnonzero(caught):
                    yield site, _date(year, day), trap_type, 80, SIZES[size], caught[size]


def _temperatures(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    anomalies = dict(zip(YEARS, rng.normal(0.08 * (YEARS - YEARS[0]), 0.4), strict=True))
    for lfa, year in _each_lfa_and_year():
        for number in range(lfa.observed):
            for day in (128, 143, 158, 173, 185):
                mean = 2 + 0.09 * (day - 128) + anomalies[year] + (lfa.region == "Bravo")
                yield (
                    _date(year, day),
                    lfa.name,
                    _licence(lfa, number),
                    round(rng.normal(mean, 0.6), 1),
                )


def _sea_surface(rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    for year in range(1981, YEARS[-1] + 1):
        warmest = rng.normal(14 + 0.04 * (year - 1981), 0.8)
        for region, warmer in (("Alpha", 0), ("Bravo", 2)):
            yield region, year, round(rng.normal(warmest + warmer, 0.4), 1)


def simulate(seed: int = 2025044) -> dict[str, pd.DataFrame]:
    """The simulated files, by name."""
    makers = {
        "sales": (_sales, "date lfa licence vessel buyer weight"),
        "logbooks": (_logbooks, "date lfa licence source traps lobsters egg_bearing v_notched"),
        "at_sea": (_at_sea, "date lfa licence trap_type traps cl_mm category n"),
        "survey": (_survey, "site date trap_type traps cl_mm n"),
        "temperature": (_temperatures, "date lfa licence temperature"),
        "sea_surface": (_sea_surface, "region year temperature"),
    }
    files = {
        name: pd.DataFrame(make(np.random.default_rng([seed, stream])), columns=columns.split())
        for stream, (name, (make, columns)) in enumerate(makers.items())
    }
    files["areas"] = pd.DataFrame(
        [(lfa.name, lfa.region) for lfa in _LFAS], columns=["lfa", "region"]
    )
    issued = [(year, lfa.name, lfa.licences) for lfa, year in _each_lfa_and_year()]
    files["licences"] = pd.DataFrame(issued, columns=["year", "lfa", "issued"])
    return {f"{name}_simulated.csv": frame for name, frame in files.items()}


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python -m stockward_lobster.simulator FOLDER")
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for file_name, table in simulate().items():
        table.to_csv(Path(sys.argv[1]) / file_name, index=False, lineterminator="\n")
