"""The life of a recruit through its moults.

Each year it meets the fishery, then spawns, then meets natural mortality, then may moult. It
stays in the last stage for the rest of its life.
"""

import numpy as np


def years_in_stage(
    harvest: np.ndarray, natural_mortality: float, moulting: np.ndarray
) -> np.ndarray:
    """The number of years that one recruit is expected to begin in each stage (last axis).

    `harvest` is the share of each stage that the fishery takes in a year, and `moulting` the share
    of each stage but the last that moults.
    """
    survival = (1 - harvest) * (1 - natural_mortality)
    leaving = np.append(moulting, 0.0)
    stay = 1 / (1 - survival * (1 - leaving))
    onward = np.cumprod(stay * survival * leaving, axis=-1)
    arrive = np.concatenate([np.ones_like(onward[..., :1]), onward[..., :-1]], axis=-1)
    return arrive * stay


def yield_per_recruit(years: np.ndarray, harvest: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The lifetime yield from each stage."""
    return years * harvest * weight


def spawners_per_recruit(
    years: np.ndarray, harvest: np.ndarray, with_eggs: np.ndarray
) -> np.ndarray:
    """The number of clutches that a female recruit is expected to carry in each stage."""
    return years * (1 - harvest) * with_eggs
