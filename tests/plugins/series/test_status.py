import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from stockward import InputError, assess, compare
from tests.support.stocks import SERIES, STATUS, SURVEY, edit, toy_step, write_stock

VALUES = [900, 700, 500, 300, 150, 250]


def status_with(tmp_path, lines, series=SERIES, steps=SURVEY):
    body = f'{steps}\n[status]\nindicator = "survey.index"\nbasis = "official"\n{lines}'
    return assess(write_stock(tmp_path, body=body, series=series)).status


def table(values, first=2001, spread=None):
    def limits(v):
        return "," if spread is None or v == "" else f"{v / spread},{v * spread}"

    rows = [f"{first + n},{v},{limits(v)},\n" for n, v in enumerate(values)]
    return "year,value,lower,upper,catch\n" + "".join(rows)


def test_zones_and_their_edges(tmp_path):
    status = status_with(tmp_path, "lrp = 200\nusr = 400", table([0, 200, 200.1, 399.9, 400]))
    zones = [entry.zone for entry in status.history]
    assert zones == ["critical", "critical", "cautious", "cautious", "healthy"]


@pytest.mark.parametrize("level", [0.9, 0.95])
def test_probabilities_are_lognormal_at_the_stated_level(tmp_path, level):
    latest = status_with(tmp_path, "lrp = 200\nusr = 400", steps=f"{SURVEY}level = {level}").latest
    truth = stats.lognorm(math.log(2) / stats.norm.ppf(0.5 + level / 2), scale=250)
    assert truth.interval(level) == pytest.approx((125, 500))
    assert latest.p_critical == pytest.approx(truth.cdf(200))
    assert latest.p_healthy == pytest.approx(truth.sf(400))
    assert latest.p_cautious == pytest.approx(truth.cdf(400) - truth.cdf(200))


def test_a_probability_that_cannot_be_computed_is_empty(tmp_path):
    latest = status_with(tmp_path, "lrp = 200\nusr = 400", table(VALUES)).latest
    assert (latest.zone, latest.p_critical, latest.p_healthy) == ("cautious", None, None)
    latest = status_with(tmp_path, "lrp = 200").latest
    assert (latest.zone, latest.p_cautious, latest.p_healthy) == ("above-lrp", None, None)
    assert 0 < latest.p_critical < 0.5


def test_no_lrp_is_unknown_with_the_reason(tmp_path):
    status = status_with(tmp_path, "")
    assert (status.zone, status.latest.value) == ("unknown", 250)
    assert "no limit reference point" in str(status.reason)


def test_a_year_with_no_value_is_not_assessed(tmp_path):
    status = status_with(tmp_path, "lrp = 200", table([500, "", 300, ""]))
    assert [entry.year for entry in status.history] == [2001, 2003]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("mean", 2500 / 4),
        ("geometric-mean", (100 * 200 * 400 * 1800) ** 0.25),
        ("median", 300),
        ("minimum", 100),
        ("maximum", 1800),
    ],
)
def test_rules_use_the_reference_years_alone(tmp_path, rule, expected):
    lines = f'lrp = {{ rule = "{rule}", years = [2002, 2006], fraction = 0.4 }}'
    status = status_with(tmp_path, lines, table([5, 100, 200, "", 400, 1800, 9000]))
    assert status.lrp.estimate == pytest.approx(0.4 * expected)


def test_a_rule_from_the_series_carries_the_uncertainty_of_both(tmp_path):
    lines = 'lrp = { rule = "geometric-mean", years = [2015, 2016], fraction = 0.25 }'
    status = status_with(tmp_path, lines)
    # The log of the ratio is normal, with the year's variance plus that of a mean of two.
    sd = math.log(2) / stats.norm.ppf(0.975) * math.sqrt(1 + 1 / 2)
    expected = stats.norm.cdf(math.log(0.25 * math.sqrt(900 * 700) / 250) / sd)
    assert status.latest.p_critical == pytest.approx(expected, abs=0.015)


def test_draws_of_one_step_stay_paired_and_those_of_two_do_not(tmp_path, toy):
    steps = toy_step("survey") + toy_step("other")
    rule = 'lrp = {{ rule = "fraction", of = "{}.peak", fraction = 0.25 }}'
    paired = status_with(tmp_path, rule.format("survey"), steps=steps).latest
    assert paired.p_critical == 0
    assert paired.ratio_lower == pytest.approx(250 / 225) == paired.ratio_upper
    apart = status_with(tmp_path, rule.format("other"), steps=steps).latest
    expected = stats.norm.cdf(math.log(225 / 250) / (0.5 * math.sqrt(2)))
    assert apart.p_critical == pytest.approx(expected, abs=0.025)


def test_a_failed_check_upstream_voids_the_status_and_one_elsewhere_does_not(tmp_path, toy):
    chained = toy_step("fit", passes=False) + toy_step(file='{ from = "fit.index" }')
    status = status_with(tmp_path, "lrp = 200", steps=chained)
    assert (status.zone, status.history) == ("unknown", ())
    assert 'step "fit" failed its checks' in str(status.reason)
    beside = toy_step("fit", passes=False) + toy_step()
    assert status_with(tmp_path, "lrp = 200", steps=beside).zone == "above-lrp"
    rule = 'lrp = { rule = "fraction", of = "fit.peak", fraction = 0.1 }'
    assert status_with(tmp_path, rule, steps=beside).zone == "unknown"
    advisory = toy_step(passes=False, advisory=True)
    assert status_with(tmp_path, "lrp = 200", steps=advisory).zone == "above-lrp"


def test_a_value_that_could_not_be_estimated_gives_no_status(tmp_path, toy):
    rule = 'lrp = { rule = "fraction", of = "survey.undefined" }'
    assert status_with(tmp_path, rule, steps=toy_step()).zone == "unknown"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("lrp = 400\nusr = 200", "wrong way round"),
        ('lrp = { rule = "mean", years = [1980, 1990] }', "no value from 1980 to 1990"),
        ('lrp = { rule = "fraction", of = "survey.two" }', 'is in "1" and the indicator in "t"'),
        ('lrp = { rule = "fraction", of = "survey.index" }', "is not a single value"),
        ("lrp = 200\nyear = 2030", "no value in 2030"),
    ],
)
def test_an_approach_that_cannot_be_applied_is_refused(tmp_path, toy, lines, message):
    with pytest.raises(InputError, match=message) as raised:
        status_with(tmp_path, lines, steps=toy_step())
    assert str(raised.value).startswith("stock.toml [status]")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("lrp = 0.2", "same unit"),
        ("lrp = 200000", "same unit"),
        ('lrp = { rule = "mean", years = [2015, 2030] }', "will move"),
    ],
)
def test_doubtful_reference_points_get_a_warning(tmp_path, lines, message):
    assert message in str(status_with(tmp_path, lines).warnings[0])
    assert not status_with(tmp_path, "lrp = 200").warnings


def test_an_unstated_basis_is_illustrative(tmp_path):
    path = write_stock(tmp_path)
    edit(path, 'basis = "official"', "")
    assessment = assess(path)
    assert assessment.status.basis == "illustrative"
    assert "no basis is stated" in str(assessment.warnings[0])


@pytest.mark.parametrize(
    ("rate", "direction"), [(0.1, "increasing"), (0.01, "stable"), (-0.3, "decreasing")]
)
def test_the_trend_counts_calendar_years(tmp_path, rate, direction):
    values = [1, *(100 * (1 + rate) ** n for n in range(5))]
    values[3] = ""
    trend = status_with(tmp_path, "lrp = 50", table(values)).trend
    assert (trend.direction, trend.first_year) == (direction, 2002)
    assert trend.rate == pytest.approx(rate)


def test_catch_against_a_removal_reference(tmp_path):
    lines = 'lrp = 200\nremoval = { indicator = "survey.catch", reference = 20 }'
    removal = status_with(tmp_path, lines).removal
    assert (removal.year, removal.value, removal.ratio) == (2020, 25, 1.25)


def flag(tmp_path, values, **options):
    lines = ["lrp = 1", "[[status.red_flags]]", 'rule = "threshold"', 'name = "watch"']
    lines += ['indicator = "survey.index"', *(f"{key} = {v}" for key, v in options.items())]
    status = status_with(tmp_path, "\n".join(lines), table(values))
    assert status.zone == "above-lrp"
    return status.red_flags[0]


def test_the_default_threshold_is_the_worst_fifth_of_the_reference_years(tmp_path):
    reference = list(range(10, 111, 10))
    years = "[2001, 2011]"
    assert flag(tmp_path, [*reference, 29], when='"below"', years=years).raised
    assert not flag(tmp_path, [*reference, 31], when='"below"', years=years).raised
    raised = flag(tmp_path, [*reference, 91], when='"above"', years=years)
    assert raised.raised
    assert "threshold of 90" in str(raised.message)
    assert "a setting" in str(raised.message)


def test_a_moving_mean_counts_calendar_years(tmp_path):
    found = flag(tmp_path, [3, 6, 9, "", 21, 5], when='"below"', threshold=10, moving_mean=3)
    assert found.indicator.years.tolist() == [2003, 2005, 2006]
    assert found.indicator.estimate == pytest.approx([6, 15, 13])
    assert found.raised is False


def test_a_flag_that_cannot_be_judged_leaves_the_zone_alone(tmp_path):
    assert flag(tmp_path, [3, 6], when='"below"').raised is None


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    values=st.lists(st.floats(1, 1e6), min_size=3, max_size=12),
    rule=st.sampled_from(["mean", "geometric-mean", "median", "minimum", "maximum"]),
    scale=st.sampled_from([2.0**-10, 2.0**10]),
)
def test_the_status_depends_on_neither_the_unit_nor_later_years(
    tmp_path_factory, values, rule, scale
):
    point = f'{{ rule = "{rule}", years = [2001, 2003], fraction = %s }}'
    lines = f"lrp = {point % 0.37}\nusr = {point % 0.83}"
    folder = tmp_path_factory.mktemp("property")
    one = status_with(folder, lines, table(values, spread=1.5))
    other = status_with(folder, lines, table([v * scale for v in [*values, 7]], spread=1.5))
    for a, b in zip(one.history, other.history, strict=False):
        assert a.ratio_to_lrp == pytest.approx(b.ratio_to_lrp)
        assert a.p_critical == pytest.approx(b.p_critical, abs=0.035)
        assert a.p_critical + a.p_cautious + a.p_healthy == pytest.approx(1)
    assert min(values[:3]) * 0.999 <= one.lrp.estimate / 0.37 <= max(values[:3]) * 1.001


def test_the_index_stocks_have_their_published_status(shared_data, root):
    published = np.genfromtxt(
        shared_data / "index-stocks" / "reference_points.csv",
        delimiter=",",
        names=True,
        dtype=None,
        usecols=("stock", "lrp", "published_status", "status_year"),
        encoding="utf-8",
    )
    assert len(published) == 8
    found = {s: assess(root / "tests" / "reference" / f"{s}.toml") for s in published["stock"]}
    for stock, lrp, zone, year in published:
        expected = "unknown" if np.isnan(lrp) else zone
        assert compare([found[stock]], year=year if zone else None)["zone"][0] == expected
    witch = found["witch-flounder-4rst"].status.latest
    assert (witch.year, witch.zone, round(witch.ratio_to_lrp, 2)) == (2021, "cautious", 1.66)


def test_compare_takes_assessments(tmp_path):
    frame = compare([assess(write_stock(tmp_path, body=SURVEY + STATUS))], year=2019)
    assert frame.loc[0, ["zone", "ratio_to_lrp"]].tolist() == ["critical", 0.75]


@pytest.mark.parametrize(
    ("lines", "values", "zone"),
    [
        ('lrp = { rule = "mean", years = [2001, 2001], fraction = 0.57 }', [100, 57], "critical"),
        ('lrp = { rule = "geometric-mean", years = [2001, 2001] }', [1000, 1000], "critical"),
        (
            'lrp = 1\nusr = { rule = "mean", years = [2001, 2001], fraction = 0.55 }',
            [100, 55],
            "healthy",
        ),
    ],
)
def test_rounding_does_not_move_a_value_off_its_reference_point(tmp_path, lines, values, zone):
    assert status_with(tmp_path, lines, table(values)).zone == zone


def test_limits_that_the_lognormal_contradicts_get_a_warning(tmp_path):
    lopsided = "year,value,lower,upper,catch\n2020,100,2,198,\n"
    (warning,) = status_with(tmp_path, "lrp = 200", lopsided).warnings
    assert "treat the probabilities as rough" in str(warning)
    assert status_with(tmp_path, "lrp = 200").warnings == ()


def test_a_series_in_another_unit_is_refused(tmp_path):
    with pytest.raises(InputError, match="headed kt, but is read as t"):
        status_with(tmp_path, "lrp = 200", SERIES.replace("value", "value (kt)"))
    again = '[steps.again]\nmethod = "series"\nfrom = "survey.index"\nunit = "kg"'
    with pytest.raises(InputError, match="is in t, but is read as kg"):
        status_with(tmp_path, "lrp = 200", steps=SURVEY + again)


LOW = """
    [[status.red_flags]]
    rule = "threshold"
    name = "low"
    when = "below"
"""


@pytest.mark.parametrize(("year", "raised"), [(2017, False), (2019, True)])
def test_a_flag_looks_no_later_than_the_stated_year(tmp_path, year, raised):
    lines = f'lrp = 100\nyear = {year}{LOW}indicator = "survey.index"\nthreshold = 280'
    (found,) = status_with(tmp_path, lines).red_flags
    assert (found.year, found.raised) == (year, raised)


@pytest.mark.parametrize(("last_catch", "flags"), [("25.0", "low"), ("", "low (2019)")])
def test_a_flag_from_another_year_says_so(tmp_path, last_catch, flags):
    body = f'{SURVEY}{STATUS}{LOW}indicator = "survey.catch"\nthreshold = 28'
    path = write_stock(tmp_path, body=body, series=SERIES.replace(",25.0", f",{last_catch}"))
    assert compare([assess(path)])["flags"].tolist() == [flags]


def test_a_constant_series_raises_no_flag(tmp_path):
    for when in ('"above"', '"below"'):
        assert flag(tmp_path, [7.7] * 9, when=when, threshold=7.7, moving_mean=7).raised is False


def test_limits_from_another_step_are_not_read_at_another_level(tmp_path):
    first = SURVEY.replace("steps.survey", "steps.first") + "level = 0.9\n"
    second = SURVEY.replace('"survey.csv"', '{ from = "first.index" }').replace(
        'catch = "catch"', ""
    )
    with pytest.raises(InputError, match=r"write level = 0\.9"):
        status_with(tmp_path, "lrp = 200", steps=first + second)
    assert status_with(tmp_path, "lrp = 200", steps=f"{first}{second}level = 0.9").level == 0.9
