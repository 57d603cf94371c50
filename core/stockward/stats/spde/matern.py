"""Matérn fields by finite elements (Lindgren, Rue and Lindström 2011).

Q = τ² (κ⁴ C + 2κ² G + G C⁻¹ G), with range = √8 / κ and σ = 1 / (√(4π) τ κ).
"""

import attrs
import numpy as np
from scipy import sparse

from ._arrays import Floats, Integers, Sparse
from .mesh import Mesh


def anisotropy_matrix(h1: float, h2: float) -> Floats:
    """H, whose determinant is 1. Along an eigenvector the range is stretched by √eigenvalue."""
    return np.array([[np.exp(h1), h2], [h2, (1 + h2**2) * np.exp(-h1)]])


def _stiffness_parts(mesh: Mesh) -> list[Sparse]:
    """G_ij = e_iᵀ H⁻¹ e_j / 4a, split by the entries xx, xy and yy of H⁻¹."""
    edges = mesh.opposite_edges / np.sqrt(4 * mesh.areas)[:, None, None]
    x, y = edges[..., 0], edges[..., 1]
    rows = np.repeat(mesh.triangles, 3, axis=1).ravel()
    columns = np.tile(mesh.triangles, 3).ravel()

    def outer(a: Floats, b: Floats) -> Floats:
        return (a[:, :, None] * b[:, None, :]).ravel()

    parts = (outer(x, x), outer(x, y) + outer(y, x), outer(y, y))
    return [sparse.csr_array((part, (rows, columns))) for part in parts]


@attrs.frozen(eq=False)
class FiniteElements:
    """The matrices that every Q on one mesh is a sum of, as values on one sparsity pattern."""

    size: int
    rows: Integers
    columns: Integers
    row_starts: Integers
    mass: Floats
    stiffness: Floats  # (3, entries)
    squared: Floats  # G_k C⁻¹ G_l, (3, 3, entries)

    @classmethod
    def of(cls, mesh: Mesh) -> "FiniteElements":
        parts = _stiffness_parts(mesh)
        neighbours = parts[0].copy()
        neighbours.data[:] = 1
        pattern = neighbours @ neighbours
        pattern.sort_indices()
        rows, columns = (index.astype(np.intp) for index in pattern.tocoo().coords)
        mass = mesh.vertex_areas
        inverse_mass = sparse.diags_array(1 / mass)
        return cls(
            size=len(mass),
            rows=rows,
            columns=columns,
            row_starts=pattern.indptr.astype(np.intp),
            mass=np.where(rows == columns, mass[rows], 0.0),
            stiffness=np.array([part[rows, columns] for part in parts]),
            squared=np.array(
                [[(a @ inverse_mass @ b)[rows, columns] for b in parts] for a in parts]
            ),
        )

    def matrix(self, values: Floats) -> Sparse:
        return sparse.csr_array((values, self.columns, self.row_starts), (self.size, self.size))

    def precision(
        self, range_: float, sigma: float, h1: float = 0.0, h2: float = 0.0
    ) -> tuple[Floats, Floats]:
        """The values of Q, and their derivatives in ln range, ln σ, h1 and h2."""
        kappa2 = 8 / range_**2
        tau2 = 1 / (4 * np.pi * kappa2 * sigma**2)
        shrink, stretch = np.exp(-h1), np.exp(h1)
        h_inverse = np.array([(1 + h2**2) * shrink, -h2, stretch])
        h_inverse_slopes = np.array([[-h_inverse[0], 0, stretch], [2 * h2 * shrink, -1, 0]])

        half_product = np.tensordot(h_inverse, self.squared + self.squared.swapaxes(0, 1), 1)
        mass_term = tau2 * kappa2**2 * self.mass
        squared_term = tau2 * (h_inverse @ half_product) / 2
        values = mass_term + 2 * tau2 * kappa2 * (h_inverse @ self.stiffness) + squared_term
        by_h = tau2 * h_inverse_slopes @ (2 * kappa2 * self.stiffness + half_product)
        return values, np.vstack([2 * (squared_term - mass_term), -2 * values, by_h])
