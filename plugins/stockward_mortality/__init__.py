"""Natural mortality from life history, for any species (DFO Research Document 2014/078).

The estimators themselves are the functions of `stockward_mortality.estimators`.
"""

from stockward import Method, hookimpl
from stockward_mortality.methods import EMPIRICAL_M, GROWTH

__all__: list[str] = []

stockward_api = 1


@hookimpl
def stockward_methods() -> list[Method]:
    return [EMPIRICAL_M, GROWTH]
