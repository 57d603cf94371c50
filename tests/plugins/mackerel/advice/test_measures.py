"""Performance measures, their errors, the scorecard, generation times and the TAC search."""

import math

import numpy as np
import pytest

from stockward_mackerel.advice.generation_time import generation_times
from stockward_mackerel.advice.largest_tac import TacSearch
from stockward_mackerel.advice.performance import measures, yearly_quantiles
from stockward_mackerel.advice.scorecard import verdict


def test_each_measure_takes_the_years_that_the_paper_takes():
    steps = np.arange(6)[:, None] * np.ones(4)
    run = {"ssb_january": steps * [1, 2, 3, 4], "decline": steps >= 2, "catch": 10 * steps}
    found = measures(run, lrp=6, horizon=3)
    assert found["p_above_lrp"] == 0.5
    assert found["p_decline"] == pytest.approx(1 / 3)
    assert found["median_catch"] == 15


def test_monte_carlo_errors_match_the_spread_of_repeated_runs():
    rng = np.random.default_rng(1)
    repeats = []
    for _ in range(400):
        # Years within a simulation are much alike, which a naive error would miss.
        level = rng.standard_normal(400) + 0.3 * rng.standard_normal((6, 400))
        run = {"ssb_january": level, "decline": level < 0.2, "catch": np.exp(level)}
        repeats.append(measures(run, lrp=0.5, horizon=5))
    for name in ("p_above_lrp", "p_decline", "median_catch"):
        stated = np.mean([found[f"{name}_se"] for found in repeats])
        assert stated == pytest.approx(np.std([found[name] for found in repeats]), rel=0.1)


def test_quantiles_are_numpys():
    values = np.random.default_rng(1).random((3, 38))
    levels = (0, 0.025, 0.5, 1)
    np.testing.assert_allclose(yearly_quantiles(values, *levels), np.quantile(values, levels, 1))


@pytest.mark.parametrize(
    ("measure", "threshold", "worst", "base", "expected"),
    [
        ("p_above_lrp", 0.75, 0.86, 0.94, "met-in-all"),
        ("p_above_lrp", 0.75, 0.69, 0.82, "met-in-base"),
        ("p_above_lrp", 0.75, 0.41, 0.59, "likely-in-base"),
        ("p_above_lrp", 0.75, 0.36, 0.47, "not-met"),
        ("p_decline", 0.25, 0.21, 0.10, "met-in-all"),
        ("p_decline", 0.25, 0.33, 0.28, "likely-in-all"),
        ("p_decline", 0.25, 0.57, 0.48, "likely-in-base"),
        ("p_decline", 0.25, 0.80, 0.76, "not-met"),
        ("median_catch", 5000, 3000, 4000, "not-met"),
        ("median_catch", None, 3000, 4000, "no-threshold"),
    ],
)
def test_verdicts(measure, threshold, worst, base, expected):
    assert verdict(measure, threshold, worst, base) == expected


def test_generation_times_of_a_stock_that_matures_at_three():
    ages, m = np.arange(1.0, 6), 0.3
    times = generation_times(
        ages, np.array([[9, 9, 2, 1, 1]]), np.array([[0, 0, 1, 1, 1]]), np.full((1, 5), m)
    )
    s = math.exp(-m)
    assert {name: value[0] for name, value in times.items()} == pytest.approx(
        {
            "fished": (6 + 4 + 5) / 4,
            "unfished": (3 + 4 * s + 5 * s**2) / (1 + s + s**2),
            "cosewic": 2.5 + 1 / m,
            "lifetime": 3 + s / (1 - s),
        }
    )


def search(probability_of):
    found, asked = TacSearch(0.75, 30_000, 1e11), 0
    while (tac := found.next_tac()) is not None:
        found.record(tac, probability_of(tac))
        asked += 1
        assert asked < 40
    return found.answer()


@pytest.mark.parametrize("limit", [3.0, 4567.0, 2_345_678.0])
def test_the_search_finds_the_last_step_that_meets_the_target(limit):
    answer = search(lambda tac: 0.75 if tac <= limit else 0.7)
    assert answer == ("found", limit // 10 * 10, 0.75)


@pytest.mark.parametrize(("probability", "outcome"), [(0.6, "no-tac"), (0.9, "any-tac")])
def test_the_search_gives_no_tac_where_there_is_no_largest(probability, outcome):
    found, tac, reached = search(lambda _: probability)
    assert (found, reached) == (outcome, probability)
    assert math.isnan(tac)
