"""One linear predictor with its fields and smooths, and its Laplace approximation.

With f the joint negative log-likelihood and û its minimiser, the marginal one is
f(û) + ½ ln det f″(û) − (n_u / 2) ln 2π. Its gradient is exact.
"""

import attrs
import numpy as np
from scipy import sparse

from ._arrays import Floats, Integers, Sparse, inverse
from .design import Design
from .families import Family, Terms
from .hessian import Hessian, Prior
from .matern import FiniteElements
from .mode import find_mode

# The prior precision of β under REML: flat, yet enough to keep a separated covariate finite.
_FLAT = 1e-8


@attrs.frozen
class Layout:
    """Where each parameter lies: β, (ln range, ln σ) of ω then of ε, ln sd, dispersion, h."""

    n_fixed: int
    n_smooths: int
    n_dispersion: int

    def _span(self, start: int, count: int) -> Integers:
        return self.n_fixed + start + np.arange(count)

    @property
    def spatial(self) -> Integers:
        return self._span(0, 2)

    @property
    def yearly(self) -> Integers:
        return self._span(2, 2)

    @property
    def smooths(self) -> Integers:
        return self._span(4, self.n_smooths)

    @property
    def dispersion(self) -> Integers:
        return self._span(4 + self.n_smooths, self.n_dispersion)

    @property
    def anisotropy(self) -> Integers:
        return self._span(4 + self.n_smooths + self.n_dispersion, 2)

    @property
    def size(self) -> int:
        return self.n_fixed + 6 + self.n_smooths + self.n_dispersion


@attrs.frozen(eq=False)
class Component:
    """A response, its family and its design. `smooth_of` gives each penalised column's smooth."""

    family: Family
    y: Floats
    design: Design
    elements: FiniteElements
    smooth_of: Integers

    @property
    def layout(self) -> Layout:
        n_smooths = len(np.unique(self.smooth_of))
        return Layout(self.design.fixed.shape[1], n_smooths, len(self.family.bounds))

    def without_fields(self) -> tuple[Floats, Floats]:
        """First values of β and the dispersion, from a lightly penalised regression."""
        design, family, y = self.design, self.family, self.y
        smooth = design.penalised / np.maximum(design.penalised.std(axis=0), 1e-12)
        columns = np.hstack([design.regressors, smooth])
        centre = np.zeros(columns.shape[1])
        centre[: len(design.years)] = [family.first_eta(y[year.rows]) for year in design.years]
        coefficients, dispersion = centre.copy(), family.first_dispersion(y, columns @ centre)
        for _ in range(8):
            _, slope, weight = family.kernel(y, columns @ coefficients, dispersion)
            information = columns.T @ (weight[:, None] * columns) + np.eye(len(centre))
            step = np.linalg.solve(information, slope @ columns + coefficients - centre)
            coefficients -= step / max(1, np.abs(columns @ step).max() / 5)
            dispersion = family.first_dispersion(y, columns @ coefficients)
        return coefficients[: design.regressors.shape[1]], dispersion

    def first_effects(self) -> Floats:
        effects = np.zeros(self.design.random.shape[1])
        if self.design.restricted:
            effects[self.design.flat_effects] = self.without_fields()[0]
        return effects


@attrs.frozen(eq=False)
class _Field:
    """A field's precision at the current parameters."""

    places: Integers  # of ln range, ln σ, h1 and h2 among the parameters
    precision: Sparse
    slopes: Floats
    covariance: Floats
    log_determinant: float

    @classmethod
    def at(cls, component: Component, parameters: Floats, places: Integers) -> "_Field":
        places = np.r_[places, component.layout.anisotropy]
        log_range, log_sigma, h1, h2 = parameters[places]
        values, slopes = component.elements.precision(np.exp(log_range), np.exp(log_sigma), h1, h2)
        precision = component.elements.matrix(values)
        return cls(places, precision, slopes, *inverse(precision.toarray()))


@attrs.frozen(eq=False)
class Laplace:
    """The approximation at one set of parameters."""

    component: Component
    parameters: Floats
    nll: float
    gradient: Floats
    effects: Floats  # û
    eta: Floats
    terms: Terms
    hessian: Hessian
    skew: Floats  # λ = H⁻¹ Zᵀ (½ ℓ‴ Var η); the effects' mean is about û − λ
    variance: Floats  # Var η
    prior: Prior
    fields: tuple[_Field, _Field]
    prior_slopes: Floats  # (∂Q/∂θ) û, a column for each parameter after β

    def effects_by_parameters(self) -> Floats:
        """dû/d(parameters) = −H⁻¹ ∂²f/∂u∂(parameters)."""
        design, layout = self.component.design, self.component.layout
        by_fixed = design.random_t @ (self.terms.weight[:, None] * design.fixed)
        mixed = np.hstack([by_fixed, self.prior_slopes])
        mixed[:, layout.dispersion] = design.random_t @ self.terms.slope_by_dispersion.T
        return -self.hessian.solve(mixed)


def _prior_slopes(
    component: Component, fields: tuple[_Field, _Field], smooth_precision: Floats, effects: Floats
) -> Floats:
    layout, size, n_shared = component.layout, component.elements.size, component.design.n_shared
    slopes = np.zeros((layout.size - layout.n_fixed, len(effects)))
    for field, span in zip(fields, (slice(size), slice(n_shared, None)), strict=True):
        values = np.ascontiguousarray(effects[span].reshape(-1, size).T)
        for place, slope in zip(field.places - layout.n_fixed, field.slopes, strict=True):
            slopes[place, span] = (component.elements.matrix(slope) @ values).T.ravel()
    columns = np.r_[component.design.smooth_effects]
    places = layout.smooths[component.smooth_of] - layout.n_fixed
    slopes[places, columns] = -2 * smooth_precision * effects[columns]
    return slopes.T


def _trace_terms(
    component: Component,
    fields: tuple[_Field, _Field],
    smooth_precision: Floats,
    shared_covariance: Floats,
    yearly_excess: Floats,
) -> Floats:
    """½ tr((H⁻¹ − Q⁻¹) ∂Q/∂θ): the change in the determinants while the weights stand still."""
    layout, elements = component.layout, component.elements
    pattern = (elements.rows, elements.columns)
    spatial, yearly = fields
    traces = np.zeros(layout.size)
    spatial_excess = shared_covariance[pattern] - spatial.covariance[pattern]
    traces[spatial.places] += spatial.slopes @ spatial_excess / 2
    traces[yearly.places] += yearly.slopes @ yearly_excess[pattern] / 2
    explained = 1 - smooth_precision * shared_covariance.diagonal()[component.design.smooth_effects]
    np.add.at(traces, layout.smooths[component.smooth_of], explained)
    return traces


def _fields(
    component: Component, parameters: Floats, near: Laplace | None
) -> tuple[_Field, _Field]:
    def field(number: int, places: Integers) -> _Field:
        if near is not None:
            known = near.fields[number]
            if np.array_equal(near.parameters[known.places], parameters[known.places]):
                return known
        return _Field.at(component, parameters, places)

    return field(0, component.layout.spatial), field(1, component.layout.yearly)


def laplace(
    component: Component, parameters: Floats, near: Laplace | None = None, tolerance: float = 0.0
) -> Laplace:
    """The marginal negative log-likelihood and its gradient. `near` gives a warm start."""
    design, layout, family = component.design, component.layout, component.family
    spatial, yearly = fields = _fields(component, parameters, near)
    smooth_precision = np.exp(-2 * parameters[layout.smooths])[component.smooth_of]
    n_flat = design.n_shared - design.flat_effects.start
    diagonal = sparse.diags_array(np.r_[smooth_precision, np.full(n_flat, _FLAT)])
    shared = sparse.block_diag([spatial.precision, diagonal], "csr")
    prior = Prior(shared, yearly.precision, yearly.covariance, yearly.log_determinant)

    offset, dispersion = design.fixed @ parameters[: layout.n_fixed], parameters[layout.dispersion]
    moved = np.inf if near is None else np.abs(parameters - near.parameters)[layout.n_fixed :].max()
    effects, hessian = find_mode(
        design,
        prior,
        lambda random: family.kernel(component.y, offset + random, dispersion),
        start=component.first_effects() if near is None else near.effects,
        guide=near.hessian if near is not None and moved < 0.7 and not family.gaussian else None,
        tolerance=tolerance,
    )
    eta = offset + design.random @ effects
    terms = family.terms(component.y, eta, dispersion)
    variance, yearly_excess = hessian.variances()
    skew = hessian.solve(design.random_t @ (terms.third * variance / 2))
    skew_eta = design.random @ skew

    pull = prior.times(effects)
    shared_log_determinant = spatial.log_determinant + np.log(smooth_precision).sum()
    shared_log_determinant += n_flat * np.log(2 * np.pi)
    nll = terms.nll.sum() + (effects @ pull + hessian.log_determinant - shared_log_determinant) / 2
    # The determinant, unlike f, changes to first order with what error is left in û.
    nll -= skew_eta @ terms.slope + skew @ pull

    prior_slopes = _prior_slopes(component, fields, smooth_precision, effects)
    gradient = _trace_terms(
        component, fields, smooth_precision, hessian.shared_covariance, yearly_excess
    )
    by_eta = terms.slope + terms.third * variance / 2 - terms.weight * skew_eta
    gradient[: layout.n_fixed] = by_eta @ design.fixed
    gradient[layout.n_fixed :] += (effects / 2 - skew) @ prior_slopes
    gradient[layout.dispersion] = (
        terms.nll_by_dispersion.sum(axis=1)
        + terms.weight_by_dispersion @ variance / 2
        - terms.slope_by_dispersion @ skew_eta
    )
    if not (np.isfinite(nll) and np.isfinite(gradient).all()):
        raise np.linalg.LinAlgError("the likelihood is not finite")
    return Laplace(
        component=component,
        parameters=parameters,
        nll=float(nll),
        gradient=gradient,
        effects=effects,
        eta=eta,
        terms=terms,
        hessian=hessian,
        skew=skew,
        variance=variance,
        prior=prior,
        fields=fields,
        prior_slopes=prior_slopes,
    )
