"""Allowing for the lobsters that escape from commercial traps."""

from typing import Any

import numpy as np

from stockward import Inputs, Source, Text

# Below this, one lobster would stand for more than a hundred.
LEAST_SELECTIVITY = 0.01


def selectivity_at(
    sizes_mm: Any, inputs: Inputs, curve: Source | None, below: float = np.nan
) -> Any:
    """Selectivity at each size: 1 above the curve or without one, and `below` under it."""
    if curve is None:
        return np.ones(len(sizes_mm))
    frame = inputs.table(curve).frame
    return np.interp(sizes_mm, frame["cl_mm"], frame["selectivity"], left=below, right=1.0)


def require_selectivity(
    window: tuple[int, int], inputs: Inputs, curve: Source | None, least: float
) -> None:
    """Refuse a size window in which selectivity is unknown, or not above `least`."""
    sizes = np.arange(window[0], window[1] + 1)
    unusable = sizes[~(selectivity_at(sizes, inputs, curve) > least)]
    if curve is not None and len(unusable):
        raise inputs.table(curve).error(
            Text(
                'selectivity is unknown or too near zero at {size} mm; start "sizes_mm" above it',
                "la sélectivité est inconnue ou trop proche de zéro à {size} mm; commencez "
                "« sizes_mm » au-dessus",
                size=int(unusable[-1]),
            )
        )
