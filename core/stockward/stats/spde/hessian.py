"""The block-arrow Hessian of the joint negative log-likelihood in the random effects.

The shared effects (the spatial field and the smooths) touch every year; the yearly fields are
independent given them. So each year is eliminated alone, leaving one Schur complement.
"""

from typing import Protocol

import attrs
import numpy as np
from scipy import sparse
from scipy.linalg import blas

from ._arrays import Floats, Sparse, inverse, inverse_root, row_dots
from .design import Design, Year


@attrs.frozen(eq=False)
class Prior:
    """The precision of the random effects, with the dense inverses that the gradient needs."""

    shared: Sparse
    yearly: Sparse
    yearly_covariance: Floats
    yearly_log_determinant: float

    def times(self, effects: Floats) -> Floats:
        n_shared, n_vertices = self.shared.shape[0], self.yearly.shape[0]
        yearly = self.yearly @ effects[n_shared:].reshape(-1, n_vertices).T
        return np.concatenate([self.shared @ effects[:n_shared], yearly.T.ravel()])


def weighted_gram(year: Year, weight: Floats) -> Sparse:
    """D_t = Z_tᵀ W_t Z_t. Its rows for the vertices also couple the year's field to the rest."""
    return sparse.csr_array(
        (year.gram_of_weights @ weight[year.rows], year.gram.indices, year.gram.indptr),
        year.gram.shape,
    )


class _YearlyBlocks(Protocol):
    """H_t = Q_ε + A_tᵀ W_t A_t for every year, factored."""

    log_determinant: float  # Σ ln det(Q_ε⁻¹ H_t)

    def solve(self, right: Floats) -> Floats:
        """H_t⁻¹ applied to each year's rows of a matrix."""

    def inverse(self, t: int) -> Floats:
        """H_t⁻¹."""

    def residual_precision(self, columns: Floats) -> Floats:
        """R = (W⁻¹ + A Q_ε⁻¹ Aᵀ)⁻¹ applied to columns that have a row for each observation."""

    def variances(self, root: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """Var η of each observation, and Σ_t (Var ε_t − Q_ε⁻¹), given the shared covariance."""


class _ByObservation:
    """Each year through a matrix as large as its observations: best on a fine mesh."""

    def __init__(self, design: Design, prior: Prior, weight: Floats, schur: Floats) -> None:
        self._design, self._weight, self._sigma = design, weight, prior.yearly_covariance
        self._precisions: list[Floats] = []
        self.log_determinant = 0.0
        for year in design.years:
            scale = np.sqrt(weight[year.rows])
            block = year.field @ (year.field @ self._sigma).T
            block *= scale
            block *= scale[:, None]
            block.flat[:: len(block) + 1] += 1
            root, log_determinant = inverse_root(block)
            root *= scale
            precision = root.T @ root
            schur[year.touched] += year.touched_t @ (year.shared_t @ precision).T
            self._precisions.append(precision)
            self.log_determinant += log_determinant

    def _by_prior(self, right: Floats) -> Floats:
        size = len(self._sigma)
        if right.ndim == 1:
            return (right.reshape(-1, size) @ self._sigma).ravel()
        return (self._sigma @ right.reshape(-1, size, right.shape[1])).reshape(right.shape)

    def residual_precision(self, columns: Floats) -> Floats:
        pairs = zip(self._design.years, self._precisions, strict=True)
        return np.concatenate([precision @ columns[year.rows] for year, precision in pairs])

    def solve(self, right: Floats) -> Floats:
        explained = self.residual_precision(self._design.yearly @ self._by_prior(right))
        return self._by_prior(right - self._design.yearly_t @ explained)

    def inverse(self, t: int) -> Floats:
        across = self._design.years[t].field @ self._sigma
        return self._sigma - across.T @ (self._precisions[t] @ across)

    def variances(self, root: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        size = len(self._sigma)
        information = np.zeros((size, size))
        diagonal = np.empty_like(self._weight)
        for year, precision in zip(self._design.years, self._precisions, strict=True):
            shared = year.shared @ (year.shared @ covariance).T
            marginal = precision - precision @ shared @ precision
            diagonal[year.rows] = marginal.diagonal()
            count = year.n_touched_vertices
            information[year.touched[:count]] += (year.touched_t @ (year.field_t @ marginal).T)[
                :count
            ]
        # Inexact where the weight is tiny, but it is only ever used in a product with the weight.
        variance = (1 - diagonal / self._weight) / self._weight
        return variance, -(self._sigma @ information) @ self._sigma


class _ByVertex:
    """Each year through a matrix as large as the mesh: best with many observations a year."""

    def __init__(self, design: Design, prior: Prior, weight: Floats, schur: Floats) -> None:
        self._design, self._weight, self._sigma = design, weight, prior.yearly_covariance
        size = design.n_vertices
        yearly = prior.yearly.toarray()
        self._inverses = np.empty((len(design.years), size, size))
        self._couplings: list[Sparse] = []
        self.log_determinant = -len(design.years) * prior.yearly_log_determinant
        for t, year in enumerate(design.years):
            gram = weighted_gram(year, weight)
            dense, coupling = gram.toarray(), gram[:, :size]
            self._inverses[t], log_determinant = inverse(yearly + dense[:size, :size])
            schur += dense
            schur -= coupling @ (coupling @ self._inverses[t]).T
            self._couplings.append(coupling)
            self.log_determinant += log_determinant

    def solve(self, right: Floats) -> Floats:
        by_year = right.reshape(*self._inverses.shape[:2], -1)
        return (self._inverses @ by_year).reshape(right.shape)

    def inverse(self, t: int) -> Floats:
        return self._inverses[t]

    def residual_precision(self, columns: Floats) -> Floats:
        weight, design = self._weight[:, None], self._design
        return weight * (columns - design.yearly @ self.solve(design.yearly_t @ (weight * columns)))

    def variances(self, root: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        size = self._design.n_vertices
        variance = np.empty_like(self._weight)
        excess = self._inverses.sum(axis=0) - len(self._inverses) * self._sigma
        root_t = np.ascontiguousarray(root.T)
        for year, coupling, block in zip(
            self._design.years, self._couplings, self._inverses, strict=True
        ):
            follows = shared_loadings(root, coupling, block)
            excess += follows @ follows.T
            loadings = root_t.copy()
            loadings[:size] -= follows
            through_shared = year.shared @ loadings
            variance[year.rows] = row_dots(through_shared, through_shared) + year.quadratic(block)
        return variance, excess


def shared_loadings(root: Floats, coupling: Sparse, block_inverse: Floats) -> Floats:
    """H_t⁻¹ D_t Rᵀ: how a year's field falls as the whitened shared effects rise."""
    response = (coupling @ block_inverse).T
    return blas.dtrmm(1.0, root.T, response, side=1, lower=0, overwrite_b=1)


def by_observation(design: Design) -> bool:
    """Whether years are cheaper to eliminate by observation than by vertex."""
    counts = np.array([year.field.shape[0] for year in design.years], dtype=float)
    return bool(np.mean(counts**3) < (0.95 * design.n_vertices) ** 3)


class Hessian:
    """H = Q + Zᵀ W Z, factored."""

    def __init__(self, design: Design, prior: Prior, weight: Floats) -> None:
        self.design, self.weight = design, weight
        schur = prior.shared.toarray()
        kind = _ByObservation if by_observation(design) else _ByVertex
        self._years: _YearlyBlocks = kind(design, prior, weight, schur)
        self.root, log_determinant = inverse_root(schur)
        self.shared_covariance = self.root.T @ self.root
        # ln det H, less that of the yearly fields' prior precision.
        self.log_determinant = log_determinant + self._years.log_determinant

    def solve(self, right: Floats) -> Floats:
        """H⁻¹ times a vector, or times the columns of a matrix."""
        design = self.design
        weight = self.weight if right.ndim == 1 else self.weight[:, None]
        yearly = self._years.solve(right[design.n_shared :])
        pull = design.shared_t @ (weight * (design.yearly @ yearly))
        shared = self.shared_covariance @ (right[: design.n_shared] - pull)
        yearly -= self._years.solve(design.yearly_t @ (weight * (design.shared @ shared)))
        return np.concatenate([shared, yearly])

    def marginal_products(self, columns: Floats) -> Floats:
        """Jᵀ (W⁻¹ + Z Q⁻¹ Zᵀ)⁻¹ J, for columns J that have a row for each observation."""
        weighted = self._years.residual_precision(columns)
        through_shared = self.root @ (self.design.shared_t @ weighted)
        return columns.T @ weighted - through_shared.T @ through_shared

    def variances(self) -> tuple[Floats, Floats]:
        """Var η of each observation, and Σ_t (Var ε_t − Q_ε⁻¹)."""
        return self._years.variances(self.root, self.shared_covariance)

    def year_posterior(self, t: int) -> tuple[Floats, Floats]:
        """(V, L): the covariance of [ω + ε_t, the other shared effects] is V (vertices) + L Lᵀ.

        V is the year's own part; L, on the whitened shared effects, ties the years together.
        """
        size = self.design.n_vertices
        own = self._years.inverse(t)
        coupling = weighted_gram(self.design.years[t], self.weight)[:, :size]
        loadings = self.root.T.copy()
        loadings[:size] -= shared_loadings(self.root, coupling, own)
        return own, loadings
