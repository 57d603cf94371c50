"""The spatiotemporal model: η = α_t + covariates + smooths + ω(s) + ε_t(s)."""

from collections.abc import Iterator

import numpy as np

from ._arrays import Booleans, Floats, Integers
from .component import Component
from .coordinates import Coordinates
from .design import Design
from .families import Bernoulli, Family, Lognormal, Tweedie
from .fitted import Estimate, FamilyName, Fit, FittedComponent, Points
from .matern import FiniteElements
from .mesh import Mesh
from .search import Optimum, Part, Search, State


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


def _fitted(
    part: Part, state: State, optimum: Optimum, spread: Floats, rows: Integers, years: Integers
) -> FittedComponent:
    at, component = state.laplace, part.component
    own_spread = state.jacobian @ part.select @ spread
    return FittedComponent(
        name=component.family.name,
        years=years,
        rows=rows,
        fixed=np.r_[
            at.parameters[: component.layout.n_fixed], at.effects[component.design.flat_effects]
        ],
        estimates=_estimates(part, optimum, at.parameters, own_spread),
        laplace=at,
        spread=own_spread,
    )


def fit(
    mesh: Mesh,
    year: Integers,
    points: Points,
    response: Floats,
    family: FamilyName = "delta-lognormal",
    *,
    anisotropy: bool = False,
    share_range: bool = True,
    reml: bool = False,
) -> Fit:
    """Fit year effects, covariates, a spatial field and independent yearly fields.

    With `reml`, the fixed coefficients are integrated out too, which removes the downward bias
    of the ranges and SDs. Raises `numpy.linalg.LinAlgError` if the likelihood cannot be computed.
    """
    if not (np.isfinite(response) & (response >= 0)).all() or not (response > 0).any():
        raise ValueError("the response must be finite and not negative, and not all zero")
    elements, order = FiniteElements.of(mesh), np.argsort(year, kind="stable")
    smooth_of = np.repeat(np.arange(len(points.smooths)), [s.shape[1] for s in points.smooths])
    components, all_rows = [], []
    for kind, wanted, y in _responses(family, year, response):
        rows = order[wanted[order]]
        used = points[rows]
        design = Design.of(
            year[rows], used.location, used.linear, used.penalised, elements.size, reml
        )
        components.append(Component(kind, y[rows], design, elements, smooth_of))
        all_rows.append(rows)
    parts = _parts(components, mesh, anisotropy, share_range)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        optimum = Search(parts).run()

    spread = _spread(optimum)
    fitted = [
        _fitted(part, state, optimum, spread, rows, np.unique(year[rows]))
        for part, state, rows in zip(parts, optimum.states, all_rows, strict=True)
    ]
    years = np.unique(year)
    n_limits = len(years) * (1 if family == "tweedie" else 2) - sum(len(c.years) for c in fitted)
    return Fit(
        family=family,
        mesh=mesh,
        years=years,
        empty_years=np.setdiff1d(years, year[response > 0]),
        components=tuple(fitted),
        nll=sum(state.laplace.nll for state in optimum.states),
        n_parameters=len(optimum.x) + (0 if reml else n_limits),
        largest_gradient=float(np.abs(optimum.gradient).max()),
        hessian_positive_definite=bool(np.isfinite(spread).all()),
    )
