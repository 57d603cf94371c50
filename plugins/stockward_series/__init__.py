"""Any stock with an annual series, and the reference-point and red-flag rules that suit all."""

from stockward import Method, RedFlagRule, ReferenceRule, hookimpl
from stockward_series.options import SERIES

__all__: list[str] = []

stockward_api = 1


@hookimpl
def stockward_methods() -> list[Method]:
    return [SERIES]
