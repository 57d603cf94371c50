"""Second derivatives of the marginal negative log-likelihood that have a closed form."""

import numpy as np

from ._arrays import Floats
from .component import Laplace

_ROWS_AT_ONCE = 512


def _working_columns(at: Laplace) -> Floats:
    """X, and for each other parameter (∂V/∂θ) V⁻¹ r, with V the working response's covariance."""
    design, layout = at.component.design, at.component.layout
    size, n_shared = design.n_vertices, design.n_shared
    spatial, yearly = at.fields
    slopes, shifts = at.prior_slopes, np.zeros(at.prior_slopes.shape)
    shifts[:size] = spatial.covariance @ slopes[:size]
    shifts[size:n_shared] = slopes[size:n_shared] / at.prior.shared.diagonal()[size:, None]
    by_year = slopes[n_shared:].T.reshape(-1, size) @ yearly.covariance
    shifts[n_shared:] = by_year.reshape(slopes.shape[1], -1).T
    columns = np.hstack([design.fixed, -(design.random @ shifts)])
    columns[:, layout.dispersion] = (at.terms.slope_by_dispersion / at.terms.weight).T
    return columns


def average_information(at: Laplace) -> Floats:
    """A cheap, positive stand-in for the Hessian (Gilmour, Thompson and Cullis 1995).

    It only steers the search. Standard errors never use it.
    """
    layout = at.component.layout
    n_fixed = layout.n_fixed
    information = at.hessian.marginal_products(_working_columns(at))
    across = information[:n_fixed, n_fixed:]
    through_fixed = across.T @ np.linalg.lstsq(information[:n_fixed, :n_fixed], across)[0]
    information[n_fixed:, n_fixed:] = (information[n_fixed:, n_fixed:] + through_fixed) / 2
    if not at.component.family.gaussian:
        scores = at.terms.nll_by_dispersion
        information[layout.dispersion] = information[:, layout.dispersion] = 0
        information[np.ix_(layout.dispersion, layout.dispersion)] = scores @ scores.T
    return information


def _squared_covariance_form(at: Laplace, columns: Floats) -> Floats:
    """Dᵀ (C ∘ C) D, with C the covariance of η, which is never held whole."""
    design = at.component.design
    loadings = np.empty((len(columns), design.n_shared))
    half = np.zeros((columns.shape[1],) * 2)
    for t, year in enumerate(design.years):
        own, shared = at.hessian.year_posterior(t)
        loadings[year.rows] = year.shared @ shared
        first, end = year.rows.start, year.rows.stop
        for start in range(first, end, _ROWS_AT_ONCE):
            rows = slice(start, min(start + _ROWS_AT_ONCE, end))
            block = loadings[:end] @ loadings[rows].T
            block[first:] += year.field @ (year.field[start - first : rows.stop - first] @ own).T
            block *= block
            block[first:] /= 2  # pairs within the year are met twice, pairs across years once
            half += (columns[:end].T @ block) @ columns[rows]
    return half + half.T


def fixed_hessian(at: Laplace) -> Floats:
    """The exact Hessian in β."""
    design, terms = at.component.design, at.terms
    if at.component.family.gaussian:
        return at.hessian.marginal_products(design.fixed)
    weighted = terms.weight[:, None] * design.fixed
    eta_slopes = design.fixed - design.random @ at.hessian.solve(design.random_t @ weighted)
    bend = terms.fourth * at.variance / 2 - terms.third * (design.random @ at.skew)
    hessian = (weighted + bend[:, None] * eta_slopes).T @ eta_slopes
    return hessian - _squared_covariance_form(at, terms.third[:, None] * eta_slopes) / 2


def fixed_hessian_is_cheap(at: Laplace) -> bool:
    """Whether `fixed_hessian`, whose cost is quadratic in the observations, beats differences."""
    design = at.component.design
    count, n_fixed = design.fixed.shape
    one_gradient = len(design.years) * (8 * design.n_shared**3 + 2e7)
    return at.component.family.gaussian or count**2 * design.n_shared < n_fixed * one_gradient
