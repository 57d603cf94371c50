"""Symmetric block-tridiagonal matrices in LAPACK's band storage: `band[i − j, j]` is (i, j).

With k states a year the band has 2k rows, and every operation is linear in the years.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

Array = NDArray[np.float64]
Index = NDArray[np.intp]


def cholesky(band: Array) -> Array | None:
    """The lower factor L, or None if the matrix is not positive definite."""
    factor, failed = lapack.dpbtrf(band, lower=1)
    return None if failed or not np.isfinite(factor[0]).all() else factor


def solve(factor: Array, right: Array) -> Array:
    """(L Lᵀ)⁻¹ right."""
    return lapack.dpbtrs(factor, right, lower=1)[0]


def correlate(factor: Array, noise: Array) -> Array:
    """L⁻ᵀ noise: columns of standard normals become draws whose precision is L Lᵀ."""
    return lapack.dtbtrs(factor, noise, uplo="L", trans="T")[0]


def half_log_determinant(factor: Array) -> float:
    return float(np.log(factor[0]).sum())


def selected_inverse(factor: Array) -> Array:
    """The blocks of (L Lᵀ)⁻¹ on and below the diagonal, by Takahashi's recursion.

    Item t is 2k × k: year t's covariance above the covariance of year t + 1 with year t.
    """
    size = factor.shape[0] // 2
    years = factor.shape[1] // size
    in_block, in_band = _block_positions(size)
    blocks = np.zeros((years, 2 * size * size))
    blocks[:, in_block] = factor.T.reshape(years, -1)[:, in_band]
    columns = blocks.reshape(years, 2 * size, size)

    inverse_diagonal = _lower_inverses(columns[:, :size])
    gain = -columns[:, size:] @ inverse_diagonal
    inverse = np.zeros_like(columns)
    own, with_next = inverse[:, :size], inverse[:, size:]
    own[:] = inverse_diagonal.transpose(0, 2, 1) @ inverse_diagonal
    for year in range(years - 2, -1, -1):
        with_next[year] = link = own[year + 1].dot(gain[year])
        own[year] += gain[year].T.dot(link)
    return inverse


def _lower_inverses(triangles: Array) -> Array:
    """Forward substitution on all years at once."""
    inverses = np.zeros(triangles.shape)
    for row in range(triangles.shape[1]):
        inverses[:, row, row] = 1
        inverses[:, row] -= (triangles[:, row, None, :row] @ inverses[:, :row])[:, 0]
        inverses[:, row] /= triangles[:, row, row, None]
    return inverses


@lru_cache
def _block_positions(size: int) -> tuple[Index, Index]:
    """Where each element of a year's 2k × k block column lies in it, and in the band."""
    row, column = np.tril_indices(2 * size, m=size)
    return row * size + column, column * 2 * size + row - column
