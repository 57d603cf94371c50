"""Local quadratic regression, as R's `loess` with its defaults."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["loess", "smallest_span"]

# A quadratic needs three abscissas of positive weight. The farthest in a window has no weight,
# and neither has its mirror image when the abscissas are evenly spaced.
_DISTINCT_IN_WINDOW = 5


def smallest_span(x: ArrayLike) -> float:
    """The least span whose every window holds enough distinct `x` to fit a quadratic."""
    _, counts = np.unique(np.asarray(x, dtype=float), return_counts=True)
    if counts.size < _DISTINCT_IN_WINDOW:
        raise ValueError(f"loess needs at least {_DISTINCT_IN_WINDOW} distinct values of x")
    one_short = np.convolve(counts, np.ones(_DISTINCT_IN_WINDOW - 1), mode="valid")
    return min(1.0, float((one_short.max() + 1.5) / counts.sum()))


def loess(x: ArrayLike, y: ArrayLike, at: ArrayLike, *, span: float = 0.75) -> NDArray[np.float64]:
    """The smooth of `y` on `x` at the points `at`, which must lie within the range of `x`.

    Each local fit uses the share `span` of the observations, with tricube weights. As in R, fits
    are made at the vertices of a k-d tree and interpolated between them.
    """
    from skmisc.loess import loess as netlib_loess

    x, y, at = (np.array(values, dtype=float) for values in (x, y, at))
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite(x + y).all():
        raise ValueError("x and y must be finite and of one length")
    if span < (least := smallest_span(x)):
        raise ValueError(
            f"a span of {span:g} is too narrow for these data: use {least:.3f} or more"
        )
    if at.min() < x.min() or at.max() > x.max():
        raise ValueError("loess does not extrapolate")
    model = netlib_loess(x, y, span=span, degree=2)
    model.fit()
    return np.array(model.predict(at).values)
