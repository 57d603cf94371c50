"""F40% and the spawning biomass that it would leave, from spawning biomass per recruit."""

import attrs
import numpy as np

from .data import Array
from .fitting import CcamFit

_OLDEST_AGE = 100
_SHARE = 0.4
_HIGHEST_F = 100.0


@attrs.frozen
class ReferencePoints:
    f40: float
    """The F of the fully selected ages that leaves 40% of the unfished biomass per recruit."""
    ssb_f40: float
    """January biomass per recruit at F40, times mean recruitment."""
    ssb_unfished: float


@attrs.frozen(eq=False)
class PerRecruit:
    """One recruit followed to age 100. Older fish are like the plus group."""

    selectivity: Array
    natural_mortality: Array
    mature_weight: Array

    @classmethod
    def of(cls, fit: CcamFit) -> "PerRecruit":
        """With the biology of the fit's last `reference_years`."""
        data, ages = fit.data, fit.settings.ages
        column = np.minimum(np.arange(max(_OLDEST_AGE, ages[-1]) - ages[0] + 1), len(ages) - 1)
        mortality, weight, maturity = (
            table[-fit.settings.reference_years :].mean(axis=0)[column]
            for table in (data.natural_mortality, data.stock_weight, data.maturity)
        )
        return cls(fit.selectivity[column], mortality, weight * maturity)

    def spawning_biomass(self, f: float) -> float:
        """On 1 January."""
        total = self.natural_mortality + f * self.selectivity
        return float(np.exp(total - np.cumsum(total)) @ self.mature_weight)

    def f_at(self, share: float) -> float:
        """The F that leaves this share of the unfished biomass, or NaN if none does."""
        target = share * self.spawning_biomass(0)
        low, high = 0.0, _HIGHEST_F
        if self.spawning_biomass(high) >= target:
            return float("nan")
        while low < (middle := (low + high) / 2) < high:
            low, high = (middle, high) if self.spawning_biomass(middle) > target else (low, middle)
        return middle


def reference_points(fit: CcamFit) -> ReferencePoints:
    per_recruit = PerRecruit.of(fit)
    f40 = per_recruit.f_at(_SHARE)
    recruitment = float(fit.numbers[:, 0].mean())
    return ReferencePoints(
        f40=f40,
        ssb_f40=per_recruit.spawning_biomass(f40) * recruitment,
        ssb_unfished=per_recruit.spawning_biomass(0) * recruitment,
    )
