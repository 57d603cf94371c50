"""Atlantic mackerel from samples to advice, with a catch-at-age model that suits other stocks."""

from stockward import HarvestRule, Method, hookimpl
from stockward_mackerel import advice, ccam, diagnostics, inputs, sampling

__all__: list[str] = []

stockward_api = 1


@hookimpl
def stockward_methods() -> list[Method]:
    return [
        *sampling.METHODS,
        *inputs.METHODS,
        *ccam.METHODS,
        *diagnostics.METHODS,
        *advice.METHODS,
    ]


@hookimpl
def stockward_harvest_rules() -> list[HarvestRule]:
    return list(advice.HARVEST_RULES)
