import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from stockward import Indicator, InputError
from stockward.testing import run_method
from tests.plugins.lobster.helpers import date, left_out, rows, run, said

SIZES = np.arange(50, 100)
TRUE_CURVE = pd.DataFrame({"cl_mm": SIZES, "selectivity": expit(0.5493 * (SIZES - 74))})
# Two trips, of 10 and 20 traps, and a third that caught nothing.
BY_HAND = """date,traps,cl_mm,category,n
2020-05-01,10,70,1,2
2020-05-01,,82.4,5,1
2020-05-01,,82.5,2,1
2020-05-02,20,90,6,2
2020-05-02,20,110,4,1
2020-05-02,20,111,1,3
2020-05-03,30,,,0
"""


def survey(rng, per_size, days=30):
    found = []
    for day in range(days):
        present = per_size * rng.gamma(4, 1 / 4)
        for kind, traps, kept in (
            ("commercial", 30, TRUE_CURVE["selectivity"]),
            ("modified", 20, 1),
        ):
            n = rng.poisson(present * traps / 20 * kept * np.ones(len(SIZES)))
            found.append(
                pd.DataFrame(
                    {
                        "date": date(2020, 130 + day),
                        "trap_type": kind,
                        "traps": traps,
                        "cl_mm": SIZES,
                        "n": n,
                    }
                )
            )
    return pd.concat(found).query("n > 0")


def test_selectivity_is_recovered():
    result = run("trap-selectivity", {"survey": survey(np.random.default_rng(1), 30)})
    both = rows(result, "curve").merge(TRUE_CURVE, on="cl_mm")
    assert abs(both["selectivity_x"] - both["selectivity_y"]).max() < 0.05
    found = [result.values[f"cl{percent}"].estimate for percent in (25, 50, 90)]
    assert found == pytest.approx([72, 74, 78], abs=0.6)


def test_the_ratio_of_means_is_not_biased_by_small_catches():
    tables = {
        "survey": survey(np.random.default_rng(2), 1.2, days=400).assign(set=lambda f: f["date"])
    }
    at_73 = {
        ratio: rows(run("trap-selectivity", tables, ratio=ratio), "ratios", cl_mm=73.5)[
            "raw_ratio"
        ].item()
        for ratio in ("mean-of-ratios", "ratio-of-means")
    }
    true = TRUE_CURVE.query("72 <= cl_mm <= 75")["selectivity"].mean()
    assert at_73["ratio-of-means"] == pytest.approx(true, rel=0.06)
    assert at_73["mean-of-ratios"] > 1.1 * true


def test_unpaired_days_are_left_out_and_one_chartered_vessel_is_refused():
    frame = survey(np.random.default_rng(3), 10, days=10)
    first = frame["date"] == frame["date"].min()
    alone = frame[~(first & (frame["trap_type"] == "modified"))]
    expected = {
        "no trap of the other type in the pair": (first & (frame["trap_type"] != "modified")).sum()
    }
    assert left_out(run("trap-selectivity", {"survey": alone})) == expected
    assert run("trap-selectivity", {"survey": frame.assign(vessel=frame["date"])}).values
    with pytest.raises(InputError, match="Rule of five"):
        run("trap-selectivity", {"survey": frame.assign(vessel="one")})


def test_stages_sizes_and_sex_ratio_by_hand():
    relation = {"male": {"a": 0.001, "b": 3}, "female": {"a": 0.002, "b": 3}}
    result = run("population-indicators", {"samples": BY_HAND}, length_weight=relation)
    assert {
        name: indicator.estimate.item() for name, indicator in result.indicators.items()
    } == pytest.approx(
        {
            "prerecruits": 0.3 / 3,
            "recruits": (0.1 + 0.3) / 3,
            "large": 0.15 / 3,
            "egg_bearing": (0.1 + 0.1) / 3,
            "sublegal_egg_bearing": 0.1 / 3,
            "legal_egg_bearing": 0.1 / 3,
            "mean_size": (140 + 82 + 83 + 180 + 110 + 333) / 10,
            "size_with_eggs": (82 + 180) / 3,
            "proportion_female": 0.5,
        }
    )
    # The trips' rates are 0.3, 0 and 0: a standard error of 0.1, and t = 4.303.
    assert result.indicators["prerecruits"].upper == pytest.approx([0.1 + 0.4303], abs=1e-4)
    weight = rows(result, "landed_weight")["weight_kg"].item()
    assert weight == pytest.approx((0.002 * 83**3 + 3 * 0.001 * 111**3) / 4000)
    assert "stand-in" not in said(result)


def test_size_frequency_and_recruitment_are_raised_by_selectivity():
    tables = {"samples": BY_HAND, "selectivity": "cl_mm,selectivity\n60,0\n80,0.5\n85,1\n"}
    table = rows(run("size-frequency", tables), "at_size").set_index("cl_mm")
    assert table.loc[70, ["male", "adjusted"]].tolist() == pytest.approx([2 / 60, 8 / 60])
    assert table.loc[90, ["with_eggs_notched", "adjusted_female"]].tolist() == pytest.approx(
        [2 / 60] * 2
    )
    index = rows(run("recruitment-index", tables), "by_year").set_index("sex")["estimate"]
    assert index.to_dict() == pytest.approx({"all": 0.8 / 3, "male": 0.8 / 3, "female": 0})
    with pytest.raises(InputError, match="too near zero at 60 mm"):
        run("recruitment-index", tables, sizes_mm=[55, 78])


def test_v_notching_by_hand():
    result = run("v-notching", {"samples": BY_HAND})
    shares = rows(result, "by_year").set_index("indicator")["estimate"].to_dict()
    assert shares == pytest.approx({"notched": 3 / 5, "egg_bearing_with_notch": 2 / 3})
    assert rows(result, "at_size", cl_mm=110)[
        ["of_females", "of_lobsters"]
    ].to_numpy().tolist() == [[1, 0.25]]


def test_modes_are_recovered_through_the_window_and_the_vents():
    rng = np.random.default_rng(4)
    sizes = np.round(rng.normal(rng.choice([64, 74, 84], 400_000, p=[0.4, 0.35, 0.25]), 3))
    caught = pd.Series(sizes[rng.random(len(sizes)) < expit(0.5493 * (sizes - 74))], name="cl_mm")
    tables = {
        "samples": caught.value_counts().reset_index(name="n").assign(year=2020),
        "selectivity": TRUE_CURVE,
    }
    modes = rows(run("size-modes", tables, by_sex=False), "modes")
    assert modes["mean_mm"].tolist() == pytest.approx([64, 74, 84], abs=0.5)
    inside = sizes[(sizes >= 61) & (sizes <= 85)]
    assert modes["share"].iloc[0] == pytest.approx((inside <= 69).mean(), abs=0.03)
    as_in_the_paper = rows(
        run("size-modes", tables, by_sex=False, truncation=False, modes=3), "modes"
    )
    assert as_in_the_paper["mean_mm"].tolist() != pytest.approx([64, 74, 84], abs=0.5)


def egg_counts(top, years):
    frame = pd.DataFrame({"cl_mm": np.arange(59.5, 120, 8)}).merge(
        pd.DataFrame({"year": years}), how="cross"
    )
    share = top * expit((frame["cl_mm"] - 90 - (frame["year"] - 2015)) / 6)
    return frame.assign(females=2000, egg_bearing=np.random.default_rng(5).binomial(2000, share))


@pytest.mark.parametrize("years", [[2015], [2015, 2016], list(range(2012, 2020))])
def test_cl50_is_recovered(years):
    cl50 = run("egg-bearing", {"counts": egg_counts(1, years)}).indicators["cl50"]
    assert cl50.estimate == pytest.approx(90 + np.array(years) - 2015, abs=0.5)


def test_a_curve_that_never_reaches_a_half_has_no_cl50():
    result = run("egg-bearing", {"counts": egg_counts(0.4, range(2012, 2020))})
    assert not result.indicators
    assert "no CL50" in said(result)


def test_temperature_by_year_and_month():
    readings = "date,temperature\n2020-05-01,-1\n2020-05-20,3\n2020-06-02,7\n2020-06-03,99\n"
    result = run("bottom-temperature", {"readings": readings})
    assert result.indicators["temperature"].estimate.tolist() == [3]
    assert rows(result, "by_month")["temperature"].tolist() == [1, 7]
    assert left_out(result) == {"not a temperature of the sea floor": 1}
    with pytest.raises(InputError, match="Fahrenheit"):
        run("bottom-temperature", {"readings": "date,temperature\n2020-05-01,41\n"})


def test_the_grid_shows_anomalies_from_the_reference_years():
    outputs = {
        f"step.{name}": Indicator(years=range(2001, 2005), estimate=values, unit="t", label=name)
        for name, values in {"rising": [1, 2, 3, 6], "level": [2, 2, 2, 5]}.items()
    }
    options = {"indicators": list(outputs), "reference_years": [2001, 2003]}
    result = run_method("indicator-grid", options, outputs=outputs)
    assert result.figures[0].panels[0].layers[0].value.tolist() == [-1, 0, 1, 4]
    assert "not drawn: step.level" in said(result)
