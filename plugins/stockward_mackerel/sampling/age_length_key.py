"""From lengths to ages with a key, and from a sample to the landings."""

import attrs
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def age_length_key(aged: Array) -> tuple[Array, NDArray[np.intp]]:
    """Proportions at age in each length class, from counts of aged fish as classes × ages.

    A class with no aged fish takes the nearest that has some, the lower on a tie. The second
    result is how many classes away that is.
    """
    total = aged.sum(axis=1)
    classes, filled = np.arange(len(aged)), np.flatnonzero(total)
    nearest = filled[np.abs(classes[:, None] - filled).argmin(axis=1)]
    return aged[nearest] / total[nearest, None], np.abs(nearest - classes)


@attrs.frozen(eq=False)
class Raised:
    """A stratum's catch at each age."""

    thousands: Array
    tonnes: Array
    length_sum: Array
    """Length in mm × thousands."""


def raise_to_landings(
    key: Array, measured: Array, measured_g: Array, length_mm: Array, landings_t: float
) -> Raised:
    """Apply `key` to the number and weight of fish measured in each class, and scale them up."""
    factor = landings_t * 1e6 / measured_g.sum()
    return Raised(
        factor * (measured @ key) / 1e3,
        factor * (measured_g @ key) / 1e6,
        factor * ((measured * length_mm) @ key) / 1e3,
    )
