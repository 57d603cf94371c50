"""Filling the gaps of an evenly spaced series."""

import numpy as np
from numpy.typing import NDArray

__all__ = ["fill_gaps"]


def fill_gaps(
    values: NDArray[np.float64], *, nearest: int | None
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Replace each NaN along the first axis, and say which lay between two known values.

    Those are interpolated linearly. The ones before the first or after the last known value take
    the mean of the `nearest` known values, or of all if that is None. A series with no known value
    is left as it is.
    """
    filled = np.array(values, dtype=float).reshape(len(values), -1)
    inside = np.zeros(filled.shape, dtype=bool)
    missing = np.isnan(filled)
    position = np.arange(len(filled))
    # Series with the same gaps, such as the draws of one series, are filled together.
    alike: dict[bytes, list[int]] = {}
    for column in np.flatnonzero(missing.any(axis=0) & ~missing.all(axis=0)):
        alike.setdefault(missing[:, column].tobytes(), []).append(int(column))
    for columns in alike.values():
        gaps = missing[:, columns[0]]
        at, known = position[~gaps], filled[np.ix_(~gaps, columns)]
        weights = np.array([np.interp(position, at, unit) for unit in np.eye(at.size)]).T
        block = weights @ known
        block[: at[0]] = known[:nearest].mean(axis=0)
        block[at[-1] + 1 :] = known[::-1][:nearest].mean(axis=0)
        filled[:, columns] = block
        inside[at[0] : at[-1], columns] = gaps[at[0] : at[-1], None]
    return filled.reshape(values.shape), inside.reshape(values.shape)
