"""Area-weighted totals of a fitted model, with their bias correction and joint uncertainty.

I_t = Σ_cells area × μ. The correction is the epsilon method (Thorson and Kristensen 2016),
I(û) + ½ tr(V ∇²I) − ∇Iᵀλ, and the covariance of ln I is the generalised delta method's,
∇ᵀ V ∇ + J Σ Jᵀ (Kass and Steffey 1989).
"""

from collections.abc import Callable

import attrs
import numpy as np
from scipy import linalg

from ._arrays import Floats, Integers, Sparse, row_dots
from .fitted import Fit, FittedComponent, Points
from .mesh import Mesh

_PAIRS = np.array([[0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]])
_PAIRS_AT_ONCE = 256


@attrs.frozen(eq=False)
class Grid:
    """Cells to sum over. `areas` has a column for each total: a cell's area, or 0 if it is out."""

    points: Points
    areas: Floats


@attrs.frozen(eq=False)
class Index:
    """Totals, with a row for each year and a column for each column of the grid's `areas`."""

    years: Integers
    plugin: Floats
    corrected: Floats
    log_covariance: Floats  # of the totals laid end to end, year by year

    @property
    def se_log(self) -> Floats:
        """The standard error of the logarithm; NaN where the total is zero."""
        se = np.sqrt(self.log_covariance.diagonal()).reshape(self.plugin.shape)
        return np.where(self.plugin > 0, se, np.nan)

    def log_errors(self, rng: np.random.Generator, count: int) -> Floats:
        """Joint draws of the error in the logarithm, by draw, year and total."""
        values, vectors = np.linalg.eigh(self.log_covariance)
        # The symmetric root, unlike the eigenvectors, is the same on every machine.
        root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        return (rng.standard_normal((count, len(root))) @ root).reshape(count, *self.plugin.shape)


@attrs.frozen(eq=False)
class _Cells:
    """A grid, arranged so that the variance in every cell follows from that of a few pairs."""

    grid: Grid
    field: Sparse
    pairs: Integers  # of vertices that share a cell's triangle
    pair_of: Integers  # (cells, 6)
    pair_weights: Floats

    @classmethod
    def of(cls, grid: Grid, mesh: Mesh) -> "_Cells":
        size, location = len(mesh.vertices), grid.points.location
        ends = np.sort(mesh.triangles[:, _PAIRS], axis=2)
        used, triangle = np.unique(location.triangle, return_inverse=True)
        codes, pair = np.unique(ends[used, :, 0] * size + ends[used, :, 1], return_inverse=True)
        return cls(
            grid=grid,
            field=location.matrix(size),
            pairs=np.transpose(np.divmod(codes, size)),
            pair_of=pair.reshape(-1, 6)[triangle],
            pair_weights=location.weights[:, _PAIRS].prod(axis=2) * [1, 1, 1, 2, 2, 2],
        )

    def variance(self, own: Floats, loadings: Floats, extra: Floats) -> Floats:
        """Var η in each cell, from `Hessian.year_posterior` and the shared effects' columns."""
        size, (first, second) = len(own), self.pairs.T
        covariance = own[first, second]
        for start in range(0, len(first), _PAIRS_AT_ONCE):
            rows = slice(start, start + _PAIRS_AT_ONCE)
            covariance[rows] += row_dots(loadings[first[rows]], loadings[second[rows]])
        with_extra = loadings @ loadings[size:].T
        across = 2 * (self.field @ with_extra[:size]) + extra @ with_extra[size:]
        within = row_dots(covariance[self.pair_of], self.pair_weights)
        return within + row_dots(across, extra)


@attrs.frozen(eq=False)
class _Share:
    """What one component adds, in one year, to the totals' bias and covariance."""

    bias: Floats
    own_covariance: Floats  # through the year's own field
    by_shared: Floats  # slopes in the whitened shared effects
    by_parameters: Floats  # slopes in the whitened parameters


class _Predictor:
    def __init__(self, fitted: FittedComponent) -> None:
        self.fitted, self.at = fitted, fitted._laplace
        self.effects_slopes = self.at.effects_by_parameters()

    def mean(self, year: int, cells: _Cells) -> tuple[Floats, Floats, Floats]:
        return self.at.component.family.mean(self.fitted.eta(year, cells.grid.points))

    def share(self, year: int, cells: _Cells, slope: Floats, bend: Floats) -> _Share:
        """`slope` and `bend` are the first two derivatives of each cell's μ in this η."""
        design, t = self.at.component.design, self.fitted.years.tolist().index(year)
        size, n_shared, areas = design.n_vertices, design.n_shared, cells.grid.areas
        own, loadings = self.at.hessian.year_posterior(t)
        points, n_years = cells.grid.points, len(design.years)
        regressors = np.pad(points.linear, ((0, 0), (n_years, 0)))
        regressors[:, t] = 1
        extra = np.hstack([points.penalised, regressors]) if design.restricted else points.penalised
        by_eta = slope[:, None] * areas
        by_field = cells.field.T @ by_eta
        by_shared = np.vstack([by_field, extra.T @ by_eta])

        def along(effects: Floats) -> Floats:
            yearly = effects[n_shared + t * size :][:size]
            return by_shared.T @ effects[:n_shared] + by_field.T @ yearly

        by_parameters = along(self.effects_slopes)
        if not design.restricted:
            by_parameters[:, : regressors.shape[1]] += by_eta.T @ regressors
        return _Share(
            bias=(bend * cells.variance(own, loadings, extra)) @ areas / 2 - along(self.at.skew),
            own_covariance=by_field.T @ own @ by_field,
            by_shared=by_shared.T @ loadings,
            by_parameters=by_parameters @ self.fitted._spread,
        )


def index(fit: Fit, grid: Grid | Callable[[int], Grid]) -> Index:
    """The totals in every year. `grid` may be a function of the year, if its covariates change."""
    predictors = [_Predictor(component) for component in fit.components]
    first = grid if isinstance(grid, Grid) else grid(int(fit.years[0]))
    cells, shape = _Cells.of(first, fit.mesh), (len(fit.years), first.areas.shape[1])
    plugin, bias, own = np.zeros(shape), np.zeros(shape), np.zeros((*shape, shape[1]))
    by_parameters = np.zeros((*shape, fit.components[0]._spread.shape[1]))
    by_shared = {each: np.zeros((*shape, len(each.at.hessian.root))) for each in predictors}

    for t, year in enumerate(fit.years.tolist()):
        if year in fit.empty_years:
            continue
        if not isinstance(grid, Grid):
            cells = _Cells.of(grid(year), fit.mesh)
        means = {each: each.mean(year, cells) for each in predictors if year in each.fitted.years}
        plugin[t] = np.prod([mean[0] for mean in means.values()], axis=0) @ cells.grid.areas
        for each, (_, slope, bend) in means.items():
            others = np.prod([mean[0] for other, mean in means.items() if other != each], axis=0)
            share = each.share(year, cells, slope * others, bend * others)
            bias[t] += share.bias
            own[t] += share.own_covariance
            by_shared[each][t] = share.by_shared
            by_parameters[t] += share.by_parameters

    slopes = np.concatenate([by_parameters, *by_shared.values()], axis=2).reshape(plugin.size, -1)
    covariance = slopes @ slopes.T + linalg.block_diag(*own)
    size = np.where(plugin > 0, plugin, 1).ravel()
    return Index(fit.years, plugin, plugin + bias, covariance / np.outer(size, size))
