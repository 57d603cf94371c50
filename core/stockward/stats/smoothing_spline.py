"""The cubic smoothing spline of R's `smooth.spline`, with its `spar` scale of smoothness."""

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import BSpline
from scipy.linalg import solve

__all__ = ["SmoothingSpline", "smoothing_spline"]

Array = NDArray[np.float64]

# R integrates the squared curvature with 0.333 for one third. Published smooths carry that.
_THIRD = 0.333


@attrs.frozen(eq=False)
class SmoothingSpline:
    """A fitted spline. Call it for its values; beyond the data it goes on as a straight line."""

    penalty: float
    """λ, with x scaled to [0, 1]."""
    degrees_of_freedom: float
    _curve: BSpline
    _start: float
    _span: float

    def __call__(self, x: ArrayLike) -> Array:
        scaled = (np.asarray(x, dtype=float) - self._start) / self._span
        inside = np.clip(scaled, 0, 1)
        return self._curve(inside) + (scaled - inside) * self._curve(inside, nu=1)


def smoothing_spline(
    x: ArrayLike, y: ArrayLike, spar: float, weights: ArrayLike | None = None
) -> SmoothingSpline:
    """Minimise Σ w (y − f(x))² + λ ∫ f″², where λ grows 256-fold for each third of `spar`.

    Points whose `y` is missing are left out. At least four distinct `x` must remain.
    """
    places, means, weight = _pooled(x, y, weights)
    span = places[-1] - places[0]
    scaled = (places - places[0]) / span
    chosen = np.linspace(1, len(places), _knot_count(len(places))).astype(int) - 1
    knots = np.concatenate([np.zeros(3), scaled[chosen], np.ones(3)])
    basis = BSpline(knots, np.eye(len(knots) - 4), 3)

    design = basis(scaled)
    gram = design.T @ (weight[:, None] * design)
    roughness = _roughness(basis, scaled[chosen])
    balance = np.diag(gram)[2:-3].sum() / np.diag(roughness)[2:-3].sum()
    penalty = balance * 256 ** (3 * spar - 1)
    smoother = solve(gram + penalty * roughness, design.T * weight, assume_a="sym")
    return SmoothingSpline(
        penalty=float(penalty),
        degrees_of_freedom=float((design * smoother.T).sum()),
        curve=BSpline(knots, smoother @ means, 3),
        start=float(places[0]),
        span=float(span),
    )


def _pooled(x: ArrayLike, y: ArrayLike, weights: ArrayLike | None) -> tuple[Array, Array, Array]:
    """The distinct x, with the weighted mean of y and the total weight at each."""
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    ws = np.ones_like(xs) if weights is None else np.asarray(weights, dtype=float)
    if xs.ndim != 1 or not xs.shape == ys.shape == ws.shape:
        raise ValueError("x, y and weights must be series of one length")
    if not np.isfinite([xs, ws]).all() or np.isinf(ys).any() or (ws < 0).any():
        raise ValueError("x, y and weights must be finite, and no weight negative")
    kept = ~np.isnan(ys) & (ws > 0)
    places, group = np.unique(xs[kept], return_inverse=True)
    if len(places) < 4:
        raise ValueError(f"a smoothing spline needs 4 distinct x, and there are {len(places)}")
    ws = ws[kept] / ws[kept].mean()
    total = np.bincount(group, ws).astype(float)
    return places, np.bincount(group, ws * ys[kept]) / total, total


def _knot_count(points: int) -> int:
    """A knot at every point up to 49, and ever fewer beyond."""
    if points < 50:
        return points
    if points >= 3200:
        return int(200 + (points - 3200) ** 0.2)
    return int(2 ** np.interp(points, [50, 200, 800, 3200], np.log2([50, 100, 140, 200])))


def _roughness(basis: BSpline, knots: Array) -> Array:
    """∫ Bᵢ″ Bⱼ″. The second derivatives are straight lines between knots."""
    curvature = basis(knots, nu=2)
    left, rise = curvature[:-1], np.diff(curvature, axis=0)
    width = np.diff(knots)[:, None]
    mixed = left.T @ (width * rise)
    return left.T @ (width * left) + (mixed + mixed.T) / 2 + _THIRD * rise.T @ (width * rise)
