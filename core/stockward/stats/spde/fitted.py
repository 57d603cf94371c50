"""A fitted model, and the points that it describes."""

from typing import Literal, TypeAlias

import attrs
import numpy as np

from ._arrays import Booleans, Floats, Integers
from .component import Laplace
from .matern import anisotropy_matrix
from .mesh import Location, Mesh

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
        count, design = len(self.fixed), self._laplace.component.design
        spread = self._errors(np.eye(count), np.zeros((count, design.penalised.shape[1])))
        return spread @ spread.T

    @property
    def fields(self) -> tuple[Floats, Floats]:
        """The modes of ω, and of ε with a row for each year, at the vertices."""
        design, effects = self._laplace.component.design, self._laplace.effects
        return effects[: design.n_vertices], effects[design.n_shared :].reshape(len(self.years), -1)

    def eta(self, year: int, points: Points) -> Floats:
        t, (spatial, yearly) = self.years.tolist().index(year), self.fields
        smooth = self._laplace.effects[self._laplace.component.design.smooth_effects]
        return (
            self.fixed[t]
            + points.linear @ self.fixed[len(self.years) :]
            + points.penalised @ smooth
            + points.location.matrix(len(spatial)) @ (spatial + yearly[t])
        )

    def covariate_effect(self, linear: Floats, penalised: Floats) -> tuple[Floats, Floats]:
        """The covariates' share of η for the given columns, and its standard error."""
        at, regressors = self._laplace, np.pad(linear, ((0, 0), (len(self.years), 0)))
        effect = (
            regressors @ self.fixed + penalised @ at.effects[at.component.design.smooth_effects]
        )
        return effect, np.linalg.norm(self._errors(regressors, penalised), axis=1)

    def _errors(self, regressors: Floats, penalised: Floats) -> Floats:
        """E such that E Eᵀ is the covariance of X β + the smooths, for the given columns."""
        at, design = self._laplace, self._laplace.component.design
        extra = slice(design.n_vertices, design.n_shared)
        columns = np.hstack([penalised, regressors]) if design.restricted else penalised
        slopes = columns @ at.effects_by_parameters()[extra]
        if not design.restricted:
            slopes[:, : len(self.fixed)] += regressors
        return np.hstack([slopes @ self._spread, columns @ at.hessian.root.T[extra]])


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
        """At a maximum, and not one where a variance has run away to its limit."""
        degenerate = any(
            estimate.state == "bound" and name.startswith(("sigma", "phi"))
            for component in self.components
            for name, estimate in component.estimates.items()
        )
        at_maximum = self.hessian_positive_definite and self.largest_gradient < LARGEST_GRADIENT
        return at_maximum and not degenerate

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
