"""A plugin whose method can misbehave on demand, and leaves a trace of each time that it runs."""

import os
import time
from pathlib import Path

import numpy as np
import pandas as pd
from attrs import frozen

from stockward import (
    Check,
    Column,
    Indicator,
    Method,
    Result,
    Schema,
    Source,
    Table,
    Text,
    Value,
    hookimpl,
    option,
    table_input,
)

SERIES = Schema([Column("year", "year"), Column("value")], key=("year",))


@frozen(kw_only=True)
class ToyOptions:
    """A series times a number, with an error that all years share."""

    file: Source = table_input(SERIES, doc="The series.")
    times: float | Source = table_input(SERIES, 1.0, doc="The multiplier.", positive=True)
    items: int = option(0, doc="Items to spread over the workers.")
    passes: bool = option(True, doc="Whether its check passes.")
    advisory: bool = option(False, doc="Whether its check is advisory.")
    crash: bool = option(False, doc="Raise an exception.")
    die: bool = option(False, doc="End the process abruptly.")
    trace: str | None = option(None, doc="A file to which each run adds its process id.")
    wait_for: str | None = option(None, doc="A file to wait for.")


def _trace(path):
    if path:
        with Path(path).open("a", encoding="utf-8") as file:
            file.write(f"{os.getpid()}\n")


def timed_item(seed):
    start = time.time()
    time.sleep(0.05)
    return np.random.default_rng(seed).normal(), start, time.time()


def run(options, inputs):
    _trace(options.trace)
    deadline = time.monotonic() + 120
    while options.wait_for and not Path(options.wait_for).exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    if options.die:
        os._exit(9)
    if options.crash:
        raise ZeroDivisionError("on purpose")
    frame = inputs.table(options.file).frame
    values = frame["value"].to_numpy() * inputs.number(options.times)
    scale = inputs.rng().lognormal(0, 0.5, 4000)
    items = inputs.map(timed_item, [inputs.seed + n for n in range(options.items)])
    return Result(
        indicators={
            "index": Indicator(
                years=frame["year"],
                estimate=values,
                draws=np.outer(scale, values),
                unit="t",
                label="B",
            )
        },
        values={
            "peak": Value(values.max(), draws=scale * values.max(), unit="t", label="Bmax"),
            "two": Value(2, unit="1", label="2"),
            "undefined": Value(np.nan, unit="t", label="?"),
            "total": Value(sum(item[0] for item in items), unit="1", label="Σ"),
        },
        tables={"scaled": Table(pd.DataFrame({"year": frame["year"], "value": values}), title="B")},
        checks=[
            Check(
                name="gradient",
                passed=options.passes,
                message="It is steep.",
                remedy="Flatten it.",
                advisory=options.advisory,
            )
        ],
    )


@hookimpl
def stockward_methods():
    return [
        Method(name="toy", title=Text("Toy", "Jouet"), options=ToyOptions, run=run),
        Method(name="toy-parallel", title="Toy", options=ToyOptions, run=run, parallel=True),
    ]
