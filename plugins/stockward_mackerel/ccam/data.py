"""What the model is fitted to, and how it is set up. Both are plain data."""

import attrs
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

NUMBERS_AT_AGE = "numbers-at-age"
FEWEST_YEARS = 5


@attrs.frozen
class Survey:
    """What an index measures, and when."""

    name: str
    kind: str
    """`eggs`, `ssb`, `biomass` or `numbers-at-age`."""
    timing: float
    """As a fraction of the year."""
    ages: tuple[int, ...] = ()
    """The ages of an index of numbers."""
    plus_group: bool = False
    """Whether the last of those ages includes all older fish."""


@attrs.frozen
class Settings:
    """Everything about the model that does not change from year to year."""

    ages: tuple[int, ...]
    """The last is a plus group."""
    surveys: tuple[Survey, ...]
    fully_selected_age: int
    composition_sd_groups: tuple[tuple[int, ...], ...]
    fbar_ages: tuple[int, ...]
    spawning_time: float = 0.0
    spawning_survival: str = "total"
    recruitment: str = "beverton-holt"
    catch_sd: float | None = 0.01
    """The SD of log catch around its bounds or its observation; None to estimate it."""
    bounds_approximation: str = "laplace"
    zero_catch: float = 0.5
    reference_years: int = 15
    restarts: int = 0
    fixed: tuple[tuple[str, float], ...] = ()
    """Parameters that are not estimated, with their values."""


@attrs.frozen(eq=False)
class ModelData:
    """Each array has one row a year and, if it is by age, one column an age. NaN is missing."""

    years: Integers
    catch_at_age: Array
    catch_lower: Array
    catch_upper: Array
    """Equal to `catch_lower` where the total catch is observed rather than bounded."""
    stock_weight: Array
    catch_weight: Array
    maturity: Array
    natural_mortality: Array
    fecundity: Array
    """All NaN, like `proportion_female`, unless the stock has an index of eggs."""
    proportion_female: Array
    indices: tuple[Array, ...]
    """One for each survey, with a column for each of its ages, or a single column."""

    @property
    def log_bounds(self) -> tuple[Array, Array]:
        """A lower bound of zero counts as a millionth of the upper."""
        lower = np.maximum(self.catch_lower, 1e-6 * self.catch_upper)
        return np.log(lower), np.log(self.catch_upper)

    def until(self, last_year: int) -> "ModelData":
        """The data as they would have stood in an earlier assessment.

        Where the latest years have indices but no catch yet, so has the shortened series.
        """
        kept = self.years <= last_year
        shortened = {
            field.name: getattr(self, field.name)[kept]
            for field in attrs.fields(ModelData)
            if field.name != "indices"
        }
        for names in (("catch_at_age",), ("catch_lower", "catch_upper")):
            known = ~np.isnan(getattr(self, names[0])).reshape(len(kept), -1).all(axis=1)
            lag = int(np.argmax(known[::-1]))
            for name in names:
                shortened[name][max(0, kept.sum() - lag) :] = np.nan
        return ModelData(**shortened, indices=tuple(index[kept] for index in self.indices))

    def with_natural_mortality(self, mortality: float | Array) -> "ModelData":
        """`mortality` is a number, one value a year, or a year × age table."""
        values = np.asarray(mortality, dtype=float)
        table = values[:, None] if values.ndim == 1 else values
        return attrs.evolve(self, natural_mortality=table + np.zeros_like(self.maturity))

    def with_catch_bounds(self, lower: Array, upper: Array) -> "ModelData":
        return attrs.evolve(self, catch_lower=lower, catch_upper=upper)
