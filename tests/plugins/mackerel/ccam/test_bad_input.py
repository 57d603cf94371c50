import numpy as np
import pandas as pd
import pytest

from stockward import InputError
from stockward.testing import run_method
from stockward_mackerel.ccam.fitting import CcamFit
from tests.examples.ccam.simulate import simulate


def cell(file, year, column, value):
    def change(stock):
        stock.files[file].loc[year, column] = value

    return change


def edit(file, function):
    return lambda stock: stock.files.update({file: function(stock.files[file])})


def options(**changes):
    def change(stock):
        stock.options = {k: v for k, v in (stock.options | changes).items() if v is not None}

    return change


def run(*changes):
    stock = simulate(years=14, ages=range(1, 5), bounded=True)
    for change in changes:
        change(stock)
    return run_method("ccam", stock.options, stock.files)


SURVEY = {"kind": "numbers-at-age", "file": "survey.csv"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (edit("weight.csv", lambda x: x.drop(1990)), "weight.csv: there is no row for 1990"),
        (edit("maturity.csv", lambda x: x.drop(columns=4)), "maturity.csv: its ages are 1–3, but"),
        (edit("series.csv", lambda x: x.drop(1994)), "series.csv: there is no row for 1994"),
        (edit("catch_at_age.csv", lambda x: x[[1]]), "2 to 60 consecutive ages"),
        (edit("catch_at_age.csv", lambda x: x[:3]), "needs at least 5"),
        (edit("catch_at_age.csv", lambda x: (x / 1e5).where(x > 3000, 0)), 'set "zero_catch"'),
        (edit("mortality.csv", lambda x: x.set_axis(x.index - 100)), "no natural mortality"),
        (cell("maturity.csv", 1983, 2, np.nan), 'maturity.csv, line 4, column "2": 1983 has no'),
        (cell("maturity.csv", 1983, slice(None), 0), "in 1983 the weights, maturity or fecundity"),
        (cell("series.csv", 1983, "lower", np.nan), "series.csv, line 4: give both bounds"),
        (cell("series.csv", 1983, ["lower", "upper"], 0), "line 4.*cannot be zero"),
        (cell("series.csv", slice(1983, None), "ssb", np.nan), 'column "ssb": there are too few'),
        (options(catch_bounds=None), "say how well the total catch is known"),
        (options(catch="series.csv"), "excludes"),
        (options(fully_selected_age=9), "within the ages of the model, 1–4"),
        (options(fbar_ages=[3, 2]), "youngest first"),
        (options(composition_sd_groups=[[1], [2, 3, 4]]), "each of the ages 1–3 once"),
        (options(fixed={"log_sd": 0}), "the parameters of this model are log_q_ssb"),
        (options(plus_group=7), "one of its ages"),
        (options(indices=[]), "1 to 20 indices"),
        (options(indices=[SURVEY]), 'give its "timing"'),
        (options(indices=[SURVEY | {"timing": 0, "ages": [0, 2]}]), "ages 0 to 2 cannot be used"),
        (options(indices=[{"kind": "eggs", "file": "series.csv"}]), 'needs "fecundity"'),
    ],
)
def test_refusals_name_the_place_and_the_remedy(change, message):
    with pytest.raises(InputError, match=message):
        run(change)


def test_all_problems_are_reported_at_once():
    with pytest.raises(InputError) as caught:
        run(
            edit("maturity.csv", lambda x: x.drop(1990)),
            cell("series.csv", 1983, "lower", np.nan),
            options(fully_selected_age=9),
        )
    assert len(caught.value.problems) == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (cell("series.csv", 1985, "ssb", 0), "zeros of 1985 are left out"),
        (cell("catch_at_age.csv", 1985, slice(None), 0), "no age composition is fitted in 1985"),
        (cell("catch_at_age.csv", 1985, 1, np.nan), "in 1985 only the ages older"),
        (cell("series.csv", 1985, ["lower", "upper"], np.nan), "1985 is taken as unknown"),
        (edit("weight.csv", lambda x: x * 1000), "weights in kg and totals in t"),
        (cell("weight.csv", 1994, slice(None), 500), "the values of 1994 are about"),
        (cell("series.csv", 1994, "ssb", 4e7), "the values of 1994 are about"),
        (cell("weight.csv", 1990, 3, 0), "in 1990 a zero is taken as a true zero"),
        (cell("catch_at_age.csv", slice(None), 1, 0), "no fish of age 1 was ever caught"),
        (edit("catch_at_age.csv", lambda x: x[2:]), "leaves out 1981–1982"),
    ],
)
def test_doubtful_data_are_fitted_with_a_warning(change, message):
    result = run(change)
    assert any(message in warning.en for warning in result.warnings)
    assert np.isfinite(result.indicators["ssb"].estimate).all()


def test_missing_years_of_natural_mortality_are_filled_as_stated():
    series = pd.DataFrame(
        {"year": [1983, 1984, 1986, 1987, 1988, 1989], "value": [0.2, 0.2, 0.4, 0.3, 0.3, 0.3]}
    )
    result = run(edit("mortality.csv", lambda _: series))
    mortality = CcamFit.from_data(result.data["fit"]).data.natural_mortality
    assert mortality[[0, 4, -1], 0] == pytest.approx([0.28, 0.3, 0.3])
    assert "missing in 1981–1982, 1985, 1990–1994" in result.warnings[0].en


def test_equal_bounds_are_an_observation_and_a_lower_bound_may_be_zero():
    result = run(
        cell("series.csv", 1985, ["lower", "upper"], 30_000), cell("series.csv", 1988, "lower", 0)
    )
    assert result.indicators["catch"].estimate[4] == pytest.approx(30_000, rel=0.02)


def test_a_plus_group_sums_the_catch_and_weights_the_biology():
    stock = simulate(years=14)
    result = run_method("ccam", stock.options | {"plus_group": 4}, stock.files)
    data = CcamFit.from_data(result.data["fit"]).data
    catch, weight = stock.files["catch_at_age.csv"], stock.files["weight.csv"]
    assert data.catch_at_age[:, 3] == pytest.approx(catch.loc[:, 4:].sum(axis=1).to_numpy())
    weighed = (data.catch_at_age * data.catch_weight).sum(axis=1)
    assert weighed == pytest.approx((catch * weight).sum(axis=1).to_numpy())


def test_only_a_fit_is_taken_for_a_fit():
    with pytest.raises(InputError, match="not the fit"):
        run_method("residuals", {"fit": "model.other"}, outputs={"model.other": {"a": 1}})
