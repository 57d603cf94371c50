"""The grid's cells: their areas, and the sub-areas that they belong to."""

import re
import unicodedata

import numpy as np
import pandas as pd
from attrs import frozen
from scipy.spatial import Delaunay, QhullError

from stockward import Inputs, InputTable, Text
from stockward_shrimp.spatiotemporal.options import SpatiotemporalOptions
from stockward_shrimp.spatiotemporal.places import PLANE, Floats, Placed
from stockward_shrimp.tows import listed

_MOST_SUB_AREAS = 100


@frozen(eq=False)
class Areas:
    """`weights` has a column of cell areas for the whole grid, then one for each sub-area."""

    weights: Floats
    names: tuple[str, ...]

    @property
    def outputs(self) -> list[str]:
        return ["index", *(f"index_{_slug(name)}" for name in self.names)]


def _slug(name: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[^\w-]+", "_", plain.strip().casefold())


def cells_of_years(grid: InputTable, years: list[int]) -> pd.DataFrame:
    frame = grid.frame
    if "year" not in frame:
        return frame
    counts = frame["year"].value_counts().reindex(years, fill_value=0)
    if counts.min() == 0 or counts.nunique() > 1:
        raise grid.error(
            Text(
                "the grid has a year column, but cells are missing in {years}; give the same "
                "cells in every year of the survey, or one set of cells and no year column",
                "la grille a une colonne d’années, mais il manque des cellules en {years}; donnez "
                "les mêmes cellules chaque année du relevé, ou un seul jeu de cellules sans année",
                years=listed(counts.index[counts < max(counts.max(), 1)].tolist()),
            )
        )
    return frame[frame["year"].isin(years)]


def _lattice_area(xy: Floats) -> float | None:
    """The area that each cell has to itself, judged from a patch of the grid."""
    xy = np.unique(xy @ [1, 1j])
    centre = xy[np.argmin(np.abs(xy - xy.mean()))]
    patch = xy[np.argsort(np.abs(xy - centre))[:600]] - centre
    try:
        corners = patch[Delaunay(np.column_stack([patch.real, patch.imag])).simplices]
    except QhullError:
        return None
    sides = corners[:, 1:] - corners[:, :1]
    return float(np.median(np.abs((sides[:, 0].conj() * sides[:, 1]).imag))) or None


def _check_against_spacing(grid: Placed, area: Floats, inputs: Inputs) -> None:
    expected = _lattice_area(grid.xy) if len(area) >= 30 else None
    stated = float(np.median(area))
    if expected is None or 0.6 < stated / expected < 1.6:
        return
    facts = Text(
        "cells are given {stated} km², but their spacing implies {expected} km²",
        "les cellules sont censées faire {stated} km², mais leur espacement en donne {expected}",
        stated=stated,
        expected=expected,
    )
    if stated > 300 * expected:
        in_degrees = grid.axes == PLANE and np.abs(grid.xy).max() <= 360
        remedy = Text("give areas in km²", "donnez les superficies en km²")
        if in_degrees:
            remedy = Text(
                "if X and Y are degrees, name them longitude and latitude",
                "si X et Y sont des degrés, nommez-les longitude et latitude",
            )
    elif expected > 1e5 * stated:
        remedy = Text(
            "X and Y seem to be in metres; divide them by 1,000",
            "X et Y semblent être en mètres; divisez-les par 1 000",
        )
    else:
        inputs.warn(
            Text(
                "{facts}; the index is in proportion to the area, so check it",
                "{facts}; l’indice est proportionnel à la superficie; vérifiez-la",
                facts=facts,
            ),
            grid.table.place(),
        )
        return
    raise grid.table.error(
        Text("{facts}; {remedy}", "{facts}; {remedy}", facts=facts, remedy=remedy)
    )


def _cell_areas(grid: Placed, stated: float | None) -> Floats:
    column = grid.frame["area_km2"].to_numpy() if "area_km2" in grid.frame else None
    if column is None and stated is not None:
        return np.full(len(grid.frame), stated)
    if column is None or not column.any():
        raise grid.table.error(
            Text(
                'the cells have no area; set "cell_area_km2", or give a column "area_km2"',
                "les cellules n’ont pas de superficie; indiquez « cell_area_km2 » ou donnez une "
                "colonne « area_km2 »",
            )
        )
    if stated is not None and not np.allclose(column, stated):
        raise grid.table.error(
            Text(
                'this column disagrees with "cell_area_km2"; keep only one of the two',
                "cette colonne contredit « cell_area_km2 »; ne gardez que l’un des deux",
            ),
            column="area_km2",
        )
    return column


def read_areas(grid: Placed, options: SpatiotemporalOptions, inputs: Inputs) -> Areas:
    frame, column = grid.frame, options.sub_area or "sub_area"
    # A cell on a boundary may be listed once for each sub-area, with its share of the area.
    identity = [name for name in (*grid.axes, "year", column) if name in frame]
    if (repeated := frame.duplicated(identity).to_numpy()).any():
        raise grid.error(
            Text(
                "this cell is listed twice and would be counted twice; remove the repeats",
                "cette cellule figure deux fois et serait comptée deux fois; retirez les doublons",
            ),
            repeated,
        )
    area = _cell_areas(grid, options.cell_area_km2)
    _check_against_spacing(grid, area, inputs)
    names = sorted(frame[column][area > 0].dropna().unique()) if column in frame else []
    if len(names) > _MOST_SUB_AREAS or len(set(map(_slug, names))) < len(names):
        raise grid.table.error(
            Text(
                "give at most {most} sub-areas, and spell each in one way only; these are {names}",
                "donnez au plus {most} sous-zones, chacune écrite d’une seule façon; ce sont "
                "ici {names}",
                most=_MOST_SUB_AREAS,
                names=listed(names),
            ),
            column=column,
        )
    inside = [(frame[column] == name).to_numpy() for name in names]
    return Areas(area[:, None] * np.column_stack([np.ones(len(area)), *inside]), tuple(names))
