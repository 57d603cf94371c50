import numpy as np
import pytest
from scipy import special
from scipy.spatial import KDTree

from stockward.stats import spde
from stockward.stats.spde.matern import FiniteElements, anisotropy_matrix


def lattice(side, step=1.0):
    x, y = np.divmod(np.arange(side * side), side)
    corner = np.flatnonzero((x < side - 1) & (y < side - 1))
    lower = np.column_stack([corner, corner + side, corner + side + 1])
    upper = np.column_stack([corner, corner + 1, corner + side + 1])  # clockwise
    return spde.Mesh(step * np.column_stack([x, y]), np.vstack([lower, upper]))


def test_interpolation_is_exact_for_a_plane_and_finds_edges_and_corners():
    mesh = lattice(5)
    points = np.vstack([np.random.default_rng(0).uniform(0, 4, (200, 2)), mesh.vertices, [[2, 0]]])
    values = mesh.locate(points).matrix(25) @ (3 + mesh.vertices @ [2, -1])
    assert values == pytest.approx(3 + points @ [2, -1])


def test_points_in_a_hole_or_beyond_the_edge_are_outside():
    full = lattice(4)
    centres = full.vertices[full.triangles].mean(axis=1)
    holed = spde.Mesh(full.vertices, full.triangles[np.abs(centres - 1.5).max(axis=1) > 0.5])
    location = holed.locate(np.array([[1.5, 1.4], [0.5, 0.4], [3.001, 1], [99, 99]]))
    assert location.outside.tolist() == [True, False, True, True]
    with pytest.raises(ValueError, match="3 points are outside"):
        location.matrix(16)


@pytest.mark.parametrize("h", [(0, 0), (0.5, -0.4)])
def test_the_field_has_the_matern_covariance(h):
    mesh, range_, sigma = lattice(31), 8.0, 1.7
    elements = FiniteElements.of(mesh)
    precision = elements.matrix(elements.precision(range_, sigma, *h)[0]).toarray()
    centre = 15 * 31 + 15
    covariance = np.linalg.solve(precision, np.arange(961) == centre)
    offset = mesh.vertices - 15
    distance = np.sqrt(np.sum(offset @ np.linalg.inv(anisotropy_matrix(*h)) * offset, axis=1))
    near = (distance > 0) & (distance < 9)
    scaled = np.sqrt(8) / range_ * distance[near]
    assert covariance[near] == pytest.approx(sigma**2 * scaled * special.k1(scaled), abs=0.2)
    assert covariance[centre] == pytest.approx(sigma**2, rel=0.1)


@pytest.mark.parametrize("seed", range(12))
def test_a_built_mesh_covers_everything_and_keeps_its_cutoff(seed):
    rng = np.random.default_rng(seed)
    stretch = [100, rng.choice([100, 10, 0])]
    tows = rng.uniform(size=(int(rng.choice([12, 300])), 2)) * stretch + [500, 5000]
    cells = rng.uniform(-0.2, 1.2, (400, 2)) * stretch + [500, 5000]
    cutoff = rng.choice([4, 12, 60])
    mesh = spde.build_mesh(tows, cutoff, cover=cells)
    assert not mesh.locate(np.vstack([tows, cells])).outside.any()
    assert KDTree(mesh.vertices).query(mesh.vertices, 2)[0][:, 1].min() > 0.99 * cutoff
    sides = np.sort(np.linalg.norm(mesh.opposite_edges, axis=2), axis=1)
    smallest_angles = np.degrees(np.arcsin(2 * mesh.areas / (sides[:, 1] * sides[:, 2])))
    assert np.quantile(smallest_angles, 0.1) > 15


def test_later_observations_leave_the_earlier_vertices_in_place():
    tows = np.random.default_rng(1).uniform(0, 100, (300, 2))
    before, after = (set(map(tuple, spde.build_mesh(tows[:n], 10).vertices)) for n in (200, 300))
    assert before & set(map(tuple, tows)) <= after


def test_the_cutoff_for_a_count_gives_about_that_many_vertices_among_the_observations():
    tows = np.random.default_rng(2).uniform(0, 100, (2000, 2))
    mesh = spde.build_mesh(tows, spde.cutoff_for(tows, 150))
    assert np.sum(KDTree(tows).query(mesh.vertices)[0] == 0) == pytest.approx(150, rel=0.1)


@pytest.mark.parametrize(
    ("triangles", "message"), [([[0, 1, 2]], "every vertex"), ([[0, 1, 2], [0, 1, 3]], "no area")]
)
def test_a_faulty_mesh_is_refused(triangles, message):
    with pytest.raises(ValueError, match=message):
        spde.Mesh([[0, 0], [1, 0], [0, 1], [2, 0]], triangles)
