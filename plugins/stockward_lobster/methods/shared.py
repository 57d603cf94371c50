"""Options and outputs that several methods have."""

from typing import Any

from stockward import InputError, Text, option, table_input
from stockward_lobster.methods.schemas import SELECTIVITY

LEFT_OUT = {"left_out": "The rows that were left out, counted by reason."}
CHECK_LOGBOOKS = "stockward_lobster.records.logbooks:check"


def legal_size() -> Any:
    return option(82.5, doc="The minimum legal carapace length.", minimum=0, maximum=250)


def panel_years() -> Any:
    doc = "How many of the latest years get a panel each. The tables have all years."
    return option(10, doc=doc, minimum=1, maximum=60)


def criterion() -> Any:
    return option("REML", doc="How smoothness is chosen.")


def length_weight() -> Any:
    return option(
        None,
        doc="Grams at carapace length, by sex. The default is a stand-in from the Maritimes.",
        example={"male": {"a": 0.000608, "b": 3.0583}, "female": {"a": 0.001413, "b": 2.8746}},
    )


def size_window(default: tuple[int, int], doc: str) -> Any:
    return option(default, doc=doc, minimum=1, maximum=300)


def selectivity(*default: None) -> Any:
    return table_input(
        SELECTIVITY,
        *default,
        doc="The commercial traps' selectivity at each mm. It is 1 above the table's last size.",
        example={"from": "selectivity.curve"},
    )


def require_increasing(name: str, values: tuple[float, ...]) -> None:
    if list(values) != sorted(set(values)):
        raise InputError(
            Text(
                '"{name}" must go from the smallest value to the largest',
                "« {name} » doit aller de la plus petite valeur à la plus grande",
                name=name,
            )
        )
