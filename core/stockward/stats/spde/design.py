"""The sparse matrices that take the random effects to the observations.

The random effects are laid end to end: the spatial field ω, the smooths' penalised coefficients
(together, the *shared* effects), then one field ε_t for each year.
"""

import itertools

import attrs
import numpy as np
from scipy import sparse

from ._arrays import Floats, Integers, Sparse
from .mesh import Location


@attrs.frozen(eq=False)
class Year:
    """One year's rows. Transposes (`_t`) are kept because scipy is slow to make them."""

    rows: slice
    location: Location
    field: Sparse  # A_t
    field_t: Sparse
    shared: Sparse  # Z_t = [A_t, smooth columns]
    shared_t: Sparse
    touched: Integers  # the columns of Z_t that hold anything
    touched_t: Sparse
    n_touched_vertices: int
    gram: Sparse  # the pattern of Z_tᵀ Z_t
    gram_of_weights: Sparse  # takes the weights to the values of Z_tᵀ W Z_t

    @classmethod
    def of(cls, rows: slice, location: Location, smooth: Floats, n_vertices: int) -> "Year":
        count, n_shared = len(smooth), n_vertices + smooth.shape[1]
        field = location.matrix(n_vertices)
        shared = sparse.hstack([field, sparse.csr_array(smooth)], format="csr")
        shared_t = shared.T.tocsr()
        touched = np.flatnonzero(np.diff(shared_t.indptr))

        columns = np.hstack([location.corners, np.tile(np.r_[n_vertices:n_shared], (count, 1))])
        values = np.hstack([location.weights, smooth])
        cells = (columns[:, :, None] * n_shared + columns[:, None, :]).ravel()
        distinct, entry = np.unique(cells, return_inverse=True)
        products = (values[:, :, None] * values[:, None, :]).ravel()
        observation = np.repeat(np.arange(count), values.shape[1] ** 2)
        return cls(
            rows=rows,
            location=location,
            field=field,
            field_t=field.T.tocsr(),
            shared=shared,
            shared_t=shared_t,
            touched=touched,
            touched_t=shared_t[touched],
            n_touched_vertices=int(np.sum(touched < n_vertices)),
            gram=sparse.csr_array(
                (np.ones(len(distinct)), np.divmod(distinct, n_shared)), (n_shared, n_shared)
            ),
            gram_of_weights=sparse.csr_array((products, (entry, observation))),
        )

    def quadratic(self, matrix: Floats) -> Floats:
        """The diagonal of A_t M A_tᵀ."""
        corners, weights = self.location.corners, self.location.weights
        local = matrix[corners[:, :, None], corners[:, None, :]]
        return np.einsum("ij,ijk,ik->i", weights, local, weights)


@attrs.frozen(eq=False)
class Design:
    """η = X β + Z u, for observations that are sorted by year."""

    n_vertices: int
    years: tuple[Year, ...]
    fixed: Floats  # X: a column for each year, then the covariates
    shared: Sparse
    shared_t: Sparse
    yearly: Sparse
    yearly_t: Sparse
    random: Sparse  # Z = [shared, yearly]
    random_t: Sparse

    @classmethod
    def of(
        cls, year: Integers, location: Location, linear: Floats, smooth: Floats, n_vertices: int
    ) -> "Design":
        labels, starts = np.unique(year, return_index=True)
        spans = itertools.starmap(slice, itertools.pairwise([*starts, len(year)]))
        years = tuple(Year.of(rows, location[rows], smooth[rows], n_vertices) for rows in spans)
        shared = sparse.vstack([each.shared for each in years], format="csr")
        yearly = sparse.block_diag([each.field for each in years], format="csr")
        random = sparse.hstack([shared, yearly], format="csr")
        return cls(
            n_vertices=n_vertices,
            years=years,
            fixed=np.hstack([year[:, None] == labels, linear], dtype=float),
            shared=shared,
            shared_t=shared.T.tocsr(),
            yearly=yearly,
            yearly_t=yearly.T.tocsr(),
            random=random,
            random_t=random.T.tocsr(),
        )

    @property
    def n_shared(self) -> int:
        return self.shared.shape[1]
