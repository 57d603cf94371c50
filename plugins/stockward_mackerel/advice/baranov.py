"""The fishing mortality that takes a given catch, for many simulations at once."""

import numpy as np

from ..ccam.data import Array

# Newton's method doubles its digits, so the answer after a step this small is good to about 1e-10.
_LAST_STEP = 1e-5
_MAX_STEPS = 100


class Baranov:
    """Catch = Σ biomass × F/Z × (1 − exp(−Z)), with F at age = selectivity × F."""

    def __init__(self, selectivity: Array, natural_mortality: Array) -> None:
        # The oldest ages usually die alike, and are worked as one.
        rates = np.hstack([selectivity, natural_mortality])
        differs = np.flatnonzero((rates != rates[-1]).any(axis=1))
        self._groups = int(differs[-1]) + 2 if len(differs) else 1
        self._group_of_age = np.minimum(np.arange(len(rates)), self._groups - 1)
        self._selectivity = selectivity[: self._groups]
        # With F = 0 too, an M of exactly 0 would give 0 / 0.
        self._m = np.maximum(natural_mortality[: self._groups], 1e-9)

    def survival(self, f: Array | float, time: float = 1.0) -> Array:
        """exp(−Z × time), by age."""
        return np.exp(-time * (self._selectivity * f + self._m))[self._group_of_age]

    def solve(self, biomass: Array, wanted: Array, maximum_f: float) -> tuple[Array, Array]:
        """F, at most `maximum_f`, and the catch that it takes from the biomass at age."""
        if not wanted.any():
            return np.zeros_like(wanted), wanted
        last = self._groups - 1
        pooled = np.vstack([biomass[:last], biomass[last:].sum(axis=0)])
        exposed = pooled * self._selectivity
        tiny = np.finfo(float).tiny ** 0.5
        # Catch is concave in F, so Newton's steps from below rise to the root and never pass it.
        f = np.minimum(wanted / (exposed.sum(axis=0) + tiny), maximum_f)
        for _ in range(_MAX_STEPS):
            catch, slope = self._catch_and_slope(exposed, f)
            before, f = f, np.minimum(f + (wanted - catch) / (slope + tiny), maximum_f)
            if not (f - before).max() > _LAST_STEP:
                break
        at_limit = np.minimum(catch + slope * (f - before), wanted)
        return f, np.where(f < maximum_f, wanted, at_limit)

    def _catch_and_slope(self, exposed: Array, f: Array) -> tuple[Array, Array]:
        fishing = self._selectivity * f
        z = fishing + self._m
        survival = np.exp(-z)
        mean_alive = (1 - survival) / z
        per_f = (exposed * mean_alive).sum(axis=0)
        bend = (exposed * (fishing / z * (survival - mean_alive))).sum(axis=0)
        return f * per_f, per_f + bend
