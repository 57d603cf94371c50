import numpy as np
import pytest

from stockward import HarvestHistory, InputError
from stockward_mackerel.advice.rule_options import IndexRatio, IndexTarget
from stockward_mackerel.advice.rules import index_level, index_ratio, index_target


def history(*rows, first_year=2100):
    index = np.array(rows, dtype=float)
    years = 2000 + np.arange(index.shape[1])
    return HarvestHistory(
        year=years[-1] + 1,
        first_year=first_year,
        index_years=years,
        index=index,
        previous_tac=np.full(len(index), 10_000.0),
    )


def test_the_ratio_rule_follows_the_index_itself_between_halving_and_doubling():
    rows = [[99, 1e13, 2e13, 4e13, latest] for latest in (3e13, 1e12, 9e13)]
    assert index_ratio(IndexRatio(), history(*rows)) == pytest.approx([15_000, 5000, 20_000])


@pytest.mark.parametrize(("below", "low_tac"), [("floor", 8000), ("closed", 0), ("ramp", 1000)])
def test_the_target_rule_has_three_regimes(below, low_tac):
    rule = IndexTarget(low=100, high=300, tac=(8000, 25_000), below=below)
    rows = [[1e9, level / 2, level, level * 2] for level in (50, 100.000001, 200, 900)]
    assert index_target(rule, history(*rows)) == pytest.approx([low_tac, 8000, 16_500, 25_000])


def test_a_level_comes_from_real_surveys_alone():
    seen = history([2, 99, 8, 4, 1e6], first_year=2004)
    assert index_level(((2000, 2000), (2002, 2030)), seen) == pytest.approx(4)
    with pytest.raises(InputError, match="no value from 2004 to 2010"):
        index_level(((2000, 2001), (2004, 2010)), seen)


def test_levels_the_wrong_way_round_and_short_series_are_refused():
    rule = IndexTarget(low=((2000, 2000),), high=((2001, 2002),), tac=(0, 1))
    with pytest.raises(InputError, match="must be under"):
        index_target(rule, history([9, 2, 2]))
    with pytest.raises(InputError, match="needs 4 values of the index, and there are 3"):
        index_ratio(IndexRatio(), history([9, 2, 2]))
