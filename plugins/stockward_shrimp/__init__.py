"""Striped shrimp: a spatiotemporal survey index, the three-method LRP, and red-flag indices."""

from stockward import Method, ReferenceRule, hookimpl
from stockward_shrimp import options
from stockward_shrimp.spatiotemporal.options import SPATIOTEMPORAL_INDEX

__all__: list[str] = []

stockward_api = 1


@hookimpl
def stockward_methods() -> list[Method]:
    return [
        SPATIOTEMPORAL_INDEX,
        options.STRATIFIED_INDEX,
        options.EXPLOITABLE_DENSITY,
        options.EGG_DENSITY,
        options.PREDATOR_DENSITY,
        options.INDEX_SUM,
    ]


@hookimpl
def stockward_reference_rules() -> list[ReferenceRule]:
    return [options.THREE_METHOD]
