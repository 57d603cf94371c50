import numpy as np
import pandas as pd
import pytest

from stockward.testing import run_method
from tests.examples.samples import simulate

YEARS = range(2016, 2020)


@pytest.fixture(scope="session")
def simulated():
    rng = np.random.default_rng(7)
    return {
        "fish": simulate.fish(rng, YEARS, 2500),
        "length_frequencies": simulate.length_frequencies(rng, YEARS, 5000),
        "landings": simulate.landings(YEARS),
        "egg_counts": simulate.egg_counts(rng, 30_000),
        "grid": simulate.grid(),
        "stations": simulate.tows(rng, YEARS),
    }


@pytest.fixture(scope="session")
def run():
    """Run a method whose inputs are given as frames, paths, or lists of those."""

    def run(method, **options):
        files = {}

        def named(name, value):
            if isinstance(value, list):
                return [named(f"{name}{i}", item) for i, item in enumerate(value)]
            if isinstance(value, pd.DataFrame) or hasattr(value, "suffix"):
                files[f"{name}.csv"] = value
                return f"{name}.csv"
            return value

        options = {name: named(name, value) for name, value in options.items()}
        return run_method(method, options, files=files)

    return run


@pytest.fixture(scope="session")
def table():
    """A result's table, indexed by its first column."""

    def table(result, name):
        frame = result.tables[name].frame
        return frame.set_index(frame.columns[0])

    return table


@pytest.fixture(scope="session")
def left_out():
    """The reason for each line that a use left out."""

    def left_out(result, use):
        rows = result.tables["left_out"].frame.query("use == @use").itertuples()
        return {line: row.reason for row in rows for line in range(row.line, row.last_line + 1)}

    return left_out
