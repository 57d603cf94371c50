"""The spatiotemporal model: η = α_t + covariates + smooths + ω(s) + ε_t(s)."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

import attrs
import numpy as np

from ._arrays import Booleans, Floats, Integers
from .component import Component, Laplace
from .coordinates import Coordinates
from .design import Design
from .families import Bernoulli, Family, Lognormal, Tweedie
from .matern import FiniteElements, anisotropy_matrix
from .mesh import Location, Mesh
from .search import Optimum, Part, Search

FamilyName: TypeAlias = Literal["delta-lognormal", "tweedie"]

LARGEST_GRADIENT = 1e-3


@attrs.frozen(eq=False)
class Points:
    """Places in the mesh with their covariates: observations, or cells to predict in.

    `linear` has a column for each fixed coefficient, best on a scale near 1. `smooths` has, for
    each smooth, its penalised columns.
    """

    location: Location
    linear: Floats
    smooths: tuple[Floats, ...] = ()

    @property
    def penalised(self) -> Floats:
        return np.hstack([self.linear[:, :0], *self.smooths])

    def __getitem__(self, rows: Integers | Booleans) -> "Points":
        return Points(self.location[rows], self.linear[rows], tuple(s[rows] for s in self.smooths))


@attrs.frozen
class Estimate:
    """A parameter. It has no standard error unless its `state` is "free"."""

    value: float
    se: float
    state: Literal["free", "vanished", "irrelevant", "bound"]


@attrs.frozen(eq=False)
class FittedComponent:
    """One linear predictor of a fitted model."""

    name: str  # "encounter", "positive" or "tweedie"
    years: Integers
    rows: Integers  # the observations that it describes
    fixed: Floats  # an intercept for each of `years`, then the coefficients of `linear`
    estimates: dict[str, Estimate]
    _laplace: Laplace
    _spread: Floats  # S such that S Sᵀ is the covariance of the parameters

    @property
    def fixed_covariance(self) -> Floats:
        spread = self._spread[: len(self.fixed)]
        return spread @ spread.T

    @property
    def fields(self) -> tuple[Floats, Floats]:
        """The modes of ω, and of ε with a row for each year, at the vertices."""
        design, effects = self._laplace.component.design, self._laplace.effects
        return effects[: design.n_vertices], effects[design.n_shared :].reshape(len(self.years), -1)

    def eta(self, year: int, points: Points) -> Floats:
        t, (spatial, yearly) = self.years.tolist().index(year), self.fields
        smooth = self._laplace.effects[len(spatial) : self._laplace.component.design.n_shared]
        return (
            self.fixed[t]
            + points.linear @ self.fixed[len(self.years) :]
            + points.penalised @ smooth
            + points.location.matrix(len(spatial)) @ (spatial + yearly[t])
        )

    def covariate_effect(self, linear: Floats, penalised: Floats) -> tuple[Floats, Floats]:
        """The covariates' share of η for the given columns, and its standard error."""
        at, n_years = self._laplace, len(self.years)
        smooth = slice(at.component.design.n_vertices, at.component.design.n_shared)
        slopes = penalised @ at.effects_by_parameters()[smooth]
        slopes[:, n_years : len(self.fixed)] += linear
        spread = np.hstack([slopes @ self._spread, penalised @ at.hessian.root.T[smooth]])
        effect = linear @ self.fixed[n_years:] + penalised @ at.effects[smooth]
        return effect, np.linalg.norm(spread, axis=1)


@attrs.frozen(eq=False)
class Fit:
    """A model fitted by maximum likelihood. Use nothing from one that has not `converged`."""

    family: FamilyName
    mesh: Mesh
    years: Integers
    empty_years: Integers  # no positive observation: the mean is zero
    components: tuple[FittedComponent, ...]
    nll: float
    n_parameters: int
    largest_gradient: float
    hessian_positive_definite: bool

    @property
    def converged(self) -> bool:
        return self.hessian_positive_definite and self.largest_gradient < LARGEST_GRADIENT

    @property
    def aic(self) -> float:
        return 2 * (self.nll + self.n_parameters)

    @property
    def anisotropy(self) -> Floats:
        estimates = self.components[0].estimates
        return anisotropy_matrix(
            *(estimates[h].value if h in estimates else 0 for h in ("h1", "h2"))
        )

    def mean(self, year: int, points: Points) -> Floats:
        """The expected response at the modes of the random effects."""
        if year not in self.years:
            raise ValueError(f"{year} has no observations")
        mean = np.full(len(points.linear), float(year not in self.empty_years))
        for each in self.components:
            if year in each.years:
                mean *= each._laplace.component.family.mean(each.eta(year, points))[0]
        return mean


def _responses(
    family: FamilyName, year: Integers, y: Floats
) -> Iterator[tuple[Family, Booleans, Floats]]:
    """Each component's family, rows and response.

    The likelihood of a year with no positive observation is greatest when its intercept is −∞,
    and that of a year with no zero when its encounter intercept is +∞. Such a year then says
    nothing about the other parameters, so it is left out and the limit is used.
    """
    has_positive, has_zero = np.isin(year, year[y > 0]), np.isin(year, year[y == 0])
    if family == "tweedie":
        yield Tweedie(), has_positive, y
        return
    if (has_positive & has_zero).any():
        yield Bernoulli(), has_positive & has_zero, (y > 0).astype(float)
    yield Lognormal(), y > 0, y


def _parts(
    components: list[Component], mesh: Mesh, anisotropy: bool, share_range: bool
) -> list[Part]:
    """Tie the components' coordinates to one vector: h is common to all, or absent."""
    sources, count = [], 2 if anisotropy else 0
    for component in components:
        layout = component.layout
        source = np.full(layout.size, -1)
        own = np.setdiff1d(np.arange(layout.size - 2), layout.yearly[:1] if share_range else [])
        source[own] = count + np.arange(len(own))
        if share_range:
            source[layout.yearly[0]] = source[layout.spatial[0]]
        if anisotropy:
            source[layout.anisotropy] = 0, 1
        sources.append(source)
        count += len(own)
    return [
        Part(
            component, Coordinates.of(component, mesh), 1.0 * (source[:, None] == np.arange(count))
        )
        for component, source in zip(components, sources, strict=True)
    ]


def _estimates(
    part: Part, optimum: Optimum, parameters: Floats, spread: Floats
) -> dict[str, Estimate]:
    layout, family = part.component.layout, part.component.family
    x, se = part.select @ optimum.x, np.linalg.norm(spread, axis=1)
    vanished, irrelevant = part.coordinates.vanished(x), part.coordinates.irrelevant(x)
    free = part.select @ optimum.free > 0

    def estimate(place: int, value: float, slope: float) -> Estimate:
        if free[place]:
            return Estimate(float(value), float(slope * se[place]), "free")
        if irrelevant[place]:
            return Estimate(float(value), np.nan, "irrelevant")
        return Estimate(float(value), np.nan, "vanished" if vanished[place] else "bound")

    names = ["range_spatial", "sigma_spatial", "range_spatiotemporal", "sigma_spatiotemporal"]
    names += [f"sd_smooth_{number + 1}" for number in range(layout.n_smooths)]
    estimates = {
        name: estimate(place, np.exp(parameters[place]), np.exp(parameters[place]))
        for place, name in enumerate(names, layout.n_fixed)
    }
    dispersion = family.named(parameters[layout.dispersion])
    for place, (name, value) in zip(layout.dispersion, dispersion.items(), strict=True):
        slope = (value - 1) * (2 - value) if name == "power" else value
        estimates[name] = estimate(place, value, slope)
    if part.select[layout.anisotropy].any():
        for place, name in zip(layout.anisotropy, ("h1", "h2"), strict=True):
            estimates[name] = estimate(place, parameters[place], 1.0)
    return estimates


def _spread(optimum: Optimum) -> Floats:
    """S such that S Sᵀ is the inverse Hessian; NaN unless that is positive definite."""
    free = optimum.free
    values, vectors = np.linalg.eigh(optimum.hessian[np.ix_(free, free)])
    spread = np.zeros((len(free), len(values)))
    spread[free] = vectors / np.sqrt(values) if values[0] > 1e-6 else np.nan
    return spread


def fit(
    mesh: Mesh,
    year: Integers,
    points: Points,
    response: Floats,
    family: FamilyName = "delta-lognormal",
    *,
    anisotropy: bool = False,
    share_range: bool = True,
) -> Fit:
    """Fit year effects, covariates, a spatial field and independent yearly fields.

    Raises `numpy.linalg.LinAlgError` if the likelihood cannot be computed at all.
    """
    if not (np.isfinite(response) & (response >= 0)).all() or not (response > 0).any():
        raise ValueError("the response must be finite and not negative, and not all zero")
    elements, order = FiniteElements.of(mesh), np.argsort(year, kind="stable")
    smooth_of = np.repeat(np.arange(len(points.smooths)), [s.shape[1] for s in points.smooths])
    components, all_rows = [], []
    for kind, wanted, y in _responses(family, year, response):
        rows = order[wanted[order]]
        used = points[rows]
        design = Design.of(year[rows], used.location, used.linear, used.penalised, elements.size)
        components.append(Component(kind, y[rows], design, elements, smooth_of))
        all_rows.append(rows)
    parts = _parts(components, mesh, anisotropy, share_range)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        optimum = Search(parts).run()

    spread, fitted = _spread(optimum), []
    for part, state, rows in zip(parts, optimum.states, all_rows, strict=True):
        at, own_spread = state.laplace, state.jacobian @ part.select @ spread
        fitted.append(
            FittedComponent(
                name=part.component.family.name,
                years=np.unique(year[rows]),
                rows=rows,
                fixed=at.parameters[: part.component.layout.n_fixed],
                estimates=_estimates(part, optimum, at.parameters, own_spread),
                laplace=at,
                spread=own_spread,
            )
        )
    years = np.unique(year)
    n_limits = len(years) * (1 if family == "tweedie" else 2) - sum(len(c.years) for c in fitted)
    return Fit(
        family=family,
        mesh=mesh,
        years=years,
        empty_years=np.setdiff1d(years, year[response > 0]),
        components=tuple(fitted),
        nll=sum(state.laplace.nll for state in optimum.states),
        n_parameters=len(optimum.x) + n_limits,
        largest_gradient=float(np.abs(optimum.gradient).max()),
        hessian_positive_definite=bool(np.isfinite(spread).all()),
    )
