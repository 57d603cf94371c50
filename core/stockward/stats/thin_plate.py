"""The thin-plate regression spline of one covariate (Wood 2003), built as mgcv builds it.

A thin-plate spline is a line plus a sum of kernels |x - knot|³/12. The regression spline keeps
the `k` eigenvectors of largest magnitude of the kernel matrix at the distinct values.
"""

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg

__all__ = ["MixedModelSpline", "ThinPlateSpline", "mixed_model_spline", "thin_plate_spline"]

Array = NDArray[np.float64]

# Beyond this many distinct values, evenly spaced ranks stand for them all.
_MOST_KNOTS = 20_000
_MOST_KNOTS_FOR_DENSE_EIGEN = 150


@attrs.frozen(eq=False)
class ThinPlateSpline:
    """`k` basis functions: `k - 2` wiggly ones, then the constant, then the line.

    `penalty` gives the integrated squared second derivative of the spline, β' penalty β.
    """

    penalty: Array
    _centre: float
    _spread: float
    _knots: Array
    _kernel_weights: Array

    def basis(self, x: ArrayLike) -> Array:
        """One row for each value, one column for each function; linear beyond the data."""
        standard = (np.asarray(x, dtype=float).ravel() - self._centre) / self._spread
        wiggly = _kernel_sums(self._knots, self._kernel_weights, standard)
        return np.column_stack([wiggly, np.ones_like(standard), standard])


@attrs.frozen(eq=False)
class MixedModelSpline:
    """A centred smooth b·linear(x) + random(x) @ u, with b fixed and u independent N(0, sd²)."""

    _spline: ThinPlateSpline
    _means: Array
    _rotation: Array

    def linear(self, x: ArrayLike) -> Array:
        """The covariate, with mean 0 and mean square 1 over the data."""
        return self._spline.basis(x)[:, -1]

    def random(self, x: ArrayLike) -> Array:
        """The `k - 2` penalised columns, each with mean 0 over the data."""
        return (self._spline.basis(x)[:, :-2] - self._means) @ self._rotation


def thin_plate_spline(x: ArrayLike, k: int, counts: ArrayLike | None = None) -> ThinPlateSpline:
    """The rank-`k` spline for the observed values `x`, each seen `counts` times (default once).

    As in mgcv, every column has mean square 1 over the data.
    """
    values = np.asarray(x, dtype=float).ravel()
    knots = _distinct_values(values, k)
    share = np.ones_like(values) if counts is None else np.asarray(counts, dtype=float)
    share = share / share.sum()
    centre = float(share @ values)
    spread = float(np.sqrt(share @ (values - centre) ** 2))
    knots = (knots - centre) / spread

    eigenvalues, eigenvectors = _leading_eigenpairs(knots, k)
    # The kernel weights must be orthogonal to the line and the constant. The order of the
    # reflections is mgcv's, which makes smoothing parameters comparable with its own.
    side_conditions = np.vstack([knots, np.ones_like(knots)]) @ eigenvectors
    allowed = linalg.rq(side_conditions)[1][:-2].T
    weights = eigenvectors @ allowed
    columns = _kernel_sums(knots, weights, (values - centre) / spread)
    size = np.sqrt(share @ columns**2)
    penalty = np.zeros((k, k))
    penalty[:-2, :-2] = (allowed.T * eigenvalues) @ allowed / np.outer(size, size) / spread**3
    return ThinPlateSpline((penalty + penalty.T) / 2, centre, spread, knots, weights / size)


def mixed_model_spline(x: ArrayLike, k: int) -> MixedModelSpline:
    """The spline centred over `x` and rotated so that its penalty is the identity.

    The columns are those of mgcv's `smooth2random`, which sdmTMB uses, up to their signs.
    """
    spline = thin_plate_spline(x, k)
    columns = spline.basis(x)
    penalty = spline.penalty[:-2, :-2]
    penalty = penalty * np.linalg.norm(columns, np.inf) ** 2 / np.linalg.norm(penalty, 1)
    means = columns[:, :-2].mean(axis=0)
    # mgcv centres by a reflection of the coefficients, which changes how they are measured.
    metric = np.eye(k - 2) + np.outer(means, means)
    wiggliness, directions = linalg.eigh(penalty, metric)
    rotation = (directions / np.sqrt(wiggliness))[:, ::-1]
    at_smallest = (columns[np.argmin(columns[:, -1]), :-2] - means) @ rotation
    return MixedModelSpline(spline, means, rotation * np.where(at_smallest < 0, -1, 1))


def _distinct_values(values: Array, k: int) -> Array:
    if k < 3:
        raise ValueError(f"a thin-plate spline needs k of at least 3, not {k}")
    if not np.isfinite(values).all():
        raise ValueError("a thin-plate spline needs finite values, with none missing")
    distinct = np.unique(values)
    if distinct.size < k:
        raise ValueError(
            f"a thin-plate spline with k = {k} needs at least {k} distinct values, "
            f"and there are {distinct.size}; lower k"
        )
    if distinct.size > _MOST_KNOTS:
        return distinct[np.linspace(0, distinct.size - 1, _MOST_KNOTS).round().astype(int)]
    return distinct


def _kernel_sums(knots: Array, weights: Array, x: Array) -> Array:
    """Σ_j weights[j] |x - knots[j]|³/12 for sorted knots, without forming the kernel matrix.

    The cube expands into four powers of the knot, whose running sums serve every x.
    """
    below = np.searchsorted(knots, x)
    total = np.zeros((x.size, weights.shape[1]))
    running = np.zeros((knots.size + 1, weights.shape[1]))
    for power, binomial in enumerate((1, -3, 3, -1)):
        np.cumsum(weights * (binomial * knots**power)[:, None], axis=0, out=running[1:])
        total *= x[:, None]
        total += (2 * running - running[-1])[below]
    return total / 12


def _leading_eigenpairs(knots: Array, k: int) -> tuple[Array, Array]:
    """The `k` eigenpairs of the kernel matrix of largest magnitude, in descending order."""
    n = knots.size
    if n <= max(_MOST_KNOTS_FOR_DENSE_EIGEN, 3 * k):
        values, vectors = linalg.eigh(np.abs(knots[:, None] - knots) ** 3 / 12)
    else:
        from scipy.sparse.linalg import LinearOperator, eigsh

        kernel = LinearOperator(
            (n, n), matvec=lambda v: _kernel_sums(knots, v.reshape(n, 1), knots), dtype=float
        )
        values, vectors = eigsh(kernel, k, v0=np.random.default_rng(0).standard_normal(n))
    leading = np.argsort(-np.abs(values))[:k]
    leading = leading[np.argsort(-values[leading])]
    return values[leading], vectors[:, leading]
