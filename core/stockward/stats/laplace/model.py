"""A state-space model: written for one year, fitted to any number of them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .fit import LaplaceFit, weakest_direction
from .objective import Objective, Point
from .optimiser import Search
from .symbolic import Array, Layout, Term, differentiate, layout_of, rows_of, split, trace

# Less curvature than this, on the scale of correlations, cannot be told from none.
_FLATTEST = 1e-6


class FitError(ValueError):
    """The likelihood cannot be evaluated at the starting values, so no search can begin."""


@attrs.frozen
class Parameter:
    """A starting value with bounds. A plain number stands for one without bounds."""

    start: float = attrs.field(converter=float)
    lower: float = -math.inf
    upper: float = math.inf

    def __attrs_post_init__(self) -> None:
        if not (math.isfinite(self.start) and self.lower <= self.start <= self.upper):
            raise ValueError(f"the start {self.start} is not within {self.lower} to {self.upper}")

    @classmethod
    def fixed(cls, value: float) -> "Parameter":
        return cls(value, value, value)


@attrs.frozen(eq=False)
class StateSpaceModel:
    """Each function gives negative log densities: one expression, a vector or a list, to be summed.

    `transition(before, year, parameters)` is that of a year's states given the year before,
    `observation(year, parameters)` that of its data, and `initial(year, parameters)` that of the
    first year's states, which otherwise have a flat prior. A year holds its states and its data
    by name. A model keeps its derivatives, so later fits skip that work.
    """

    transition: Callable[..., Any]
    observation: Callable[..., Any]
    initial: Callable[..., Any] | None = None
    _compiled: dict[Any, list[Term]] = attrs.field(factory=dict, init=False, repr=False)

    def fit(
        self,
        parameters: Mapping[str, float | Parameter],
        states: Mapping[str, ArrayLike],
        data: Mapping[str, ArrayLike],
        *,
        easier_data: Sequence[Mapping[str, ArrayLike]] = (),
        restarts: int = 0,
    ) -> LaplaceFit:
        """Maximise the marginal likelihood from the starting `parameters` and `states`.

        States and data have one value, or one row, a year; NaN marks missing data. Rough fits to
        each of `easier_data`, which replace data of the same names, first improve the start.
        Where there may be several optima, `restarts` searches again from nearby points and keeps
        the best. A fit that does not converge is returned all the same: see `convergence_checks`.
        """
        declared = {
            name: x if isinstance(x, Parameter) else Parameter(x) for name, x in parameters.items()
        }
        start, lower, upper = np.array([attrs.astuple(x) for x in declared.values()], float).T
        guess, series = _annual(states), _annual(data)
        years = _count_years(guess, series)
        terms = self._terms(layout_of(guess), tuple(declared), layout_of(series))
        rows = rows_of(guess, years)

        def search(on: Mapping[str, Array]) -> Search:
            placed = list(zip(terms, (years - 1, years, 1), strict=False))
            objective = Objective(placed, rows.shape[1], len(start), rows_of(on, years))
            return Search(objective, lower, upper)

        first, curvature = rows.ravel(), None
        for number, stage in enumerate(easier_data, start=1):
            changed = _annual(stage)
            if layout_of(series | changed) != layout_of(series):
                raise ValueError("easier_data must have the names and shapes of the data")
            _count_years(guess, changed)
            easier = search(series | changed)
            rough, curvature = easier.rough(
                _begin(easier, start, first), number == len(easier_data)
            )
            start, first = rough.parameters, rough.states
        final = search(series)
        point, hessian = final.minimise(_begin(final, start, first), curvature, restarts)
        return LaplaceFit(
            nll=point.nll,
            parameters=dict(zip(declared, point.parameters.tolist(), strict=True)),
            states=split(point.states.reshape(years, -1), guess),
            data=series,
            lower=lower.copy(),
            upper=upper.copy(),
            gradient=point.gradient,
            hessian=hessian,
            covariance=_covariance(hessian, final.free(point)),
            factor=point.factor,
            sensitivity=point.sensitivity,
        )

    def _terms(self, states: Layout, names: tuple[str, ...], data: Layout) -> list[Term]:
        key = (states, names, data)
        if key not in self._compiled:
            parts = ((self.transition, 2), (self.observation, 1), (self.initial, 1))
            self._compiled[key] = [
                differentiate(trace(function, span, *key), span)
                for function, span in parts
                if function is not None
            ]
        return self._compiled[key]


def _annual(variables: Mapping[str, ArrayLike]) -> dict[str, Array]:
    arrays = {name: np.array(values, dtype=float) for name, values in variables.items()}
    for name, array in arrays.items():
        if array.ndim not in (1, 2):
            raise ValueError(f'"{name}" must have one value, or one row, a year')
    return arrays


def _count_years(states: Mapping[str, Array], data: Mapping[str, Array]) -> int:
    if shared := sorted(states.keys() & data.keys()):
        raise ValueError(f'"{shared[0]}" names both a state and data')
    lengths = {name: len(values) for name, values in {**states, **data}.items()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ValueError(f"states and data must have the same number of years, but {found}")
    if not states or min(lengths.values()) < 2:
        raise ValueError("a state-space model needs at least one state and two years")
    return min(lengths.values())


def _begin(search: Search, parameters: Array, states: Array) -> Point:
    point = search.objective.at(parameters, [states], 1e-7)
    if point is None:
        raise FitError(
            "the states have no most likely value at the starting parameters: check that the "
            "model is finite there, that missing data enter only through observed_nll or "
            "interval_nll, and that the data or `initial` determine every state of the first year"
        )
    return point


def _covariance(hessian: Array, free: NDArray[np.bool_]) -> Array:
    block = np.ix_(free, free)
    if free.any() and weakest_direction(hessian[block])[0] < _FLATTEST:
        return np.full_like(hessian, np.nan)
    covariance = np.zeros_like(hessian)
    covariance[block] = np.linalg.inv(hessian[block])
    return (covariance + covariance.T) / 2
