"""Variograms and ordinary kriging in the plane, with the conventions of R's gstat."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar, nnls
from scipy.spatial.distance import cdist, pdist

__all__ = [
    "Kriged",
    "Region",
    "SampleVariogram",
    "Variogram",
    "fit_variogram",
    "ordinary_kriging",
    "sample_variogram",
]

Array = NDArray[np.float64]
Model = Literal["spherical", "exponential"]

_DISTANCE_BINS = 2048
_NODES_FOR_DISTANCES = 4000
_CELLS_AT_ONCE = 1_000_000


@attrs.frozen
class Variogram:
    """γ(h) = nugget + partial_sill × shape(h / range) for h > 0, and γ(0) = 0.

    The exponential shape is 1 - exp(-h / range), so its practical range is three times `range`.
    """

    model: Model = attrs.field(validator=attrs.validators.in_(("spherical", "exponential")))
    nugget: float = attrs.field(validator=attrs.validators.ge(0))
    partial_sill: float = attrs.field(validator=attrs.validators.ge(0))
    range: float = attrs.field(validator=attrs.validators.gt(0))

    def __call__(self, distance: Array) -> Array:
        shape = _shape(self.model, distance / self.range)
        return np.where(distance > 0, self.nugget + self.partial_sill * shape, 0.0)


def _shape(model: Model, scaled: Array) -> Array:
    if model == "exponential":
        return -np.expm1(-scaled)
    scaled = np.minimum(scaled, 1.0)
    return scaled * (1.5 - 0.5 * scaled * scaled)


@attrs.frozen(eq=False)
class SampleVariogram:
    """Mean distance, semivariance and number of pairs in each distance class that has a pair."""

    distance: Array
    semivariance: Array
    pairs: NDArray[np.int64]


def sample_variogram(
    points: Array, values: Array, *, cutoff: float, classes: int = 15
) -> SampleVariogram:
    """Matheron's estimator, in equal distance classes up to `cutoff`."""
    distance = pdist(points)
    near = (distance > 0) & (distance <= cutoff)
    half_square = 0.5 * pdist(values[:, None], "sqeuclidean")[near]
    index = np.ceil(distance[near] / cutoff * classes).astype(int)
    pairs = np.bincount(index)
    filled = pairs > 0
    return SampleVariogram(
        np.bincount(index, distance[near])[filled] / pairs[filled],
        np.bincount(index, half_square)[filled] / pairs[filled],
        pairs[filled],
    )


def fit_variogram(
    sample: SampleVariogram, models: Sequence[Model] = ("spherical", "exponential")
) -> Variogram:
    """The best of `models` by least squares, with the weights pairs / distance².

    The range is searched from a third of the shortest distance to ten times the longest, so no
    starting value is needed. At the upper end the variogram is in effect linear.
    """
    if sample.distance.size < 3:
        raise ValueError("a variogram needs pairs of points in at least three distance classes")
    return min((_fit_model(sample, model) for model in models), key=lambda fit: fit[0])[1]


def _fit_model(sample: SampleVariogram, model: Model) -> tuple[float, Variogram]:
    weight = np.sqrt(sample.pairs) / sample.distance

    # Given the range, the model is linear in the nugget and the partial sill.
    def sills(log_range: float) -> tuple[Array, float]:
        shape = _shape(model, sample.distance / np.exp(log_range))
        solution, misfit = nnls(np.c_[weight, weight * shape], weight * sample.semivariance)
        return solution, misfit

    grid = np.linspace(np.log(sample.distance[0] / 3), np.log(sample.distance[-1] * 10), 40)
    best = int(np.argmin([sills(log_range)[1] for log_range in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    log_range = minimize_scalar(lambda value: sills(value)[1], bounds=bounds, method="bounded").x
    (nugget, partial_sill), misfit = sills(log_range)
    return misfit, Variogram(model, float(nugget), float(partial_sill), float(np.exp(log_range)))


@attrs.frozen(eq=False)
class Region:
    """An area, given by nodes of equal weight. Reuse it: it remembers its inner distances."""

    nodes: Array

    @cached_property
    def _distances(self) -> tuple[Array, Array]:
        """The distances between two nodes, as a fine histogram: bin means and shares."""
        nodes = self.nodes
        if len(nodes) > _NODES_FOR_DISTANCES:
            nodes = np.random.default_rng(0).permutation(nodes)[:_NODES_FOR_DISTANCES]
        width = max(float(np.hypot(*np.ptp(nodes, axis=0))), 1e-300) / (_DISTANCE_BINS - 1)
        count, total = np.zeros((2, _DISTANCE_BINS))
        for block in np.array_split(nodes, 1 + len(nodes) ** 2 // _CELLS_AT_ONCE):
            distance = cdist(block, nodes).ravel()
            index = (distance / width).astype(np.intp)
            count += np.bincount(index, minlength=_DISTANCE_BINS)
            total += np.bincount(index, distance, minlength=_DISTANCE_BINS)
        filled = count > 0
        return total[filled] / count[filled], count[filled] / count.sum()

    def mean_semivariance(self, variogram: Variogram) -> float:
        """The mean of γ over all pairs of nodes."""
        distance, share = self._distances
        return float(variogram(distance) @ share)


@attrs.frozen(eq=False)
class Kriged:
    """Predictions and kriging variances at each node, and the same for the mean of the nodes."""

    prediction: Array
    variance: Array
    mean: float
    variance_of_mean: float


def ordinary_kriging(points: Array, values: Array, variogram: Variogram, region: Region) -> Kriged:
    """Predict from all `points`, which must be distinct, with an unknown constant mean."""
    n = len(points)
    between = cdist(points, points)
    if np.count_nonzero(between == 0) > n:
        raise ValueError("two points are at the same place: average their values first")
    scale = float(variogram(between).max())
    if scale == 0:
        flat = np.full(len(region.nodes), values.mean())
        return Kriged(flat, np.zeros_like(flat), float(values.mean()), 0.0)

    system = np.ones((n + 1, n + 1))
    system[:n, :n] = variogram(between) / scale
    system[n, n] = 0
    inverse = np.linalg.inv(system)
    prediction, variance, mean_target = [], [], np.zeros(n + 1)
    for block in np.array_split(region.nodes, 1 + len(region.nodes) * n // _CELLS_AT_ONCE):
        target = np.vstack([variogram(cdist(points, block)) / scale, np.ones(len(block))])
        weights = inverse @ target
        prediction.append(values @ weights[:n])
        variance.append(scale * np.einsum("ij,ij->j", weights, target))
        mean_target += target.sum(axis=1) / len(region.nodes)
    of_mean = scale * (mean_target @ inverse @ mean_target) - region.mean_semivariance(variogram)
    predicted = np.concatenate(prediction)
    return Kriged(
        predicted,
        np.maximum(np.concatenate(variance), 0),
        float(predicted.mean()),
        max(float(of_mean), 0.0),
    )
