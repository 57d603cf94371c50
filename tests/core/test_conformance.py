"""Deliberately broken methods fail the conformance suite, each for its own reason."""

import attrs
import numpy as np
import pandas as pd
import pytest

from stockward import Method, Result, Source, Table, Text, Value, option, table_input
from stockward.testing import ConformanceError, check_method
from tests.support.toy_plugin import SERIES


@attrs.frozen(kw_only=True)
class Sound:
    """Sound options."""

    file: Source = table_input(SERIES, doc="The series.")


@attrs.define(kw_only=True)
class Mutable:
    """Options that can be changed."""

    file: Source = table_input(SERIES, doc="The series.")


@attrs.frozen(kw_only=True)
class Untyped:
    """An option that takes anything."""

    file = table_input(SERIES, doc="The series.")
    size = option(1, doc="Anything.")


@attrs.frozen(kw_only=True)
class Undocumented(Sound):
    size: int = 1


def result(number=1.0, unit="t", label="B", **parts):
    return Result(values={"b": Value(number, unit=unit, label=label)}, **parts)


def sound(options, inputs):
    return result(inputs.rng().normal())


def changes_its_input(options, inputs):
    inputs.table(options.file).frame.loc[0, "value"] = 0
    return result()


def ignores_the_seed(options, inputs):
    return result(np.random.default_rng().normal())


def holds_an_object(options, inputs):
    return result(data={"model": Sound})


def has_no_unit(options, inputs):
    return result(unit="")


def has_no_french(options, inputs):
    return result(label=Text("Biomass"))


def has_a_plain_phrase(options, inputs):
    return result(notes=["This is English"])


def has_an_untranslated_column(options, inputs):
    return result(tables={"t": Table(pd.DataFrame({"weight": [1]}), title="W")})


def check(run, options=Sound, **declared):
    method = Method(name="m", title="M", options=options, run=run, **declared)
    files = {"a.csv": "year,value\n2000,1\n"}
    return check_method(method, {"file": "a.csv"}, files, french=True)


def test_a_sound_method_passes():
    assert check(sound, values={"b": "Biomass."}).values["b"].unit == "t"


@pytest.mark.parametrize(
    ("run", "options", "fault"),
    [
        (changes_its_input, Sound, "changed its inputs"),
        (ignores_the_seed, Sound, "same seed gave a different result"),
        (holds_an_object, Sound, "cannot be stored"),
        (has_no_unit, Sound, "declares no unit"),
        (has_no_french, Sound, '"Biomass" has no French'),
        (has_a_plain_phrase, Sound, '"This is English" has no French'),
        (has_an_untranslated_column, Sound, 'column "weight"'),
        (lambda options, inputs: result(), Sound, "cannot be sent to a worker"),
        (sound, Mutable, "attrs.frozen"),
        (sound, Untyped, '"size" does not validate'),
        (sound, Undocumented, '"size" has no doc'),
    ],
)
def test_a_broken_method_fails(run, options, fault):
    with pytest.raises(ConformanceError, match=fault):
        check(run, options)


def test_an_undeclared_output_fails():
    with pytest.raises(ConformanceError, match='"b" is not declared'):
        check(sound, values={"c": "Catch."})
