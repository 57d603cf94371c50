"""The performance measures of Van Beveren et al. (2020, table 4), with Monte Carlo errors.

Row 0 of a trajectory is the first projected year, and row h is horizon h.
"""

import numpy as np

from ..ccam.data import Array
from .simulator import Trajectories

_Z = 1.96


def mean_and_error(each_simulation: Array) -> tuple[float, float]:
    error = each_simulation.std(ddof=1) / np.sqrt(len(each_simulation))
    return float(each_simulation.mean()), float(error)


def pooled_median_and_error(values: Array) -> tuple[float, float]:
    """The median over years and simulations, with Woodruff's standard error.

    The years of one simulation are not independent, so the error comes from how the share of
    years under the median varies between simulations.
    """
    ordered = np.sort(values, axis=None)
    median = _quantile(ordered, 0.5)
    _, share_error = mean_and_error((values <= median).mean(axis=0))
    lower, upper = (_quantile(ordered, 0.5 + side * _Z * share_error) for side in (-1, 1))
    return float(median), float((upper - lower) / (2 * _Z))


def measures(run: Trajectories, lrp: float, horizon: int) -> dict[str, float]:
    found = {
        "p_above_lrp": mean_and_error(run["ssb_january"][horizon] > lrp),
        # The first of the h steps is from the last fitted year.
        "p_decline": mean_and_error(run["decline"][:horizon].mean(axis=0)),
        "median_catch": pooled_median_and_error(run["catch"][: horizon + 1]),
    }
    return {
        **{name: estimate for name, (estimate, _) in found.items()},
        **{f"{name}_se": error for name, (_, error) in found.items()},
    }


def yearly_quantiles(values: Array, *levels: float) -> list[Array]:
    ordered = np.sort(values, axis=-1)
    return [_quantile(ordered, level) for level in levels]


def _quantile(ordered: Array, level: float) -> Array:
    """As `numpy.quantile`, on values that are sorted along their last axis: many times faster."""
    position = min(max(level, 0), 1) * (ordered.shape[-1] - 1)
    below, above = (ordered[..., int(i)].astype(float) for i in (position, np.ceil(position)))
    return below + position % 1 * (above - below)
