"""Spatiotemporal models with Matérn fields on a triangular mesh (the SPDE approach).

mesh = build_mesh(xy, cutoff=10, cover=grid_xy)
model = fit(mesh, year, Points(mesh.locate(xy), covariates), response, "tweedie")
totals = index(model, Grid(Points(mesh.locate(grid_xy), grid_covariates), areas))
"""

from .fitted import LARGEST_GRADIENT, Estimate, FamilyName, Fit, FittedComponent, Points
from .mesh import Location, Mesh
from .meshing import build_mesh, cutoff_for
from .model import fit
from .residuals import quantile_residuals
from .simulate import simulate_fields
from .totals import Grid, Index, index

__all__ = [
    "LARGEST_GRADIENT",
    "Estimate",
    "FamilyName",
    "Fit",
    "FittedComponent",
    "Grid",
    "Index",
    "Location",
    "Mesh",
    "Points",
    "build_mesh",
    "cutoff_for",
    "fit",
    "index",
    "quantile_residuals",
    "simulate_fields",
]
