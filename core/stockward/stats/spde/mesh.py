"""A triangular mesh, and the place of points in it."""

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import KDTree

from stockward.arrays import floats

from ._arrays import Booleans, Floats, Integers, Sparse

# A point this far outside a triangle, as a share of its height, is on its edge but for rounding.
_ON_EDGE = 1e-6


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


@attrs.frozen(eq=False)
class Location:
    """The triangle that holds each point (-1 for none), its corners and barycentric weights."""

    triangle: Integers
    corners: Integers
    weights: Floats

    @property
    def outside(self) -> Booleans:
        return self.triangle < 0

    def __getitem__(self, rows: Integers | Booleans | slice) -> "Location":
        return Location(self.triangle[rows], self.corners[rows], self.weights[rows])

    def matrix(self, n_vertices: int) -> Sparse:
        """A, which takes values at the vertices to values at the points."""
        if self.outside.any():
            raise ValueError(f"{self.outside.sum()} points are outside the mesh")
        count = len(self.triangle)
        return sparse.csr_array(
            (self.weights.flatten(), self.corners.flatten(), 3 * np.arange(count + 1)),
            shape=(count, n_vertices),
        )


def _integers(values: ArrayLike) -> Integers:
    return np.array(values, dtype=np.intp)


@attrs.frozen(eq=False)
class Mesh:
    """Vertices (x, y) and triangles (three vertex numbers from 0, either way round)."""

    vertices: Floats = attrs.field(converter=floats)
    triangles: Integers = attrs.field(converter=_integers)

    def __attrs_post_init__(self) -> None:
        if self.vertices.shape[1:] != (2,) or self.triangles.shape[1:] != (3,):
            raise ValueError("a mesh needs two coordinates a vertex and three vertices a triangle")
        if not np.array_equal(np.unique(self.triangles), np.arange(len(self.vertices))):
            raise ValueError("the triangles must use every vertex, and no other")
        if not (self.areas > 0).all():
            raise ValueError("a triangle has no area")

    @property
    def opposite_edges(self) -> Floats:
        """For each corner of each triangle, the edge that faces it, all the same way round."""
        corners = self.vertices[self.triangles]
        return np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)

    @property
    def areas(self) -> Floats:
        edges = self.opposite_edges
        return np.abs(cross(edges[:, 0], edges[:, 1])) / 2

    @property
    def vertex_areas(self) -> Floats:
        """The diagonal of the lumped mass matrix C: a third of each adjoining triangle."""
        return np.bincount(self.triangles.ravel(), np.repeat(self.areas / 3, 3)).astype(float)

    def _weights(self, points: Floats, triangle: Integers) -> Floats:
        to_corners = self.vertices[self.triangles[triangle]] - points[:, None]
        areas = cross(np.roll(to_corners, -1, axis=1), np.roll(to_corners, -2, axis=1))
        with np.errstate(invalid="ignore", divide="ignore"):
            return areas / areas.sum(axis=1, keepdims=True)

    def locate(self, points: Floats) -> Location:
        """Find points in the mesh, which may be concave or have holes."""
        triangle = np.full(len(points), -1, dtype=np.intp)
        corners = self.vertices[self.triangles]
        centres = corners.mean(axis=1)
        reach = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1) * (1 + 10 * _ON_EDGE)
        nearby = KDTree(points).query_ball_point(centres, reach, return_sorted=False)
        candidate = np.repeat(np.arange(len(centres)), [len(found) for found in nearby])
        point = np.concatenate([np.array(found, dtype=np.intp) for found in nearby])
        inside = self._weights(points[point], candidate).min(axis=1, initial=1) >= -_ON_EDGE
        triangle[point[inside]] = candidate[inside]
        return Location(triangle, self.triangles[triangle], self._weights(points, triangle))
