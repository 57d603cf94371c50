"""Positions in kilometres, from X and Y or from longitude and latitude, and the usual slips."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from attrs import frozen
from numpy.typing import NDArray
from scipy.spatial import KDTree

from stockward import InputError, InputTable, Problems, Text

Floats = NDArray[np.float64]

PLANE, GLOBE = ("X", "Y"), ("longitude", "latitude")
_HALF_THE_EARTH_KM = 20_000


@frozen(eq=False)
class Placed:
    """The rows of a table that are used, with their positions in km."""

    table: InputTable
    frame: pd.DataFrame
    xy: Floats
    axes: tuple[str, str]
    # Where the rows would be if the two columns had been swapped.
    swapped: Floats

    def error(self, message: Text, rows: NDArray[np.bool_]) -> InputError:
        return self.table.error(message, self.frame.index[rows.argmax()])


def width(xy: Floats) -> float:
    return float(np.hypot(*np.ptp(xy, axis=0)))


def _has(frame: pd.DataFrame, axes: tuple[str, str]) -> bool:
    return all(name in frame and frame[name].notna().any() for name in axes)


def _refuse_gaps(table: InputTable, frame: pd.DataFrame, axes: tuple[str, str]) -> None:
    for name in axes:
        if (blank := frame[name].isna()).any():
            raise table.error(
                Text(
                    "the position is missing (rows like this: {count}); fill it in or remove "
                    "the row",
                    "la position manque (lignes dans ce cas : {count}); indiquez-la ou retirez "
                    "la ligne",
                    count=int(blank.sum()),
                ),
                blank.idxmax(),
                name,
            )


def _refuse_impossible(table: InputTable, frame: pd.DataFrame, axes: tuple[str, str]) -> None:
    first, second = (frame[name].abs() for name in axes)
    if axes == PLANE:
        wrong = np.maximum(first, second) > _HALF_THE_EARTH_KM
        message = Text(
            "X and Y seem to be in metres; divide them by 1,000 to give kilometres",
            "X et Y semblent être en mètres; divisez-les par 1 000 pour obtenir des kilomètres",
        )
    elif (np.maximum(first, second) > 360).any():
        wrong = np.maximum(first, second) > 360
        message = Text(
            "longitude and latitude are not in decimal degrees; convert degrees and minutes, "
            "or give projected positions as X and Y in kilometres",
            "la longitude et la latitude ne sont pas en degrés décimaux; convertissez les degrés "
            "et minutes, ou donnez les positions projetées sous X et Y en kilomètres",
        )
    else:
        wrong = second > 90
        message = Text(
            "a latitude is beyond 90°; longitude and latitude seem swapped, so swap them back",
            "une latitude dépasse 90°; la longitude et la latitude semblent interverties; "
            "rétablissez-les",
        )
    if wrong.any():
        raise table.error(message, wrong.idxmax())


def _axes(
    tables: Sequence[tuple[InputTable, pd.DataFrame]], crs: str | None
) -> list[tuple[str, str]]:
    """The columns to use in each table: the same pair in all, unless a projection links them."""
    for table, frame in tables:
        if not (_has(frame, PLANE) or _has(frame, GLOBE)):
            raise table.error(
                Text(
                    "there are no positions; add the columns X and Y (km), or longitude and "
                    "latitude (decimal degrees)",
                    "il n’y a pas de positions; ajoutez les colonnes X et Y (km), ou longitude et "
                    "latitude (degrés décimaux)",
                )
            )
    for axes in (PLANE, GLOBE):
        if all(_has(frame, axes) for _, frame in tables):
            return [axes] * len(tables)
    chosen = [PLANE if _has(frame, PLANE) else GLOBE for _, frame in tables]
    if crs is None:
        raise InputError(
            Text(
                "{globe} has longitudes and latitudes but {plane} has X and Y; name the "
                'projection of X and Y, such as crs = "EPSG:32620" for UTM zone 20N',
                "{globe} donne des longitudes et des latitudes, mais {plane} donne X et Y; "
                'nommez la projection de X et Y, par exemple crs = "EPSG:32620" pour UTM 20N',
                globe=tables[chosen.index(GLOBE)][0].name,
                plane=tables[chosen.index(PLANE)][0].name,
            )
        )
    return chosen


def _projection(crs: str | None, degrees: Floats) -> Callable[[Floats], Floats]:
    import pyproj

    if crs is None:
        # The mean direction, because a survey may cross the 180th meridian.
        east = np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean(), deg=True)
        crs = f"+proj=laea +lon_0={east:.2f} +lat_0={degrees[:, 1].mean():.2f} +datum=WGS84"
    try:
        target = pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        target = None
    if target is None or not target.is_projected:
        raise InputError(
            Text(
                'crs = "{crs}" is not a map projection; give one such as "EPSG:32620"',
                'crs = "{crs}" n’est pas une projection; donnez-en une comme "EPSG:32620"',
                crs=crs,
            )
        )
    project = pyproj.Proj(target)
    to_km = target.axis_info[0].unit_conversion_factor / 1000
    return lambda points: np.column_stack(project(*points.T)) * to_km


def place(tables: Sequence[tuple[InputTable, pd.DataFrame]], crs: str | None) -> list[Placed]:
    """Put tables, of which the first is the tows, on one plane."""
    chosen, problems = _axes(tables, crs), Problems()
    for (table, frame), axes in zip(tables, chosen, strict=True):
        with problems.collect():
            _refuse_gaps(table, frame, axes)
            _refuse_impossible(table, frame, axes)
    problems.raise_any()
    given = [frame[list(axes)].to_numpy() for (_, frame), axes in zip(tables, chosen, strict=True)]
    project = _projection(crs, given[0]) if GLOBE in chosen else np.asarray
    placed = []
    for (table, frame), axes, points in zip(tables, chosen, given, strict=True):
        to_km = project if axes == GLOBE else np.asarray
        placed.append(Placed(table, frame, to_km(points), axes, to_km(points[:, ::-1])))
        _refuse_strays(placed[-1])
    return placed


def _refuse_strays(rows: Placed) -> None:
    with np.errstate(invalid="ignore"):
        distance = np.linalg.norm(rows.xy - np.median(rows.xy, axis=0), axis=1)
        usual = np.quantile(distance, 0.9)
        stray = ~np.isfinite(distance) | ((distance > 6 * usual) & (usual > 0))
    if stray.any():
        raise rows.error(
            Text(
                "this position is far from all the others (rows like this: {count}); look for a "
                "lost sign, a zero, or {x} and {y} swapped",
                "cette position est très loin des autres (lignes dans ce cas : {count}); cherchez "
                "un signe perdu, un zéro, ou {x} et {y} intervertis",
                count=int(stray.sum()),
                x=rows.axes[0],
                y=rows.axes[1],
            ),
            stray,
        )


def _gap(cells: Floats, tows: Floats) -> float:
    """The typical distance from a cell to the nearest tow."""
    if not (np.isfinite(cells).all() and np.isfinite(tows).all()):
        return np.inf
    return float(np.median(KDTree(tows).query(cells[:: 1 + len(cells) // 2000])[0]))


def check_overlap(tows: Placed, grid: Placed, crs: str | None) -> None:
    """The grid must lie where the tows are."""
    gap, size = _gap(grid.xy, tows.xy), width(tows.xy)
    names = {"tows": tows.table.name, "grid": grid.table.name, "x": tows.axes[0], "y": tows.axes[1]}
    if_swapped = min(_gap(grid.swapped, tows.xy), _gap(grid.xy, tows.swapped))
    if gap > 0.05 * size and if_swapped < gap / 4:
        raise InputError(
            Text(
                "{tows} and {grid} match only if {x} and {y} are swapped in one of them; swap "
                "those columns back",
                "{tows} et {grid} ne concordent que si {x} et {y} sont intervertis dans l’un des "
                "deux; rétablissez ces colonnes",
                **names,
            )
        )
    if gap > size / 2:
        raise InputError(
            Text(
                "the cells of {grid} are about {gap} km from the tows of {tows}; give both in "
                "the same projection and unit, with west and south negative",
                "les cellules de {grid} sont à environ {gap} km des traits de {tows}; donnez-les "
                "dans la même projection et la même unité, l’ouest et le sud étant négatifs",
                gap=gap,
                **names,
            )
        )
    if tows.axes == GLOBE and crs is None:
        east, north = tows.frame["longitude"].median(), tows.frame["latitude"].median()
        # Swapped in every table, the north-west Atlantic lands in the Southern Ocean.
        if 35 < east < 85 and north < -40:
            raise tows.table.error(
                Text(
                    "the tows are near {east:.0f}° E, {south:.0f}° S, so longitude and latitude "
                    'seem swapped; swap them back or, if the survey is there, set "crs"',
                    "les traits sont vers {east:.0f}° E, {south:.0f}° S; la longitude et la "
                    "latitude semblent interverties; rétablissez-les ou, si le relevé a bien lieu "
                    "là, indiquez « crs »",
                    east=east,
                    south=-north,
                )
            )
