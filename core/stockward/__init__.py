"""Stockward: fish stock assessment under the precautionary approach.

The names here, `stockward.figures`, `stockward.testing` and the modules of `stockward.stats`
are the public API. Everything else may change.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stockward.api import assess, compare, load_stock
    from stockward.assessment import Assessment
    from stockward.errors import InputError, Problem, Problems
    from stockward.hookspecs import API_VERSION, hookimpl
    from stockward.indicator import Indicator
    from stockward.inputs import Inputs
    from stockward.method import (
        HarvestChoice,
        HarvestHistory,
        HarvestRule,
        Method,
        RedFlagRule,
        ReferenceRule,
    )
    from stockward.options import indicator_input, option, step_input, table_input
    from stockward.precautionary import RedFlag, ReferencePoint, Status
    from stockward.result import Check, Result, Table, Value
    from stockward.sources import Source
    from stockward.stock import Stock
    from stockward.tables.input_table import InputTable
    from stockward.tables.schema import AgeSchema, Column, Schema
    from stockward.text import Text

__version__ = "0.1.0"

__all__ = [
    "API_VERSION",
    "AgeSchema",
    "Assessment",
    "Check",
    "Column",
    "HarvestChoice",
    "HarvestHistory",
    "HarvestRule",
    "Indicator",
    "InputError",
    "InputTable",
    "Inputs",
    "Method",
    "Problem",
    "Problems",
    "RedFlag",
    "RedFlagRule",
    "ReferencePoint",
    "ReferenceRule",
    "Result",
    "Schema",
    "Source",
    "Status",
    "Stock",
    "Table",
    "Text",
    "Value",
    "assess",
    "compare",
    "hookimpl",
    "indicator_input",
    "load_stock",
    "option",
    "step_input",
    "table_input",
]

if not TYPE_CHECKING:
    _MODULES = (
        "api",
        "assessment",
        "errors",
        "hookspecs",
        "indicator",
        "inputs",
        "method",
        "options",
        "precautionary",
        "result",
        "sources",
        "stock",
        "tables.input_table",
        "tables.schema",
        "text",
    )

    # The names load on first use, so that `stockward --help` need not build every class.
    def __getattr__(name: str) -> object:
        for module in _MODULES if name in __all__ else ():
            found = vars(importlib.import_module(f"stockward.{module}"))
            if name in found:
                return globals().setdefault(name, found[name])
        raise AttributeError(f"module 'stockward' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
