"""Lobster indicators by fishing area and region, after DFO Research Document 2025/044."""

from stockward import Method, hookimpl
from stockward_lobster.methods import METHODS

__all__: list[str] = []

stockward_api = 1


@hookimpl
def stockward_methods() -> list[Method]:
    return list(METHODS)
