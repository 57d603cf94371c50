"""The mesh that the options ask for, and the tows and cells in it."""

import numpy as np

from stockward import InputError, InputTable, Text
from stockward.stats.spde import Location, Mesh, build_mesh, cutoff_for
from stockward_shrimp.spatiotemporal.options import MOST_VERTICES
from stockward_shrimp.spatiotemporal.places import Placed, width

_MOST_AUTOMATIC = 350
# Numbers in the yearly blocks of one factorisation, of which a fit holds a few: about 1.2 GB each.
_MOST_BLOCK_NUMBERS = 150_000_000


def _too_fine() -> InputError:
    return InputError(
        Text(
            "the mesh is too fine: at most {most} vertices, and fewer with many years of "
            "thousands of tows; use a coarser mesh or a larger cutoff_km",
            "le maillage est trop fin : au plus {most} sommets, et moins s’il y a de nombreuses "
            "années de milliers de traits; prenez un maillage plus lâche ou augmentez cutoff_km",
            most=MOST_VERTICES,
        )
    )


def built_mesh(tows: Placed, grid: Placed, cutoff: float | None) -> Mesh:
    if cutoff is None:
        count = min(int(4 * np.sqrt(len(tows.xy))), _MOST_AUTOMATIC)
        # Fixed stations, or tight clusters, would never fill that many vertices at any sane cutoff.
        stations = len(np.unique(np.round(60 * tows.xy / width(tows.xy)) @ [1, 1j]))
        cutoff = cutoff_for(tows.xy, min(count, int(0.6 * stations)))
    elif cutoff > width(tows.xy) / 3:
        raise InputError(
            Text(
                "cutoff_km is {cutoff}, and the survey only {width} km across; give a smaller "
                "one, in kilometres",
                "cutoff_km vaut {cutoff}, et le relevé ne s’étend que sur {width} km; donnez une "
                "valeur plus petite, en kilomètres",
                cutoff=cutoff,
                width=width(tows.xy),
            )
        )
    # A square this wide holds a vertex or more, so a hopeless cutoff is refused before any work.
    squares = np.floor(np.vstack([tows.xy, grid.xy]) / (3 * cutoff))
    if len(np.unique(squares @ [1, 1j])) > MOST_VERTICES:
        raise _too_fine()
    return build_mesh(tows.xy, cutoff, cover=grid.xy)


def supplied_mesh(vertices: Placed, triangles: InputTable) -> Mesh:
    corners = triangles.frame[["v0", "v1", "v2"]].to_numpy()
    count = len(vertices.xy)
    if corners.min() >= 1 and corners.max() == count:
        corners = corners - 1
    if (unknown := (corners >= count).any(axis=1)).any():
        raise triangles.error(
            Text(
                "this triangle names a vertex that is not among the {count} of {file}; give the "
                "two files of one mesh, with vertices counted from 0",
                "ce triangle nomme un sommet absent des {count} de {file}; donnez les deux "
                "fichiers d’un même maillage, les sommets étant comptés à partir de 0",
                count=count,
                file=vertices.table.name,
            ),
            triangles.frame.index[unknown.argmax()],
        )
    a, b = (vertices.xy[corners[:, corner]] - vertices.xy[corners[:, 0]] for corner in (1, 2))
    flat = np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) <= 1e-9 * np.sum(a**2 + b**2, axis=1)
    if flat.any() or _overlap(vertices, corners):
        raise triangles.error(
            Text(
                "triangles are flat, repeated or overlapping; export the mesh again, and keep "
                "the rows of {file} in their order",
                "des triangles sont plats, répétés ou superposés; exportez de nouveau le maillage "
                "et gardez l’ordre des lignes de {file}",
                file=vertices.table.name,
            ),
            triangles.frame.index[flat.argmax()] if flat.any() else None,
        )
    used, renumbered = np.unique(corners, return_inverse=True)
    return Mesh(vertices.xy[used], renumbered.reshape(-1, 3))


def _overlap(vertices: Placed, corners: np.ndarray) -> bool:
    """Whether two triangles lie on the same side of an edge that they share."""
    start, end, apex = (np.roll(corners, -turn, axis=1).ravel() for turn in range(3))
    start, end = np.minimum(start, end), np.maximum(start, end)
    edge, to_apex = vertices.xy[end] - vertices.xy[start], vertices.xy[apex] - vertices.xy[start]
    is_left = edge[:, 0] * to_apex[:, 1] > edge[:, 1] * to_apex[:, 0]
    return len(np.unique(2 * (start * len(vertices.xy) + end) + is_left)) < len(start)


def check_size(mesh: Mesh, tows: Placed) -> None:
    by_year = tows.frame["year"].value_counts().to_numpy(dtype=float)
    size = len(mesh.vertices)
    block_numbers = min(np.sum(by_year**2), len(by_year) * size**2)
    if size > MOST_VERTICES or block_numbers > _MOST_BLOCK_NUMBERS:
        raise _too_fine()


def locate(mesh: Mesh, rows: Placed) -> Location:
    location = mesh.locate(rows.xy)
    outside = location.outside
    if not outside.any():
        return location
    if np.isfinite(rows.swapped).all() and not mesh.locate(rows.swapped[outside]).outside.any():
        remedy = Text(
            "they would be inside with {x} and {y} swapped, so swap them back here or in the mesh",
            "elles y seraient avec {x} et {y} intervertis; corrigez-les ici ou dans le maillage",
            x=rows.axes[0],
            y=rows.axes[1],
        )
    else:
        remedy = Text(
            'correct their positions, widen the mesh, or leave "mesh" out to have one built',
            "corrigez leurs positions, agrandissez le maillage, ou omettez « mesh » pour qu’il "
            "soit construit",
        )
    raise rows.error(
        Text(
            "rows outside the mesh, from this one on: {count} of {total}; {remedy}",
            "lignes hors du maillage, à partir de celle-ci : {count} sur {total}; {remedy}",
            count=int(outside.sum()),
            total=len(outside),
            remedy=remedy,
        ),
        outside,
    )
