"""Randomised quantile residuals (Dunn and Smyth 1996)."""

import numpy as np
from scipy import special

from ._arrays import Floats
from .component import Laplace
from .fitted import FittedComponent


def _draw_eta(at: Laplace, rng: np.random.Generator) -> Floats:
    """One draw from N(û, H⁻¹), as H⁻¹ times a draw from N(0, Q + ZᵀWZ)."""
    design = at.component.design
    shared, yearly = (np.linalg.cholesky(q.toarray()) for q in (at.prior.shared, at.prior.yearly))
    noise = np.r_[
        shared @ rng.standard_normal(len(shared)),
        (rng.standard_normal((len(design.years), len(yearly))) @ yearly.T).ravel(),
    ]
    noise += design.random_t @ (np.sqrt(at.terms.weight) * rng.standard_normal(len(at.eta)))
    return at.eta + design.random @ (at.hessian.solve(noise) - at.skew)


def quantile_residuals(component: FittedComponent, rng: np.random.Generator) -> Floats:
    """A residual for each of the component's `rows`, standard normal if the model is right.

    They use one draw of the random effects (Waagepetersen 2006): at the modes, which have been
    fitted to the same data, residuals would look too small.
    """
    at = component._laplace
    dispersion = at.parameters[at.component.layout.dispersion]
    below, up_to = at.component.family.cdf(at.component.y, _draw_eta(at, rng), dispersion)
    chance = below + rng.random(len(below)) * (up_to - below)
    return special.ndtri(np.clip(chance, 1e-12, 1 - 1e-12))
