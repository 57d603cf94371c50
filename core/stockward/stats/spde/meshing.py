"""Building a mesh: fine among the observations, coarse in a margin around everything."""

import numpy as np
from scipy.spatial import ConvexHull, Delaunay, KDTree

from ._arrays import Floats
from .mesh import Mesh, cross

_SMALLEST_ANGLE = np.radians(21)
_REFINEMENTS = 8


def _thin(points: Floats, spacing: float) -> Floats:
    """In their order, the points that are at least `spacing` from each one kept before."""
    tree, is_covered, kept = KDTree(points), np.zeros(len(points), dtype=bool), []
    for number in range(len(points)):
        if not is_covered[number]:
            kept.append(number)
            is_covered[tree.query_ball_point(points[number], spacing)] = True
    return points[kept]


def _add(vertices: Floats, candidates: Floats, spacing: float) -> Floats:
    distant = candidates[KDTree(vertices).query(candidates)[0] > spacing]
    return np.vstack([vertices, _thin(distant, spacing)])


def _ring(points: Floats, margin: float, spacing: float) -> Floats:
    """Evenly spaced points on the convex outline that lies `margin` beyond all the points."""
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    circle = margin * np.column_stack([np.cos(angles), np.sin(angles)])
    # Joggled, because the points may lie on one line.
    corners = points[ConvexHull(points, qhull_options="QJ").vertices] if len(points) > 9 else points
    cloud = (corners[:, None] + circle).reshape(-1, 2)
    outline = cloud[ConvexHull(cloud).vertices]
    outline = np.roll(outline, -np.argmin(outline[:, 0] + 0.1 * outline[:, 1]), axis=0)
    outline = np.vstack([outline, outline[:1]])
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(outline, axis=0), axis=1))]
    stops = np.linspace(0, along[-1], max(8, int(np.ceil(along[-1] / spacing))), endpoint=False)
    return np.column_stack([np.interp(stops, along, outline[:, axis]) for axis in (0, 1)])


def _circumcentres_of_thin_triangles(triangulation: Delaunay) -> Floats:
    corners = triangulation.points[triangulation.simplices]
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    sound = np.abs(cross(a, b)) > 1e-9 * np.sum(a**2 + b**2, axis=1)
    corners, a, b = corners[sound], a[sound], b[sound]
    turned = np.sum(a**2, axis=1)[:, None] * b - np.sum(b**2, axis=1)[:, None] * a
    offset = turned[:, ::-1] * [1, -1] / (2 * cross(a, b))[:, None]
    shortest = np.linalg.norm([a, b, a - b], axis=2).min(axis=0)
    sine = shortest / (2 * np.linalg.norm(offset, axis=1))
    worst_first = np.argsort(sine)[: np.sum(sine < np.sin(_SMALLEST_ANGLE))]
    centres = (corners[:, 0] + offset)[worst_first]
    return centres[triangulation.find_simplex(centres) >= 0]


def _width(points: Floats) -> float:
    return float(np.hypot(*np.ptp(points, axis=0)))


def build_mesh(observations: Floats, cutoff: float, cover: Floats | None = None) -> Mesh:
    """A mesh whose vertices among the observations are at least `cutoff` apart.

    Observations become vertices in their order, as in sdmTMB, so that later ones only fill gaps.
    The mesh also covers the points `cover`, whose order makes no difference.
    """
    vertices, places = _thin(observations, cutoff), np.unique(observations, axis=0)
    if cover is not None:
        cover = np.unique(cover, axis=0)
        vertices, places = _add(vertices, cover, 1.5 * cutoff), np.vstack([places, cover])
    # The margin keeps the boundary, where the field's variance doubles, away from the data.
    margin = max(0.1 * _width(places), 2 * cutoff)
    ring = _ring(places, margin, 1.2 * margin)
    vertices = np.vstack([vertices, ring])
    for _ in range(_REFINEMENTS):
        centres = _circumcentres_of_thin_triangles(Delaunay(vertices))
        centres = centres[KDTree(_ring(places, margin, margin / 8)).query(centres)[0] > margin / 3]
        vertices = _add(vertices, centres, cutoff)
    triangles = Delaunay(vertices).simplices
    a, b = (vertices[triangles[:, corner]] - vertices[triangles[:, 0]] for corner in (1, 2))
    # A straight stretch of the ring can leave triangles with no width.
    return Mesh(vertices, triangles[np.abs(cross(a, b)) > 1e-3 * np.sum(a**2 + b**2, axis=1)])


def cutoff_for(observations: Floats, count: int) -> float:
    """The cutoff that leaves about `count` vertices among the observations."""
    fine, coarse = _width(observations) / 300, _width(observations) / 2
    for _ in range(10):
        middle = float(np.sqrt(fine * coarse))
        too_many = len(_thin(observations, middle)) > count
        fine, coarse = (middle, coarse) if too_many else (fine, middle)
    return float(f"{coarse:.2g}")
