"""The scale on which a component's parameters are searched, with their bounds and first values.

On the log scale, a vanishing SD or range lies at the end of an endless plateau. Here each is
unit × sinh(x): logarithmic when large, linear when small, so that zero is an ordinary minimum.
A field's SD is measured as the mesh shows it, which stays finite as the range shrinks.
"""

import attrs
import numpy as np

from ._arrays import Booleans, Floats, Integers
from .component import Component
from .mesh import Mesh

_SD_UNIT = 0.2
# On the sinh scale. Below `_VANISHED`, the likelihood no longer depends on the parameter.
_FLOOR, _VANISHED = 5e-4, 0.03
_LARGEST_SD = 200.0
_LONGEST_RANGE = 20.0  # times the width of the observations


@attrs.frozen(eq=False)
class Coordinates:
    """Takes a component's search coordinates to its parameters."""

    ranges: Integers
    sds: Integers  # the two fields', then the smooths'
    units: Floats  # of the ranges, then the SDs
    vertex_area: float
    one_year: bool  # then the yearly field is the spatial one over again, and is held at zero
    lower: Floats
    upper: Floats
    start: Floats

    @classmethod
    def of(cls, component: Component, mesh: Mesh) -> "Coordinates":
        layout, design = component.layout, component.design
        ranges, sds = np.transpose([layout.spatial, layout.yearly])
        sds = np.r_[sds, layout.smooths]
        corners = np.concatenate([year.location.corners.ravel() for year in design.years])
        vertex_area = float(np.median(mesh.vertex_areas[corners]))
        width = float(np.hypot(*np.ptp(mesh.vertices[corners], axis=0)))
        squares = np.mean(design.penalised**2, axis=0)
        smooth_sizes = np.sqrt(np.bincount(component.smooth_of, squares))
        range_unit = np.sqrt(vertex_area) / 2
        units = np.r_[range_unit, range_unit, _SD_UNIT, _SD_UNIT, _SD_UNIT / smooth_sizes]

        lower, upper = np.full(layout.size, -np.inf), np.full(layout.size, np.inf)
        lower[ranges] = lower[sds] = _FLOOR
        upper[ranges] = np.arcsinh(_LONGEST_RANGE * width / range_unit)
        upper[sds] = np.arcsinh(_LARGEST_SD / _SD_UNIT)
        bounds = np.reshape(component.family.bounds, (-1, 2)).T
        lower[layout.dispersion], upper[layout.dispersion] = bounds
        lower[layout.anisotropy], upper[layout.anisotropy] = -4.0, 4.0

        start = np.zeros(layout.size)
        coefficients, start[layout.dispersion] = component.without_fields()
        start[: layout.n_fixed] = coefficients[: layout.n_fixed]
        start[ranges] = np.arcsinh(max(width / 8 / range_unit, 4))
        start[sds] = np.arcsinh(np.r_[1.0, 0.7, np.full(layout.n_smooths, 1.5)] / _SD_UNIT)
        one_year = len(design.years) == 1
        if one_year:
            start[sds[1]] = _FLOOR
        return cls(ranges, sds, units, vertex_area, one_year, lower, upper, start)

    @property
    def scales(self) -> Integers:
        return np.r_[self.ranges, self.sds]

    def parameters(self, x: Floats) -> tuple[Floats, Floats]:
        """The parameters, and their Jacobian."""
        parameters, jacobian = x.copy(), np.eye(len(x))
        scales, field_sds = self.scales, self.sds[:2]
        parameters[scales] = np.log(self.units * np.sinh(x[scales]))
        jacobian[scales, scales] = 1 / np.tanh(x[scales])
        # A field much finer than the mesh has variance 4πσ² / (κ² C) at a vertex.
        lost = 2 * self.vertex_area / np.pi * np.exp(-2 * parameters[self.ranges])
        parameters[field_sds] += np.log1p(lost) / 2
        jacobian[field_sds, self.ranges] = -lost / (1 + lost) * jacobian[self.ranges, self.ranges]
        return parameters, jacobian

    def vanished(self, x: Floats) -> Booleans:
        """The ranges and SDs that are as good as zero."""
        vanished = np.zeros(len(x), dtype=bool)
        vanished[self.scales] = x[self.scales] < _VANISHED
        return vanished

    def irrelevant(self, x: Floats) -> Booleans:
        """The coordinates that shape only fields which have vanished."""
        vanished, irrelevant = self.vanished(x), np.zeros(len(x), dtype=bool)
        irrelevant[self.ranges] = vanished[self.sds[:2]]
        irrelevant[self.sds[1]] = self.one_year
        irrelevant[-2:] = (vanished[self.ranges] | vanished[self.sds[:2]]).all()
        return irrelevant
