"""A plugin's slips are put down to it, and spoil neither the output nor a probability."""

import types

import numpy as np
import pytest
from attrs import frozen

from stockward import (
    Indicator,
    InputError,
    Method,
    RedFlagRule,
    ReferenceRule,
    Result,
    assess,
    hookimpl,
    load_stock,
)
from tests.support.stocks import STATUS, command, install_plugin, write_stock

STEP = '[steps.survey]\nmethod = "slip"\n'


@frozen
class NoOptions:
    """Nothing to set."""


def index(draws=None):
    return {"index": Indicator(years=[2020], estimate=[300], draws=draws, unit="t", label="B")}


def assessed(tmp_path, run, status=STATUS, options=NoOptions, **arguments):
    plugin = types.ModuleType("slips")
    common = {"name": "slip", "title": "Slip", "options": options}
    method = Method(**common, run=run, indicators={"index": "B"})
    plugin.stockward_methods = hookimpl(lambda: [method])
    plugin.stockward_reference_rules = hookimpl(lambda: [ReferenceRule(**common, run=lambda *_: 2)])
    plugin.stockward_red_flag_rules = hookimpl(lambda: [RedFlagRule(**common, run=lambda *_: True)])
    stock = load_stock(write_stock(tmp_path, body=STEP + status), plugins=[plugin])
    return assess(stock, **arguments)


def test_an_output_of_the_wrong_type_is_put_down_to_its_step(tmp_path):
    with pytest.raises(InputError, match=r'steps.survey\]: "slip".*values must be Values'):
        assessed(tmp_path, lambda *_: Result(indicators=index(), values={"k": 3.0}))


def test_a_rule_that_returns_the_wrong_type(tmp_path):
    def run(*_):
        return Result(indicators=index())

    with pytest.raises(InputError, match="must return a ReferencePoint"):
        assessed(tmp_path, run, STATUS.replace("200", '{ rule = "slip" }'))
    status = assessed(tmp_path, run, STATUS + 'red_flags = [{ rule = "slip" }]').status
    assert (status.zone, status.red_flags[0].raised) == ("cautious", None)


@pytest.mark.parametrize(("lost", "p_critical"), [(20, 0.25), (60, None)])
def test_draws_that_are_lost_are_reported(tmp_path, lost, p_critical):
    draws = np.resize([100.0, 300, 300, 500], (100, 1))
    draws[:lost] = np.nan
    status = assessed(tmp_path, lambda *_: Result(indicators=index(draws))).status
    assert status.latest.p_critical == p_critical
    assert f"{lost}% of the draws" in str(status.warnings[0])


def test_code_that_has_no_file_is_never_taken_from_the_cache(tmp_path):
    for value in (1, 2):
        notebook = {"__name__": "a_notebook", "Result": Result, "index": index}
        exec(f"def run(*_): return Result(indicators=index(), data={{'n': {value}}})", notebook)
        assessment = assessed(tmp_path, notebook["run"], out=tmp_path / "out")
        assert assessment.steps["survey"].data["n"] == value


TALKATIVE = '''
    from attrs import frozen
    from stockward import Method, Result, hookimpl

    print("chatter")

    @frozen
    class Options:
        """Nothing to set."""

    def run(options, inputs):
        print("chatter")
        return Result()

    @hookimpl
    def stockward_methods():
        return [Method(name="slip", title="Slip", options=Options, run=run)]
'''


@pytest.mark.parametrize("jobs", [1, 2])
def test_what_a_plugin_prints_stays_out_of_the_results(tmp_path, jobs):
    site = install_plugin(tmp_path / "site", "talkative", TALKATIVE)
    path = write_stock(tmp_path, body=STEP)
    done = command("run", path, "--out", tmp_path / "out", "--jobs", jobs, path=[site])
    assert (done.returncode, "chatter" in done.stdout, "chatter" in done.stderr) == (0, False, True)
