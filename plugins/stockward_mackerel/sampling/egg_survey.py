"""One year's egg survey, from its tows to its total egg production."""

import attrs
import numpy as np
import pandas as pd

from stockward.stats.kriging import Kriged, SampleVariogram, Variogram

from .spawning import GsiCurve, total_egg_production


@attrs.frozen(eq=False, kw_only=True)
class Survey:
    year: int
    tows: pd.DataFrame
    stations: pd.DataFrame
    sample: SampleVariogram
    variogram: Variogram
    fitted: bool
    kriged: Kriged
    median_day: float
    curve: GsiCurve | None = None
    daily_gsi: pd.DataFrame | None = None
    given_proportion: float | None = None

    @property
    def proportion_spawned(self) -> float:
        if self.given_proportion is not None:
            return self.given_proportion
        return self.curve.proportion_spawned(self.median_day) if self.curve else np.nan

    @property
    def log_sd(self) -> float:
        """The SD of ln TEP, from kriging and from the GSI curve. A given proportion adds none."""
        if self.kriged.mean <= 0:
            return np.nan
        variance = self.kriged.variance_of_mean / self.kriged.mean**2
        if self.given_proportion is None and self.curve:
            variance += self.curve.log_variance(self.median_day)
        return float(np.sqrt(variance))

    def outside_season(self, tail: float) -> bool:
        if self.curve is None or self.given_proportion is not None:
            return False
        start, end = self.curve.day_when(tail), self.curve.day_when(1 - tail)
        return self.median_day < start or self.median_day > end

    def summary(self, area_km2: float) -> dict[str, float]:
        dep, share = self.kriged.mean, self.proportion_spawned
        return {
            "year": self.year,
            "n_stations": len(self.stations),
            "mean_density": self.stations["density_m2"].mean(),
            "temperature_c": self.tows["temperature_c"].mean(),
            "incubation_h": self.tows["incubation_h"].mean(),
            "mean_dep": self.stations["dep"].mean(),
            "kriged_dep": dep,
            "kriged_dep_se": np.sqrt(self.kriged.variance_of_mean),
            "mean_point_variance": self.kriged.variance.mean(),
            "median_day": self.median_day,
            "proportion_spawned": share,
            "eggs": total_egg_production(dep, area_km2, share)
            if share > 0 and dep >= 0
            else np.nan,
        }
