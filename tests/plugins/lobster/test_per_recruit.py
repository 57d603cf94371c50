import numpy as np
import pytest

from stockward import InputError
from stockward_lobster.assessment.life_history import years_in_stage
from tests.plugins.lobster.helpers import rows, run, said

STAGES = {"sizes_mm": [80, 90, 100]}
CUBE = {"a": 0.001, "b": 3}


def test_a_case_worked_by_hand():
    # Half are caught and a fifth die each year. 80 mm is under the legal size, and the traps keep
    # 80% at 90 mm.
    #
    #   size  alive                  caught      left     with eggs  grams  eggs each
    #   80    1                      0           1        0.1        512    5,120
    #   90    0.8                    0.32        0.48     0.5        729    7,290
    #   100   0.384 / (1 - 0.4)      0.32        0.32     0.9        1,000  10,000
    tables = {
        "selectivity": "cl_mm,selectivity\n80,0.5\n90,0.8\n",
        "egg_bearing": "region,year,cl_mm,proportion\na,2020,80,0.1\na,2020,100,0.9\n",
        "exploitation": "region,year,sex,exploitation\n"
        "a,2019,all,0.2\na,2020,all,0.5\na,2021,all,\n",
    }
    constants = {"length_weight": {"male": CUBE, "female": CUBE}, "fecundity": {"a": 0.01, "b": 3}}
    result = run(
        "lobster-per-recruit",
        tables,
        male=STAGES,
        female=STAGES,
        natural_mortality=0.2,
        **constants,
    )
    eggs = 0.1 * 5120 + 0.24 * 7290 + 0.288 * 10_000
    unfished = 0.1 * 5120 + 0.4 * 7290 + 3.2 * 0.9 * 10_000
    expected = {"spawners": 0.1 + 0.24 + 0.288, "eggs": eggs, "of_unfished_eggs": eggs / unfished}
    for found in (
        rows(result, "spawning", exploitation=0.5),
        rows(result, "today", sex="female", year=2020),
    ):
        assert found.iloc[0][list(expected)].to_dict() == pytest.approx(expected)
    for found in (rows(result, "yield", exploitation=0.5), rows(result, "today")):
        assert found["yield_g"].tolist() == pytest.approx([0.32 * 729 + 0.32 * 1000] * 2)
    marked = result.figures[0].panels[0].layers[-1]
    assert (marked.x.item(), str(marked.label)) == (0.5, "Rate in 2020, a")
    assert "stand-in" not in said(result)


def test_skipped_moults_match_a_year_by_year_projection():
    harvest, moulting = np.array([0, 0.2, 0.5, 0.3]), np.array([0.9, 0.6, 0.3])
    alive, total = np.array([1.0, 0, 0, 0]), np.zeros(4)
    for _ in range(300):
        total += alive
        alive = alive * (1 - harvest) * 0.95
        moved = alive[:-1] * moulting
        alive = alive - np.append(moved, 0) + np.append(0, moved)
    assert years_in_stage(harvest, 0.05, moulting) == pytest.approx(total)


def test_the_best_rate_is_the_top_of_the_curve_and_stand_ins_are_named():
    result = run("lobster-per-recruit", {})
    for sex in ("male", "female"):
        top = rows(result, "yield", sex=sex).set_index("exploitation")["yield_g"].idxmax()
        assert result.values[f"best_rate_{sex}"].estimate == pytest.approx(top, abs=0.05)
    assert "stand-in from the Maritimes" in said(result)


def test_moulting_must_fit_the_stages():
    with pytest.raises(InputError, match="for each but the last"):
        run("lobster-per-recruit", {}, male=STAGES | {"moulting": [1, 1, 1]})
