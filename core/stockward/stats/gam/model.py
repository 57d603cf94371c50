"""A fitted model."""

from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from stockward.stats.gam.bases import Basis, intercept_part
from stockward.stats.gam.cells import (
    Cells,
    Table,
    check_length,
    group_rows,
    read_column,
    read_weights,
)
from stockward.stats.gam.families import Family, link_of
from stockward.stats.gam.matrix import Crossing, ModelMatrix, Part, spans
from stockward.stats.gam.prediction import Average, Prediction
from stockward.stats.gam.problems import GamError, Note
from stockward.stats.gam.terms import Term, columns_of

Array = NDArray[np.float64]


@attrs.frozen(eq=False, kw_only=True)
class Gam:
    """The result of `fit_gam`. Standard errors are Bayesian, at the chosen smoothness."""

    family: Family
    n: int
    """The rows of positive weight."""
    fitted: Array = attrs.field(repr=False)
    """The expected response of every row."""
    edf: float
    """The effective degrees of freedom, the intercept included."""
    edf_by_term: Mapping[str, float]
    smoothing: Mapping[str, tuple[float, ...]]
    """Each term's λ on mgcv's scale: by sorted level of `by`, and within that by column."""
    scale: float
    """The dispersion φ."""
    power: float | None
    deviance: float
    deviance_explained: float
    r2_adjusted: float
    """The share of the response's variance that the fit explains, allowing for `edf`."""
    score: float
    """The minimum of the criterion: the negative log restricted likelihood, or the GCV score."""
    iterations: int
    converged: bool
    notes: tuple[Note, ...]
    _bases: Sequence[Basis] = attrs.field(repr=False)
    _coefficients: Array = attrs.field(repr=False)
    _covariance: Array = attrs.field(repr=False)
    _aliases: Array = attrs.field(repr=False)

    def predict(self, data: Table, exclude: Iterable[Term] = ()) -> Prediction:
        """The expected response at each row, with the terms in `exclude` set to zero."""
        cells, matrix, kept = self._model_matrix(data, exclude)
        link = self._link(matrix, kept)
        variance = matrix.quadratic_forms(self._covariance[np.ix_(kept, kept)])
        se = np.where(np.isnan(link), np.nan, np.sqrt(np.maximum(variance, 0)))
        return Prediction(self.family, link[cells.of_row], se[cells.of_row])

    def average(
        self,
        grid: Table,
        groups: ArrayLike,
        weights: ArrayLike | None = None,
        exclude: Iterable[Term] = (),
    ) -> Average:
        """The weighted mean of the expected response over the rows of each group.

        `groups` labels each row of `grid`. The covariance is by the delta method.
        """
        cells, matrix, kept = self._model_matrix(grid, exclude)
        rows, group = cells.of_row.size, read_column("groups", groups)
        check_length("groups", group.codes.size, rows)
        share = np.ones(rows) if weights is None else read_weights(weights, rows)
        of_row, count = group.codes.astype(np.intp), group.levels.size
        totals = np.bincount(of_row, share, count)
        if (totals == 0).any():
            empty = group.levels[np.argmin(totals)]
            raise GamError("weights", "weights", f"every weight of group {empty} is zero")
        share = share / totals[of_row]

        link = link_of(self.family)
        eta = np.where(share > 0, self._link(matrix, kept)[cells.of_row], 0)
        centre = link.of_mean(np.bincount(of_row, share * link.mean(eta), count).astype(float))
        pull = share * link.slope(eta) / link.slope(centre)[of_row]
        by_group = Part(of_row, count, count)
        by_row = (attrs.evolve(part, of_cell=part.of_cell[cells.of_row]) for part in matrix.parts)
        gradient = np.vstack([Crossing(part, by_group).product(pull) for part in by_row])
        covariance = gradient.T @ self._covariance[np.ix_(kept, kept)] @ gradient
        se = np.sqrt(np.maximum(np.diag(covariance), 0))
        return Average(self.family, centre, se, group.levels, covariance)

    def _model_matrix(
        self, data: Table, exclude: Iterable[Term]
    ) -> tuple[Cells, ModelMatrix, NDArray[np.bool_]]:
        exclude = list(exclude)
        for term in exclude:
            if all(term != basis.term for basis in self._bases):
                raise GamError("bad-term", str(term), "cannot be excluded: it is not in the model")
        kept = np.ones(self._coefficients.size, bool)
        places = spans([1, *(basis.pinned.size for basis in self._bases)])[1:]
        for basis, span in zip(self._bases, places, strict=True):
            kept[span] = basis.term not in exclude
        bases = [basis for basis in self._bases if basis.term not in exclude]
        cells = group_rows(data, columns_of(basis.term for basis in bases))
        parts = [intercept_part(cells), *(basis.part(cells) for basis in bases)]
        return cells, ModelMatrix(parts), kept

    def _link(self, matrix: ModelMatrix, kept: NDArray[np.bool_]) -> Array:
        link = matrix.times(self._coefficients[kept])
        link[matrix.undetermined(direction[kept] for direction in self._aliases)] = np.nan
        return link
