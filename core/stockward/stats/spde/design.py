"""The sparse matrices that take the random effects to the observations.

The random effects are laid end to end: the spatial field ω, the smooths' penalised coefficients
and, under REML, β (together, the *shared* effects), then one field ε_t for each year.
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
    shared: Sparse  # Z_t = [A_t, the other shared effects' columns]
    shared_t: Sparse
    touched: Integers  # the columns of Z_t that hold anything
    touched_t: Sparse
    n_touched_vertices: int
    gram: Sparse  # the pattern of Z_tᵀ Z_t
    gram_of_weights: Sparse  # takes the weights to the values of Z_tᵀ W Z_t

    @classmethod
    def of(cls, rows: slice, location: Location, extra: Floats, n_vertices: int) -> "Year":
        count, n_shared = len(extra), n_vertices + extra.shape[1]
        field = location.matrix(n_vertices)
        shared = sparse.hstack([field, sparse.csr_array(extra)], format="csr")
        shared_t = shared.T.tocsr()
        touched = np.flatnonzero(np.diff(shared_t.indptr))

        used = touched[touched >= n_vertices]
        columns = np.hstack([location.corners, np.tile(used, (count, 1))])
        values = np.hstack([location.weights, extra[:, used - n_vertices]])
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
    regressors: Floats  # X: a column for each year, then the covariates
    penalised: Floats
    restricted: bool  # REML: β is among the random effects, with a flat prior
    shared: Sparse
    shared_t: Sparse
    yearly: Sparse
    yearly_t: Sparse
    random: Sparse  # Z = [shared, yearly]
    random_t: Sparse

    @classmethod
    def of(
        cls,
        year: Integers,
        location: Location,
        linear: Floats,
        penalised: Floats,
        n_vertices: int,
        restricted: bool,
    ) -> "Design":
        labels, starts = np.unique(year, return_index=True)
        regressors = np.hstack([year[:, None] == labels, linear], dtype=float)
        extra = np.hstack([penalised, regressors]) if restricted else penalised
        spans = itertools.starmap(slice, itertools.pairwise([*starts, len(year)]))
        years = tuple(Year.of(rows, location[rows], extra[rows], n_vertices) for rows in spans)
        shared = sparse.vstack([each.shared for each in years], format="csr")
        yearly = sparse.block_diag([each.field for each in years], format="csr")
        random = sparse.hstack([shared, yearly], format="csr")
        return cls(
            n_vertices=n_vertices,
            years=years,
            regressors=regressors,
            penalised=penalised,
            restricted=restricted,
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

    @property
    def fixed(self) -> Floats:
        """The columns whose coefficients are parameters."""
        return self.regressors[:, :0] if self.restricted else self.regressors

    @property
    def smooth_effects(self) -> slice:
        return slice(self.n_vertices, self.n_vertices + self.penalised.shape[1])

    @property
    def flat_effects(self) -> slice:
        """Where β lies among the random effects; nowhere unless `restricted`."""
        return slice(self.smooth_effects.stop, self.n_shared)
