"""Converters for attrs fields. numpy loads on first use, which keeps start-up quick."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]
    Integers = NDArray[np.int64]


def frozen_items(items: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(items)


def own_dict(items: Mapping[Any, Any]) -> dict[Any, Any]:
    return dict(items)


def floats(values: Any) -> Floats:
    import numpy as np

    return np.array(values, dtype=np.float64)


def optional_floats(values: Any) -> Floats | None:
    return None if values is None else floats(values)


def integers(values: Any) -> Integers:
    import numpy as np

    given = floats(values)
    if not (np.isfinite(given) & (given == np.round(given))).all():
        raise ValueError("expected whole numbers")
    return given.astype(np.int64)
