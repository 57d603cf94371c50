"""An indicator: an annual series with a unit and, where known, its uncertainty."""

from __future__ import annotations

from collections.abc import Iterable
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, Literal

from attrs import field, frozen

from stockward.arrays import floats, integers, optional_floats
from stockward.text import Words

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from stockward.arrays import Floats, Integers

Role = Literal["biomass", "catch", "tac", "fishing-mortality", "recruitment"]


def normal_quantile(level: float) -> float:
    """Standard deviations from the centre to each limit of an interval at `level`."""
    return NormalDist().inv_cdf(0.5 + level / 2)


def _years(years: Iterable[Any]) -> tuple[int, ...]:
    return tuple(int(year) for year in years)


@frozen(eq=False, kw_only=True)
class Indicator:
    """An annual series. Missing is NaN, and `unit` is "1" for a pure number.

    `draws` has one row a draw and one column a year. Row i of all the indicators and values of
    one step is the same joint draw. Limits that are left out are taken from the draws.
    `role` says which of the report's standard panels the series belongs in.
    """

    years: Integers = field(converter=integers)
    estimate: Floats = field(converter=floats)
    unit: Words
    label: Words
    lower: Floats | None = field(default=None, converter=optional_floats)
    upper: Floats | None = field(default=None, converter=optional_floats)
    level: float = 0.95
    draws: Floats | None = field(default=None, converter=optional_floats)
    role: Role | None = None
    preliminary: tuple[int, ...] = field(default=(), converter=_years)

    def __attrs_post_init__(self) -> None:
        import numpy as np

        if self.years.ndim != 1 or (np.diff(self.years) <= 0).any():
            raise ValueError("an indicator's years must increase, each given once")
        for name in ("estimate", "lower", "upper"):
            series = getattr(self, name)
            if series is not None and series.shape != self.years.shape:
                raise ValueError(f"an indicator's {name} must have one value a year")
        if (self.lower is None) != (self.upper is None):
            raise ValueError("an indicator has both limits or neither")
        if not 0 < self.level < 1:
            raise ValueError("an indicator's level is between 0 and 1")
        if self.draws is None:
            return
        if self.draws.ndim != 2 or self.draws.shape[1] != len(self.years):
            raise ValueError("an indicator's draws must have one column a year")
        if self.lower is None:
            tail = (1 - self.level) / 2
            lower, upper = np.quantile(self.draws, [tail, 1 - tail], axis=0)
            object.__setattr__(self, "lower", lower)
            object.__setattr__(self, "upper", upper)

    def log_sd(self) -> Floats:
        """The standard deviation of each year's logarithm that its limits imply, or NaN."""
        import numpy as np

        if self.lower is None or self.upper is None:
            return np.full(len(self.years), np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = np.log(self.upper / self.lower) / (2 * normal_quantile(self.level))
        return np.where((self.lower > 0) & (self.estimate > 0), spread, np.nan)

    def sample(self, rng: np.random.Generator, size: int = 10_000) -> Floats | None:
        """Draws of the series, one row each, or None if nothing is known of its uncertainty.

        These are the indicator's own draws, however many, if it has them. Otherwise they are
        `size` lognormal draws from its limits, independent between years; a year without
        limits is held at its estimate.
        """
        import numpy as np

        if self.draws is not None:
            return self.draws
        spread = self.log_sd()
        if np.isnan(spread).all():
            return None
        noise = rng.standard_normal((size, len(self.years)))
        return self.estimate * np.exp(np.nan_to_num(spread) * noise)

    def to_frame(self) -> pd.DataFrame:
        """The columns `year`, `estimate`, `lower` and `upper`."""
        import pandas as pd

        columns: dict[str, Any] = {"year": self.years, "estimate": self.estimate}
        for name, limit in (("lower", self.lower), ("upper", self.upper)):
            columns[name] = float("nan") if limit is None else limit
        return pd.DataFrame(columns)
