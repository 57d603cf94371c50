"""Array types, and the few dense factorisations that the package needs."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Booleans: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = Any  # scipy.sparse.csr_array, which carries no type information

_SMALLEST_SPLIT = 48


def _invert_lower(lower: Floats) -> None:
    # By halves, so that matrix products do the work: LAPACK's own is slower at a few hundred rows.
    size = len(lower)
    if size <= _SMALLEST_SPLIT or size > 1000:
        lower[:] = lapack.dtrtri(lower.T, lower=0)[0].T
        return
    half = size // 2
    _invert_lower(lower[:half, :half])
    _invert_lower(lower[half:, half:])
    lower[half:, :half] = -(lower[half:, half:] @ lower[half:, :half]) @ lower[:half, :half]


def inverse_root(matrix: Floats) -> tuple[Floats, float]:
    """R with RᵀR = matrix⁻¹, and ln det matrix. The positive definite matrix is overwritten."""
    upper, failure = lapack.dpotrf(matrix.T, lower=0, overwrite_a=1)
    log_determinant = np.nan if failure else 2 * float(np.log(upper.diagonal()).sum())
    if not np.isfinite(log_determinant):
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    root = upper.T
    _invert_lower(root)
    return root, log_determinant


def inverse(matrix: Floats) -> tuple[Floats, float]:
    """The inverse and the log determinant. The positive definite matrix is overwritten."""
    root, log_determinant = inverse_root(matrix)
    return root.T @ root, log_determinant


def row_dots(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij,ij->i", left, right)
