"""The spline of one covariate, rotated so that its penalty is diagonal.

The rotation is orthogonal, so it makes every penalty of a tensor product diagonal too, and the
fit never has to factor a penalty.
"""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from stockward.stats.gam.terms import BasisName
from stockward.stats.thin_plate import ThinPlateSpline, thin_plate_spline

Array = NDArray[np.float64]

_WORST_CONDITION = 1e6


@attrs.frozen
class _Line:
    centre: float
    spread: float

    def basis(self, x: Array) -> Array:
        return np.column_stack([np.ones_like(x), (x - self.centre) / self.spread])


@attrs.frozen(eq=False)
class Margin:
    """Basis functions, of which the first is constant and the second a line, both unpenalised."""

    spline: ThinPlateSpline | _Line
    transform: Array  # from the spline's basis to this one
    rotation: Array  # the orthogonal part of `transform`
    wiggliness: Array  # the diagonal of the penalty

    def basis(self, x: Array) -> Array:
        return self.spline.basis(x) @ self.transform

    def row_sizes(self, basis: Array) -> Array:
        """The absolute row sums before rotation, by which mgcv scales its penalties."""
        return np.abs(basis @ self.rotation.T).sum(axis=1)


def build_margin(x: Array, counts: Array, k: int, name: BasisName, in_tensor: bool) -> Margin:
    """The margin for the sorted distinct values `x`; `k` falls to their number if need be."""
    k = min(k, x.size)
    if k < 3:
        line = _Line(float(x.mean()), float(np.ptp(x)) / 2 or 1.0)
        return Margin(line, np.eye(2), np.eye(2), np.zeros(2))
    quantiles = np.quantile(x, np.linspace(0, 1, k))
    if name == "cubic":
        # At full rank, the thin-plate spline is the natural cubic spline on its knots.
        spline = thin_plate_spline(quantiles, k)
        return _diagonalise(spline, spline.basis(quantiles))
    spline = thin_plate_spline(x, k, counts)
    if not in_tensor:
        return _diagonalise(spline, np.eye(k))
    # A tensor's coefficients are the heights of the surface over an even grid (Wood 2006).
    # Several grid points in one gap of the data would not determine the spline.
    heights = spline.basis(np.linspace(x[0], x[-1], k))
    if np.linalg.cond(heights) > _WORST_CONDITION:
        heights = spline.basis(quantiles)
    return _diagonalise(spline, heights)


def _diagonalise(spline: ThinPlateSpline, measure: Array) -> Margin:
    """Diagonalise the penalty on the coefficients `measure` @ (the spline's own)."""
    inverse = linalg.inv(measure)
    axes = linalg.qr(measure[:, -2:])[0]
    unpenalised, penalised = axes[:, :2], axes[:, 2:]
    values, vectors = linalg.eigh(spline.penalty[:-2, :-2])
    root = (vectors * np.sqrt(np.maximum(values, values[-1] * 1e-15))).T @ inverse[:-2]
    _, singular, directions = linalg.svd(root @ penalised)
    rotation = np.hstack([unpenalised, penalised @ directions.T])
    wiggliness = np.concatenate([[0, 0], singular**2]) / np.linalg.norm(root.T @ root, 1)
    return Margin(spline, inverse @ rotation, rotation, wiggliness)
