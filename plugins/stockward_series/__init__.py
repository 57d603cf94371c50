"""Any stock with an annual series, and the reference-point and red-flag rules that suit all."""

from stockward import Method, RedFlagRule, ReferenceRule, hookimpl
from stockward_series.options import SERIES
from stockward_series.rule_options import REFERENCE_RULES, THRESHOLD

__all__: list[str] = []

stockward_api = 1


@hookimpl
def stockward_methods() -> list[Method]:
    return [SERIES]


@hookimpl
def stockward_reference_rules() -> list[ReferenceRule]:
    return REFERENCE_RULES


@hookimpl
def stockward_red_flag_rules() -> list[RedFlagRule]:
    return [THRESHOLD]
