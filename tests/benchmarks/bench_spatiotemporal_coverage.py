"""Bias and coverage of `spatiotemporal-index` on SIMULATED surveys with a known truth.

    python tests/benchmarks/bench_spatiotemporal_coverage.py [SURVEYS]

Each survey has 6 years of 120 tows, and none in the western third in the first 3 years.
"""

import sys

import numpy as np
from measure import ROOT, row
from threadpoolctl import threadpool_limits

from stockward.testing import run_method

sys.path.insert(0, str(ROOT))
from tests.plugins.shrimp.surveys import square_survey

EARLY, LATE = slice(0, 3), slice(3, 6)
CASES = {
    "whole area, all surveyed": ("index", LATE),
    "whole area, west unsurveyed": ("index", EARLY),
    "west, surveyed": ("index_west_bank", LATE),
    "west, unsurveyed": ("index_west_bank", EARLY),
}


def one_survey(seed, family, reml):
    """For each case: the estimate, the truth, and whether the limits hold it. None if it failed."""
    tows, grid, truth = square_survey(seed, years=6, tows=120, side=24, family=family, west_from=3)
    options = {
        "tows": "tows.csv",
        "grid": "grid.csv",
        "family": family,
        "smooths": [{"column": "depth"}],
        "reml": reml,
        "draws": 100,
        "map_years": [],
    }
    result = run_method("spatiotemporal-index", options, {"tows.csv": tows, "grid.csv": grid})
    if result.failed_checks:
        return None
    found = []
    for name, years in CASES.values():
        index, true = result.indicators[name], truth[name]
        covered = (index.lower <= true) & (true <= index.upper)
        found.append([index.estimate[years].mean(), true[years].mean(), covered[years].mean()])
    return found


def study(family, reml, count):
    first_seed = 10_000 if family == "tweedie" else 0
    surveys = [one_survey(first_seed + number, family, reml) for number in range(count)]
    sound = np.array([survey for survey in surveys if survey is not None])
    name = f"{family}, {'REML' if reml else 'ML'}"
    row(f"{name}: fits that passed their checks", f"{len(sound)} of {count}", "all")
    for case, (estimate, true, covered) in zip(CASES, sound.transpose(1, 2, 0), strict=True):
        errors = (estimate - true) / true.mean()
        bias_se, cover_se = (x.std() / np.sqrt(len(sound)) for x in (errors, covered))
        row(
            f"{name}, {case}: bias; coverage (± SE)",
            f"{errors.mean():+.1%} ± {bias_se:.1%}; {covered.mean():.1%} ± {cover_se:.1%}",
            "0%; 95%",
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        for family in ("delta-lognormal", "tweedie"):
            for reml in (False, True):
                study(family, reml, int(sys.argv[1]) if len(sys.argv) > 1 else 50)
