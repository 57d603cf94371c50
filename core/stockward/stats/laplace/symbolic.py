"""From the functions that an author writes for one year to their exact derivatives."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import casadi
import numpy as np
from numpy.typing import NDArray

from .chains import Chains

Array = NDArray[np.float64]
Layout = tuple[tuple[str, int], ...]
"""The name and the width of each variable in a row."""


class Named:
    """The symbols of one year, or the parameters: read one as `year.catch` or `year["catch"]`."""

    def __init__(self, symbols: Any, places: Mapping[str, slice]) -> None:
        self._symbols, self._places = symbols, places

    def __getitem__(self, name: str) -> Any:
        if name not in self._places:
            raise KeyError(f'the model uses "{name}", which is not among {", ".join(self)}')
        return self._symbols[self._places[name]]

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)


def layout_of(variables: Mapping[str, Array]) -> Layout:
    return tuple((name, values[0].size) for name, values in variables.items())


def rows_of(variables: Mapping[str, Array], years: int) -> Array:
    """All variables side by side, one row a year."""
    return np.column_stack([np.empty((years, 0)), *variables.values()])


def split(rows: Array, like: Mapping[str, Array]) -> dict[str, Array]:
    """The reverse of `rows_of`, for rows with any leading axes."""
    variables, start = {}, 0
    for name, values in like.items():
        columns = rows[..., start : start + values[0].size]
        variables[name] = np.array(columns if values.ndim == 2 else columns[..., 0])
        start += values[0].size
    return variables


def windows(rows: Array, span: int, count: int) -> Array:
    """The first `count` runs of `span` consecutive rows, each run as one row."""
    return np.hstack([rows[lag : lag + count] for lag in range(span)])


@attrs.frozen(eq=False)
class Traced:
    """A function of `span` consecutive years, evaluated on symbols."""

    states: Any
    parameters: Any
    data: Any
    value: Any
    chains: Chains

    def function(self, outputs: list[Any], *more_inputs: Any) -> Any:
        inputs = [self.states, self.parameters, self.data, *more_inputs]
        dense = self.chains.restored([casadi.densify(x) for x in outputs])
        return casadi.Function("year", inputs, dense)


def trace(
    function: Callable[..., Any], span: int, states: Layout, names: tuple[str, ...], data: Layout
) -> Traced:
    state_rows = casadi.SX.sym("state", sum(width for _, width in states), span)
    data_rows = casadi.SX.sym("data", sum(width for _, width in data), span)
    parameters = casadi.SX.sym("parameter", len(names))
    places, rows = _places(states + data), casadi.vertcat(state_rows, data_rows)
    years = [Named(row, places) for row in casadi.horzsplit(rows)]
    chains = Chains(casadi.vertcat(casadi.vec(state_rows), parameters))
    with chains.recording():
        value = function(*years, Named(parameters, _places(tuple((name, 1) for name in names))))
    parts = value if isinstance(value, list | tuple) else [value]
    column = casadi.vertcat(casadi.SX(0, 1), *parts)
    return Traced(casadi.vec(state_rows), parameters, casadi.vec(data_rows), column, chains)


def _places(layout: Layout) -> dict[str, slice]:
    offsets = np.cumsum([0, *(width for _, width in layout)]).tolist()
    return {name: slice(offsets[i], offsets[i + 1]) for i, (name, _) in enumerate(layout)}


@attrs.frozen(eq=False)
class Term:
    """One term f of the negative log-likelihood, in states u and parameters θ."""

    span: int
    value: Any
    """f."""
    newton: Any
    """f, ∂f/∂u and the nonzeros of the lower triangle of H = ∂²f/∂u²."""
    laplace: Any
    """Given weights w on those nonzeros: ∂(w·H)/∂u, ∂(f + w·H)/∂θ and the nonzeros of ∂²f/∂u∂θ."""
    curvature: Any
    """∂²f/∂θ²."""
    hessian_at: NDArray[np.intp]
    cross_at: NDArray[np.intp]


def differentiate(traced: Traced, span: int) -> Term:
    states, parameters = traced.states, traced.parameters
    nll = traced.chains.shared(casadi.sum1(traced.value))
    gradient = casadi.gradient(nll, states)
    by_parameter = casadi.gradient(nll, parameters)
    hessian = casadi.tril(casadi.jacobian(gradient, states, {"symmetric": True}))
    cross = casadi.jacobian(gradient, parameters)
    nonzeros = _nonzeros(hessian)
    weights = casadi.SX.sym("weight", hessian.nnz())
    third = casadi.gradient(casadi.dot(weights, nonzeros), casadi.vertcat(states, parameters))
    third_state, third_parameter = casadi.vertsplit(third, [0, states.numel(), third.numel()])
    return Term(
        span=span,
        value=traced.function([nll]),
        newton=traced.function([nll, gradient, nonzeros]),
        laplace=traced.function(
            [third_state, by_parameter + third_parameter, _nonzeros(cross)], weights
        ),
        curvature=traced.function([casadi.jacobian(by_parameter, parameters)]),
        hessian_at=np.array(hessian.sparsity().get_triplet(), dtype=np.intp),
        cross_at=np.array(cross.sparsity().get_triplet(), dtype=np.intp),
    )


def _nonzeros(matrix: Any) -> Any:
    return casadi.sparsity_cast(matrix, casadi.Sparsity.dense(matrix.nnz(), 1))


class Mapped:
    """A one-year function applied to many years, reading and writing numpy arrays in place.

    Inputs and outputs have one row a year. Each call overwrites the outputs of the last.
    """

    def __init__(self, function: Any, inputs: list[Array]) -> None:
        count = len(inputs[0])
        self._inputs = inputs
        self._outputs = [np.zeros((count, function.nnz_out(i))) for i in range(function.n_out())]
        self._function = function.map(count)
        self._buffer, self._evaluate = self._function.buffer()
        for position, array in enumerate(inputs):
            if array.size:
                self._buffer.set_arg(position, array.data)
        for position, array in enumerate(self._outputs):
            if array.size:
                self._buffer.set_res(position, array.data)

    def __call__(self) -> list[Array]:
        self._evaluate()
        return self._outputs
