"""Table 1 of Smith et al. (2022), and tables 5 to 7 and S4 of Van Beveren et al. (2020)."""

import re

import numpy as np
import pandas as pd
import pytest
from attrs import evolve

import stockward
from stockward import HarvestChoice

MODELS = ["base", "core1", "core2", "core3", "core4", "stress1", "stress2", "stress3"]
MEASURES = ["p_above_lrp", "p_decline", "median_catch"]


def printed_rows(shared_data, paper, after, before=None):
    """The numbers of each line of a table in a paper, which is in French."""
    text = (shared_data.parent / "papers" / f"{paper}.txt").read_text(encoding="utf-8")
    table = text.split(after, 1)[1]
    cell = re.compile(r"(\d+(?:,\d+)?)(?: %| kt|\*)?")
    rows = [line.split("\t") for line in table.split(before or "\0", 1)[0].splitlines()]
    found = [[cell.fullmatch(text.strip()) for text in row] for row in rows]
    return [[float(m[1].replace(",", ".")) for m in row if m] for row in found]


@pytest.fixture(scope="module")
def mse(root, shared_data):
    stock = stockward.load_stock(root / "tests/reference/mackerel-mse-2018.toml")
    step = stock.steps["mse"]
    ratio = step.options.rules["3"]
    slip = HarvestChoice(evolve(ratio.rule, run=ratio_of_logarithms), ratio.options)
    options = evolve(
        step.options,
        years=11,
        rules=step.options.rules | {"slip": slip},
        benchmarks=(*step.options.benchmarks, "slip"),
    )
    stock = evolve(stock, steps={**stock.steps, "mse": evolve(step, options=options)})
    return {name: t.frame for name, t in stockward.assess(stock).steps["mse"].tables.items()}


def ratio_of_logarithms(options, history):
    """Rule 3 as the authors ran it."""
    logs = np.log(history.index[:, -4:])
    return history.previous_tac * logs[:, -1] / logs[:, :-1].mean(axis=1)


@pytest.fixture(scope="module")
def table_s4(shared_data):
    rows = printed_rows(shared_data, "mackerel-mse-2020-021", "Tableau S4. Score")
    scores = np.array([row[1:] for row in rows if len(row) == 10]).reshape(88, 3, 3)
    cells = pd.MultiIndex.from_product(
        [MODELS, map(str, range(1, 12)), [3, 5, 10]], names=["model", "rule", "horizon"]
    )
    return pd.DataFrame(scores.transpose(0, 2, 1).reshape(-1, 3), cells, MEASURES)


def in_printed_units(performance):
    return performance.set_index(["model", "rule", "horizon"]) * pd.Series(
        {"p_above_lrp": 100, "p_decline": 100, "median_catch": 1e-3, "median_catch_se": 1e-3}
    )


def test_table_s4(mse, table_s4):
    ours = in_printed_units(mse["performance"]).loc[table_s4.index]
    misses = (ours[MEASURES] - table_s4).abs().drop("3", level="rule")
    assert misses.shape == (240, 3)
    assert misses.notna().all(axis=None)
    assert misses[MEASURES[:2]].mean().max() <= 2.5
    assert misses[MEASURES[:2]].max(axis=None) <= 6
    # Rule 5 closes the fishery in half of these years, so their median lies in the 8 kt gap
    # between a closed and an open fishery, and its Monte Carlo error says so.
    in_the_gap = ("stress1", "5", 10)
    assert misses["median_catch"].drop(in_the_gap).max() <= 1.2
    assert misses["median_catch"][in_the_gap] <= 2 * ours["median_catch_se"][in_the_gap]


def test_the_published_rule_3_is_a_ratio_of_logarithms(mse, table_s4):
    ours, printed = in_printed_units(mse["performance"])[MEASURES], table_s4.xs("3", level="rule")
    assert ((ours.xs("slip", level="rule") - printed).abs().max() <= [6, 6, 1.2]).all()
    assert (ours.xs("3", level="rule") - printed)["median_catch"].abs().max() > 3


def test_table_5(mse, shared_data):
    rows = printed_rows(shared_data, "mackerel-mse-2020-021", "Tableau 5. Valeurs", "##")
    printed = np.array([row for row in rows if len(row) == 7])
    ours = mse["operating_models"].set_index("model").loc[["base", "core2", "core4", "stress2"]]
    np.testing.assert_allclose(ours[["ssb_f40", "lrp", "usr"]], 1000 * printed[:, 1:4], rtol=0.03)
    np.testing.assert_allclose(ours[["fbar"]], printed[:, [4]], atol=0.005)
    np.testing.assert_allclose(ours[["ssb_january"]], 1000 * printed[:, [5]], atol=5)
    np.testing.assert_allclose(ours["aic"], [1529, 1543, 1534, 1523], atol=0.5)


def test_the_scorecard_and_ranking_tell_the_papers_story(mse, table_s4):
    card = mse["scorecard"].query("measure == 'p_above_lrp' and rule not in ['3', 'slip']")
    worst = table_s4.loc[MODELS[:5], "p_above_lrp"].groupby(["rule", "horizon"]).min()
    ours = 100 * card.set_index(["rule", "horizon"])["worst_score"]
    assert (ours - worst[ours.index]).abs().max() <= 6
    met = card[card["verdict"].str.startswith("met")]
    assert list(met["rule"]) == ["1"] * 3
    assert list(met["verdict"]) == ["met-in-base", "met-in-base", "met-in-all"]
    ranks = mse["ranking"].query("horizon == 10 and rule != '3'")
    assert list(ranks.sort_values("rank_p_above_lrp")["rule"]) == [*"457689", "10", "11"]


def test_rebuilding_and_generation_times(mse):
    times = mse["minimum_rebuilding"].set_index("model")["years_to_rebuild"]
    assert (times.idxmin(), times.idxmax()) == ("stress1", "core3")
    # Counted from the last fitted year, these are the paper's 3 to 8 years.
    assert (times.min() + 1, times.max() + 1) == (3, 8)
    last = mse["generation_time"].iloc[-1]
    assert list(last[["unfished", "cosewic", "lifetime"]]) == pytest.approx([5] * 3, abs=0.7)
    assert last["fished"] < 4


def test_table_1(root, shared_data):
    rows = printed_rows(shared_data, "mackerel-assessment-2022-045", "Tableau 1. Proj", "Figure 5")
    printed = np.array([row for row in rows if len(row) == 15])
    result = stockward.assess(root / "tests/reference/mackerel-2020.toml").steps["projection"]
    decision = result.tables["decision"].frame
    assert " ".join(decision) == "recruitment tac year p_above_lrp p_growth ratio_to_lrp"
    ours = decision.pivot(index="tac", columns=["year", "recruitment"]).sort_index(axis=1)
    assert list(ours.index) == list(printed[:, 0])
    np.testing.assert_allclose(100 * ours["p_above_lrp"][[2022, 2023]], printed[:, 1:5], atol=3)
    np.testing.assert_allclose(100 * ours["p_growth"][2023], printed[:, 5:7], atol=6)
    np.testing.assert_allclose(ours["ratio_to_lrp"][[2022, 2023]], printed[:, 7:11], atol=0.05)
    unreported = result.tables["outside_catch"].frame.iloc[0][["catch_q05", "catch_q95"]]
    assert list(unreported) == pytest.approx(printed[0, 11:13], rel=0.02)


def test_the_bundled_stock_evaluates_the_same_scenarios_on_request():
    stock = stockward.load_stock("mackerel-3-4")
    step = stock.steps["mse"]
    assert step.settings.on_request
    steps = {name: s for name, s in stock.steps.items() if name in stock.upstream({"mse"})}
    steps["mse"] = evolve(step, options=evolve(step.options, years=11, simulations=200))
    result = stockward.assess(evolve(stock, steps=steps), steps=["mse"]).steps["mse"]
    assert not result.failed_checks
    last = result.tables["performance"].frame.query("horizon == 10")
    chance = last.pivot(index="model", columns="rule", values="p_above_lrp")
    assert (list(chance.index), chance.shape[1]) == (MODELS, 11)
    assert (chance[["1", "2", "8", "11"]].diff(axis=1).iloc[:, 1:] <= 0).all(axis=None)
    assert (chance.loc["core3"] <= chance.loc["base"]).all()
