"""Matérn fields with known parameters."""

import numpy as np
from scipy import linalg

from ._arrays import Floats
from .matern import FiniteElements
from .mesh import Mesh


def simulate_fields(
    rng: np.random.Generator,
    mesh: Mesh,
    count: int,
    *,
    range_: float,
    sigma: float,
    h: tuple[float, float] = (0.0, 0.0),
) -> Floats:
    """Independent fields at the vertices, one to a row. `h` is the anisotropy (h1, h2)."""
    elements = FiniteElements.of(mesh)
    precision = elements.matrix(elements.precision(range_, sigma, *h)[0]).toarray()
    noise = rng.standard_normal((count, elements.size))
    return linalg.solve_triangular(linalg.cholesky(precision), noise.T).T
